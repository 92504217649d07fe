package verify

import (
	"context"
	"encoding/hex"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/mishap"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
)

// seekOriginal says what happened to an image that failed because it is not as it was signed.
// Whatever the search meets, the verdict and its reason stay.
func (v *Verifier) seekOriginal(ctx context.Context, file *File, read *pairing.File) {
	isImage := format.IsImage(read.Format) && len(file.Regions) > 0
	if file.Verdict != policy.Failed {
		return
	}
	if !isImage || !isAltered(file) {
		v.seekDetachedOriginal(ctx, file, read)
		return
	}
	found, judged, err := v.search(ctx, read)
	if err != nil {
		found = &mishap.Result{Ending: mishap.Unfinished, CutShort: true}
	}
	if found.Original == nil {
		kind, known := knownOf(found, file.Reason)
		if len(file.Sidecars) > 0 && found.EveryCRCRight() && !slices.ContainsFunc(file.Signatures, isDSIG) {
			return // The fault may be a sidecar's.
		}
		file.Mishap = &Mishap{Kind: kind, CutShort: found.CutShort}
		restate(&file.Outcome, msg.MishapNotRecovered(file.Wording, known, searchEnd(found)), file.RemedyWording)
		return
	}
	file.Mishap = &Mishap{Kind: kindOfChanges(found.Original.Changes)}
	file.Original = originalOf(found.Original, judged.Outcome)
	restate(&file.Outcome, accountOf(found.Original, &judged), msg.Text(msg.RemedyRecover))
}

// search also judges the original, if it finds one. No other candidate causes a request.
func (v *Verifier) search(ctx context.Context, failed *pairing.File) (found *mishap.Result, judged policy.Result, err error) {
	var facts *policy.Case
	isOriginal := func(candidate io.Reader) (bool, error) {
		read, err := pairing.Read(ctx, candidate, pairing.Options{})
		read.Close()
		if limits.Exceeded(err) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		facts = &policy.Case{Cover: read.File.File}
		judged, _ = v.engine.Judge(facts)
		return isIntact(read, &judged), nil
	}
	err = failed.Source.AtRandom(failed.Root.Size(), func(in *io.SectionReader) (err error) {
		found, err = mishap.Search(ctx, in, in.Size(), isOriginal)
		return err
	})
	if err == nil {
		err = failed.Root.CopyTo(io.Discard) // The bytes that were searched must be those that were judged.
	}
	if err == nil && found.Original != nil && v.network != nil {
		judged, err = v.judge(ctx, facts)
	}
	return found, judged, err
}

// chunkRules are those that a mishap can break.
var chunkRules = []policy.CheckID{
	policy.CheckMagic, policy.CheckOrder, policy.CheckLength, policy.CheckCRC, policy.CheckTrailingData, policy.CheckStructure,
}

// isAltered is false of an image that fails only by a certificate, or by a file beside it.
func isAltered(file *File) bool {
	broken := func(s policy.Signature) bool { return isDSIG(s) && s.Verdict == policy.Failed && !s.Intact }
	faulty := func(c policy.Check) bool { return c.Status == policy.CheckFailed && slices.Contains(chunkRules, c.ID) }
	return slices.ContainsFunc(file.Signatures, broken) || slices.ContainsFunc(file.Checks, faulty)
}

func isDSIG(s policy.Signature) bool { return s.Form == policy.FormDSIG }

// isIntact reports whether a file has signatures, all intact, in a container without a fault.
func isIntact(read *pairing.File, result *policy.Result) bool {
	return len(result.Signatures) > 0 &&
		!slices.ContainsFunc(result.Signatures, func(s policy.Signature) bool { return !s.Intact }) &&
		!slices.ContainsFunc(read.Findings, func(f cover.Finding) bool { return f.Status == cover.Failed })
}

func originalOf(found *mishap.Original, outcome policy.Outcome) *Original {
	listed := found.Changes[:min(len(found.Changes), limits.ReportedChanges.Max)]
	original := &Original{
		SHA256: hex.EncodeToString(found.SHA256[:]), Size: found.Size, Outcome: outcome,
		AffectsPicture: found.AffectsPicture(), MoreChanges: len(found.Changes) - len(listed), found: found,
	}
	for _, c := range listed {
		change := Difference{Kind: DifferenceKind(c.Kind), Offset: c.Offset, Length: c.Length, Chunk: c.Chunk, Effect: Effect(c.Effect), Wording: wordingOf(c)}
		if c.Text != nil {
			change.Keyword = c.Text.Keyword
			change.Text = c.Text.Value
			change.TextCut = c.Text.Truncated
		}
		original.Changes = append(original.Changes, change)
	}
	return original
}

// restate gives an outcome other words.
func restate(outcome *policy.Outcome, what, remedy msg.Text) {
	whole := what
	if !remedy.IsZero() {
		whole = msg.WithRemedy(what, remedy)
	}
	outcome.Message = msg.English.Sentence(whole)
	outcome.Code = what.Code()
	outcome.Wording = what
	outcome.Remedy = msg.English.Sentence(remedy)
	outcome.RemedyWording = remedy
}
