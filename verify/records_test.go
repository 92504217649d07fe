package verify_test

import (
	"bytes"
	"crypto"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

func newYear(year int) time.Time { return tp.Date(year, 1, 1) }

// checkRecord validates a record over the contents.
func checkRecord(t *testing.T, v *verify.Verifier, record []byte, contents ...[]byte) verify.File {
	files := fstest.MapFS{"record": {Data: record}}
	var paths []string
	for i, content := range contents {
		paths = append(paths, strings.Repeat("c", i+1))
		files[paths[i]] = &fstest.MapFile{Data: content}
	}
	return v.Verify(t.Context(), verify.Input{FS: files, Path: "record", Content: paths[0], Beside: &verify.Beside{Group: paths[1:]}})
}

func TestRecordsMustBeRenewedInTime(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	data := []byte("a scan")
	old := pki.Root.TSA(tp.Cert{NotAfter: newYear(2015)})
	weak := func(year int) tp.Stamp { return tp.Stamp{TSA: pki.TSA, Time: newYear(year), Hash: crypto.SHA1} }
	aging := func() *tp.Record { return tp.NewRecord(old.At(newYear(2010)), data) }
	stranger := tp.New().TSA
	const expired = "indeterminate OUT_OF_BOUNDS_NO"
	const pastSunset = "indeterminate CRYPTO_CONSTRAINTS_FAILURE_NO_POE"
	for name, c := range map[string]struct {
		record  *tp.Record
		outcome string
	}{
		"renewed":                  {aging().RenewTimestamp(pki.TSA.At(newYear(2014))), "passed"},
		"never renewed":            {aging(), expired},
		"renewed too late":         {aging().RenewTimestamp(pki.TSA.At(newYear(2016))), expired},
		"tree renewed too late":    {aging().RenewHashTree(pki.TSA.At(newYear(2016)), data), expired},
		"renewed by a stranger":    {aging().RenewTimestamp(stranger.At(newYear(2014))), "indeterminate NO_CERTIFICATE_CHAIN_FOUND"},
		"renewal backdated":        {aging().RenewTimestamp(pki.TSA.At(newYear(2009))), "indeterminate TIMESTAMP_ORDER_FAILURE"},
		"renewal of other data":    {aging().RenewHashTree(pki.TSA.At(newYear(2014)), []byte("other")), "failed HASH_FAILURE"},
		"a stranger's first token": {tp.NewRecord(stranger.At(newYear(2001)), data).RenewHashTree(pki.TSA.At(newYear(2014)), data), "indeterminate NO_CERTIFICATE_CHAIN_FOUND"},
		"new hash in time":         {tp.NewRecord(weak(2010), data).RenewHashTree(pki.TSA.At(newYear(2012)), data), "passed"},
		"new hash too late":        {tp.NewRecord(weak(2010), data).RenewHashTree(pki.TSA.At(newYear(2013)), data), pastSunset},
		"only a new timestamp":     {tp.NewRecord(weak(2010), data).RenewTimestamp(weak(2011)), pastSunset},
	} {
		t.Run(name, func(t *testing.T) {
			file := checkRecord(t, v, c.record.Encode(), data)
			if !strings.HasPrefix(string(file.Verdict)+" "+string(file.Reason), c.outcome) {
				t.Fatalf("got %s %s, want %s: %s", file.Verdict, file.Reason, c.outcome, file.Message)
			}
			if c.outcome == "passed" && (!file.ProvenTime.Equal(newYear(2010)) || file.RenewBefore.IsZero() || !strings.Contains(file.Message, "proves a time, and no signer")) {
				t.Errorf("proven %v, renew before %v: %s", file.ProvenTime, file.RenewBefore, file.Message)
			}
		})
	}

	// A later token over the token alone does not keep the data's digest alive.
	envelope := (&tp.TimeStampedData{Content: data}).Stamp(weak(2010), nil).Stamp(pki.TSA.At(newYear(2011)), nil)
	expect(t, check(t, v, envelope.Encode()), pastSunset)
}

func TestRecordOverAGroup(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	a := []byte("recto")
	b := []byte("verso")
	record := tp.NewRecord(pki.TSA.At(newYear(2020)), a, b)
	expect(t, checkRecord(t, v, record.Encode(), a, b), "passed")
	expect(t, checkRecord(t, v, record.Encode(), a, []byte("inserted")), "failed HASH_FAILURE", "object 2")
	expect(t, checkRecord(t, v, pki.TSA.At(newYear(2020)).Token(a), b, a), "passed", "only the last was used")
	expect(t, checkRecord(t, v, pki.TSA.At(newYear(2020)).Token(a), a, b), "failed HASH_FAILURE")

	first := record.Chains[0][0]
	node := tp.JoinSorted(first.Lists[0]...)
	first.Lists = [][][]byte{append(first.Lists[1], tp.Digest(crypto.SHA256, node))}
	expect(t, checkRecord(t, v, record.Encode(), node), "passed", "part of the record's hash tree")
}

func TestRecordCarriesAnExpiredSignature(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	signer := pki.CA.Signer(tp.Cert{NotAfter: newYear(2021)})
	sd := tp.Sign(tp.Covered(tp.PNG()), signer, tp.Signer{})
	sd.Add(tp.Evidence{OCSP: [][]byte{signer.Good(time.Time{})}})
	image := tp.Wrap(tp.PNG(), sd)
	inTime := pki.TSA.At(newYear(2020))
	wrap := func(record *tp.Record) []byte { return (&tp.TimeStampedData{Content: image, Record: record}).Encode() }

	file := check(t, v, wrap(tp.NewRecord(inTime, image)))
	expect(t, file, "passed", "no later than 2020-01-01")
	if file.RenewBefore.IsZero() {
		t.Error("no date of renewal")
	}
	for name, record := range map[string]*tp.Record{
		"late":            tp.NewRecord(pki.TSA.At(newYear(2022)), image),
		"a stranger's":    tp.NewRecord(tp.New().TSA.At(newYear(2020)), image),
		"of another file": tp.NewRecord(inTime, tp.PNG()),
		"half sound":      tp.NewRecord(tp.New().TSA.At(newYear(2019)), image).RenewHashTree(inTime, image),
	} {
		file := check(t, v, wrap(record))
		if file.Verdict != policy.Indeterminate || file.Signatures[0].Verdict != policy.Indeterminate {
			t.Errorf("%s: %s: %s", name, file.Verdict, file.Message)
		}
	}

	// A true timestamp does not launder a signature that fails, and a false one only casts doubt on a sound one.
	sound := tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{})
	forged := tp.Wrap(tp.SizedPNG(3, 3, 100), sd)
	expect(t, check(t, v, (&tp.TimeStampedData{Content: forged}).Stamp(inTime, nil).Encode()), "failed HASH_FAILURE")
	expect(t, check(t, v, (&tp.TimeStampedData{Content: sound, Record: tp.NewRecord(inTime, image)}).Encode()), "indeterminate SIG_CONSTRAINTS_FAILURE", "is broken")
}

