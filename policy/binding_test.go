package policy_test

import (
	"crypto"
	"crypto/ed25519"
	"math/big"
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	. "github.com/pngdsig/pngdsig/policy"
)

func TestUnboundCertificate(t *testing.T) {
	unbound := warned(CheckCertificateBinding, "no signing-certificate attribute")
	// The CA has expired, and only the signature value is dated. No status is demanded.
	underExpiredCA := func(w *world, options tp.Signer) *tp.SignerInfo {
		w.useCA(tp.Cert{NotAfter: year(2022)})
		w.rules.Revocation.Signer = Ignore
		s := w.sign(options)
		s.Timestamp(w.TSA.At(year(2020)))
		return s
	}
	play(t, []scenario{
		{"no attribute", unbound, func(w *world) { w.sign(tp.Signer{ESS: tp.NoESS}) }},
		{"no attributes at all", unbound, func(w *world) { w.sign(tp.Signer{NoAttributes: true}) }},
		{"an unsigned attribute binds nothing", unbound, func(w *world) {
			w.sign(tp.Signer{ESS: tp.NoESS, Unsigned: [][]byte{w.Signer.SigningCertificate(tp.ESSv2)}})
		}},
		{"it lasts as long as the CA", provenIn(2020, 2030), func(w *world) {
			w.useCA(tp.Cert{NotAfter: year(2030)})
			w.rules.Revocation.Signer = Ignore
			w.sign(tp.Signer{ESS: tp.NoESS}).Timestamp(w.TSA.At(year(2020)))
		}},
		{"bound, under an expired CA", provenIn(2020, 0), func(w *world) { underExpiredCA(w, tp.Signer{}) }},
		{"under an expired CA", doubted(OutOfBoundsNoPOE, "does not name"), func(w *world) { underExpiredCA(w, tp.Signer{ESS: tp.NoESS}) }},
		{"archived in time", unbound, func(w *world) { w.archive(underExpiredCA(w, tp.Signer{ESS: tp.NoESS}), w.TSA, 2021) }},
		{"archived too late", doubted(OutOfBoundsNoPOE, "does not name"), func(w *world) {
			w.archive(underExpiredCA(w, tp.Signer{ESS: tp.NoESS}), w.TSA, 2023)
		}},
		{"named by a response that the expired CA could have made", doubted(OutOfBoundsNoPOE, "does not name"), func(w *world) {
			underExpiredCA(w, tp.Signer{ESS: tp.NoESS})
			w.give(w.Signer.Good(year(2020)))
		}},
		{"named by a response that was archived in time", unbound, func(w *world) {
			s := underExpiredCA(w, tp.Signer{ESS: tp.NoESS, NoCertificates: true})
			w.give(w.Signer.ChainBelowRoot()...)
			w.sd.Add(tp.Evidence{OCSP: [][]byte{w.Signer.Good(year(2020))}})
			w.archive(s, w.TSA, 2021)
		}},
		{"under an expired CA further up", doubted(OutOfBoundsNoPOE, "does not name"), func(w *world) {
			w.Signer = w.Root.CA(tp.Cert{NotAfter: year(2022)}).CA(tp.Cert{}).Signer(tp.Cert{})
			w.rules.Revocation.Signer = Ignore
			w.rules.Revocation.Chain = Ignore
			w.sign(tp.Signer{ESS: tp.NoESS}).Timestamp(w.TSA.At(year(2020)))
		}},
		{"a stranger's lookalike accuses nobody", doubted(NoSigningCertificateFound, "may be another's"), func(w *world) {
			w.sign(tp.Signer{ESS: tp.NoESS, NoCertificates: true})
			w.give(tp.Root(tp.Cert{Subject: w.CA.Subject}).Signer(tp.Cert{Serial: w.Signer.Serial}).DER)
		}},
	})
}

// neutralKey is the neutral point of Ed25519, and neutralValue fits every message under it.
var (
	neutralPoint = append([]byte{1}, make([]byte, ed25519.PublicKeySize-1)...)
	neutralKey   = tp.Seq(tp.Seq(tp.OID(tp.OIDEd25519)), tp.Bits(neutralPoint))
	neutralValue = slices.Concat(neutralPoint, make([]byte, 32))
)

func withNeutralValue(signed []byte) []byte {
	parts := tp.Children(signed)
	parts[2] = tp.Bits(neutralValue)
	return tp.Seq(parts...)
}

