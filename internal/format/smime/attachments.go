package smime

import (
	"cmp"
	"io"
	"slices"
	"strconv"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/reader"
)

// readEntity reads the content of an envelope that is a MIME entity.
func readEntity(in *reader.Input) error {
	leaves := &attachments{in: in, entity: in.Part}
	faults, err := Attachments(in, leaves.handler())
	for holder := range in.Part.Outwards() {
		if holder.Kind == cover.MailBody || holder.Kind == cover.SignedPart { // No mail program opens a plain envelope.
			noteFaults(in.Part, faults)
			break
		}
	}
	if len(faults) > 0 {
		in.Part.ShowsOnly()
	}
	return err
}

// attachments are the leaves of one signed MIME entity. Each goes back to the table.
type attachments struct {
	in     *reader.Input
	entity *cover.Part
	count  int
	images int // the highest number that an image has so far
}

func (a *attachments) handler() Handler {
	return Handler{
		Attachment: func(about Part, leaf io.Reader) error { return a.read(about, leaf, false) },
		Signed:     func(about Part, message io.Reader) error { return a.read(about, message, true) },
	}
}

func (a *attachments) read(about Part, leaf io.Reader, isSignedMail bool) error {
	a.count++
	part := a.entity.Hold(cover.Attachment)
	part.Name = cmp.Or(clip(about.Name), strconv.Itoa(a.count))
	part.Lenient = isSignedMail
	if about.IsAll {
		a.entity.ShowsOnly(part)
	}
	err := a.in.Nested(part, leaf, "")
	a.numberImages(part)
	return err
}

// numberImages numbers a leaf's images on from those before, so that each signature has a place of its own.
func (a *attachments) numberImages(leaf *cover.Part) {
	signatures := slices.DeleteFunc(leaf.Signatures(), func(s *cover.Signature) bool { return s.Form != cover.FormDSIG })
	first := a.images
	if a.count > 1 && slices.ContainsFunc(signatures, func(s *cover.Signature) bool { return s.Image == 0 }) {
		first++
	}
	for _, s := range signatures {
		s.Image += first
		a.images = max(a.images, s.Image)
	}
}
