package sign

import (
	"errors"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// signedBy puts an image in a pair from another encoder, after more has added to its signer.
func (o *office) signedBy(id *testpki.Identity, image []byte, more func(*testpki.SignerInfo)) []byte {
	sd := &testpki.SignedData{Content: testpki.Covered(image)}
	more(sd.AddSigner(id, testpki.Signer{SigningTime: o.now}))
	return testpki.Wrap(image, sd)
}

// notesOf demands notes of just these kinds.
func (o *office) notesOf(do operation, options Options, input []byte, want ...NoteKind) ([]byte, Outcome) {
	o.t.Helper()
	result, outcome, err := o.try(do, options, Job{}, input)
	if err != nil || !slices.EqualFunc(outcome.Notes, want, func(n Note, kind NoteKind) bool { return n.Kind == kind }) {
		o.t.Fatalf("got %v and %v, want kinds %v", outcome.Notes, err, want)
	}
	return result, outcome
}

func strangeAuthority() *testpki.Identity { return testpki.Root(testpki.Cert{}).TSA(testpki.Cert{}) }

func TestAnUntrustedTimestampGetsATrustedOneBesideIt(t *testing.T) {
	o := newOffice(t)
	signer := o.CA.Signer(testpki.Cert{NotAfter: o.now.AddDate(1, 0, 0)})
	file := o.signedBy(signer, testpki.PNG(), func(s *testpki.SignerInfo) { s.Timestamp(strangeAuthority().At(o.now)) })
	options := o.options(cades.LevelBT)
	stamped, _ := o.notesOf(extends, options, file)
	if _, again := o.notesOf(extends, options, stamped); again.Changed || !again.Signatures[0].TimeProven {
		t.Errorf("the second run gave %+v", again)
	}
	options.Authority = nil
	o.refuses(extends, options, Job{}, file, "no timestamp on its signature is trusted")

	kept, _ := o.notesOf(extends, o.options(cades.LevelBLT), file, NotPassing)
	o.setTime(o.now.AddDate(2, 0, 0))
	if got := o.validate(verify.Options{}, kept, ""); got.Verdict != policy.Passed {
		t.Errorf("once the signer has expired: %s", got.Message)
	}
}

func TestATimestampThatWouldBreakAnotherIsNotAdded(t *testing.T) {
	o := newOffice(t)
	file := o.signedBy(o.Signer, testpki.PNG(), func(s *testpki.SignerInfo) { s.ArchiveV2(strangeAuthority().At(o.now), testpki.Wrapped) })
	o.notesOf(extends, o.options(cades.LevelBT), file, Undated)
	if _, outcome := o.notesOf(extends, o.options(cades.LevelBLTA), file, NotPassing); !outcome.Signatures[0].TimeProven {
		t.Error("B-LTA gave it no time")
	}
}

func TestAnUntrustedArchiveTokenExcusesNoStatus(t *testing.T) {
	o := newOffice(t)
	ca := o.Root.CA(testpki.Cert{})
	file := o.signedBy(o.Signer, testpki.PNG(), func(s *testpki.SignerInfo) {
		s.Timestamp(ca.TSA(testpki.Cert{}).At(o.now))
		s.Archive(strangeAuthority().At(o.now.Add(time.Hour)), testpki.IndexV3)
	})
	o.setTime(o.now.AddDate(0, 0, 1))
	options := o.options(cades.LevelBLTA)
	if _, _, err := o.try(extends, options, Job{}, file); !errors.Is(err, ErrNoStatus) {
		t.Errorf("got %v", err)
	}
	options.Trust.Extra.Append(o.crls(ca))
	o.notesOf(extends, options, file, NotPassing)
}

func TestALaterTokenDoesNotReplaceAMissingStatus(t *testing.T) {
	o := newOffice(t)
	ca := o.Root.CA(testpki.Cert{})
	file := o.signedBy(o.Signer, testpki.PNG(), func(s *testpki.SignerInfo) { s.Timestamp(ca.TSA(testpki.Cert{}).At(o.now)) })
	o.setTime(o.now.AddDate(0, 0, 1))
	options := o.options(cades.LevelBLTA)
	options.Trust.Policy = policy.Default()
	options.Trust.Policy.Revocation.Timestamps = policy.Require
	if _, _, err := o.try(extends, options, Job{}, file); !errors.Is(err, ErrNoStatus) {
		t.Errorf("got %v", err)
	}
}

func TestAnInnerAuthorityGetsItsStatusOrANote(t *testing.T) {
	o := newOffice(t)
	ca := o.Root.CA(testpki.Cert{})
	inner := o.signedBy(o.CA.Signer(testpki.Cert{}), testpki.PNG(), func(s *testpki.SignerInfo) { s.Timestamp(ca.TSA(testpki.Cert{}).At(o.now)) })
	for _, level := range []cades.Level{cades.LevelBLT, cades.LevelBLTA} {
		options := o.options(level, o.Signer)
		_, outcome := o.notesOf(signs, options, inner, AuthorityUnchecked)
		if got := outcome.Notes[0].Subject; got.Layer != 1 || got.Timestamp != cades.SignatureTimestamp {
			t.Errorf("the note is on %s", got)
		}
		options.Trust.Extra.Append(o.crls(ca))
		o.notesOf(signs, options, inner)
	}
	outer := o.do(signs, o.options(cades.LevelBB, o.Signer), Job{}, inner)
	o.notesOf(extends, o.options(cades.LevelBLTA), outer, InnerProtected, AuthorityUnchecked)
}

func TestAStatusFromAfterSigningIsEmbedded(t *testing.T) {
	o := newOffice(t)
	options := o.options(cades.LevelBLT, o.Signer)
	options.Trust.Extra = pkix.Evidence{}
	for _, ca := range []*testpki.Identity{o.Root, o.CA} {
		old := ca.CRL(testpki.CRL{ThisUpdate: o.now.AddDate(0, 0, -1), NextUpdate: o.now.AddDate(1, 0, 0)})
		options.Trust.Extra.CRLs = append(options.Trust.Extra.CRLs, must(pkix.ParseCRL(old)))
	}
	file := o.do(signs, options, Job{}, testpki.PNG())
	strict := verify.Options{Policy: policy.Default()}
	strict.Policy.Revocation.AfterSigning = policy.Require
	o.setTime(o.now.AddDate(0, 0, 1))
	if o.validate(strict, file, "").Verdict == policy.Passed {
		t.Fatal("it needs no later status")
	}
	// The responder ends early, so that the older CRL is the one that lasts longest.
	responder := o.CA.Responder(testpki.Cert{NotAfter: o.now.AddDate(0, 1, 0), NoCheck: true})
	options = o.options(cades.LevelBLTA)
	options.Trust.Extra = pkix.Evidence{Responses: []*pkix.OCSPResponse{must(pkix.ParseOCSPResponse(testpki.OCSP(testpki.Response{Responder: responder}, testpki.Answer{Cert: o.Signer, ThisUpdate: o.now})))}}
	file = o.do(extends, options, Job{}, file)
	o.setTime(o.now.AddDate(0, 6, 0))
	o.passes(strict, file, "")
}

func TestAnUntrustedOuterSignerProtectsNothing(t *testing.T) {
	o := newOffice(t)
	inner := o.do(signs, o.options(cades.LevelBB, o.Signer), Job{}, testpki.PNG())
	file := o.signedBy(testpki.Root(testpki.Cert{}).Signer(testpki.Cert{}), inner, func(*testpki.SignerInfo) {})
	options := o.options(cades.LevelBLTA)
	o.refuses(extends, options, Job{}, file, "would not pass")
	options.Trust.Policy = policy.Default()
	options.Trust.Policy.Signatures.MustPass = policy.Any
	if _, outcome := o.notesOf(extends, options, file, InnerUnprotected, NotPassing); outcome.RenewBefore.After(o.now.AddDate(0, 0, 8)) {
		t.Errorf("it is said to last until %s", outcome.RenewBefore)
	}
	options = o.options(cades.LevelBT)
	options.Trust = verify.Options{}
	o.notesOf(extends, options, file, InnerUnjudged)
}

// The file's renewal date does not speak for a countersignature, or for a timestamp that it can do without.
func TestWhatEndsBeforeTheRenewalDateIsNamed(t *testing.T) {
	o := newOffice(t)
	brief := o.Root.TSA(testpki.Cert{NotAfter: o.now.AddDate(1, 0, 0)})
	file := o.signedBy(o.Signer, testpki.PNG(), func(s *testpki.SignerInfo) {
		s.Timestamp(brief.At(o.now))
		s.Timestamp(o.TSA.At(o.now))
	})
	file = o.do(countersigns, o.options(cades.LevelBB, o.CA.Signer(testpki.Cert{})), Job{}, file)
	_, outcome := o.notesOf(extends, o.options(cades.LevelBLT), file, WillNotLast, EndsEarly)
	if !outcome.Notes[0].At.Equal(outcome.RenewBefore.Add(-time.Second)) || !outcome.Notes[1].Subject.Counter {
		t.Errorf("got %v", outcome.Notes)
	}
	o.notesOf(extends, o.options(cades.LevelBLTA), file)
}

func TestAFalseRenewalDateIsRefused(t *testing.T) {
	o := newOffice(t)
	file := o.do(signs, o.options(cades.LevelBLT, o.Signer), Job{}, testpki.PNG())
	in := must(Job{In: o.save("signed", file)}.open(t.Context()))
	defer in.Close()
	today := o.passesAlone(file).Result
	today.RenewBefore = today.RenewBefore.AddDate(0, 0, 1)
	_, err := must(New(t.Context(), o.options(cades.LevelBLT))).forecast(t.Context(), must(reopen(t.Context(), in, Job{}, nil)), in.From(0).Reader(), &today)
	if _, refused := errors.AsType[*ValidationError](err); !refused {
		t.Errorf("got %v", err)
	}
}

func TestAnchorsAreNotReadForEachFile(t *testing.T) {
	o := newOffice(t)
	options := o.options(cades.LevelBLT, o.Signer)
	options.Trust.Anchors = nil
	options.Trust.Trust = []string{o.save("root.pem", o.Root.PEM())}
	sealer := must(New(t.Context(), options))
	job := Job{In: o.save("in", testpki.PNG()), Out: o.save("out", nil), Force: true}
	must(sealer.Sign(t.Context(), job))
	if err := os.Remove(options.Trust.Trust[0]); err != nil {
		t.Fatal(err)
	}
	if _, err := sealer.Sign(t.Context(), job); err != nil {
		t.Error(err)
	}
}

func TestTheMediaTypeIsSigned(t *testing.T) {
	o := newOffice(t)
	options := o.options(cades.LevelBB, o.Signer)
	typeIn := func(signer *cades.Signer) string {
		for _, a := range signer.Signed {
			if a.OID == oid.MIMEType && a.Values[0][0] == 12 { // UTF8String
				return string(a.Values[0][2:])
			}
		}
		return ""
	}
	for want, content := range map[string][]byte{
		"image/png": testpki.PNG(), "image/x-jng": testpki.JNG(), "video/x-mng": testpki.MNG(testpki.PNG()),
		"application/pdf": []byte("%PDF-1.7\n"), "image/tiff": []byte("II*\x00\x08\x00\x00\x00"), "application/octet-stream": append([]byte("text"), testpki.PNG()...),
	} {
		signatures := [][]byte{o.do(signs, options, Job{Detached: true}, content)}
		if dsig.Begins(content) {
			_, terminator := outerChunks(o.do(countersigns, options, Job{}, o.do(signs, options, Job{}, content)))
			signatures = append(signatures, terminator)
			if got := typeIn(must(cades.Parse(terminator)).Signers[0].Countersigners[0]); got != "" {
				t.Errorf("a countersignature is said to be over %s", got)
			}
		}
		for _, signature := range signatures {
			if got := typeIn(must(cades.Parse(signature)).Signers[0]); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
	}
}
