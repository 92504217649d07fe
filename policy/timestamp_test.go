package policy_test

import (
	"crypto"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	. "github.com/pngdsig/pngdsig/policy"
)

func TestTimestamps(t *testing.T) {
	broken := func(says string) expectation { return doubted(SigConstraintsFailure, says) }
	worthless := func(says string) expectation {
		return expectation{verdict: Passed, warns: "timestamp.trusted", says: says, best: 2026}
	}
	with := func(edit func(*world, *tp.Stamp)) func(*world) {
		return func(w *world) {
			token := w.TSA.At(year(2020))
			edit(w, &token)
			w.sign(tp.Signer{}).Timestamp(token)
		}
	}
	play(t, []scenario{
		{"over other data", broken("over other data"), with(func(_ *world, s *tp.Stamp) { s.Imprint = make([]byte, 32) })},
		{"over other data, under a policy that warns", warned("timestamp.intact", "other data"), with(func(w *world, s *tp.Stamp) {
			s.Imprint, w.rules.Timestamps.Intact = make([]byte, 32), Warn
		})},
		{"forged", broken("altered or forged"), with(func(_ *world, s *tp.Stamp) { s.Edit = func(sd *tp.SignedData) { sd.Signers[0].Break() } })},
		{"with another time put in", broken("digest differs"), with(func(w *world, s *tp.Stamp) {
			s.Edit = func(sd *tp.SignedData) {
				sd.Content = w.TSA.At(year(2010)).SignedData(w.sd.Signers[0].Signature).Content
			}
		})},
		{"with no signer", broken("0 signers"), with(func(_ *world, s *tp.Stamp) { s.Edit = func(sd *tp.SignedData) { sd.Signers = nil } })},
		{"with a critical extension", broken("critical"), with(func(_ *world, s *tp.Stamp) { s.Extensions = [][]byte{tp.CriticalExt("2.999.9", nil)} })},
		{"unreadable", broken("cannot be read"), func(w *world) {
			w.sign(tp.Signer{Unsigned: [][]byte{tp.Attr(tp.OIDSignatureTimestamp, tp.Null())}})
		}},
		{"an attribute with no token", broken("cannot be read"), func(w *world) { w.timestamped(2020).AddUnsigned(tp.Attr(tp.OIDArchiveTimestampV3)) }},
		{"an archive timestamp of version 1", worthless("version 1 is not implemented"), func(w *world) {
			w.sign(tp.Signer{Unsigned: [][]byte{tp.Attr("1.2.840.113549.1.9.16.2.27", w.TSA.At(year(2020)).Token(nil))}})
		}},
		{"by an unknown authority", worthless("trust anchor"), with(func(_ *world, s *tp.Stamp) { s.TSA = tp.New().TSA })},
		{"by a signer", worthless("lacks the timeStamping purpose"), with(func(w *world, s *tp.Stamp) { s.TSA = w.Signer })},
		{"with no signing-certificate attribute", worthless("no signing-certificate"), with(func(_ *world, s *tp.Stamp) { s.Signer.ESS = tp.NoESS })},
		{"from before its authority", worthless("was not valid"), with(func(w *world, s *tp.Stamp) { s.TSA = w.Root.TSA(tp.Cert{NotBefore: year(2021)}) })},
		{"from after an authority that is an anchor", worthless("was not valid"), with(func(w *world, s *tp.Stamp) {
			s.TSA = w.Root.TSA(tp.Cert{NotAfter: year(2019)})
			w.anchors = append(w.anchors, s.TSA)
		})},
		{"from after the validation time", worthless("after the validation time"), with(func(_ *world, s *tp.Stamp) { s.Time = year(2027) })},
		{"by a revoked authority", worthless("was revoked"), with(func(w *world, _ *tp.Stamp) {
			w.revoke(w.TSA, 2025, tp.KeyCompromise)
			w.rules.Revocation.Timestamps = Ignore
		})},
		{"by an authority with no status", warned("revocation.status", "For the signature timestamp"), with(func(w *world, _ *tp.Stamp) {
			w.rootCRL.ThisUpdate = year(2020)
		})},
		{"by an authority with no status, where one is required", worthless("unrevoked"), with(func(w *world, _ *tp.Stamp) {
			w.rootCRL, w.rules.Revocation.Chain, w.rules.Revocation.Timestamps = nil, Ignore, Require
		})},
		{"required, and absent", broken("No trusted timestamp"), func(w *world) { w.rules, _ = Load("strict") }},
		{"required, until its authority ends", provenIn(2020, 2030), with(func(w *world, s *tp.Stamp) {
			s.TSA, w.rules.Timestamps.Trusted = w.Root.TSA(tp.Cert{NotAfter: year(2030)}), Require
		})},
		{"a content timestamp among the unsigned attributes", doubted(RevokedNoPOE, ""), func(w *world) {
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
			w.sign(tp.Signer{Unsigned: [][]byte{tp.Attr(tp.OIDContentTimestamp, w.TSA.At(year(2021)).Token(document))}})
		}},
		{"out of order", doubted(TimestampOrderFailure, "later than"), func(w *world) {
			s := w.sign(tp.Signer{})
			s.ContentTimestamp(w.TSA.At(year(2021)))
			s.Timestamp(w.TSA.At(year(2020)))
		}},
		{"in the same second", passes, func(w *world) {
			s := w.sign(tp.Signer{})
			s.ContentTimestamp(w.TSA.At(year(2020).Add(time.Second / 2)))
			s.Timestamp(w.TSA.At(year(2020)))
		}},
		{"alone", passes, func(w *world) { w.token = w.TSA.At(year(2020)).Token(document) }},
		{"alone, until its authority ends", provenIn(0, 2030), func(w *world) {
			w.token = w.Root.TSA(tp.Cert{NotAfter: year(2030)}).At(year(2020)).Token(document)
		}},
		{"alone, over other data", fails(HashFailure, "other data"), func(w *world) { w.token = w.TSA.At(year(2020)).Token(nil) }},
		{"alone, with no data", doubted(SignedDataNotFound, ""), func(w *world) { w.token, w.content = w.TSA.At(year(2020)).Token(document), nil }},
		{"alone, with no status", doubted(TryLater, ""), func(w *world) { w.token, w.rootCRL = w.TSA.At(year(2020)).Token(document), nil }},
	})
}

