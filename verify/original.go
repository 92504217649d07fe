package verify

import (
	"context"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/internal/format/mishap"
	"github.com/pngdsig/pngdsig/policy"
)

// An Original is a file, found within one that was changed after signing, whose signatures are all intact.
// Its Outcome is the verdict that it would get.
type Original struct {
	SHA256 string `json:"sha256"`
	Size   int64  `json:"size"`
	policy.Outcome
	// AffectsPicture is false only where every change is known to be invisible.
	AffectsPicture bool `json:"affects_picture"`
	// Changes are in the order of the file. MoreChanges counts those past the limit.
	Changes     []Difference `json:"changes"`
	MoreChanges int          `json:"more_changes,omitempty"`
	// FoundIn is the content of a detached signature, where the original lies in that and not in the file itself.
	FoundIn *Document `json:"found_in,omitempty"`

	found *mishap.Original
}

// Open streams the original out of the size bytes of the failed file, or of FoundIn. The stream ends with an error
// in place of io.EOF unless it had the original's SHA-256. An Original from a saved report cannot be opened.
func (o *Original) Open(ctx context.Context, file io.ReaderAt, size int64) (io.Reader, error) {
	if o.found == nil {
		return nil, errors.New("a saved report does not hold the way to the original; validate the file again")
	}
	return o.found.Open(ctx, file, size), nil
}

// A DifferenceKind is a kind of Difference. docs/report.schema.json lists them.
type DifferenceKind string

// An Effect is what a Difference can do to the picture.
type Effect string

// NoEffect is the only Effect that is known to be invisible.
const NoEffect = Effect(mishap.EffectNone)

// A Difference is one way in which a file differs from its Original.
type Difference struct {
	Kind DifferenceKind `json:"kind"`
	// Offset and Length are in the failed file.
	Offset int64  `json:"offset"`
	Length int64  `json:"length"`
	Chunk  string `json:"chunk,omitempty"` // the type of the added or damaged chunk
	Effect Effect `json:"effect"`
	// Keyword and Text are those of an added text chunk. Anyone could have written them.
	Keyword string `json:"keyword,omitempty"`
	Text    string `json:"text,omitempty"`
	TextCut bool   `json:"text_cut,omitempty"` // Text is only the beginning
	// Wording says what the change is.
	Wording policy.Wording `json:"wording,omitzero"`
}

// A Mishap is what happened to a failed dSIG image, as far as its bytes show. It says nothing of intent.
type Mishap struct {
	Kind MishapKind `json:"kind"`
	// CutShort is true where the search for an Original ended before all was tried.
	CutShort bool `json:"cut_short,omitempty"`
}

// A MishapKind sorts failed images for counting.
type MishapKind string

// The kinds of mishap.
const (
	MishapChunksAdded MishapKind = "chunks-added"
	MishapBytesAdded  MishapKind = "bytes-added" // before or after the image
	MishapLineEnds    MishapKind = "line-ends"
	MishapDamaged     MishapKind = "damaged"
	MishapSeveral     MishapKind = "several" // more than one of the kinds above
	MishapCutOff      MishapKind = "cut-off"
	MishapRewritten   MishapKind = "rewritten" // every CRC is right, and no original was found
	MishapUnknown     MishapKind = "unknown"
)
