package cover_test

import (
	"bytes"
	"crypto"
	"io"
	"testing"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/pdf/history"
	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// pdfBytes has three revisions of ten bytes. The first two each have a signature, whose value is a hole.
const pdfBytes = "first<1>1.second<2>.the third."

var signedBytes = [2]string{"first1.", "first<1>1.second."}

// A pdf is a File whose reader calls HoldRanges after it has streamed some bytes.
type pdf struct {
	file
	history  *history.Document
	ranges   []*cover.Ranges // of the first reading
	digests  []algo.Digest
	streamed int
	lends    bool

	readings int
	copied   int64
	failAt   int64 // the start of a span that cannot be read, if positive
}

func newPDF() *pdf {
	signature := func(revision int, start, end int64) *history.Signature {
		return &history.Signature{
			Revision: revision, IsWhole: true, Hole: syntax.Span{Start: start, End: end},
			Ranges: []syntax.Span{{End: start}, {Start: end, End: 10 * int64(revision+1)}},
		}
	}
	return &pdf{history: &history.Document{
		Revisions:  []history.Revision{{}, {Kind: history.Signatures}, {Kind: history.Invisible}},
		Signatures: []*history.Signature{signature(0, 5, 8), signature(1, 16, 19)},
	}}
}

func (p *pdf) copySpan(out io.Writer, start, end int64) error {
	if start > 0 && start == p.failAt {
		return errDisk
	}
	p.copied += end - start
	_, err := io.WriteString(out, pdfBytes[start:end])
	return err
}

func (p *pdf) readInto(root *cover.Part) error {
	p.readings++
	var out io.Writer = root
	if p.lends {
		out = io.MultiWriter(root.Lend(), root)
	}
	var ranges []*cover.Ranges
	for _, s := range p.history.Signatures {
		ranges = append(ranges, &cover.Ranges{Of: s, Digests: p.digests})
	}
	if root.IsFirstReading() {
		p.ranges = ranges
	}
	must(io.WriteString(out, pdfBytes[:p.streamed]))
	if p.streamed == len(pdfBytes) {
		root.End()
	}
	if err := root.HoldRanges(p.history, ranges, p.copySpan); err != nil {
		return err
	}
	for i := p.streamed; i < len(pdfBytes); i += 7 {
		must(io.WriteString(out, pdfBytes[i:min(i+7, len(pdfBytes))]))
	}
	root.End()
	return nil
}

func (p *pdf) read(t *testing.T) *pdf {
	p.file = file{File: must(cover.Read(p.readInto)), t: t}
	p.root = &node{Part: p.Root}
	return p
}

// signature states that of a revision, in the least part that holds it.
func (p *pdf) signature(i int, hash crypto.Hash) *cover.Signature {
	s := states(&node{Part: p.Root.Holding(i + 1)}, signedData(signedBytes[i], tp.Signer{Hash: hash}), &node{Part: p.ranges[i].Part})
	s.InPDF = p.history.Signatures[i]
	return s
}

func TestEachRevisionHasItsOwnBytesHoweverTheyAreHashed(t *testing.T) {
	for name, c := range map[string]struct {
		setUp  func(*pdf)
		hash   crypto.Hash
		copied int64
	}{
		"with the file's own hash":   {setUp: func(p *pdf) { p.digests = []algo.Digest{algo.SHA256} }, copied: 19},
		"after its first bytes":      {setUp: func(p *pdf) { p.streamed = 5; p.digests = []algo.Digest{algo.SHA256} }, copied: 14},
		"past the first value":       {setUp: func(p *pdf) { p.streamed = 6 }, copied: 18},
		"after all of the file":      {setUp: func(p *pdf) { p.streamed = len(pdfBytes) }, copied: 19},
		"inside an envelope":         {setUp: func(p *pdf) { p.lends = true }, copied: 19},
		"by another digest":          {setUp: func(p *pdf) { p.digests = []algo.Digest{algo.SHA512} }, hash: crypto.SHA512, copied: 19},
		"with ranges that are stray": {setUp: func(p *pdf) { p.digests = []algo.Digest{algo.SHA512}; p.history.Signatures[1].IsWhole = false }, hash: crypto.SHA512, copied: 24},
	} {
		p := newPDF()
		c.setUp(p)
		p.read(t)
		first, second := p.signature(0, c.hash), p.signature(1, c.hash)
		p.check()
		want(t, name+": both fit", first.Fits() && second.Fits(), true)
		want(t, name+": the file's hash", p.Root.SHA256(), sha256Of(pdfBytes))
		want(t, name+": the size of a revision", p.ranges[1].Part.Size(), int64(len(signedBytes[1])))
		want(t, name+": the bytes copied", p.copied, c.copied)
		want(t, name+": the readings", p.readings, 1)
	}
}

func TestALaterReadingCopiesOnlyTheWantedRevision(t *testing.T) {
	for i, signed := range signedBytes {
		p := newPDF().read(t)
		p.copied = 0
		var out bytes.Buffer
		must(0, p.ranges[i].Part.CopyTo(&out))
		want(t, "the revision", out.String(), signed)
		want(t, "the bytes copied", p.copied, int64(len(signed)))
	}
}

func TestAFailureToCopyARevisionIsAnError(t *testing.T) {
	for _, start := range []int64{5, 19} {
		p := newPDF()
		p.failAt = start
		_, err := cover.Read(p.readInto)
		want(t, "the error", err, errDisk)
	}
}

func TestARevisionStandsForThePDFOnlyIfItShowsAll(t *testing.T) {
	stamped := func(p *pdf, i int) { p.history.Signatures[i].SubFilter = history.RFC3161 }
	for name, c := range map[string]struct {
		edit   func(*pdf)
		stands bool
	}{
		"invisible changes follow":     {edit: func(*pdf) {}, stands: true},
		"a signature follows":          {edit: func(p *pdf) { p.history.Revisions[2].Kind = history.Signatures }},
		"it needs repair":              {edit: func(p *pdf) { p.history.Fault = errDisk }},
		"its ranges are stray":         {edit: func(p *pdf) { p.history.Signatures[1].IsWhole = false }},
		"a timestamp follows a signer": {edit: func(p *pdf) { stamped(p, 1) }},
		"there are only timestamps":    {edit: func(p *pdf) { stamped(p, 0); stamped(p, 1) }, stands: true},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPDF()
			c.edit(p)
			p.read(t)
			first, second := p.signature(0, 0), p.signature(1, 0)
			p.check().wantChain("", &first.Claim)
			p.wantChain(map[bool]string{true: "file pdf-revision signature"}[c.stands], &second.Claim)
			want(t, "the earlier signature speaks for the file", first.SpeaksForFile(), true)
			want(t, "its PDF", first.PDF(), p.Root)
		})
	}
}

