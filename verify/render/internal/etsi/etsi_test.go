package etsi

import (
	"bytes"
	"encoding/xml"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

func written(t *testing.T, files ...verify.File) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := NewWriter(&out, verify.Head{}, nil)
	for i := 0; err == nil && i < len(files); i++ {
		err = w.Write(&files[i])
	}
	if err == nil {
		err = w.Close(nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

type ref struct {
	ID string `xml:"VOReference,attr"`
}

type parsedReport struct {
	Entries []struct {
		Main   string `xml:"SignatureValidationStatus>MainIndication"`
		Sub    string `xml:"SignatureValidationStatus>SubIndication"`
		Best   string `xml:"ValidationTimeInfo>BestSignatureTime>POETime"`
		Prover ref    `xml:"ValidationTimeInfo>BestSignatureTime>POEObject"`
		Signer ref    `xml:"SignerInformation>SignerCertificate"`
	} `xml:"SignatureValidationReport"`
	Objects []struct {
		ID       string `xml:"id,attr"`
		Digest   string `xml:"ValidationObjectRepresentation>DigestAlgAndValue>DigestValue"`
		Proven   string `xml:"POE>POETime"`
		Provides string `xml:"POEProvisioning>POETime"`
	} `xml:"SignatureValidationObjects>ValidationObject"`
}

func parsed(t *testing.T, files ...verify.File) (report parsedReport) {
	t.Helper()
	if err := xml.Unmarshal(written(t, files...), &report); err != nil {
		t.Fatal(err)
	}
	return report
}

func TestNoSignatureReadsBetterThanItsFileExplains(t *testing.T) {
	pass := policy.Outcome{Verdict: policy.Passed}
	altered := policy.Outcome{Verdict: policy.Failed, Reason: policy.HashFailure}
	malformed := policy.Outcome{Verdict: policy.Failed, Reason: policy.FormatFailure}
	stranger := policy.Outcome{Verdict: policy.Indeterminate, Reason: policy.ChainConstraintsFailure}
	good := policy.Signature{Place: policy.Place{Scope: policy.ScopeFile}, Outcome: pass}
	bad := policy.Signature{Place: good.Place, Outcome: altered}
	part := policy.Signature{Place: policy.Place{Scope: policy.ScopeEmbedded}, Outcome: pass}
	countersigned := good
	countersigned.CounterSignatures = []policy.Signature{good}
	unsealed := []policy.Check{{ID: policy.CheckUnsealed, Status: policy.CheckFailed}}
	for want, result := range map[string]policy.Result{
		"total-passed, total-passed":                               {Outcome: pass, Signatures: []policy.Signature{countersigned}},
		"total-failed HASH_FAILURE, total-passed":                  {Outcome: altered, Signatures: []policy.Signature{bad, good}},
		"total-failed HASH_FAILURE, indeterminate FORMAT_FAILURE":  {Outcome: altered, Signatures: []policy.Signature{bad, good}, Checks: unsealed},
		"total-failed FORMAT_FAILURE, total-failed FORMAT_FAILURE": {Outcome: malformed, Signatures: []policy.Signature{countersigned}},
		"indeterminate CHAIN_CONSTRAINTS_FAILURE":                  {Outcome: stranger, Signatures: []policy.Signature{good}},
		"indeterminate unsigned, indeterminate unsigned":           {Outcome: policy.Outcome{Verdict: policy.Unsigned}, Signatures: []policy.Signature{part}},
		"indeterminate error":                                      policy.Refusal("unreadable"),
		"passed":                                                   {Outcome: pass, Timestamps: []policy.Timestamp{{Outcome: pass}}},
	} {
		var got []string
		last := func(uri string) string { return uri[strings.LastIndex(uri, ":")+1:] }
		for _, entry := range parsed(t, verify.File{Result: result}).Entries {
			got = append(got, strings.TrimSpace(last(entry.Main)+" "+last(entry.Sub)))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestProofsOfExistence(t *testing.T) {
	const proven = "2020-01-02T03:04:05Z"
	at := time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC)
	token := func(verdict policy.Verdict) policy.Timestamp {
		return policy.Timestamp{Type: cades.SignatureTimestamp, Time: at, Outcome: policy.Outcome{Verdict: verdict}}
	}
	var file verify.File
	file.Evidence = []policy.Evidence{{Kind: cades.Certificate, SHA256: "616263", ProvenTime: at}}
	file.Signatures = []policy.Signature{{
		Place: policy.Place{Scope: policy.ScopeFile}, Signer: &policy.Identity{SHA256: "616263"}, BestSignatureTime: at, TimeProven: true,
		Timestamps: []policy.Timestamp{token(policy.Indeterminate), token(policy.Passed)},
	}}
	report := parsed(t, file)
	entry := report.Entries[0]
	if entry.Best != proven || entry.Prover.ID == "" || entry.Signer.ID == "" {
		t.Fatalf("%+v", entry)
	}
	for _, o := range report.Objects {
		if (o.ID == entry.Prover.ID) != (o.Provides == proven) || (o.ID == entry.Signer.ID) != (o.Proven == proven && o.Digest == "YWJj") {
			t.Errorf("%+v, for %+v", o, entry)
		}
	}
}

func TestWhatXMLForbidsIsSpelledOut(t *testing.T) {
	out := written(t, verify.File{Document: verify.Document{Path: "a\x00\uffff\xff]]><b>"}})
	if !bytes.Contains(out, []byte(`a\x00\uffff\xff]]&gt;&lt;b&gt;`)) {
		t.Errorf("%s", out)
	}
}

func TestObjectsAreSpooledWithoutLossOrLitter(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	files := slices.Repeat([]verify.File{{Content: &verify.Document{Path: strings.Repeat("x", heldBytes/4)}}}, 6)
	objects := bytes.Count(written(t, files...), []byte("</ValidationObject>"))
	left, err := os.ReadDir(folder)
	if objects != 2+2*len(files) || len(left) > 0 || err != nil {
		t.Errorf("%d objects; left %v (%v)", objects, left, err)
	}
}
