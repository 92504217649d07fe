package asic

import (
	"bufio"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/asic/strictzip"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// Extensions are those of ETSI EN 319 162-1, 4.3.3.1 and 4.4.4.1.
var Extensions = []string{".asice", ".asics", ".sce", ".scs"}

// Tells takes any ZIP that is the file itself, since only the directory can say more. One inside another
// format must be copied before it can be read, so its first bytes must say that it is a container.
func Tells(head []byte, at reader.Setting) bool {
	return strictzip.Begins(head) && (at.Depth == 0 || kindOf(head).Type == filetype.ASiC)
}

func kindOf(head []byte) filetype.Kind {
	kind, _ := filetype.Of(head)
	return kind
}

// A Reader states a container's entries as parts, and gives each data entry back to the table.
type Reader struct {
	Container *Container // nil where its entries could not be listed
	Parts     map[*Entry]*cover.Part

	in *reader.Input
}

// Read implements reader.Reader.
func (r *Reader) Read(in *reader.Input) error {
	r.in = in
	kind := kindOf(in.Head(4 << 10))
	return in.AtRandom(func(file *io.SectionReader) (err error) {
		r.Container, err = openBeside(usageAround(in.Part), file, file.Size())
		if err != nil {
			return r.giveUp(kind, file, err)
		}
		return r.read()
	})
}

// giveUp tells a ZIP that is something else from a container that is damaged or past a limit.
func (r *Reader) giveUp(kind filetype.Kind, file io.Reader, cause error) error {
	var malformed *strictzip.MalformedError
	var damage msg.Text
	switch {
	case errors.Is(cause, ErrXAdES):
		return r.in.Foreign(filetype.Kind{Type: filetype.ZIPWithXAdES, Noun: msg.TypeZIPWithXAdES, Signing: filetype.SeemsSigned})
	case errors.Is(cause, ErrXMLRecord):
		return r.in.Foreign(filetype.Kind{Type: filetype.ZIPWithXMLRecord, Noun: msg.TypeZIPWithXMLRecord, Signing: filetype.SeemsSigned})
	case errors.Is(cause, ErrOtherZIP), errors.Is(cause, ErrUnlisted) && kind.Type != filetype.ASiC:
		return r.in.Foreign(kind.Examine(file))
	case errors.Is(cause, strictzip.ErrNoEnd):
		damage = msg.ZIPNoEnd
	case errors.As(cause, &malformed):
		damage = msg.ZIPMalformed(malformed.Offset)
	default:
		return cause
	}
	if r.in.Depth > 0 {
		return r.in.Unreadable(msg.Error(damage))
	}
	r.in.Part.Fail(cover.RuleZIP, damage)
	return nil
}

func (r *Reader) read() error {
	var expanded int64
	for _, e := range r.Container.Entries {
		expanded += e.Size
	}
	if err := r.in.CountExpansion(expanded); err != nil {
		return err
	}
	r.holdEntries()
	signatures, err := r.stateClaims()
	if err != nil {
		return err
	}
	for _, e := range r.Container.Entries {
		if err := r.readEntry(e); err != nil && !isZIPFault(err) {
			return err
		}
	}
	r.noteFaults(signatures)
	return limits.Signers.Check(len(r.in.Part.Signatures()))
}

// holdEntries states the step to every entry that needs a signature, a token or a record over it.
func (r *Reader) holdEntries() {
	kinds := map[*Entry]cover.Kind{}
	for _, e := range r.Container.Members() {
		kinds[e] = cover.Entry
	}
	r.Parts = map[*Entry]*cover.Part{}
	var members []*cover.Part
	for _, e := range r.Container.Entries {
		kind, isMember := kinds[e]
		if !isMember {
			kind = cover.Control
		}
		if e.Bytes != nil {
			r.Parts[e] = r.in.Part.HoldBytes(kind, e.Bytes)
		} else {
			r.Parts[e] = r.in.Part.Hold(kind)
		}
		r.Parts[e].Name = e.Name
		if isMember {
			members = append(members, r.Parts[e])
		}
	}
	r.in.Part.ShowsOnly(members...)
	for _, e := range r.Container.with(manifestRoles...) {
		if e.manifest != nil {
			r.stateManifest(e)
		}
	}
}

func (r *Reader) stateManifest(manifest *Entry) {
	references := make([]cover.Reference, len(manifest.manifest.references))
	for i, stated := range manifest.manifest.references {
		references[i] = cover.Reference{URI: stated.URI, Part: r.Parts[stated.Entry], Digest: stated.Digest, Sum: stated.Sum}
		if stated.Transformed {
			references[i].Digest = algo.Digest("transform")
		}
		r.want([]*Entry{stated.Entry}, stated.Digest)
	}
	r.Parts[manifest].StateManifest(references, func(reference cover.Reference, state cover.State) cover.Finding {
		switch state {
		case cover.Differs:
			found, _ := reference.Part.Content().Sum(reference.Digest) // It was compared.
			return cover.Fault(cover.RuleReference, msg.WithDigests(msg.ASiCEntryDiffers(reference.Part.Name, manifest.Name), reference.Sum, found))
		case cover.Unsupported:
			return cover.Fault(cover.RuleEntries, msg.ASiCEntryUnchecked(reference.Part.Name, manifest.Name))
		}
		return cover.Fault(cover.RuleReferenceFound, msg.ASiCEntryMissing(reference.URI, manifest.Name))
	})
}

func (r *Reader) want(entries []*Entry, digests ...algo.Digest) {
	for _, e := range entries {
		if e != nil && e.Bytes == nil {
			r.Parts[e].Want(digests...)
		}
	}
}

// readEntry leaves the part unended where a fault of the ZIP stands in the way.
func (r *Reader) readEntry(e *Entry) error {
	part := r.Parts[e]
	if e.Bytes != nil || !part.IsWanted() {
		return nil
	}
	stored := reader.Cancellable{Context: r.in.Context(), In: r.Container.ZIP.Read(e.stored)}
	if part.Kind == cover.Control {
		return reader.Stream(part, stored, func(*bufio.Reader) error { return nil })
	}
	err := r.in.Nested(part, stored, "")
	if isZIPFault(err) {
		part.Retract()
	}
	return err
}
