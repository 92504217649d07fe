package sign

import (
	"bytes"
	"crypto"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign/internal/cms"
	"github.com/pngdsig/pngdsig/verify"
)

// eachCarrier gives a signature from another encoder in each place and encoding that it can have.
func eachCarrier(t *testing.T, run func(o *office, sd *testpki.SignedData, encode func() []byte, content string)) {
	image := testpki.PNG()
	for _, name := range []string{"dsig", "dsig ber", "dsig bare", "detached", "detached ber", "enveloping", "enveloping ber", "enveloping bare pem"} {
		t.Run(name, func(t *testing.T) {
			o := newOffice(t)
			sd := &testpki.SignedData{Content: image, BER: strings.Contains(name, "ber"), Bare: strings.Contains(name, "bare"), Enveloping: strings.Contains(name, "enveloping")}
			encode, content := sd.Encode, ""
			switch {
			case strings.Contains(name, "dsig"):
				sd.Content, encode = testpki.Covered(image), func() []byte { return testpki.Wrap(image, sd) }
			case strings.Contains(name, "detached"):
				content = o.save("content", image)
			case strings.Contains(name, "pem"):
				encode = func() []byte { return testpki.PEM("CMS", sd.Encode()) }
			}
			sd.AddSigner(o.Signer, testpki.Signer{SigningTime: o.now})
			run(o, sd, encode, content)
		})
	}
}

func TestExtendStepByStep(t *testing.T) {
	eachCarrier(t, func(o *office, _ *testpki.SignedData, encode func() []byte, content string) {
		file := encode()
		for _, step := range []struct {
			level   cades.Level
			changed bool
			stamps  int
		}{{cades.LevelBT, true, 1}, {cades.LevelBT, false, 1}, {cades.LevelBLT, true, 1}, {cades.LevelBLT, false, 1}, {cades.LevelBLTA, true, 2}, {cades.LevelBLTA, true, 3}} {
			o.setTime(o.now.AddDate(0, 0, 1))
			options := o.options(step.level)
			if step.stamps == 3 {
				options.Digest = "sha512"
			}
			if !step.changed {
				options.Trust.Extra = pkix.Evidence{}
			}
			if step.level == cades.LevelBT {
				options.Trust = verify.Options{}
			}
			result, outcome, err := o.try(extends, options, Job{Content: content}, file)
			if err != nil {
				o.t.Fatalf("%+v: %v", step, err)
			}
			if got := outcome.Signatures[0]; got.Level != step.level || len(got.Timestamps) != step.stamps || outcome.Changed != step.changed || bytes.Equal(result, file) == step.changed {
				o.t.Fatalf("%+v: got %s with %d timestamps", step, got.Level, len(got.Timestamps))
			}
			file = result
		}
		o.setTime(o.now.AddDate(9, 0, 0))
		found := o.passes(verify.Options{Extra: o.crls(o.Root)}, file, content)
		announcer := file
		if found.Format == verify.PNG {
			announcer, _ = outerChunks(file)
		}
		if got := must(cades.Parse(announcer)).Digests; !slices.Equal(got, []pkix.Digest{"sha256", "sha512"}) {
			o.t.Errorf("it announces %v", got)
		}
	})
}

