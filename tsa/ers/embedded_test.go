package ers_test

import (
	"bufio"
	"bytes"
	"crypto"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/limits"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

func embed(sd *tp.SignedData, year int) {
	before := sd.Encode()
	record := tp.NewRecord(stamp(year, 0), before).RenewHashTree(stamp(year+1, crypto.SHA384), before)
	sd.Signers[0].AddUnsigned(tp.Attr(tp.OIDInternalRecord, record.Encode()))
}

func TestEmbeddedInEveryShape(t *testing.T) {
	// With 62,000 bytes the records push the outer lengths from two bytes to three.
	for _, size := range []int{0, 62_000, 300_000} {
		for shape := range 8 {
			sd := tp.Sign(make([]byte, size), pki.Signer, tp.Signer{})
			sd.Enveloping = shape&1 != 0
			sd.BER = shape&2 != 0
			sd.Bare = shape&4 != 0
			embed(sd, 2010)
			embed(sd, 2020)
			sd.Signers[0].AddUnsigned(tp.Attr(tp.OIDInternalRecord, tp.Null()))
			got := checkEmbedded(sd.Encode(), sd.Content)
			expect(t, fmt.Sprint(size, shape), slices.Concat(got...), "data data[0] data data[0] error")
		}
	}
}

func TestEmbeddedCoversAllThatIsThere(t *testing.T) {
	for name, edit := range map[string]func(sd *tp.SignedData){
		"a status":      func(sd *tp.SignedData) { sd.Add(pki.Evidence(tp.Start)) },
		"a signer":      func(sd *tp.SignedData) { sd.AddSigner(pki.Signer, tp.Signer{}) },
		"a timestamp":   func(sd *tp.SignedData) { sd.Signers[0].Timestamp(stamp(2030, 0)) },
		"other content": func(sd *tp.SignedData) { sd.Content = other },
	} {
		sd := tp.Sign(scan, pki.Signer, tp.Signer{})
		sd.Enveloping = true
		embed(sd, 2010)
		edit(sd)
		expect(t, name, checkEmbedded(sd.Encode(), nil)[0], "misses-data misses-data")
	}
}

func TestExternalRecordAndItsRelabelling(t *testing.T) {
	for id, coversContent := range map[string]bool{tp.OIDExternalRecord: true, tp.OIDInternalRecord: false} {
		sd := tp.Sign(scan, pki.Signer, tp.Signer{})
		sd.Signers[0].AddUnsigned(tp.Attr(id, tp.NewRecord(stamp(2010, 0), sd.Encode(), scan).Encode()))
		embedding := must(ers.Find(must(cades.Parse(sd.Encode()))))
		record := embedding.Records[0]
		expect(t, "before Hash", record.Check(cades.ContentOf(scan)), "error")
		must(0, embedding.Hash(bytes.NewReader(sd.Encode()), nil))
		expect(t, "the content", record.Check(cades.ContentOf(scan)), "data")
		if record.CoversContent != coversContent {
			t.Errorf("%s: CoversContent is %v", id, record.CoversContent)
		}
		if coversContent {
			expect(t, "no content", record.Check(nil), "no-content")
			expect(t, "other content", record.Check(cades.ContentOf(other)), "misses-data+")
		}
	}
}

func TestASwapBetweenReadingsIsNoticed(t *testing.T) {
	sd := tp.Sign(scan, pki.Signer, tp.Signer{})
	sd.Enveloping = true
	embed(sd, 2010)
	genuine := sd.Encode()
	for name, edit := range map[string]func(*tp.SignedData){
		"content": func(sd *tp.SignedData) { sd.Content = other },
		"status":  func(sd *tp.SignedData) { sd.Add(pki.Evidence(tp.Start)) },
	} {
		forged := *sd
		edit(&forged)
		err := must(ers.Find(must(cades.Parse(forged.Encode())))).Hash(bytes.NewReader(genuine), cades.ContentOf(forged.Content))
		if !errors.Is(err, ers.ErrChanged) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestTooManyEmbeddedRecords(t *testing.T) {
	sd := tp.Sign(scan, pki.Signer, tp.Signer{})
	sd.Signers[0].AddUnsigned(tp.Attr(tp.OIDInternalRecord, slices.Repeat([][]byte{tp.Null()}, limits.EmbeddedRecords.Max+1)...))
	if _, err := ers.Find(must(cades.Parse(sd.Encode()))); !errors.Is(err, limits.EmbeddedRecords) {
		t.Error(err)
	}
}

func FuzzFind(f *testing.F) {
	for _, indefinite := range []bool{false, true} {
		sd := tp.Sign(scan, pki.Signer, tp.Signer{NoCertificates: true})
		sd.Enveloping = true
		sd.BER = indefinite
		embed(sd, 2010)
		f.Add(sd.Encode())
	}
	f.Fuzz(func(t *testing.T, der []byte) {
		sd, err := cades.Parse(der)
		if err != nil {
			return
		}
		embedding, err := ers.Find(sd)
		if err != nil {
			return
		}
		content := cades.ContentOf(sd.Content)
		if errors.Is(embedding.Hash(bytes.NewReader(der), content), ers.ErrChanged) {
			t.Fatal("the same bytes read differently")
		}
		for _, record := range embedding.Records {
			if len(record.Check(content)) == 0 {
				t.Fatal("a record with no link")
			}
		}
	})
}

// A detached signature is read once, so Raw must be what the record covers.
func TestAStreamedDetachedSignatureIsCoveredAsStored(t *testing.T) {
	for shape := range 4 {
		sd := tp.Sign(scan, pki.Signer, tp.Signer{})
		sd.BER = shape&1 != 0
		sd.Bare = shape&2 != 0
		sd.Signers[0].AddUnsigned(tp.Attr(tp.OIDExternalRecord, tp.NewRecord(stamp(2010, 0), sd.Encode(), scan).Encode()))
		stream := must(cades.NewStream(bufio.NewReader(bytes.NewReader(sd.Encode())), &cades.Content{}))
		streamed := must(stream.Finish())
		if !bytes.Equal(streamed.Raw, sd.Encode()) {
			t.Errorf("BER %v, bare %v: Raw is not what is stored", sd.BER, sd.Bare)
		}
		embedding := must(ers.Find(streamed))
		must(0, embedding.Hash(bytes.NewReader(streamed.Raw), nil))
		expect(t, fmt.Sprint("shape ", shape), embedding.Records[0].Check(cades.ContentOf(scan)), "data")
	}
}
