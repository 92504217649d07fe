package verify

import (
	"context"
	"encoding/hex"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/format/mishap"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
)

// seekRevision finds the original of a PDF that does not pass: the last revision that does. Where a change is
// forbidden and none passes, as without an anchor, it is the last before that change whose signatures are intact.
// Whatever the search meets, the verdict and its reason stay.
func (v *Verifier) seekRevision(ctx context.Context, file *File, read *pairing.File) {
	const mostAttempts = 8 // Each reads the file again.
	if read.Root.History == nil || file.Verdict != policy.Failed && file.Verdict != policy.Indeterminate {
		return
	}
	isSigned := func(r policy.Revision) bool { return len(r.Signatures)+len(r.Timestamps) > 0 }
	first := slices.IndexFunc(file.Revisions, isSigned)
	end := slices.IndexFunc(file.Revisions, func(r policy.Revision) bool { return r.Forbidden })
	isChanged := end >= 0 || read.Root.History.Fault != nil
	if first < 0 || !isChanged && file.Revisions[first].SignedBy == nil && len(file.Signatures) > 0 {
		return // Nothing that came later is the cause.
	}
	if end < 0 {
		end = len(file.Revisions)
	}
	candidates := slices.DeleteFunc(slices.Clone(file.Revisions[first:max(first, end)]), func(r policy.Revision) bool { return r.Size == file.Size })
	if len(candidates) > mostAttempts {
		candidates = slices.Delete(candidates, 1, len(candidates)-mostAttempts+1)
	}
	var found *Original
	var number int
	for _, revision := range slices.Backward(candidates) {
		original, isIntact, err := v.judgeRevision(ctx, read, revision.Size)
		if err != nil {
			return
		}
		if original.Verdict == policy.Passed || found == nil && isChanged && isIntact {
			found = original
			number = revision.Number
		}
		if original.Verdict == policy.Passed {
			break
		}
	}
	// The bytes that were searched must be those that were judged.
	if found == nil || read.Root.CopyTo(io.Discard) != nil {
		return
	}
	found.listUpdates(file.Revisions[number:], file.Size)
	file.Original = found
	restate(&file.Outcome, msg.PDFOriginal(file.Wording, number), msg.Text(msg.RemedyRecover))
}

func (v *Verifier) judgeRevision(ctx context.Context, file *pairing.File, size int64) (original *Original, intact bool, err error) {
	err = file.Source.AtRandom(size, func(in *io.SectionReader) error {
		read, err := pairing.Read(ctx, in, pairing.Options{})
		defer read.Close() //nolint:staticcheck // Read returns a File to close with any error.
		if err != nil {
			return err
		}
		result, err := v.judge(ctx, &policy.Case{Cover: read.File.File})
		if err != nil {
			return err
		}
		sum, err := hex.DecodeString(read.Root.SHA256())
		original = &Original{SHA256: read.Root.SHA256(), Size: size, Outcome: result.Outcome, found: mishap.Beginning(size, sum)}
		intact = isIntact(read, &result)
		return err
	})
	return original, intact, err
}

// listUpdates enters what follows the original as its differences.
func (o *Original) listUpdates(updates []policy.Revision, size int64) {
	o.AffectsPicture = true
	offset := o.Size
	add := func(kind mishap.Kind, end int64, effect Effect, what msg.Text) {
		o.Changes = append(o.Changes, Difference{Kind: DifferenceKind(kind), Offset: offset, Length: end - offset, Effect: effect, Wording: what})
		offset = end
	}
	for _, update := range updates {
		effect := Effect(mishap.EffectUnknown)
		if update.Kind == "invisible" {
			effect = NoEffect
		}
		gravest := slices.IndexFunc(update.Changes, func(c policy.Change) bool { return c.Kind == update.Kind })
		add(mishap.RevisionAdded, update.Size, effect, msg.PDFRevisionDoes(update.Number, update.Changes[gravest].Wording))
	}
	if len(updates) == 0 {
		add(mishap.BytesAfter, size, Effect(mishap.EffectUnknown), msg.PDFBytesAfterEnd(size-offset))
	}
}