func TestUnsoundKeys(t *testing.T) {
	neutral := func() tp.Cert { return tp.Cert{Key: tp.Ed25519Key(), SPKI: neutralKey} }
	verdicts := map[string]func(*world){
		"a signer": func(w *world) {
			w.Signer = w.CA.Signer(neutral())
			w.sign(tp.Signer{}).Signature = neutralValue
		},
		"a certificate alone": func(w *world) { w.certificate = w.CA.Signer(neutral()) },
		"a CA": func(w *world) {
			w.useCA(neutral())
			w.Signer.DER = withNeutralValue(w.Signer.DER)
			w.rules.Revocation.Signer = Ignore
		},
		"an anchor": func(w *world) {
			w.anchors = []*tp.Identity{tp.Root(neutral())}
			w.Signer = w.anchors[0].Signer(tp.Cert{})
			w.Signer.DER = withNeutralValue(w.Signer.DER)
			w.rules.Revocation.Signer = Ignore
		},
		"an authority": func(w *world) {
			token := w.Root.TSA(neutral()).At(year(2020)).SignedData(document)
			token.Signers[0].Signature = neutralValue
			w.token = token.Encode()
		},
		"a responder": func(w *world) {
			options := neutral()
			options.NoCheck = true
			response := tp.OCSP(tp.Response{Responder: w.CA.Responder(options)}, tp.Answer{Cert: w.Signer})
			w.caCRL = nil
			w.give(tp.WrapOCSP(withNeutralValue(tp.BasicOCSP(response))))
		},
	}
	for name, build := range verdicts {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			build(w)
			result, _ := w.judge(year(2026))
			doubted(result.Reason, "small order").check(t, result)
		})
	}
}

func TestLongTermLevels(t *testing.T) {
	tooLow := doubted(SigConstraintsFailure, "has level B-T")
	holding := func(crls func(*world) [][]byte) func(*world) {
		return func(w *world) {
			w.rules.Signatures.MinLevel = cades.LevelBLT
			w.timestamped(2020)
			w.sd.Add(tp.Evidence{CRLs: crls(w)})
		}
	}
	play(t, []scenario{
		{"whole", passes, holding((*world).crls)},
		{"junk", tooLow, holding(func(*world) [][]byte { return [][]byte{tp.Seq()} })},
		{"another PKI's CRL", tooLow, holding(func(*world) [][]byte { return [][]byte{tp.Root(tp.Cert{}).CRL(tp.CRL{})} })},
		{"a forged CRL", tooLow, holding(func(w *world) [][]byte {
			return [][]byte{tp.Root(tp.Cert{Subject: w.CA.Subject}).CRL(tp.CRL{})}
		})},
		{"only the CA's status", tooLow, holding(func(w *world) [][]byte { return [][]byte{w.Root.CRL(tp.CRL{})} })},
		{"archived without a status", tooLow, func(w *world) {
			w.rules.Signatures.MinLevel = cades.LevelBLT
			w.timestamped(2020).Archive(w.TSA.At(year(2021)), tp.IndexV3)
		}},
		{"archived in the older way without a status", tooLow, func(w *world) {
			w.rules.Signatures.MinLevel = cades.LevelBLT
			w.timestamped(2020).ArchiveV2(w.TSA.At(year(2021)), tp.Wrapped)
		}},
		{"a path that needs none", passes, func(w *world) {
			w.Signer = w.Root.Signer(tp.Cert{Extensions: [][]byte{tp.Ext("2.5.29.56", tp.Null())}})
			w.rules.Signatures.MinLevel = cades.LevelBLTA
			w.timestamped(2020).Archive(w.TSA.At(year(2021)), tp.IndexV3)
		}},
	})
}

