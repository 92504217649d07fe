package dsig

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// Tells knows an image of this format. Only the file itself may have stray bytes before its header, and
// only such as can be called damage: longer binary data is the head of some wrapper, known or not.
func (f Format) Tells(head []byte, at reader.Setting) bool {
	if !Begins(head) && at.Depth > 0 {
		return false
	}
	found, _ := Sniff(head)
	if found != f || Begins(head) {
		return found == f
	}
	const magicAndPrefix = 8 + 4 + 1 // up to the "HDR" of each header's type
	before := head[:max(0, bytes.Index(head, []byte("HDR"))-magicAndPrefix)]
	return !reader.IsForeign(head) && reader.IsStray(before)
}

// A Reader states the dSIG pairs of one chunk stream as signatures.
type Reader struct {
	Layout *Layout // what it found

	in     *reader.Input
	layers map[*Pair]*layer
	// innermost is the part that holds the next pair of each image.
	innermost map[*Image]*cover.Part
}

// A layer is one pair, with its introductory chunk parsed.
type layer struct {
	holder, covered *cover.Part
	intro           *cades.SignedData
	introErr        error
}

// Read implements reader.Reader.
func (r *Reader) Read(in *reader.Input) (err error) {
	r.in = in
	r.layers = map[*Pair]*layer{}
	r.innermost = map[*Image]*cover.Part{}
	r.Layout, err = Scan(in.Reader, Visitor{Covered: r.openLayer})
	if err != nil {
		return err
	}
	for _, image := range append([]*Image{r.Layout.File}, r.Layout.Embedded...) {
		if err := r.stateImage(image); err != nil {
			return err
		}
	}
	return nil
}

func (r *Reader) openLayer(pair *Pair) (io.Writer, error) {
	holder := r.innermost[pair.image]
	if holder == nil {
		holder = r.innermost[pair.image.outer] // An MNG's pairs are over the images in it (dSIG, 7.3.2).
	}
	if holder == nil {
		holder = r.in.Part
	}
	l := &layer{holder: holder, covered: holder.Hold(cover.CoveredChunks)}
	l.intro, l.introErr = cades.Parse(pair.IntroData)
	if l.intro != nil {
		l.covered.Want(l.intro.Digests...)
	}
	r.layers[pair] = l
	r.innermost[pair.image] = l.covered
	return l.covered, nil
}

// stateImage states an image's pairs, from the outermost in, and its faults.
func (r *Reader) stateImage(image *Image) error {
	part := r.in.Part
	if !image.HasChunks {
		for _, fault := range image.Faults {
			if r.in.Depth == 0 { // The flaws of signed content are no concern of the verdict.
				part.Warn(fault.Rule, fault.Wording)
			}
		}
		return nil
	}
	found := &imageFacts{number: image.Number}
	for i, pair := range image.Pairs {
		l := r.layers[pair]
		l.covered.End()
		if image.Number == 0 {
			l.holder.ShowsOnly(l.covered)
		}
		if err := r.readPair(found, pair, len(image.Pairs)-i); err != nil {
			return err
		}
	}
	for _, fault := range image.Faults {
		found.fail(fault.Rule, fault.Wording, found.signatures...)
	}
	for _, fault := range found.faults {
		if r.in.Depth > 0 && len(found.signatures) == 0 { // It is no fault of the envelope round the image.
			part.Fail(cover.RuleInnerContent, msg.DsigInEnvelope(fault.What))
		} else {
			part.Fail(fault.Rule, fault.What)
		}
	}
	notePasses(part, len(image.Pairs) > 0)
	return nil
}

// notePasses names the rules that were applied. Those with a fault are not reported as passed.
func notePasses(part *cover.Part, inOrder bool) {
	part.Pass(cover.RuleMagic, msg.ContainerMagicSound)
	part.Pass(cover.RuleOrder, msg.ContainerOrderSound)
	if inOrder {
		part.Pass(cover.RuleCRC, msg.ContainerCRCSound)
		part.Pass(cover.RuleLength, msg.ContainerLengthSound)
		part.Pass(cover.RuleStructure, msg.ContainerStructureSound)
		part.Pass(cover.RuleProfile, msg.ContainerProfileSound)
		part.Pass(cover.RuleTrailingData, msg.ContainerEndSound)
	}
}