func TestTimestampedDataInOtherDigestsAndWrappers(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	stamp := tp.Stamp{TSA: pki.TSA, Time: newYear(2020), Hash: crypto.SHA512}
	wrap := func(content []byte) []byte { return (&tp.TimeStampedData{Content: content}).Stamp(stamp, nil).Encode() }
	expect(t, check(t, v, wrap(wrap(tp.PNG()))), "passed", "nobody signed")
	expect(t, check(t, v, envelop(wrap(tp.PNG()), pki.Signer).Encode()), "passed", "no timestamp proves when")
	expect(t, check(t, v, wrap(envelop(tp.PNG(), pki.Signer).Encode())), "passed", "no later than 2020-01-01")
	expect(t, check(t, v, slices.Concat(wrap(tp.PNG()), tp.PNG())), "indeterminate FORMAT_FAILURE")

	detached := (&tp.TimeStampedData{Content: tp.PNG(), Detached: true}).Stamp(stamp, nil).Encode()
	expect(t, check(t, v, detached), "indeterminate SIGNED_DATA_NOT_FOUND")
	expect(t, checkRecord(t, v, detached, tp.PNG()), "passed")
	expect(t, checkRecord(t, v, wrap(tp.PNG()), []byte("other")), "failed HASH_FAILURE")
	expect(t, check(t, v, []byte(`<EvidenceRecord xmlns="urn:ietf:params:xml:ns:ers" Version="1.0"/>`)), "error", "XML evidence record")
}

