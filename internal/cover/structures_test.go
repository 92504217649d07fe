package cover_test

import (
	"bufio"
	"crypto"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/limits"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

func withRecord(enveloping bool) []byte {
	sd := tp.Sign([]byte("the deed"), pki.Signer, tp.Signer{})
	sd.Enveloping = enveloping
	record := tp.NewRecord(stampBy(crypto.SHA384), sd.Encode(), sd.Content)
	sd.Signers[0].AddUnsigned(tp.Attr(tp.OIDExternalRecord, record.Encode()))
	return sd.Encode()
}

func TestARecordInASignatureIsHashed(t *testing.T) {
	for name, c := range map[string]struct {
		form                       cover.Form
		attached, inMemory, covers bool
	}{
		"detached":                     {form: cover.FormDetached, covers: true},
		"enveloping":                   {form: cover.FormEnveloping, attached: true, covers: true},
		"enveloping, in memory":        {form: cover.FormEnveloping, attached: true, inMemory: true, covers: true},
		"a chunk that holds a content": {form: cover.FormDSIG, attached: true},
	} {
		stored := withRecord(c.attached)
		holder := control(string(stored))
		holder.inMemory = c.inMemory
		deed := content("the deed")
		f := read(t, holder, deed)
		s := states(holder, must(cades.Parse(stored)), deed)
		s.Form = c.form
		want(t, name+": the records before Check", len(s.Records()), 0)
		f.check()
		want(t, name+": the record covers", s.Records()[0].Check(s.Content())[0].CoversData, c.covers)
	}
}

func TestAFaultInHashingAnEnvelopeIsAnError(t *testing.T) {
	for _, inMemory := range []bool{false, true} {
		holder := control("not the envelope")
		holder.inMemory = inMemory
		deed := content("the deed")
		f := read(t, holder, deed)
		states(holder, must(cades.Parse(withRecord(true))), deed).Form = cover.FormEnveloping
		want(t, "Check fails", f.Check() != nil, true)
	}
}

func TestTooManyRecordsInOneOfSeveralSignatures(t *testing.T) {
	f := read(t)
	many := tp.Attr(tp.OIDInternalRecord, slices.Repeat([][]byte{tp.Null()}, limits.EmbeddedRecords.Max+1)...)
	states(f.root, signedData("the file", tp.Signer{Unsigned: [][]byte{many}}), f.root)
	signs(f.root, f.root)
	want(t, "it is refused", errors.Is(f.Check(), limits.EmbeddedRecords), true)
}

func timeStampedData(in *node, detached bool) *cover.TimeAssertion {
	envelope := &tp.TimeStampedData{Content: []byte("the deed"), Detached: detached, FileName: "deed", Protected: true}
	hash := map[bool]crypto.Hash{false: crypto.SHA256, true: crypto.SHA512}[detached]
	stream := must(ers.NewStream(bufio.NewReader(strings.NewReader(string(envelope.Stamp(stampBy(hash), nil).Encode())))))
	a := &cover.TimeAssertion{Envelope: must(stream.Finish())}
	in.StateTimeAssertion(a)
	return a
}

func TestATimeStampedDataIsGivenItsContent(t *testing.T) {
	for _, over := range []*node{outside("the deed"), outside("a forgery")} {
		f := read(t)
		lacking := timeStampedData(f.root, true)
		a := timeStampedData(f.root, true)
		a.Over = parts(over)
		f.check()
		want(t, "it fits "+over.data, a.Fits(), over.data == "the deed")
		want(t, "the readings of the content", over.readings, 1)
		want(t, "it fits with no content", lacking.Fits(), false)
	}
}

func TestATimeStampedDataThatHashedItsContentNeedsNoOtherReading(t *testing.T) {
	deed, other := content("the deed"), content("a forgery")
	f := read(t, deed, other)
	copied := outside("the deed")
	a := timeStampedData(f.root, false)
	a.Over = parts(deed)
	a.Candidates = parts(other)
	a.Copies = copied.Part
	f.check()
	want(t, "it fits", a.Fits(), true)
	want(t, "it covers another candidate", a.Covers(other.Part), false)
	want(t, "it covers its copy", a.Covers(copied.Part), true)
	want(t, "the readings", f.root.readings, 1)
}
