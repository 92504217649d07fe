package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/exhibit"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/reportfile"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// A replay is one call of replay.
type replay struct {
	trust    verify.Options
	trustEU  bool
	evidence []string
	policy   string
	at       string
	output   outputFlags
}

func newReplayCommand() *cobra.Command {
	r := &replay{}
	cmd := &cobra.Command{
		Use:   "replay FILE.zip",
		Short: "Validate an exhibit again, offline",
		Long: `Validate the files of an exhibit that verify --exhibit made, at its own time, with no network
and without unpacking it. A signature or an evidence record beside the exhibit is validated too.

The anchors, the evidence, the policy and the time are the sender's choice. Confirm the fingerprints
that are printed first, or make your own choices with --trust, --evidence, --policy and --at.

The exit status is that of verify. It is 2 where a part was altered, added or removed, a file has
no result, the seal is broken, or the exhibit's reports say what its files do not bear out.`,
		Example: `  pngdsig replay case.zip
  pngdsig replay case.zip --trust root.pem --evidence crls/ -o mine.html`,
		Args: needs("one exhibit", justOne),
		RunE: func(cmd *cobra.Command, args []string) error { return r.execute(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&r.trust.Trust, "trust", nil, "anchors at `PATH`, in place of all the exhibit's anchors and lists (repeatable)")
	flags.StringArrayVar(&r.trust.TSATrust, "tsa-trust", nil, "like --trust, for timestamp authorities only, at `PATH` (repeatable)")
	flags.BoolVar(&r.trustEU, "trust-eu", false, "like --trust, with the EU's lists that \"pngdsig trust update\" keeps")
	flags.StringArrayVar(&r.trust.ListSigners, "trusted-list-signer", nil, "for --trust-eu, further signers of the list of lists, at `PATH` (repeatable)")
	flags.StringArrayVar(&r.evidence, "evidence", nil, "certificates, CRLs and OCSP responses at `PATH`, beside the exhibit's own (repeatable)")
	flags.StringVar(&r.policy, "policy", "", "a policy `NAME-or-FILE` in place of the exhibit's (default with --trust: default)")
	_ = cmd.RegisterFlagCompletionFunc("policy", completePolicy) // The flag exists.
	flags.StringVar(&r.at, "at", "", "validate as if it were `TIME` (default the exhibit's own)")
	r.output.register(cmd)
	return cmd
}

func (r *replay) execute(cmd *cobra.Command, path string) error {
	ctx := cmd.Context()
	if err := r.output.check(cmd, slices.Concat(r.trust.Trust, r.trust.TSATrust, r.evidence, []string{path, r.policy})); err != nil {
		return err
	}
	options, err := r.options(ctx, path)
	if err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	} else if !info.Mode().IsRegular() {
		return fmt.Errorf("%s: an exhibit must be a regular file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	opened, err := exhibit.Open(ctx, io.NewSectionReader(file, 0, info.Size()))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	prepared, err := opened.Prepare(ctx, options)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	summary, err := r.report(cmd, prepared)
	if err != nil {
		return err
	} else if err := prepared.Unsound(); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return statusOf(summary)
}

func (r *replay) options(ctx context.Context, path string) (options exhibit.Options, err error) {
	options = exhibit.Options{Jobs: runtime.GOMAXPROCS(0), Self: verify.Input{Path: path}, Evidence: r.evidence}
	if r.policy != "" {
		options.Policy, err = policy.Load(r.policy)
		if err != nil {
			return options, err
		}
	}
	if r.at != "" {
		options.Time, err = policy.ParseTime(r.at)
		if err != nil {
			return options, fmt.Errorf("--at: %w", err)
		}
	}
	if r.trustEU {
		r.trust.TrustStore, err = liststore.DefaultFolder()
	}
	if err == nil && (r.trustEU || len(r.trust.Trust)+len(r.trust.TSATrust)+len(r.trust.ListSigners) > 0) {
		options.Trust, err = verify.New(ctx, r.trust)
	}
	return options, err
}

// report puts the opening before the results in text, where notes stand last. Other formats have it as their first notes.
func (r *replay) report(cmd *cobra.Command, prepared *exhibit.Replay) (summary verify.Summary, err error) {
	plan := r.output.Plan
	if !r.output.noPreview {
		plan.Options = reportfile.WithPreviews(plan.Options, prepared.Files())
	}
	var out reportfile.Outputs
	defer out.Discard()
	head := prepared.FullHead()
	if err := out.AddFiles(plan, head); err != nil {
		return summary, err
	}
	first := cmd.ErrOrStderr()
	if plan.Format == render.Text {
		head = prepared.Head
		first = cmd.OutOrStdout()
	}
	for _, text := range prepared.Opening {
		fmt.Fprintf(first, "%s\n\n", plaintext.Line(r.output.language.Sentence(text)))
	}
	if err := out.Add(cmd.OutOrStdout(), plan.Format, head, plan.Options); err != nil {
		return summary, err
	}
	summary, err = prepared.Run(cmd.Context(), out.Write)
	if err != nil {
		return summary, err
	}
	return summary, out.Close(summary, prepared.Skips())
}
