package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign"
)

// A signCommand is what sign, extend and countersign have in common.
type signCommand struct {
	levels []cades.Level
	keys   *keyFlags // nil for extend
	do     func(*sign.Sealer, context.Context, sign.Job) (sign.Outcome, error)
	done   string // what a result is called

	trust            trustFlags
	authority        authorityFlags
	level, digest    string
	job              sign.Job // all but its input and output
	output           string
	inPlace          bool
	include, exclude []string
	jobs             int

	lines *resultLines
}

func (s *signCommand) attach(cmd *cobra.Command, usualLevel string) *cobra.Command {
	cmd.Args = needs("a file or a folder", anyMany)
	cmd.RunE = s.execute
	flags := cmd.Flags()
	flags.StringVarP(&s.output, "output", "o", "", "write the result to `PATH`: a file, a folder, or - for standard output")
	flags.BoolVar(&s.inPlace, "in-place", false, "replace the input, once the result is checked")
	flags.BoolVar(&s.job.Force, "force", false, "replace an output that exists")
	flags.StringVar(&s.level, "level", "", fmt.Sprintf("the CAdES `LEVEL`: %s (default %s)", strings.Join(s.levelNames(), ", "), usualLevel))
	flags.StringVar(&s.digest, "digest", "", "sha256, sha384 or sha512: the `NAME` of the hash (default: what suits the key or the signature)")
	flags.StringArrayVar(&s.include, "include", nil, "in folders, take only what matches `PATTERN` (repeatable)")
	flags.StringArrayVar(&s.exclude, "exclude", nil, "in folders, leave out what matches `PATTERN` (repeatable)")
	flags.IntVarP(&s.jobs, "jobs", "j", 1, "work on `N` files at once")
	_ = cmd.RegisterFlagCompletionFunc("level", cobra.FixedCompletions(s.levelNames(), cobra.ShellCompDirectiveNoFileComp)) // The flag exists.
	if s.keys != nil {
		s.keys.register(cmd)
		flags.BoolVar(&s.job.SkipSigned, "skip-signed", false, "pass over each file that the key has "+s.done+" already, as after an interrupted run")
	}
	s.authority.register(cmd)
	s.trust.register(cmd)
	return cmd
}

// registerExisting adds the flags for adding to a signature that is there.
func (s *signCommand) registerExisting(cmd *cobra.Command) {
	cmd.Flags().StringVar(&s.job.Content, "content", "", "the `FILE` under a detached signature (default x.png for x.png.p7s)")
	cmd.Flags().IntVar(&s.job.Layer, "layer", 0, "refuse unless layer `N` is the outermost, the only one that can change")
}

func (s *signCommand) levelNames() (names []string) {
	for _, level := range s.levels {
		names = append(names, string(level))
	}
	return names
}

func (s *signCommand) execute(cmd *cobra.Command, paths []string) (err error) {
	s.lines = newResultLines(cmd)
	defer func() { err = s.lines.check(err) }()
	many := len(paths) > 1 || walk.IsFolder(paths[0])
	if err := s.checkPlaces(cmd, paths, many); err != nil {
		return err
	}
	if s.keys != nil {
		defer s.keys.close()
	}
	options, err := s.options(cmd)
	var sealer *sign.Sealer
	if err == nil {
		sealer, err = sign.New(cmd.Context(), options)
	}
	switch {
	case err != nil:
		return advise(err)
	case many:
		return s.executeMany(cmd, sealer, paths)
	}
	var relative string
	if s.outputIsFolder() {
		relative = filepath.Base(paths[0])
	}
	job, err := s.places(cmd).JobFor(paths[0], relative)
	var outcome sign.Outcome
	if err == nil {
		outcome, err = s.do(sealer, cmd.Context(), job)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", job.In, advise(err))
	}
	if job.Writer == nil {
		s.printLine(job, outcome)
	}
	for _, note := range outcome.Notes {
		tell(cmd, adviseOn(note))
	}
	return nil
}

// outputIsFolder reports whether -o names a folder that exists, or by a closing slash one that is to be made.
func (s *signCommand) outputIsFolder() bool {
	endsInSlash := s.output != "" && os.IsPathSeparator(s.output[len(s.output)-1])
	return endsInSlash || walk.IsFolder(s.output)
}