func TestOlderArchiveTimestampsSurvive(t *testing.T) {
	testenv.Slow(t, "renews each older form twice in each carrier")
	for name, archive := range map[string]func(*testpki.SignerInfo, testpki.Stamp){
		"v2 wrapped":   func(s *testpki.SignerInfo, o testpki.Stamp) { s.ArchiveV2(o, testpki.Wrapped) },
		"v2 unwrapped": func(s *testpki.SignerInfo, o testpki.Stamp) { s.ArchiveV2(o, testpki.Unwrapped) },
		"first index":  func(s *testpki.SignerInfo, o testpki.Stamp) { s.Archive(o, testpki.IndexV1) },
	} {
		t.Run(name, func(t *testing.T) {
			eachCarrier(t, func(o *office, sd *testpki.SignedData, encode func() []byte, content string) {
				first, second := sd.Signers[0], sd.AddSigner(o.CA.Signer(testpki.Cert{}), testpki.Signer{SigningTime: o.now})
				first.Timestamp(o.TSA.At(o.now))
				second.Timestamp(o.TSA.At(o.now))
				first.AddValues(o.Evidence(o.now))
				for range 2 {
					o.setTime(o.now.AddDate(0, 0, 1))
					archive(first, o.TSA.At(o.now))
				}
				file := encode()
				for range 2 { // Each needs a newer CRL for the authority before it.
					o.setTime(o.now.AddDate(1, 0, 0))
					file = o.do(extends, o.options(cades.LevelBLTA), Job{Content: content}, file)
				}
				if got := o.passes(verify.Options{}, file, content).Signatures; len(got[0].Timestamps)+len(got[1].Timestamps) != 8 {
					o.t.Errorf("got %+v", got)
				}
				if strings.HasPrefix(name, "v2") {
					o.refuses(countersigns, o.options(cades.LevelBB, o.Signer), Job{Content: content}, file, "older than version 3")
				}
			})
		})
	}
}

// Every ten years the root, and every five the authority, ends. SHA-256 ends on the way.
func TestThirtyYearsOfRenewals(t *testing.T) {
	o := newOffice(t)
	rules := policy.Default()
	rules.Revocation.Timestamps, rules.Timestamps.Trusted = policy.Require, policy.Require
	rules.Algorithms.Sunsets = append(rules.Algorithms.Sunsets, policy.Sunset{Algorithm: "sha256", Date: testpki.Date(2045, 1, 1)})
	var roots []*testpki.Identity
	// appoint starts an authority for five years, which signs with the hash of its day.
	appoint := func(year int, hash crypto.Hash) pkix.Evidence {
		if year%10 == 4 {
			roots = append(roots, testpki.Root(testpki.Cert{NotBefore: o.now, NotAfter: o.now.AddDate(16, 0, 0)}))
			o.trust(roots[len(roots)-1])
		}
		authority := roots[len(roots)-1].TSA(testpki.Cert{NotBefore: o.now, NotAfter: o.now.AddDate(5, 1, 0), Hash: hash})
		o.serveStamps(testpki.Stamp{TSA: authority, Time: o.now, Signer: testpki.Signer{Hash: hash}})
		var current pkix.Evidence
		for _, root := range roots[max(0, len(roots)-2):] {
			current.CRLs = append(current.CRLs, must(pkix.ParseCRL(root.CRL(testpki.CRL{ThisUpdate: o.now, Hash: hash}))))
		}
		return current
	}

	born, evidence := o.now, appoint(2024, crypto.SHA256)
	options := o.options(cades.LevelBLTA, o.CA.Signer(testpki.Cert{NotAfter: o.now.AddDate(1, 0, 0), Key: testpki.RSAKey(2048, 0)}))
	options.Trust.Extra.Append(evidence)
	file := o.do(signs, options, Job{}, testpki.PNG())
	for year := 2029; year <= 2054; year += 5 {
		o.setTime(testpki.Date(year, 5, 2))
		hash, digest := crypto.SHA256, pkix.Digest("")
		if year >= 2039 {
			hash = crypto.SHA512
		}
		if year == 2039 { // Later renewals keep to it unasked.
			digest = "sha512"
		}
		evidence = appoint(year, hash)
		options = o.options(cades.LevelBLTA)
		options.Digest, options.Trust.Extra, options.Trust.Policy = digest, evidence, rules

		if _, outcome, err := o.try(extends, options, Job{DueBefore: o.now.AddDate(0, 0, 2)}, file); err != nil || !outcome.NotDue {
			t.Fatalf("%d: it is due too early: %+v, %v", year, outcome.Renewal, err)
		}
		neglected := file
		file = o.do(extends, options, Job{DueBefore: o.now.AddDate(1, 0, 0)}, file)
		got := o.passes(verify.Options{Policy: rules}, file, "").Signatures[0]
		if !got.BestSignatureTime.Equal(born) || got.Level != cades.LevelBLTA || len(got.Timestamps) != 2+(year-2024)/5 {
			t.Fatalf("%d: %s from %s with %d timestamps", year, got.Level, got.BestSignatureTime, len(got.Timestamps))
		}

		o.setTime(o.now.AddDate(1, 0, 0))
		if o.validate(verify.Options{}, file, "").Verdict != policy.Passed || o.validate(verify.Options{}, neglected, "").Verdict != policy.Indeterminate {
			t.Fatalf("%d: the renewal made no difference", year)
		}
		o.serveStamps(testpki.Stamp{TSA: o.TSA, Time: o.now})
		o.refuses(extends, o.options(cades.LevelBLTA), Job{}, neglected, "would not pass")
	}
	if !bytes.Equal(unwrapped(file), testpki.PNG()) {
		t.Error("the image's own bytes changed")
	}
}

