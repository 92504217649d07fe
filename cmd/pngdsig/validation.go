package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/audit"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/baseline"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/content"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
)

// A validation is one call of verify or cert.
type validation struct {
	certificates bool
	trust        trustFlags
	files        archiveFlags
	output       outputFlags
	exhibit      string // only verify has this flag
	saveContent  string // likewise
}

// attach makes cmd a command that validates. What names the arguments that it needs.
func (v *validation) attach(cmd *cobra.Command, what string) *cobra.Command {
	v.trust.registerForVerdicts(cmd)
	v.files.register(cmd)
	v.output.register(cmd)
	cmd.Args = v.files.needs(what)
	cmd.RunE = v.execute
	return cmd
}

func (v *validation) execute(cmd *cobra.Command, args []string) error {
	a, err := v.newAudit(cmd, args)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("exhibit") {
		if err := v.beginExhibit(a); err != nil {
			return err
		}
		defer a.Packer.Discard()
	} else {
		a.Notes = v.trust.notes()
	}
	if v.files.baseline != "" {
		a.Baseline, err = baseline.Open(cmd.Context(), v.files.baseline, a.Run.Selection, a.Roots)
		if err != nil {
			return fmt.Errorf("--baseline: %w", err)
		}
		defer a.Baseline.Close()
	}
	if cmd.Flags().Changed("save-content") {
		if err := v.beginSaving(a); err != nil {
			return fmt.Errorf("--save-content: %w", err)
		}
		defer a.Saver.Close()
	}
	summary, err := a.Do(cmd.Context())
	switch {
	case errors.Is(err, audit.ErrResumable):
		return fmt.Errorf("%w; the same command with --resume continues %s", err, a.Reports.Journal())
	case err != nil, v.files.exitZero:
		return err
	case summary.Total() == 0 && a.Run.Shard != walk.Shard{}:
		return nil // The files are all in other shards.
	}
	return statusOf(summary)
}

func (v *validation) beginSaving(a *audit.Audit) (err error) {
	switch {
	case v.saveContent == "":
		return errors.New("the name of the folder is empty")
	case slices.ContainsFunc(slices.Concat(a.Run.Paths, v.files.contents), isStream):
		return errors.New("it reads each file again, and so takes no pipe or standard input; save it to a file first")
	}
	a.Saver, err = content.NewSaver(v.saveContent, a.Run.Paths, a.Roots)
	return err
}

func (v *validation) newAudit(cmd *cobra.Command, args []string) (*audit.Audit, error) {
	run, err := v.files.newRun(cmd, args)
	if err != nil {
		return nil, err
	}
	run.Certificates = v.certificates
	if err := v.output.check(cmd, slices.Concat(v.trust.inputs(), v.files.lists, v.files.contents, []string{v.files.baseline}, run.Paths)); err != nil {
		return nil, err
	}
	if v.files.resume && v.output.Journal() == "" {
		return nil, errors.New("--resume continues a JSON Lines report, and so needs -o FILE.jsonl")
	}
	options, err := v.trust.verifyOptions()
	if err != nil {
		return nil, err
	}
	return &audit.Audit{
		Run: run, Roots: batch.Roots(run.Selection), Options: options, Reports: v.output.Plan, Console: consoleOf(cmd),
		Resume: v.files.resume, KeepsRefusal: v.files.exitZero,
		Call: func(at time.Time) string { return v.call(cmd.Name(), at, run.Shard, args) },
	}, nil
}

// call returns the command line that repeats a run offline.
func (v *validation) call(command string, at time.Time, shard walk.Shard, args []string) string {
	words := commandLine{"pngdsig", command, "--at", at.Format(time.RFC3339Nano)}
	v.trust.repeat(&words)
	v.files.repeat(&words, shard)
	words.addIf("--", slices.ContainsFunc(args, func(arg string) bool { return arg != walk.Stdin && strings.HasPrefix(arg, "-") }))
	return append(words, args...).String()
}