func TestHarmlessFlawsWarn(t *testing.T) {
	flawed := func(says string) expectation { return warned(CheckFormat, says) }
	twice := tp.Ext("2.999.9", tp.Null())
	play(t, []scenario{
		{"the signer's version", flawed("SignerInfo has version 3"), func(w *world) { w.sign(tp.Signer{}).Version = 3 }},
		{"the version beside a key identifier", flawed("SignerInfo has version 1"), func(w *world) { w.sign(tp.Signer{ByKeyID: true}).Version = 1 }},
		{"the SignedData's version", flawed("SignedData has version 9"), func(w *world) {
			w.sign(tp.Signer{})
			w.sd.Version = 9
		}},
		{"an unsigned signing time", flawed("signing-time attribute is not signed"), func(w *world) {
			w.sign(tp.Signer{Unsigned: [][]byte{tp.Attr(tp.OIDSigningTime, tp.Time(year(2001)))}})
		}},
		{"a signed countersignature", flawed("among the signed ones"), func(w *world) {
			w.sign(tp.Signer{Signed: [][]byte{tp.Attr(tp.OIDCountersignature, tp.Null())}})
		}},
		{"a repeated signing certificate", flawed("is repeated"), func(w *world) {
			w.sign(tp.Signer{}).AddSigned(w.Signer.SigningCertificate(tp.ESSv2))
		}},
		{"an attribute with no value", flawed("no value"), func(w *world) { w.sign(tp.Signer{Unsigned: [][]byte{tp.Attr("2.999.9")}}) }},
		{"a digest that Ed25519 forbids", flawed("does not allow"), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{Key: tp.Ed25519Key()})
			w.sign(tp.Signer{Hash: crypto.SHA256})
		}},
		{"stray parameters", flawed("parameters"), func(w *world) { w.sign(tp.Signer{}).DigestAlgorithm = tp.HashID(crypto.SHA256, tp.Int(1)) }},
		{"a digest that is not announced", flawed("announces"), func(w *world) {
			w.sign(tp.Signer{})
			w.sd.DigestAlgorithms = [][]byte{tp.HashID(crypto.SHA512)}
		}},
		{"a repeated extension", warned(CheckEncoding, "is repeated"), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{Extensions: [][]byte{twice, twice}})
		}},
		{"a CA's malformed extension", warned(CheckEncoding, "is malformed"), func(w *world) {
			w.useCA(tp.Cert{Extensions: [][]byte{tp.Ext(tp.OIDAuthorityInfoAccess, tp.Null())}})
		}},
		{"a CRL's repeated extension", warned(CheckEncoding, "is repeated"), func(w *world) { w.caCRL.Extensions = [][]byte{twice, twice} }},
		{"a response's repeated extension", warned(CheckEncoding, "is repeated"), func(w *world) {
			w.onlyOCSP(tp.Response{Extensions: [][]byte{twice, twice}}, tp.Answer{})
		}},
		{"a CRL's version", warned(CheckEncoding, "version 1"), func(w *world) {
			fields := tp.Children(tp.Child(w.CA.CRL(tp.CRL{}), 0))
			w.caCRL = nil
			w.give(tp.NewMethod(w.CA.Key, 0, tp.Scheme{}).Signed(tp.Seq(fields[1:]...)))
		}},
		{"a response's version", warned(CheckEncoding, "version is not 1"), func(w *world) {
			fields := tp.Contents(tp.Child(tp.BasicOCSP(w.Signer.Good(year(2026))), 0))
			w.caCRL = nil
			w.give(tp.NewMethod(w.CA.Key, 0, tp.Scheme{}).Signed(tp.Seq(tp.Tag(0, tp.Int(1)), fields)))
		}},
		{"a negative serial number", warned(CheckEncoding, "not positive"), func(w *world) { w.Signer = w.CA.Signer(tp.Cert{Serial: big.NewInt(-5)}) }},
		{"a certificate's version", warned(CheckEncoding, "version 2"), func(w *world) {
			fields := tp.Children(tp.Child(w.Signer.DER, 0))
			fields[0] = tp.Tag(0, tp.Int(1))
			w.Signer.DER = tp.NewMethod(w.CA.Key, 0, tp.Scheme{}).Signed(tp.Seq(fields...))
		}},
	})
}

func TestAdviceAboutTheSigner(t *testing.T) {
	play(t, []scenario{
		{"a malformed attribute", doubted(NoSigningCertificateFound, "a copy without this fault"), func(w *world) {
			w.sign(tp.Signer{Signed: [][]byte{tp.Attr(tp.OIDSigningCertificateV2, tp.Null())}})
		}},
		{"no certificate for an unknown scheme", doubted(NoSigningCertificateFound, "a validator that implements it"), func(w *world) {
			w.sign(tp.Signer{NoCertificates: true}).SignatureAlgorithm = tp.Seq(tp.OID("2.999.5"))
		}},
		{"a mislabelled value", fails(SigCryptoFailure, "a copy without this fault"), func(w *world) {
			w.sign(tp.Signer{Scheme: tp.PlainECDSA}).SignatureAlgorithm = tp.NewMethod(w.Signer.Key, 0, tp.Scheme{}).ID
		}},
		{"a level that no extension reaches", doubted(SigConstraintsFailure, "a new signature"), func(w *world) {
			w.sign(tp.Signer{ESS: tp.NoESS})
			w.rules.Signatures.MinLevel = cades.LevelBT
		}},
	})
}

func TestEmptySubject(t *testing.T) {
	for want, first := range map[string][]byte{
		"desk@example.org":     tp.Prim(1, []byte("desk@example.org")),
		"scan.example.org":     tp.Prim(2, []byte("scan.example.org")),
		"https://example.org/": tp.URI("https://example.org/"),
		"192.0.2.7":            tp.Prim(7, []byte{192, 0, 2, 7}),
		"Desk 4":               tp.Tag(4, tp.Name("Desk 4")),
		"desk@office":          tp.Tag(0, tp.OID("1.3.6.1.4.1.311.20.2.3"), tp.Tag(0, tp.UTF8("desk@office"))),
	} {
		w := newWorld(t)
		names := tp.CriticalExt("2.5.29.17", tp.Seq(first, tp.Prim(1, []byte("second@example.org"))))
		w.Signer = w.CA.Signer(tp.Cert{Subject: tp.Seq(), Extensions: [][]byte{names}})
		result, _ := w.judge(year(2026))
		expectation{verdict: Passed, says: want}.check(t, result)
		if got := result.Signatures[0].Signer; got.Name != want || got.Subject != "" {
			t.Errorf("got %+v, want %s", got, want)
		}
	}
}