func TestOnlyTheOutermostPairChanges(t *testing.T) {
	o := newOffice(t)
	inner := o.do(signs, o.options(cades.LevelBB, o.Signer), Job{}, testpki.PNG())
	outer := o.do(signs, o.options(cades.LevelBB, o.CA.Signer(testpki.Cert{})), Job{}, inner)
	extended, outcome, err := o.try(extends, o.options(cades.LevelBLTA), Job{Layer: 2}, outer)
	if err != nil || !bytes.Equal(unwrapped(extended), inner) || !slices.Equal(outcome.Notes, []Note{{Kind: InnerProtected}}) {
		t.Fatalf("got %+v, %v", outcome.Notes, err)
	}
	o.refuses(extends, o.options(cades.LevelBLTA), Job{Layer: 1}, outer, "layer 1 cannot change")
	o.refuses(extends, o.options(cades.LevelBLTA), Job{Layer: 3}, outer, "no layer 3")
	o.setTime(o.now.AddDate(3, 0, 0))
	if got := o.passes(verify.Options{Extra: o.crls(o.Root)}, extended, "").Signatures[1]; !got.TimeProven {
		t.Error("the inner signature has no proven time")
	}
}

func TestBrokenInputsAreNotAddedTo(t *testing.T) {
	for want, spoil := range map[string]func(*office, *testpki.SignedData){
		"altered or forged": func(_ *office, sd *testpki.SignedData) { sd.Signers[0].Break() },
		"digest differs": func(o *office, sd *testpki.SignedData) {
			sd.Signers = testpki.Sign([]byte("other"), o.Signer, testpki.Signer{}).Signers
		},
		"over other data": func(o *office, sd *testpki.SignedData) {
			sd.Signers[0].Timestamp(testpki.Stamp{TSA: o.TSA, Imprint: make([]byte, 32)})
		},
		"neither in the file": func(_ *office, sd *testpki.SignedData) { sd.Certificates = nil },
		"no signer":           func(_ *office, sd *testpki.SignedData) { sd.Signers = nil },
	} {
		eachCarrier(t, func(o *office, sd *testpki.SignedData, encode func() []byte, content string) {
			spoil(o, sd)
			options := o.options(cades.LevelBLTA)
			o.refuses(extends, options, Job{Content: content}, encode(), want)
			options.Level, options.Trust = cades.LevelBT, verify.Options{}
			o.refuses(extends, options, Job{Content: content}, encode(), want)
			options.Keys = append(options.Keys, identity(o.CA.Signer(testpki.Cert{})))
			o.refuses(countersigns, options, Job{Content: content}, encode(), want)
		})
	}
}