// In these, the signer expired in 2010 and its timestamp's authority in 2015.
func TestLongTerm(t *testing.T) {
	lapsed := doubted(OutOfBoundsNotRevoked, "is intact but proves nothing")
	old := func(renew func(*world, *tp.SignerInfo)) func(*world) {
		return func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2010)})
			s := w.sign(tp.Signer{})
			s.Timestamp(w.Root.TSA(tp.Cert{NotAfter: year(2015)}).At(year(2008)))
			renew(w, s)
		}
	}
	until := func(w *world, y int) *tp.Identity { return w.Root.TSA(tp.Cert{NotAfter: year(y)}) }
	sealed := func(w *world, by *tp.Identity, authority *tp.Identity, y int) {
		w.outer = tp.Sign(document, by, tp.Signer{})
		w.outer.Signers[0].Timestamp(authority.At(year(y)))
	}
	play(t, []scenario{
		{"never renewed", lapsed, old(func(*world, *tp.SignerInfo) {})},
		{"index version 1", provenIn(2008, 2030), old(func(w *world, s *tp.SignerInfo) { s.Archive(until(w, 2030).At(year(2014)), tp.IndexV1) })},
		{"index version 2", provenIn(2008, 2061), old(func(w *world, s *tp.SignerInfo) { s.Archive(w.TSA.At(year(2014)), tp.IndexV2) })},
		{"index version 3", provenIn(2008, 2061), old(func(w *world, s *tp.SignerInfo) { s.Archive(w.TSA.At(year(2014)), tp.IndexV3) })},
		{"version 2, wrapped", provenIn(2008, 0), old(func(w *world, s *tp.SignerInfo) { s.ArchiveV2(w.TSA.At(year(2014)), tp.Wrapped) })},
		{"version 2, with more added since", provenIn(2008, 0), old(func(w *world, s *tp.SignerInfo) {
			s.ArchiveV2(w.TSA.At(year(2014)), tp.Unwrapped)
			s.AddUnsigned(tp.Attr(tp.OIDUnsignedComment, tp.Printable("later")))
		})},
		{"version 2, with a certificate added since", doubted(OutOfBoundsNotRevoked, "over other data"), old(func(w *world, s *tp.SignerInfo) {
			s.ArchiveV2(w.TSA.At(year(2014)), tp.Wrapped)
			w.sd.Add(tp.Evidence{Certificates: [][]byte{w.TSA.DER}})
		})},
		{"a references timestamp over the signature", provenIn(2008, 0), old(func(w *world, s *tp.SignerInfo) {
			s.AddReferences(w.Evidence(time.Time{}))
			s.TimestampType1(w.TSA.At(year(2014)))
		})},
		{"a references timestamp over references alone", lapsed, old(func(w *world, s *tp.SignerInfo) {
			s.AddReferences(w.Evidence(time.Time{}))
			s.TimestampType2(w.TSA.At(year(2009)))
		})},
		{"renewed too late", lapsed, old(func(w *world, s *tp.SignerInfo) { s.Archive(w.TSA.At(year(2016)), tp.IndexV3) })},
		{"a chain of renewals", provenIn(2008, 2035), old(func(w *world, s *tp.SignerInfo) {
			s.Archive(until(w, 2020).At(year(2014)), tp.IndexV3)
			s.Archive(until(w, 2025).At(year(2019)), tp.IndexV3)
			s.Archive(until(w, 2035).At(year(2024)), tp.IndexV3)
		})},
		{"a gap in the chain", lapsed, old(func(w *world, s *tp.SignerInfo) {
			s.Archive(until(w, 2020).At(year(2014)), tp.IndexV3)
			s.Archive(until(w, 2035).At(year(2021)), tp.IndexV3)
		})},
		{"a renewal by a clock that is behind", provenIn(2008, 0), old(func(w *world, s *tp.SignerInfo) {
			s.Archive(until(w, 2020).At(year(2014).Add(time.Minute)), tp.IndexV3)
			s.Archive(w.TSA.At(year(2014)), tp.IndexV3)
		})},
		{"a renewal under a digest that has fallen", doubted(OutOfBoundsNotRevoked, "rests on sha1"), old(func(w *world, s *tp.SignerInfo) {
			s.Archive(tp.Stamp{TSA: w.TSA, Time: year(2011), Hash: crypto.SHA1}, tp.IndexV3)
		})},
		{"an indexed certificate gone", doubted(OutOfBoundsNotRevoked, "hash index names"), old(func(w *world, s *tp.SignerInfo) {
			w.sd.Add(tp.Evidence{Certificates: [][]byte{w.TSA.DER}})
			s.Archive(w.TSA.At(year(2014)), tp.IndexV3)
			w.sd.Certificates = w.sd.Certificates[:len(w.sd.Certificates)-1]
		})},
		{"a token slipped in after the renewal", lapsed, old(func(w *world, s *tp.SignerInfo) {
			token := s.Unsigned
			s.Unsigned = nil
			s.Archive(w.TSA.At(year(2014)), tp.IndexV3)
			s.AddUnsigned(token...)
		})},
		{"a countersigner's renewal is its own", lapsed, old(func(w *world, s *tp.SignerInfo) {
			s.Countersign(w.CA.Signer(tp.Cert{}), tp.Signer{}).Timestamp(w.TSA.At(year(2009)))
		})},
		{"an outer seal", provenIn(2008, 2030), old(func(w *world, _ *tp.SignerInfo) { sealed(w, w.CA.Signer(tp.Cert{}), until(w, 2030), 2014) })},
		{"an outer seal that will cease to pass", provenIn(2008, 2029), old(func(w *world, _ *tp.SignerInfo) {
			w.rules.Signatures.MustPass = Any
			w.anchors = append(w.anchors, tp.Root(tp.Cert{Key: tp.RSAKey(2048, 0)}))
			w.give(w.anchors[1].CRL(tp.CRL{}))
			sealed(w, w.anchors[1].Signer(tp.Cert{}), w.TSA, 2014)
		})},
		{"an outer seal that does not pass", doubted(NoCertificateChainFound, ""), old(func(w *world, _ *tp.SignerInfo) {
			w.rules.Signatures.MustPass = Any
			sealed(w, tp.SelfSigned(tp.Cert{}), w.TSA, 2014)
		})},
	})
}

