package verify

import (
	"context"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/mishap"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
)

// seekDetachedOriginal looks for what a detached signature is over, within a content that has another digest.
// Whatever the search meets, the verdict and its reason stay, and so do the words where it finds nothing.
func (v *Verifier) seekDetachedOriginal(ctx context.Context, file *File, read *pairing.File) {
	if file.Reason != policy.HashFailure {
		return
	}
	for _, s := range read.Signatures {
		content, isDetached := read.ContentOf(s)
		signed, differs := unmetDigest(s)
		if !isDetached || !differs {
			continue
		}
		found, judged, err := v.searchDetached(ctx, read, content, signed)
		if err == nil && found != nil {
			file.tellDetachedOriginal(found, &judged, content)
		}
		return
	}
}

// unmetDigest returns the first digest that a signer signed and the content does not have.
func unmetDigest(s *cover.Signature) (mishap.Signed, bool) {
	if s.Data == nil || s.Content() == nil {
		return mishap.Signed{}, false
	}
	for _, signer := range s.Data.Signers {
		if mismatch, differs := errors.AsType[*cades.DigestError](signer.CheckDigest(s.Content())); differs {
			return mishap.Signed{Digest: signer.Digest, Sum: mismatch.Signed}, true
		}
	}
	return mishap.Signed{}, false
}

// searchDetached validates what it finds in the content's place. That is an original only if every signature is then intact.
func (v *Verifier) searchDetached(ctx context.Context, read *pairing.File, content pairing.DetachedContent, signed mishap.Signed) (found *mishap.Original, judged policy.Result, err error) {
	err = content.Source.AtRandom(content.Size(), func(in *io.SectionReader) (err error) {
		found, err = mishap.SearchDetached(ctx, in, in.Size(), signed)
		if found == nil {
			return err
		}
		again, err := read.ReadWith(content, found.Open(ctx, in, in.Size()))
		if again != nil {
			defer again.Close()
		}
		if err != nil {
			return err
		}
		judged, err = v.judge(ctx, &policy.Case{Cover: again.File.File})
		if !isIntact(again, &judged) {
			found = nil
		}
		return err
	})
	if err == nil && found != nil {
		err = content.CopyTo(io.Discard) // The bytes that were searched must be those that were judged.
	}
	return found, judged, err
}

func (file *File) tellDetachedOriginal(found *mishap.Original, judged *policy.Result, content pairing.DetachedContent) {
	file.Mishap = &Mishap{Kind: kindOfChanges(found.Changes)}
	file.Original = originalOf(found, judged.Outcome)
	if content.Path != "" {
		file.Original.FoundIn = file.Content
	}
	var told []msg.Text
	for i, change := range found.Changes {
		switch change.Kind {
		case mishap.BytesBefore:
			file.Original.Changes[i].Wording = msg.MishapBeforeContent(change.Length)
		case mishap.BytesAfter:
			file.Original.Changes[i].Wording = msg.MishapAfterContent(change.Length)
		}
		told = append(told, file.Original.Changes[i].Wording)
	}
	restate(&file.Outcome, msg.MishapContentRecovered(file.Wording, msg.MishapAll(told), len(told), provenOf(judged)), msg.Text(msg.RemedyRecover))
}