func TestNothingToExtend(t *testing.T) {
	o := newOffice(t)
	options, signed := o.options(cades.LevelBT), testpki.SignImage(testpki.PNG(), o.Signer, testpki.Signer{})
	for _, input := range [][]byte{testpki.PNG(), testpki.MNG(signed), o.TSA.At(o.now).Token(nil), o.TSA.At(o.now).Response(nil)} {
		if _, _, err := o.try(extends, options, Job{}, input); !errors.Is(err, ErrUnsigned) {
			t.Errorf("got %v", err)
		}
	}
	o.refuses(extends, options, Job{}, testpki.Sign(nil, o.Signer, testpki.Signer{}).Encode(), "content is not beside it")
	o.refuses(extends, options, Job{Content: "x"}, signed, "not a detached signature")
	o.refuses(extends, options, Job{}, testpki.WrapRaw(testpki.PNG(), []byte("MAC"), []byte("MAC")), "cannot be read")
}

func TestCountersign(t *testing.T) {
	eachCarrier(t, func(o *office, sd *testpki.SignedData, encode func() []byte, content string) {
		sd.AddSigner(o.CA.Signer(testpki.Cert{}), testpki.Signer{SigningTime: o.now})
		job, file := Job{Content: content}, encode()
		file = o.do(extends, o.options(cades.LevelBLTA), job, file)
		ca := o.Root.CA(testpki.Cert{})
		options := o.options(cades.LevelBLT, ca.Signer(testpki.Cert{Name: "Registry Desk"}), ca.Signer(testpki.Cert{Key: testpki.Ed25519Key()}))
		o.refuses(countersigns, options, job, file, "status is missing")
		options.Trust.Extra, options.Claims.Commitment = o.crls(ca), "approval"
		file = o.do(extends, o.options(cades.LevelBLTA), job, o.do(countersigns, options, job, file))
		for _, parent := range o.passes(verify.Options{}, file, content).Signatures {
			got := parent.CounterSignatures
			if len(got) != 2 || got[0].Signer.Name != "Registry Desk" || !got[1].TimeProven || got[1].CommitmentTypes[0] != "proof-of-approval" {
				o.t.Errorf("got %+v", got)
			}
		}
	})
}

// Real signatures take new data, and their timestamps stay as they were. The anchors of these files
// are not at hand, so the steps are taken one by one.
func TestRealSignaturesKeepTheirTimestamps(t *testing.T) {
	o := newOffice(t)
	options := o.options(cades.LevelBLTA)
	sealer, extended, archives := must(New(t.Context(), options)), 0, 0
	stampsOf := func(file []byte) (imprints []bool) {
		for _, signature := range o.validate(verify.Options{}, file, "").Signatures {
			for _, stamp := range signature.Timestamps {
				if !stamp.Time.Equal(o.now) {
					imprints = append(imprints, stamp.ImprintOK && stamp.Verdict != policy.Failed)
				} else if stamp.Verdict != policy.Passed {
					t.Errorf("a new timestamp: %s", stamp.Message)
				}
			}
		}
		return imprints
	}
	for _, path := range must(filepath.Glob(filepath.Join(testenv.Shared(t, "corpus", "cades"), "*.*"))) {
		in := must(Job{In: path}.open(t.Context()))
		defer in.Close()
		d, err := reopen(t.Context(), in, Job{}, sealer.imprintDigest)
		if err != nil {
			continue // No signature, or a detached one.
		}
		before := stampsOf(must(os.ReadFile(path)))
		if slices.Contains(before, false) {
			continue
		}
		err = d.embed([]cades.Item{{Kind: cades.Certificate, DER: o.CA.DER}, {Kind: cades.OCSP, DER: testpki.BasicOCSP(o.Signer.Good(o.now))}})
		if err = errors.Join(err, sealer.addMissingTimestamps(t.Context(), d), sealer.addArchiveTimestamps(t.Context(), d)); err != nil {
			t.Errorf("%s: %v", path, err)
		} else if after := stampsOf(d.assemble().Bytes()); !slices.Equal(before, after) {
			t.Errorf("%s: the timestamps were %v, and are %v", path, before, after)
		}
		if extended++; slices.ContainsFunc(must(d.cms.View()).Signers, cms.HasOldArchive) {
			archives++
		}
	}
	if t.Logf("%d files, %d with a version 2 archive timestamp", extended, archives); extended < 30 || archives == 0 {
		t.Error("too few files were extended")
	}
}