// In these, the CA expired in 2020, so its CRL needs proof of its own.
func TestProofOfStatus(t *testing.T) {
	unproven := doubted(RevocationOutOfBoundsNoPOE, "nothing proves it older")
	old := func(prove func(*world, *tp.SignerInfo, tp.Evidence)) func(*world) {
		return func(w *world) {
			w.useCA(tp.Cert{NotAfter: year(2020)})
			crl := w.CA.CRL(tp.CRL{})
			w.caCRL = nil
			w.give(crl)
			prove(w, w.timestamped(2018), tp.Evidence{CRLs: [][]byte{crl}})
		}
	}
	play(t, []scenario{
		{"in the crls field", passes, old(func(w *world, s *tp.SignerInfo, e tp.Evidence) {
			w.sd.Add(e)
			s.Archive(w.TSA.At(year(2019)), tp.IndexV3)
		})},
		{"in an inner seal, for an outer signer", passes, old(func(w *world, s *tp.SignerInfo, e tp.Evidence) {
			w.sd.Add(e)
			s.Archive(w.TSA.At(year(2018)), tp.IndexV3)
			w.outer = tp.Sign(document, w.Signer, tp.Signer{})
			w.outer.Signers[0].Timestamp(w.TSA.At(year(2019)))
		})},
		{"in an introductory chunk inside an outer seal", passes, old(func(w *world, _ *tp.SignerInfo, e tp.Evidence) {
			w.carried = []cades.Item{{Kind: cades.CRL, DER: e.CRLs[0]}}
			w.outer = tp.Sign(document, w.Root.Signer(tp.Cert{}), tp.Signer{})
			w.outer.Signers[0].Timestamp(w.TSA.At(year(2019)))
		})},
		{"added after the renewal", unproven, old(func(w *world, s *tp.SignerInfo, e tp.Evidence) {
			s.Archive(w.TSA.At(year(2019)), tp.IndexV3)
			w.sd.Add(e)
		})},
		{"in revocation-values", passes, old(func(w *world, s *tp.SignerInfo, e tp.Evidence) {
			s.AddValues(e)
			s.ArchiveV2(w.TSA.At(year(2019)), tp.Wrapped)
		})},
		{"inside an older token", passes, old(func(w *world, s *tp.SignerInfo, e tp.Evidence) {
			s.Timestamp(tp.Stamp{TSA: w.TSA, Time: year(2018), Evidence: e})
			s.Archive(w.TSA.At(year(2019)), tp.IndexV3)
		})},
		{"inside the very token", unproven, old(func(w *world, s *tp.SignerInfo, e tp.Evidence) {
			s.Archive(tp.Stamp{TSA: w.TSA, Time: year(2019), Evidence: e}, tp.IndexV3)
		})},
		{"among the signed attributes of a countersigner who borrowed an old timestamp", unproven, old(func(w *world, s *tp.SignerInfo, e tp.Evidence) {
			forger := s.Countersign(tp.SelfSigned(tp.Cert{}), tp.Signer{})
			forger.ContentTimestamp(tp.Stamp{TSA: w.TSA, Evidence: e})
			forger.Signature, forger.Unsigned = s.Signature, s.Unsigned
		})},
		{"named by a references timestamp", passes, old(func(w *world, s *tp.SignerInfo, e tp.Evidence) {
			s.AddReferences(e)
			s.TimestampType2(w.TSA.At(year(2019)))
		})},
		{"named under a digest that has fallen", unproven, old(func(w *world, s *tp.SignerInfo, e tp.Evidence) {
			s.AddUnsigned(tp.Attr(tp.OIDRevocationRefs, tp.Seq(tp.Seq(tp.Tag(0, tp.Seq(tp.Seq(tp.Seq(tp.Octets(tp.Digest(crypto.SHA1, e.CRLs[0]))))))))))
			s.TimestampType2(w.TSA.At(year(2019)))
		})},
	})
}
