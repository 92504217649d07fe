package exhibit

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/reportfile"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// Options are the recipient's choices. With the zero value, an exhibit is replayed as it was packed.
type Options struct {
	// Trust, if set, takes the place of the exhibit's anchors and lists. It must be offline.
	Trust *verify.Verifier
	Time  time.Time
	Jobs  int
	// Self, if it has a Path, is the exhibit's own file, beside which a seal is sought.
	// SealEvidence is further evidence for that seal, in the same FS.
	Self         verify.Input
	SealEvidence []string
}

// A Replay is one validation of an exhibit.
type Replay struct {
	// Head is for the reports, and has no note of the Opening.
	Head verify.Head
	// Opening is what a reader must be told before any result.
	Opening []msg.Text
	// Senders are the certificates that are trusted on the sender's word.
	Senders []policy.Identity

	exhibit  *Exhibit
	options  Options
	verifier *verify.Verifier
	claims   []claim
	faults   []msg.Text
}

// A claim is what report.json says of a file.
type claim struct {
	path, sha256 string
	verdict      policy.Verdict
}

// verifier never has a network. The sender's anchors, where they are replaced, may still complete a chain.
func (e *Exhibit) verifier(ctx context.Context, options Options) (*verify.Verifier, error) {
	rules, err := e.policy()
	if err != nil {
		return nil, err
	}
	call := verify.Call{
		FS: e.files, Policy: rules, Signers: e.manifest.Signers, Evidence: e.below(evidenceFolder),
		Time: cmp.Or(options.Time, e.manifest.Time), TimeFromClock: options.Time.IsZero() && !e.manifest.TimeAssumed,
	}
	if len(call.Evidence) > 0 {
		call.Evidence = []string{evidenceFolder} // A signature policy that is named gets a note.
	}
	if options.Trust != nil {
		call.Evidence = slices.Concat(call.Evidence, e.below(anchorsFolder), e.below(stampAnchorsFolder))
		return options.Trust.With(call)
	}
	return verify.New(ctx, verify.Options{
		FS: e.files, Policy: rules, Signers: call.Signers, Evidence: call.Evidence, Time: call.Time, TimeFromClock: call.TimeFromClock,
		Trust: e.below(anchorsFolder), TSATrust: e.below(stampAnchorsFolder), TrustedLists: e.below(listsFolder), ListSigners: e.below(listSignersFolder),
	})
}

// policy has a built-in policy's name only if it has its rules.
func (e *Exhibit) policy() (*policy.Policy, error) {
	data, err := e.read(policyName, limits.PolicyBytes)
	if err != nil {
		return nil, err
	}
	rules, err := policy.Parse(policyName, data)
	if err != nil {
		return nil, err
	}
	for _, name := range []string{"default", "strict", "legacy"} {
		builtIn, err := policy.Load(name)
		if err == nil && builtIn.SHA256() == rules.SHA256() {
			return builtIn, nil
		}
	}
	return rules, nil
}

// Prepare loads what is trusted, reads report.json and validates any seal.
func (e *Exhibit) Prepare(ctx context.Context, options Options) (r *Replay, err error) {
	r = &Replay{exhibit: e, options: options}
	r.verifier, err = e.verifier(ctx, options)
	if err != nil {
		return nil, err
	}
	r.Head = e.head(r.verifier)
	if err := r.readClaims(); err != nil {
		return nil, msg.Error(msg.ExhibitMalformed(jsonName, msg.Of(err)), err)
	}
	return r, r.open(ctx)
}

func (r *Replay) readClaims() error {
	report, err := r.exhibit.files.Open(jsonName)
	if err != nil {
		return err
	}
	return reportfile.Each(report, func(file *verify.File) error {
		r.claims = append(r.claims, claim{path: file.Path, sha256: file.SHA256, verdict: file.Verdict})
		return limits.ZIPEntries.Check(len(r.claims))
	})
}

func (r *Replay) asPacked() bool { return r.options.Trust == nil && r.options.Time.IsZero() }

// Files is where the paths of the results lead.
func (r *Replay) Files() fs.FS { return r.exhibit.files }

// Skips are the files that the sender says were skipped. The exhibit does not hold them.
func (r *Replay) Skips() verify.Skips { return r.exhibit.manifest.Skips }

// FullHead is the Head with the Opening as its first notes.
func (r *Replay) FullHead() verify.Head {
	head := r.Head
	head.Notes = nil
	head.NoteWordings = nil
	reportfile.AddNotes(&head, slices.Concat(r.Opening, r.Head.NoteWordings)...)
	return head
}

// Run gives emit each result. It is called once, and then Unsound must be asked.
func (r *Replay) Run(ctx context.Context, emit func(*verify.File) error) (verify.Summary, error) {
	e := r.exhibit
	hashes := map[string]hash.Hash{}
	var again *sheets
	if r.asPacked() && e.manifest.Build == build() {
		hashes = map[string]hash.Hash{jsonName: sha256.New(), htmlName: sha256.New(), readmeName: sha256.New()}
		again = &sheets{json: hashes[jsonName], html: hashes[htmlName], readme: hashes[readmeName]}
	}
	covered := map[string]bool{}
	summary, err := e.validate(ctx, r.verifier, r.options.Jobs, again, func(file *verify.File) error {
		for _, part := range partsOf(tree.Tree{FS: e.files}, file) {
			name := filepath.ToSlash(part.Path)
			covered[name] = true
			if part.SHA256 != "" && part.SHA256 != e.sums[name] { // It changed after Open.
				r.faults = append(r.faults, msg.ExhibitAltered(name))
			}
		}
		r.compare(file)
		return emit(file)
	})
	if err != nil {
		return summary, err
	}
	if len(r.claims) > 0 {
		r.faults = append(r.faults, msg.ExhibitOtherFiles(r.claims[0].path))
	}
	for _, name := range e.below(filesFolder) {
		if !covered[name] {
			r.faults = append(r.faults, msg.ExhibitNoResult(name))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(hashes)) {
		if hex.EncodeToString(hashes[name].Sum(nil)) != e.sums[name] {
			r.faults = append(r.faults, msg.ExhibitUntrue(name))
		}
	}
	return summary, nil
}

// compare takes the next claim.
func (r *Replay) compare(file *verify.File) {
	if len(r.claims) == 0 {
		r.faults = append(r.faults, msg.ExhibitOtherFiles(file.Path))
		return
	}
	stated := r.claims[0]
	r.claims = r.claims[1:]
	switch {
	case stated.path != file.Path || stated.sha256 != "" && stated.sha256 != r.exhibit.sums[file.Path]:
		r.faults = append(r.faults, msg.ExhibitOtherFiles(file.Path))
	case r.asPacked() && stated.verdict != file.Verdict:
		r.faults = append(r.faults, msg.ExhibitOtherVerdict(file.Path, msg.TermVerdict(string(stated.verdict)), msg.TermVerdict(string(file.Verdict))))
	}
}

// Unsound says how the exhibit differs from what the replay found, or is nil.
func (r *Replay) Unsound() error { return unsound(r.faults...) }