// imageFacts are what was found of one image.
type imageFacts struct {
	number     int
	signatures []*cover.Signature
	faults     []cover.Finding
}

func (f *imageFacts) fail(rule cover.Rule, what msg.Text, broken ...*cover.Signature) {
	fault := cover.Fault(rule, f.word(what))
	f.faults = append(f.faults, fault)
	for _, s := range broken {
		s.Faults = append(s.Faults, fault)
	}
}

func (f *imageFacts) word(what msg.Text) msg.Text {
	if f.number == 0 {
		return what
	}
	return msg.DsigInEmbedded(f.number, what)
}

// readPair applies dSIG, 7.1.4. It states no signature where a chunk cannot be read.
func (r *Reader) readPair(found *imageFacts, pair *Pair, number int) error {
	if err := r.in.CountSignature(len(pair.IntroData) + len(pair.TerminatorData)); err != nil {
		return err
	}
	l := r.layers[pair]
	s := &cover.Signature{Claim: cover.Claim{Over: []*cover.Part{l.covered}}, Form: cover.FormDSIG, Layer: number, Image: found.number}
	data, err := cades.Parse(pair.TerminatorData)
	for _, cause := range []error{l.introErr, err} {
		if limits.Exceeded(cause) {
			return cause
		}
	}
	reader.NoteHidden(r.in.Part, pair.IntroData, nil)
	reader.NoteHidden(r.in.Part, pair.TerminatorData, data)
	isOtherFormat := errors.Is(l.introErr, cades.ErrNotSignedData) && errors.Is(err, cades.ErrNotSignedData) // such as a MAC
	if !isOtherFormat {
		found.checkChunk(s, msg.DsigIntroductory(number), l.intro, l.introErr)
		found.checkChunk(s, msg.DsigTerminating(number), data, err)
		if l.intro == nil || data == nil {
			return nil
		}
		s.Data = data
		s.Carried = l.intro.Items
		found.checkSigners(s, l.intro)
		for _, what := range profileWarnings(s, l.intro) {
			r.in.Part.Warn(cover.RuleProfile, found.word(what))
		}
	}
	l.holder.StateSignature(s)
	found.signatures = append(found.signatures, s)
	return nil
}

func (f *imageFacts) checkChunk(s *cover.Signature, name msg.Text, data *cades.SignedData, err error) {
	switch {
	case errors.Is(err, cades.ErrTrailingData):
		f.fail(cover.RuleLength, msg.DsigBytesAfterCMS(name), s)
	case err != nil:
		f.fail(cover.RuleStructure, msg.DsigUnreadable(name, msg.Of(err)), s)
	case data.Attached:
		f.fail(cover.RuleStructure, msg.DsigContentInside(name), s)
	}
}

func (f *imageFacts) checkSigners(s *cover.Signature, intro *cades.SignedData) {
	signers := s.Data.Signers
	unannounced := slices.IndexFunc(signers, func(signer *cades.Signer) bool { return !slices.Contains(intro.Digests, signer.Digest) })
	switch {
	case len(intro.Signers) > 0:
		f.fail(cover.RuleStructure, msg.DsigSignerInIntro(msg.DsigIntroductory(s.Layer)), s)
	case len(signers) == 0:
		f.fail(cover.RuleStructure, msg.DsigNoSigner(msg.DsigTerminating(s.Layer)), s)
	case unannounced >= 0:
		f.fail(cover.RuleStructure, msg.DsigUnannouncedDigest(msg.DsigIntroductory(s.Layer), string(signers[unannounced].Digest)), s)
	}
}

func profileWarnings(s *cover.Signature, intro *cades.SignedData) (warnings []msg.Text) {
	if len(intro.Items) > 0 {
		warnings = append(warnings, msg.DsigEvidenceInIntro(msg.DsigIntroductory(s.Layer)))
	}
	if intro.ContentType != s.Data.ContentType {
		warnings = append(warnings, msg.DsigOtherContentType(msg.DsigIntroductory(s.Layer)))
	}
	if len(s.Data.Digests) > 0 {
		warnings = append(warnings, msg.DsigDigestsInTerminator(msg.DsigTerminating(s.Layer)))
	}
	return warnings
}
