package verify_test

import (
	"archive/zip"
	"bytes"
	"crypto"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

var (
	deed  = tp.Member{Name: "deed.txt", Data: []byte("The deed."), Deflated: true}
	rider = tp.Member{Name: "rider.txt", Data: []byte("A rider.")}
)

func asicOf(members ...[]tp.Member) []byte { return tp.ZIP("", slices.Concat(members...)...) }

// sealing returns a manifest of the files, and the entry that seal makes of it.
func sealing(name string, seal func(manifest []byte) []byte, files ...tp.Member) []tp.Member {
	manifest := tp.ASiCManifest("META-INF/"+name, files...)
	return []tp.Member{{Name: "META-INF/ASiCManifest-" + name + ".xml", Data: manifest}, {Name: "META-INF/" + name, Data: seal(manifest)}}
}

func signing(id *tp.Identity) func([]byte) []byte {
	return func(data []byte) []byte { return tp.Sign(data, id, tp.Signer{}).Encode() }
}

func TestContainers(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	early := pki.TSA.At(tp.Date(2020, 1, 1))
	late := pki.TSA.At(tp.Date(2025, 3, 4))
	signed := tp.SignedASiC(pki.Signer, tp.Signer{}, deed)
	simple := []tp.Member{deed, {Name: "META-INF/signature.p7s", Data: signing(pki.Signer)(deed.Data)}}
	added := []tp.Member{rider}
	other := pki.CA.Signer(tp.Cert{})
	altered := tp.Member{Name: deed.Name, Data: []byte("Another deed.")}
	enveloping := []tp.Member{{Name: "META-INF/signature.p7s", Data: envelop(deed.Data, pki.Signer).Encode()}}

	expired := pki.CA.Signer(tp.Cert{NotAfter: tp.Date(2021, 1, 1)})
	lapsed := tp.SignedASiC(expired, tp.Signer{}, deed)
	image := tp.Member{Name: "scan.png", Data: tp.SignImage(tp.PNG(), expired, tp.Signer{})}
	record := func(files ...tp.Member) []tp.Member {
		return sealing("r.ers", func([]byte) []byte { return tp.NewRecord(early, deed.Data, image.Data).Encode() }, files...)
	}
	for name, c := range map[string]struct {
		file          []byte
		outcome, says string
	}{
		"extended":               {file: asicOf(signed), outcome: "passed"},
		"simple":                 {file: asicOf(simple), outcome: "passed"},
		"base64":                 {file: base64.StdEncoding.AppendEncode(nil, asicOf(signed)), outcome: "passed"},
		"altered":                {file: asicOf(signed[:3], []tp.Member{altered}), outcome: "failed HASH_FAILURE", says: `"deed.txt"`},
		"removed":                {file: asicOf(signed[:3]), outcome: "indeterminate SIGNED_DATA_NOT_FOUND", says: `"deed.txt"`},
		"stripped":               {file: asicOf(signed[:1], signed[3:]), outcome: "unsigned"},
		"added":                  {file: asicOf(signed, added), outcome: "indeterminate FORMAT_FAILURE", says: `"rider.txt"`},
		"added to a simple one":  {file: asicOf(added, simple), outcome: "indeterminate FORMAT_FAILURE", says: `covers the entry "rider.txt"`},
		"added with a token":     {file: asicOf(signed, added, sealing("t.tst", late.Token, deed, rider)), outcome: "indeterminate FORMAT_FAILURE", says: `"rider.txt"`},
		"added by another":       {file: asicOf(signed, added, sealing("s.p7s", signing(other), rider)), outcome: "passed", says: "no one signature covers them all"},
		"all signed by another":  {file: asicOf(signed, added, sealing("s.p7s", signing(other), deed, rider)), outcome: "passed", says: "only 1 of the 2"},
		"added to a stamped one": {file: asicOf(signed[3:], sealing("a.tst", early.Token, deed), added, sealing("b.tst", late.Token, rider)), outcome: "passed", says: "2025"},
		"repeated name":          {file: asicOf(signed, []tp.Member{altered}), outcome: "failed FORMAT_FAILURE", says: "repeated"},
		"unlisted entry":         {file: asicOf(signed, []tp.Member{{Name: "x", Unlisted: true}}), outcome: "failed FORMAT_FAILURE"},
		"bytes after":            {file: append(asicOf(signed), "more"...), outcome: "failed FORMAT_FAILURE"},
		"page in the comment":    {file: tp.ZIP("<html><body>Paid", signed...), outcome: "indeterminate FORMAT_FAILURE"},
		"unreadable signature":   {file: asicOf(signed, sealing("s.p7s", bytes.Clone, deed)), outcome: "failed FORMAT_FAILURE", says: "s.p7s"},
		"enveloping":             {file: asicOf(enveloping, []tp.Member{deed}), outcome: "passed"},
		"enveloping other data":  {file: asicOf(enveloping, []tp.Member{altered}), outcome: "failed HASH_FAILURE"},
		"expired":                {file: asicOf(lapsed), outcome: "indeterminate OUT_OF_BOUNDS_NOT_REVOKED"},
		"expired, but stamped":   {file: asicOf(lapsed, sealing("t.tst", early.Token, lapsed[1:]...)), outcome: "passed"},
		"expired, data stamped":  {file: asicOf(lapsed, sealing("t.tst", early.Token, deed)), outcome: "indeterminate OUT_OF_BOUNDS_NOT_REVOKED"},
		"expired image":          {file: asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, image)), outcome: "indeterminate OUT_OF_BOUNDS_NOT_REVOKED", says: "scan.png"},
		"image under a record":   {file: asicOf([]tp.Member{deed, image}, record(deed, image)), outcome: "passed"},
		"added to a record":      {file: asicOf([]tp.Member{deed, image, rider}, record(deed, image, rider)), outcome: "failed HASH_FAILURE"},
		"XAdES":                  {file: asicOf(signed[:1], added, []tp.Member{{Name: "META-INF/signatures0.xml"}}), outcome: "error", says: "XAdES"},
		"another ZIP":            {file: asicOf(added), outcome: "error", says: "ZIP"},
	} {
		t.Run(name, func(t *testing.T) {
			file := check(t, v, c.file)
			expect(t, file, c.outcome, c.says)
			piped := v.Verify(t.Context(), verify.Input{Path: "scan", Reader: struct{ io.Reader }{Reader: bytes.NewReader(c.file)}})
			if !reflect.DeepEqual(piped.Result, file.Result) {
				t.Errorf("through a pipe: %s", piped.Message)
			}
		})
	}
}