func TestAManifestOverARevisionCoversThePDFThatItShows(t *testing.T) {
	p := newPDF().read(t)
	stored, converted, manifest := content("a\n"), part(cover.LineEnds, "a\r\n"), control("a list")
	sidecar := read(t, stored, converted, manifest)
	converted.Converts(stored.Part)
	for i, chain := range []string{"", "file pdf-revision manifest signature"} {
		manifest.lists(reference(&node{Part: p.ranges[i].Part}, signedBytes[i]), reference(converted, converted.data))
		s := signs(manifest, manifest)
		sidecar.check()
		p.wantChain(chain, &s.Claim)
		want(t, "it covers a text with other line ends", s.Covers(stored.Part), false)
		want(t, "it covers nothing at all", s.Covers(nil), false)
	}
}

func TestALaterRevisionHoldsTheEarlierOnes(t *testing.T) {
	p := newPDF()
	stray := &history.Signature{Revision: 2, Ranges: []syntax.Span{{Start: 1, End: 2}}}
	p.history.Signatures = append(p.history.Signatures, stray)
	p.read(t)
	p.Root.Hold(cover.Attachment)
	for revision, holder := range []*cover.Part{p.ranges[0].Part, p.ranges[1].Part, p.Root} {
		want(t, "the part that holds a revision", p.Root.Holding(revision), holder)
	}
	want(t, "the first lies in the second", p.ranges[0].Part.LiesIn(p.ranges[1].Part), true)
	want(t, "the second lies in stray ranges", p.ranges[1].Part.LiesIn(p.ranges[2].Part), false)
	want(t, "the PDF of no claim", (*cover.Claim)(nil).PDF(), nil)

	p.Root.Stored = signedData(pdfBytes, tp.Signer{}).Items
	p.Root.Retract()
	want(t, "a retracted PDF keeps something", p.Root.History != nil || p.Root.Stored != nil, false)
}
