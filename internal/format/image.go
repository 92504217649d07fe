package format

import (
	"bufio"
	"errors"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// An opening is an introductory chunk, parsed.
type opening struct {
	seal *policy.Seal
	data *cades.SignedData
	err  error
}

// imageEntry seeks an image's header behind stray bytes only where these are no wrapper.
// Inside a wrapper its magic must be whole.
func imageEntry(member dsig.Format, extensions ...string) entry {
	sniff := func(head []byte) bool {
		found, _ := dsig.Sniff(head)
		return found == member && (dsig.Begins(head) || isBehindStrayBytes(head))
	}
	inside := func(head []byte, _ string) bool { return dsig.Begins(head) && sniff(head) }
	return entry{name: Format(member), extensions: extensions, sniff: sniff, read: (*walk).image, inside: inside}
}

// image reads a chunk stream.
func (w *walk) image(in *bufio.Reader, at nesting) error {
	openings := map[*dsig.Pair]opening{}
	layout, err := dsig.Scan(w.payload(in), dsig.Visitor{Chunk: w.Chunk, Covered: func(pair *dsig.Pair) (io.Writer, error) {
		seal, tap, err := w.meet(policy.Place{Scope: policy.ScopeFile, Form: policy.FormDSIG, Depth: at.depth})
		intro := opening{seal: seal}
		intro.data, intro.err = cades.Parse(pair.IntroData)
		if intro.data != nil {
			seal.Content.Want(intro.data.Digests...)
		}
		openings[pair] = intro
		return io.MultiWriter(seal.Content, tap), err
	}})
	if err != nil {
		return err
	}
	if at.verbatim {
		w.file.Layout = layout
	}
	outer, err := w.sealOrBlame(layout.File, openings, at.outer, at)
	if err != nil {
		return err
	}
	for _, embedded := range layout.Embedded {
		if _, err := w.sealOrBlame(embedded, openings, outer, at); err != nil {
			return err
		}
	}
	return nil
}

// sealOrBlame is sealImage, with blameContent for an image in a wrapper that gives no seal.
func (w *walk) sealOrBlame(image *dsig.Image, openings map[*dsig.Pair]opening, outer *policy.Seal, at nesting) (*policy.Seal, error) {
	facts := &w.file.Facts
	sealsBefore := len(facts.Seals)
	checksBefore := len(facts.Checks)
	inner, err := w.sealImage(image, openings, outer)
	if at.depth > 0 && len(facts.Seals) == sealsBefore {
		blameContent(facts.Checks[checksBefore:])
	}
	return inner, err
}

// blameContent restates the faults of an enveloped image of which no signature can be read:
// they are no fault of the envelope.
func blameContent(checks []policy.Check) {
	for i := range checks {
		if checks[i].Status == policy.CheckFailed {
			checks[i].ID = policy.CheckInnerContent
			checks[i].Wording = msg.DsigInEnvelope(checks[i].Wording)
		}
	}
}

// sealImage adds an image's seals and checks, and returns its innermost seal, else outer.
func (w *walk) sealImage(image *dsig.Image, openings map[*dsig.Pair]opening, outer *policy.Seal) (*policy.Seal, error) {
	if !image.HasChunks && outer != nil {
		return outer, nil // The flaws of signed content are no concern of the verdict.
	}
	var seals []*policy.Seal
	for i, pair := range image.Pairs {
		seal := openings[pair].seal
		seal.Layer = len(image.Pairs) - i
		seal.Image = image.Number
		seal.Outer = outer
		if image.Number > 0 {
			seal.Scope = policy.ScopeEmbedded
		}
		readable, err := w.readPair(pair, openings[pair])
		if err != nil {
			return nil, err
		}
		if readable {
			seals = append(seals, seal)
			outer = seal
		}
	}
	status := policy.CheckWarning
	if image.HasChunks {
		status = policy.CheckFailed
		w.sawPairs = true
	}
	for _, fault := range image.Faults {
		w.note(policy.CheckID("container."+fault.Rule), status, inImage(image.Number, fault.Wording), seals...)
	}
	w.file.Facts.Seals = append(w.file.Facts.Seals, seals...)
	return outer, nil
}

func inImage(number int, what msg.Text) msg.Text {
	if number == 0 {
		return what
	}
	return msg.DsigInEmbedded(number, what)
}

// readPair applies dSIG, 7.1.4, and reports whether the pair gives a seal to judge.
func (w *walk) readPair(pair *dsig.Pair, intro opening) (bool, error) {
	seal := intro.seal
	if err := w.grow(len(pair.IntroData) + len(pair.TerminatorData)); err != nil {
		return false, err
	}
	data, err := cades.Parse(pair.TerminatorData)
	w.noteHidden(pair.IntroData, nil)
	w.noteHidden(pair.TerminatorData, data)
	if errors.Is(intro.err, cades.ErrNotSignedData) && errors.Is(err, cades.ErrNotSignedData) {
		return true, nil // A MAC, or a format of the future.
	}
	fail := func(id policy.CheckID, what msg.Text) {
		w.note(id, policy.CheckFailed, inImage(seal.Image, what), seal)
	}
	warn := func(what msg.Text) { w.note(policy.CheckProfile, policy.CheckWarning, inImage(seal.Image, what)) }
	first := msg.DsigIntroductory(seal.Layer)
	last := msg.DsigTerminating(seal.Layer)
	for _, chunk := range []struct {
		name msg.Text
		data *cades.SignedData
		err  error
	}{{name: first, data: intro.data, err: intro.err}, {name: last, data: data, err: err}} {
		switch {
		case limits.Exceeded(chunk.err):
			return false, chunk.err
		case errors.Is(chunk.err, cades.ErrTrailingData):
			fail(policy.CheckLength, msg.DsigBytesAfterCMS(chunk.name))
		case chunk.err != nil:
			fail(policy.CheckStructure, msg.DsigUnreadable(chunk.name, msg.Of(chunk.err)))
		case chunk.data.Attached:
			fail(policy.CheckStructure, msg.DsigContentInside(chunk.name))
		}
	}
	if intro.data == nil || data == nil {
		return false, nil
	}
	unannounced := slices.IndexFunc(data.Signers, func(s *cades.Signer) bool { return !slices.Contains(intro.data.Digests, s.Digest) })
	switch {
	case len(intro.data.Signers) > 0:
		fail(policy.CheckStructure, msg.DsigSignerInIntro(first))
	case len(data.Signers) == 0:
		fail(policy.CheckStructure, msg.DsigNoSigner(last))
	case unannounced >= 0:
		fail(policy.CheckStructure, msg.DsigUnannouncedDigest(first, string(data.Signers[unannounced].Digest)))
	}
	if len(intro.data.Items) > 0 {
		warn(msg.DsigEvidenceInIntro(first))
	}
	if intro.data.ContentType != data.ContentType {
		warn(msg.DsigOtherContentType(first))
	}
	if len(data.Digests) > 0 {
		warn(msg.DsigDigestsInTerminator(last))
	}
	seal.Data = data
	seal.Carried = intro.data.Items
	if data.Attached {
		return true, nil
	}
	return true, embeddedRecords(seal, nil)
}
