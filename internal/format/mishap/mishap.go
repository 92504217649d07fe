// Package mishap searches a failed dSIG image for the file that was signed. It takes out added
// chunks and bytes around the image, undoes a text-mode transfer, and repairs one damaged byte in
// each chunk. The signed digest picks a candidate, and the caller confirms it.
//
// It states facts, and neither words nor verdicts. It never takes out a whole dSIG pair.
// Start with Search. SearchDetached does less, for the content of a detached signature in any format.
package mishap

import (
	"context"
	"crypto/sha256"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/format/dsig"
)

// A Kind is a kind of change.
type Kind string

// The kinds of change.
const (
	ChunkAdded  Kind = "chunk-added"
	BytesBefore Kind = "bytes-before"
	BytesAfter  Kind = "bytes-after"
	LFToCRLF    Kind = "lf-to-crlf"
	CRLFToLF    Kind = "crlf-to-lf"
	Damaged     Kind = "damaged"
	// RevisionAdded is an update to a PDF. No search is needed for it.
	RevisionAdded Kind = "revision-added"
)

// A Field is the part of an image in which damage lies.
type Field string

// The fields.
const (
	FieldMagic  Field = "magic"
	FieldLength Field = "length"
	FieldType   Field = "type"
	FieldData   Field = "data"
	FieldCRC    Field = "crc"
)

// A Change is one way in which the file in hand differs from the original.
type Change struct {
	Kind Kind
	// Offset and Length are in the file in hand. An added chunk counts from its length to its CRC,
	// and a text-mode transfer spans the image.
	Offset, Length int64
	Chunk          string // the four letters of the added or damaged chunk's type
	Field          Field  // of damage
	Effect         Effect
	Text           *Text // of an added text chunk that can be read
}

// Invisible reports whether the change is known to leave the picture as it was.
func (c Change) Invisible() bool { return c.Effect == EffectNone }

// An Original is the file that was signed.
type Original struct {
	Size    int64
	SHA256  [sha256.Size]byte
	Changes []Change // at least one, by offset

	pieces        []piece
	dropCR, addCR bool
}

// Beginning returns the Original that is the first bytes of the file in hand, and has this SHA-256.
func Beginning(size int64, sum []byte) *Original {
	original := &Original{Size: size, pieces: []piece{{storedBytes: size}}}
	copy(original.SHA256[:], sum)
	return original
}

// AffectsPicture is false only where every change is known to be invisible.
func (o *Original) AffectsPicture() bool {
	return slices.ContainsFunc(o.Changes, func(c Change) bool { return !c.Invisible() })
}

// An Ending says how far the chunks of the file in hand can be followed.
type Ending string

// The endings.
const (
	NoImage    Ending = "no-image"   // no magic was found
	Whole      Ending = "whole"      // to the trailer
	CutOff     Ending = "cut-off"    // the file ends inside a chunk, or before the trailer
	Lost       Ending = "lost"       // to bytes that are no chunk
	Unfinished Ending = "unfinished" // until the budget ran out
)

// A Result is what a search found.
type Result struct {
	Original *Original // nil where none was found
	// CutShort is true where no original was found, and the budget left candidates untried.
	CutShort bool

	Ending    Ending
	EndOffset int64 // where the last chunk that can be followed ends
	// Transfer is LFToCRLF or CRLFToLF where the magic shows one. CRCs are judged with it undone.
	Transfer Kind
	// WrongCRC lists the chunks before EndOffset whose CRC does not fit them.
	WrongCRC []dsig.Chunk
}

// EveryCRCRight reports whether the image is whole, and each CRC fits its chunk as it stands.
func (r *Result) EveryCRCRight() bool {
	return r.Ending == Whole && len(r.WrongCRC) == 0 && r.Transfer == ""
}

// Confirm reports whether a candidate has signatures, all of them intact, and breaks no rule of the
// container. It need not read to the end. An error ends the search.
type Confirm func(candidate io.Reader) (bool, error)

// Search looks for the original of the size bytes in file, within the budget in package limits.
// Its errors are those of the file, the context and confirm.
func Search(ctx context.Context, file io.ReaderAt, size int64, confirm Confirm) (*Result, error) {
	s := &search{source: newSource(ctx, file, size), confirm: confirm}
	result := s.run()
	if s.err != nil {
		return nil, s.err
	}
	result.CutShort = result.Original == nil && s.cutShort
	return result, nil
}

type search struct {
	*source
	confirm Confirm
}

// run tries each image in the file, since the bytes before the signed one may be an image too.
func (s *search) run() *Result {
	result := &Result{Ending: NoImage}
	metSigned := false
	for from := int64(0); s.hasBudget(); {
		begin, found := s.findStart(from)
		if !found {
			break
		}
		img := s.walk(begin)
		signed := slices.ContainsFunc(img.chunks, func(c chunk) bool { return c.kind == signatureType })
		from = begin.body()
		if signed {
			from = img.end // What a signed image holds in its chunks is not its original.
			original := s.findOriginal(img)
			if original != nil {
				result = img.facts()
				result.Original = original
				break
			}
		}
		// Without an original, the result describes the first signed image, or else the first of all.
		isFirstSigned := signed && !metSigned
		if result.Ending == NoImage || isFirstSigned {
			result = img.facts()
		}
		metSigned = metSigned || signed
	}
	return result
}

func (img *image) facts() *Result {
	result := &Result{Ending: img.ending, EndOffset: img.end, Transfer: img.transfer.kind}
	for _, c := range img.chunks {
		if c.wrongCRC {
			result.WrongCRC = append(result.WrongCRC, dsig.Chunk{Type: c.kind, Offset: c.offset, Length: uint32(c.length)})
		}
	}
	return result
}
