package exhibit

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// open words the Opening.
func (r *Replay) open(ctx context.Context) error {
	whose := msg.ExhibitOwnAnchors
	if r.options.Trust == nil {
		whose, r.Senders = r.exhibit.sendersAnchors(&r.Head)
	}
	r.Opening = []msg.Text{whose, r.choices()}
	if made := r.exhibit.manifest.Build; made != build() {
		r.Opening = append(r.Opening, msg.ExhibitOtherRelease(made[:min(len(made), 100)]))
	}
	if !r.options.asPacked() {
		r.Opening = append(r.Opening, msg.ExhibitNotCompared)
	}
	return r.checkOwnSignature(ctx)
}

// choices says who chose the policy, the evidence and the time.
func (r *Replay) choices() msg.Text {
	rules := r.Head.Policy
	at := r.Head.ValidationTime
	ownPolicy := r.options.Policy != nil || r.options.Trust != nil
	ownEvidence := len(r.options.Evidence) > 0
	ownTime := !r.options.Time.IsZero()
	if !ownPolicy && !ownEvidence && ownTime {
		return msg.ExhibitOwnTime(rules.Name, rules.SHA256, at)
	} else if !ownPolicy && !ownEvidence {
		return msg.ExhibitSendersRules(rules.Name, rules.SHA256, at)
	}
	chosenBy := map[bool][]msg.Text{false: {msg.ExhibitChoiceFiles}}
	chosenBy[ownPolicy] = append(chosenBy[ownPolicy], msg.ExhibitChoicePolicy(rules.Name, rules.SHA256))
	chosenBy[ownTime] = append(chosenBy[ownTime], msg.ExhibitChoiceTime(at))
	if ownEvidence {
		chosenBy[true] = append(chosenBy[true], msg.ExhibitChoiceEvidence)
	}
	return msg.ExhibitChoices(chosenBy[false], chosenBy[true])
}

// sendersAnchors goes by the certificates that were loaded, and never by the names of their files.
func (e *Exhibit) sendersAnchors(head *verify.Head) (said msg.Text, all []policy.Identity) {
	var lines []msg.Text
	add := func(line func(string, string) msg.Text, identity policy.Identity) {
		all = append(all, identity)
		lines = append(lines, line(identity.Subject, identity.SHA256))
	}
	for _, anchor := range head.TrustAnchors {
		if anchor.TimestampsOnly {
			add(msg.ExhibitStampAnchor, anchor.Identity)
		} else {
			add(msg.ExhibitAnchor, anchor.Identity)
		}
	}
	for _, name := range e.below(listSignersFolder) {
		data, _ := e.read(name, limits.EvidenceBytes) // The verifier has read both already.
		signers, _ := bundle.Anchors(data)
		for _, signer := range signers {
			add(msg.ExhibitListSigner, policy.IdentityOf(signer.Certificate))
		}
	}
	if len(lines) == 0 && len(head.TrustedLists) > 0 {
		return msg.ExhibitEULists, nil
	}
	if len(lines) == 0 {
		return msg.ExhibitNoAnchors, nil
	}
	return msg.ExhibitSendersAnchors(lines), all
}

// checkOwnSignature validates the signatures and records beside the exhibit. They are younger than its
// time and none of its policy's concern, so they are judged today, by the default policy.
func (r *Replay) checkOwnSignature(ctx context.Context) error {
	self := r.options.Self
	if self.Path == "" {
		return nil
	}
	found, err := pairing.Sidecars(tree.Tree{FS: self.FS}, self.Path, format.SignatureExtensions)
	if err != nil || len(found) == 0 {
		return err
	}
	anySigner := *r.exhibit
	anySigner.manifest.Signers = nil
	verifier, err := anySigner.verifier(ctx, r.options)
	if err == nil {
		verifier, err = verifier.With(verify.Call{Policy: policy.Default(), Time: r.options.Time})
	}
	if err != nil {
		return err
	}
	seal := verifier.Verify(ctx, self)
	if errors.Is(seal.Err, verify.ErrUnknownFormat) && !slices.ContainsFunc(found, func(path string) bool { return pairing.Bare(path) == self.Path }) {
		return nil // They are another file's.
	}
	// The signed files in the exhibit are not left unread here, so the time of the exhibit's own bytes is all that is asked.
	if seal.Code == msg.ContainerOwnUnread(msg.Text{}).Code() && len(seal.Sidecars) > 0 {
		seal = verifier.Verify(ctx, verify.Input{FS: self.FS, Path: seal.Sidecars[0].Path, Content: self.Path})
	}
	var names []msg.Text
	for _, path := range found {
		names = append(names, msg.Verbatim(filepath.Base(path)))
	}
	// A page shows only its first few notes at the top.
	r.Opening = slices.Insert(r.Opening, 2, msg.ExhibitSealed(names, msg.TermVerdict(string(seal.Verdict)), seal.Wording))
	if seal.Verdict != policy.Passed && seal.Verdict != policy.Indeterminate {
		r.faults = append(r.faults, msg.ExhibitSealBroken)
	}
	return ctx.Err()
}