func TestAStrangersSignatureCoversNoEntryForOthers(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	withRider := func(by *tp.Identity) []byte {
		return asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, deed), []tp.Member{rider}, sealing("s.p7s", signing(by), rider))
	}
	options := usual(t, pki)
	options.Policy = policy.Default()
	options.Policy.Signatures.MustPass = policy.Any
	file := check(t, newVerifier(t, options), withRider(tp.Root(tp.Cert{}).Signer(tp.Cert{})))
	expect(t, file, "indeterminate FORMAT_FAILURE", `othing that passed covers the entry "rider.txt"`)
	if len(file.Entries) != 2 || file.Entries[0].CoveredBy[0].Verdict != policy.Passed || file.Entries[1].CoveredBy[0].Entry != "META-INF/s.p7s" {
		t.Errorf("entries: %+v", file.Entries)
	}

	options = usual(t, pki)
	options.Signers = []string{write(t, t.TempDir(), "signer.pem", pki.Signer.PEM())}
	expect(t, check(t, newVerifier(t, options), withRider(pki.CA.Signer(tp.Cert{}))), "indeterminate FORMAT_FAILURE", `expected signer signed the entry "rider.txt"`)
}

func TestASunsetAppliesToAManifestsDigests(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	sum := func(hash crypto.Hash) string { return base64.StdEncoding.EncodeToString(tp.Digest(hash, deed.Data)) }
	v := newVerifier(t, usual(t, pki))
	for name, seal := range map[string]func([]byte) []byte{"s.p7s": signing(pki.Signer), "t.tst": pki.TSA.At(tp.Date(2025, 1, 1)).Token} {
		members := sealing(name, seal, deed)
		weaken := strings.NewReplacer("2001/04/xmlenc#sha256", "2000/09/xmldsig#sha1", sum(crypto.SHA256), sum(crypto.SHA1))
		members[0].Data = []byte(weaken.Replace(string(members[0].Data)))
		members[1].Data = seal(members[0].Data)
		expect(t, check(t, v, asicOf(members, []tp.Member{deed})), "indeterminate CRYPTO_CONSTRAINTS_FAILURE_NO_POE", "sha1")
	}
}

func TestAZIPOfVeryManyEntriesStaysAZIP(t *testing.T) {
	t.Parallel()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for i := range limits.ZIPEntries.Max + 1 {
		if _, err := archive.CreateRaw(&zip.FileHeader{Name: fmt.Sprint(i)}); err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	got := check(t, newVerifier(t, usual(t, tp.New())), file.Bytes())
	if !errors.Is(got.Err, verify.ErrUnknownFormat) || got.Format != verify.Unknown || !strings.Contains(got.Message, "ZIP") {
		t.Error(got.Format, got.Message)
	}
}

// A ZIP has bytes that nothing reads, such as its dates. No change to those may alter what passes.
func TestNoChangedOrCutContainerPasses(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	members := tp.SignedASiC(pki.Signer, tp.Signer{}, deed, rider)
	file := asicOf(members)
	original := check(t, v, file)
	expect(t, original, "passed")
	for i := range testenv.Sample(file) {
		changed := bytes.Clone(file)
		changed[i] ^= 1 << (i % 8)
		got := check(t, v, changed)
		if got.Verdict == policy.Passed {
			got.Basis[0].SHA256 = original.SHA256
		}
		if got.Verdict == policy.Passed && !reflect.DeepEqual(got.Result, original.Result) || check(t, v, file[:i]).Verdict == policy.Passed {
			t.Fatalf("passes with byte %d changed, or cut there", i)
		}
	}
	for _, sealed := range []int{1, 3, 4} { // Here the checksums are mended.
		for i := range testenv.Sample(members[sealed].Data) {
			changed := slices.Clone(members)
			changed[sealed].Data = bytes.Clone(members[sealed].Data)
			changed[sealed].Data[i] ^= 1 << (i % 8)
			if check(t, v, asicOf(changed)).Verdict == policy.Passed {
				t.Fatalf("passes with byte %d of %s changed", i, members[sealed].Name)
			}
		}
	}
}