// checkPlaces refuses a call that does not say where results go, before a password is asked for.
func (s *signCommand) checkPlaces(cmd *cobra.Command, paths []string, many bool) error {
	piped := slices.Contains(paths, walk.Stdin)
	if piped && s.output == "" && !s.inPlace {
		s.output = walk.Stdin
	}
	toStream := piped || s.output == walk.Stdin
	besideOrInPlace := s.inPlace || s.job.Detached
	switch {
	case s.jobs < 1 || limits.Jobs.Check(s.jobs) != nil:
		return fmt.Errorf("--jobs: %d is not from 1 to %d", s.jobs, limits.Jobs.Max)
	case s.inPlace && s.output != "":
		return errors.New("-o and --in-place do not go together")
	case piped && (many || s.inPlace || s.outputIsFolder()):
		return errors.New("standard input goes alone, and to a file or standard output")
	case s.job.SkipSigned && (toStream || !besideOrInPlace):
		return errors.New("--skip-signed goes with --in-place or --detached, and with no stream")
	case s.output == "" && !besideOrInPlace:
		return fmt.Errorf("%s needs -o or --in-place (see %s --help)", cmd.Name(), cmd.CommandPath())
	case s.output != "" && len(paths) > 1, s.output == walk.Stdin && many:
		return errors.New("-o takes the result of one file, or is a folder for the results of one folder")
	case many && s.job.Content != "":
		return errors.New("--content goes with a single file; of several, each x.png.p7s is over x.png")
	case many && s.output != "" && sameFile(s.output, paths[0]):
		return fmt.Errorf("-o %s: that is the input folder; --in-place replaces its files", s.output)
	case s.output == walk.Stdin && isTerminal(cmd.OutOrStdout()):
		return errors.New("the result is binary, and standard output is a terminal; -o names a file")
	}
	return nil
}

// options checks all that it can before anyone is asked for a password.
func (s *signCommand) options(cmd *cobra.Command) (options sign.Options, err error) {
	options.Level, err = s.chosenLevel()
	if err != nil {
		return options, err
	}
	options.Digest, err = parseDigest(s.digest)
	if err != nil {
		return options, err
	}
	options.Trust, err = s.trust.verifyOptions()
	if err != nil {
		return options, err
	}
	if s.keys != nil {
		options.PSS = s.keys.pss
		options.Claims = s.keys.claims
	}
	if err := options.Claims.Check(); err != nil {
		return options, err
	}
	options.Authority, err = s.authority.client(cmd)
	if err == nil && s.keys != nil {
		err = s.keys.load(cmd, &options)
	}
	return options, err
}

func parseDigest(name string) (pkix.Digest, error) {
	digest := pkix.Digest(strings.Replace(strings.ToLower(name), "sha-", "sha", 1))
	if !slices.Contains([]pkix.Digest{"", "sha256", "sha384", "sha512"}, digest) {
		return "", fmt.Errorf("--digest: %q is not one of sha256, sha384, sha512", name)
	}
	return digest, nil
}

func (s *signCommand) chosenLevel() (cades.Level, error) {
	level := cades.Level(strings.ToUpper(s.level))
	hasAuthority := s.authority.config.URL != ""
	switch {
	case level == "" && s.keys == nil:
		return cades.LevelBLTA, nil
	case level == "" && hasAuthority:
		return cades.LevelBT, nil
	case level == "":
		return cades.LevelBB, nil
	case !slices.Contains(s.levels, level):
		return "", fmt.Errorf("--level: %q is not one of %s", s.level, strings.Join(s.levelNames(), ", "))
	case level == cades.LevelBB && hasAuthority:
		return "", errors.New("level B-B has no timestamp, so it has no use for --tsa")
	}
	return level, nil
}

func (s *signCommand) places(cmd *cobra.Command) batch.Places {
	return batch.Places{Job: s.job, Output: s.output, InPlace: s.inPlace, Spared: s.inputs(), Stdin: cmd.InOrStdin(), Stdout: cmd.OutOrStdout()}
}

func (s *signCommand) printLine(job sign.Job, outcome sign.Outcome) {
	var signatures []string
	for _, signature := range outcome.Signatures {
		if signature.Signer != nil {
			signatures = append(signatures, fmt.Sprintf("%s by %q", signature.Level, signature.Signer.Name))
		}
	}
	what := s.done
	switch {
	case outcome.NotDue:
		what = "not due"
	case outcome.SignedBefore:
		what = "already " + s.done
	case !outcome.Changed:
		what = "nothing to add"
	}
	line := fmt.Sprintf("%s: %s: %s", job.In, what, strings.Join(slices.Compact(signatures), ", "))
	line += needsOf(outcome.Renewal)
	copied := !job.OnlyIfChanged && !outcome.SignedBefore
	written := outcome.Changed || copied
	if written && job.Out != job.In {
		line += "; written to " + job.Out
	}
	fmt.Fprintln(s.lines, plaintext.Line(line))
}

// needsOf says what a result needs in order to last, in the words of a report.
func needsOf(r policy.Renewal) (needs string) {
	if r.Overdue {
		return "; overdue: a timestamp was needed before " + r.RestampBefore.Format(time.DateOnly)
	}
	if r.RenewBefore.Before(r.RestampBefore) {
		needs = "; fetch a status before " + r.RenewBefore.Format(time.DateOnly)
	}
	if !r.RestampBefore.IsZero() {
		needs += "; get a timestamp before " + r.RestampBefore.Format(time.DateOnly)
	}
	return needs
}
