package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/verify"
)

type recovering struct {
	batch.Recovery
	trust            trustFlags
	include, exclude []string
}

func newRecoverCommand() *cobra.Command {
	r := &recovering{}
	cmd := &cobra.Command{
		Use:   "recover IN -o OUT",
		Short: "Write the signed original of a file that was changed after signing",
		Long: `Search a failed dSIG image for the file that was signed, and write that. It takes out added
chunks and bytes, undoes a transfer in text mode, and mends damaged bytes. Of a PDF that was
changed after signing, it writes the last revision that passes, or else the last before that change.
Under a detached signature, it takes bytes off the ends of any file, and undoes converted line ends.
The input is never changed. IN may be a folder, and - is standard input or output. Trust flags are
needed only for the original's verdict.

The exit status is 2 where no original is found. In a folder it is 2 if any failed file has no
original, or if nothing was recovered.`,
		Example: `  pngdsig recover scan.png -o original.png
  pngdsig recover archive/ -o originals/ --trust root.pem`,
		Args: needs("one file or folder", justOne),
		RunE: r.execute,
	}
	flags := cmd.Flags()
	flags.StringVarP(&r.Output, "output", "o", "", "write the original to `PATH`: a file, a folder, or - for standard output")
	flags.StringVar(&r.Content, "content", "", "the `FILE` under a detached signature, where their names differ")
	flags.BoolVar(&r.Force, "force", false, "replace an output that exists")
	flags.StringArrayVar(&r.include, "include", nil, "in folders, take only what matches `PATTERN` (repeatable)")
	flags.StringArrayVar(&r.exclude, "exclude", nil, "in folders, leave out what matches `PATTERN` (repeatable)")
	flags.IntVarP(&r.Jobs, "jobs", "j", 1, "work on `N` files at once")
	r.trust.registerForVerdicts(cmd)
	return cmd
}

func (r *recovering) execute(cmd *cobra.Command, paths []string) error {
	if err := r.checkPlaces(cmd, paths[0]); err != nil {
		return err
	}
	filter, err := walk.NewFilter(r.include, r.exclude)
	if err != nil {
		return err
	}
	options, err := r.trust.verifyOptions()
	if err != nil {
		return err
	}
	r.Verifier, err = verify.New(cmd.Context(), options)
	if err != nil {
		return err
	}
	r.Selection = walk.Selection{Paths: paths, Filter: filter}
	r.Protected = r.trust.inputs()
	r.Stdin = cmd.InOrStdin()
	r.Stdout = cmd.OutOrStdout()
	if walk.IsFolder(paths[0]) {
		return r.executeMany(cmd)
	}
	for e, result := range r.Results(cmd.Context()) {
		if result.Err != nil {
			return fmt.Errorf("%s: %w", e.Path, adviseForce(result.Err))
		}
		r.printRecovered(cmd, result)
		return nil
	}
	return cmd.Context().Err()
}

func (r *recovering) checkPlaces(cmd *cobra.Command, path string) error {
	if r.Output == "" {
		return fmt.Errorf("recover needs -o (see %s --help)", cmd.CommandPath())
	}
	r.IntoFolder = walk.IsFolder(path) || walk.IsFolder(r.Output) || os.IsPathSeparator(r.Output[len(r.Output)-1])
	switch {
	case r.Jobs < 1 || limits.Jobs.Check(r.Jobs) != nil:
		return fmt.Errorf("--jobs: %d is not from 1 to %d", r.Jobs, limits.Jobs.Max)
	case r.Content != "" && walk.IsFolder(path):
		return errors.New("--content goes with one signature, and not with a folder")
	case r.IntoFolder && (path == walk.Stdin || r.Output == walk.Stdin):
		return errors.New("standard input and output go with one file, and not with a folder")
	case path != walk.Stdin && sameFile(r.Output, path), path == walk.Stdin && batch.SameFile(r.Output, "/dev/stdin"):
		return fmt.Errorf("-o %s: that is the input, which recover never changes", r.Output)
	case r.Output == walk.Stdin && isTerminal(cmd.OutOrStdout()):
		return errors.New("the result is binary, and standard output is a terminal; -o names a file")
	}
	return nil
}

// executeMany prints a line for each file that failed or cannot be read, and then the totals.
func (r *recovering) executeMany(cmd *cobra.Command) error {
	var recovered, lost, skipped, refused int
	for e, result := range r.Results(cmd.Context()) {
		switch {
		case result.Err == nil:
			recovered++
			r.printRecovered(cmd, result)
			continue
		case result.Disposition == batch.Skipped:
			skipped++
			continue
		case cmd.Context().Err() != nil:
			continue
		case errors.Is(result.Err, batch.ErrNoOriginal):
			lost++
		default:
			refused++
		}
		fmt.Fprintln(r.Stdout, plaintext.Line(fmt.Sprintf("%s: %v", e.Path, adviseForce(result.Err))))
	}
	fmt.Fprintf(r.Stdout, "%d recovered, %d failed with no original, %d skipped as not failed, %d with an error\n", recovered, lost, skipped, refused)
	switch {
	case cmd.Context().Err() != nil:
		return cmd.Context().Err()
	case lost+refused > 0:
		return exitError
	case recovered == 0:
		return fmt.Errorf("there is no failed image to recover in %s", r.Paths[0])
	}
	return nil
}

func (r *recovering) printRecovered(cmd *cobra.Command, result batch.Recovered) {
	out := r.Stdout
	if r.Output == walk.Stdin {
		out = cmd.ErrOrStderr()
	}
	file := result.File
	fmt.Fprintln(out, plaintext.Line(fmt.Sprintf("%s: recovered; written to %s; the original's verdict is %s", file.Path, result.Out, file.Original.Verdict)))
	fmt.Fprintln(out, "  "+plaintext.Line(msg.English.Sentence(file.Wording)))
}

func adviseForce(err error) error {
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%w (--force replaces it)", err)
	}
	return err
}