func TestRecordsDateTheEvidenceBesideThem(t *testing.T) {
	pki := tp.New()
	ca := pki.Root.CA(tp.Cert{NotAfter: newYear(2022)})
	signer := ca.Signer(tp.Cert{NotAfter: newYear(2021)})
	sd := tp.Sign(tp.Covered(tp.PNG()), signer, tp.Signer{})
	sd.Signers[0].Timestamp(pki.TSA.At(newYear(2020)))
	image := tp.Wrap(tp.PNG(), sd)
	crl := ca.CRL(tp.CRL{ThisUpdate: tp.Date(2020, 2, 1)})
	rootCRL := pki.Root.CRL(tp.CRL{})
	inTime := pki.TSA.At(tp.Date(2020, 3, 1))
	for name, c := range map[string]struct {
		record []byte
		passes bool
		note   string
	}{
		"in time":         {tp.NewRecord(inTime, crl).Encode(), true, ""},
		"late":            {tp.NewRecord(pki.TSA.At(newYear(2023)), crl).Encode(), false, ""},
		"a stranger's":    {tp.NewRecord(tp.New().TSA.At(inTime.Time), crl).Encode(), false, "proves nothing"},
		"of another file": {tp.NewRecord(inTime, rootCRL).Encode(), false, "is broken"},
		"cut off":         {tp.NewRecord(inTime, crl).Encode()[:300], false, "is broken"},
	} {
		options := trusting(t, pki.Root)
		options.FS = fstest.MapFS{"e/ca.crl": {Data: crl}, "e/ca.crl.ers": {Data: c.record}, "e/root.crl": {Data: rootCRL}}
		options.Evidence = []string{"e"}
		v := newVerifier(t, options)
		file := check(t, v, image)
		notes := strings.Join(v.Head().Notes, " ")
		if (file.Verdict == policy.Passed) != c.passes || !strings.Contains(notes, c.note) {
			t.Errorf("%s: %s: %s\nnotes: %s", name, file.Verdict, file.Message, notes)
		}
	}
}

// A change may hit a byte that nothing depends on, but never the content, and never the proven time.
func TestChangesInRecordsGainNothing(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	data := []byte("the whole of a scan")
	first := pki.TSA.At(newYear(2020))
	second := pki.TSA.At(newYear(2021))
	record := tp.NewRecord(first, data).RenewHashTree(second, data)
	envelope := (&tp.TimeStampedData{Content: data, FileName: "scan.tif", Protected: true}).Stamp(first, nil).Stamp(second, nil)
	for name, c := range map[string]struct {
		file   []byte
		sealed [][]byte
	}{
		"record":   {record.Encode(), slices.Concat(slices.Concat(record.Chains[0][0].Lists...), slices.Concat(record.Chains[1][0].Lists...), [][]byte{record.Chains[0][0].Token})},
		"envelope": {envelope.Encode(), [][]byte{envelope.Elements[0], data, []byte("scan.tif")}},
	} {
		expect(t, checkRecord(t, v, c.file, data), "passed")
		for i := range testenv.Sample(c.file) {
			changed := bytes.Clone(c.file)
			changed[i] ^= 1 << (i % 8)
			got := checkRecord(t, v, changed, data)
			lost := slices.ContainsFunc(c.sealed, func(part []byte) bool { return !bytes.Contains(changed, part) })
			if got.Verdict == policy.Passed && (lost || !got.ProvenTime.Equal(first.Time)) {
				t.Fatalf("%s passes with byte %d changed", name, i)
			}
			if checkRecord(t, v, c.file[:i], data).Verdict == policy.Passed {
				t.Fatalf("%s passes when cut at %d", name, i)
			}
		}
	}
}
