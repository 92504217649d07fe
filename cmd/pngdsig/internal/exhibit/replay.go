package exhibit

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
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
	// Trust, if set, takes the place of the exhibit's anchors and lists. Only it can bring a network.
	Trust *verify.Verifier
	// Policy, if set, takes the place of the exhibit's. With Trust and no Policy, the default one does.
	Policy *policy.Policy
	// Evidence is added to the exhibit's, and serves its seal too. The paths lead into the FS of Self.
	Evidence []string
	Time     time.Time
	Jobs     int
	// Self, if it has a Path, is the exhibit's own file, beside which a seal is sought.
	Self verify.Input
}

func (o Options) asPacked() bool {
	return o.Trust == nil && o.Policy == nil && len(o.Evidence) == 0 && o.Time.IsZero()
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
	today    *verify.Verifier // nil until a file needs it
	faults   []msg.Text
}

// verifier has no network of its own. The sender's anchors, where they are replaced, may still complete a chain.
func (e *Exhibit) verifier(ctx context.Context, options Options) (verifier *verify.Verifier, err error) {
	rules := options.Policy
	if rules == nil && options.Trust != nil {
		rules = policy.Default()
	} else if rules == nil {
		rules, err = e.policy()
	}
	if err != nil {
		return nil, err
	}
	call := verify.Call{FS: e.files, Policy: rules, Signers: e.manifest.Signers, Time: cmp.Or(options.Time, e.manifest.Time)}
	// A status that is dated after a clock's time is refused, and the recipient's are most likely later.
	call.TimeFromClock = !e.manifest.TimeAssumed && options.Time.IsZero() && len(options.Evidence) == 0
	if len(e.below(evidenceFolder)) > 0 {
		call.Evidence = []string{evidenceFolder} // A signature policy that is named gets a note.
	}
	if options.Trust != nil && len(options.Trust.Head().ExpectedSigners) > 0 {
		call.Signers = nil // The recipient's stay.
	}
	if options.Trust != nil {
		call.Evidence = slices.Concat(call.Evidence, e.below(anchorsFolder), e.below(stampAnchorsFolder))
		verifier, err = options.Trust.With(call)
	} else {
		verifier, err = verify.New(ctx, verify.Options{
			FS: e.files, Policy: rules, Signers: call.Signers, Evidence: call.Evidence, Time: call.Time, TimeFromClock: call.TimeFromClock,
			Trust: e.below(anchorsFolder), TSATrust: e.below(stampAnchorsFolder), TrustedLists: e.below(listsFolder), ListSigners: e.below(listSignersFolder),
		})
	}
	if err != nil || len(options.Evidence) == 0 {
		return verifier, err
	}
	return verifier.With(verify.Call{FS: options.Self.FS, Evidence: options.Evidence, Time: call.Time})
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
	for _, name := range []string{"default", "strict", "qualified", "legacy"} {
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
	if err := e.statedResults(func(*verify.File) error { return nil }); err != nil {
		return nil, msg.Error(msg.ExhibitMalformed(jsonName, msg.Of(err)), err)
	}
	return r, r.open(ctx)
}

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

// Run gives emit each result. It is called once, and then Unsound must be asked. Where the recipient
// has made choices, each file is validated twice: first with the sender's, to check the exhibit's reports.
func (r *Replay) Run(ctx context.Context, emit func(*verify.File) error) (verify.Summary, error) {
	e := r.exhibit
	compared := comparison{exhibit: e, sameVerdicts: r.options.asPacked()}
	defer func() { r.faults = append(r.faults, compared.faults...) }()
	if r.options.asPacked() {
		return compared.run(ctx, r.verifier, r.options.Jobs, func(file *verify.File) error {
			r.checkUnchanged(file)
			return emit(file)
		})
	}
	senders, err := e.verifier(ctx, Options{})
	if err != nil {
		return verify.Summary{}, err
	}
	packed, err := compared.run(ctx, senders, r.options.Jobs, func(*verify.File) error { return nil })
	if err != nil {
		return packed, err
	}
	summary := verify.Summary{Skipped: packed.Skipped}
	distrustsTime := len(r.options.Evidence) > 0 && r.options.Time.IsZero()
	_, err = e.validate(ctx, r.verifier, r.options.Jobs, nil, func(file *verify.File) error {
		if distrustsTime && restsOnSendersTime(file) {
			if err := r.validateToday(ctx, file); err != nil {
				return err
			}
		}
		r.checkUnchanged(file)
		summary.AddResult(&file.Result)
		return errors.Join(compared.compareDisputed(file), emit(file))
	})
	return summary, err
}

// checkUnchanged sees a part that changed after Open.
func (r *Replay) checkUnchanged(file *verify.File) {
	for _, part := range partsOf(tree.Tree{FS: r.exhibit.files}, file) {
		name := filepath.ToSlash(part.Path)
		if part.SHA256 != "" && part.SHA256 != r.exhibit.sums[name] {
			r.faults = append(r.faults, msg.ExhibitAltered(name))
		}
	}
}

// Unsound says how the exhibit differs from what the replay found, or is nil.
func (r *Replay) Unsound() error { return unsound(r.faults...) }
