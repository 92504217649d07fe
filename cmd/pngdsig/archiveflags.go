package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
)

// archiveFlags say which files to validate, and how to get through them.
type archiveFlags struct {
	include, exclude, lists []string
	contents                []string // only verify has this flag
	baseline                string   // likewise
	all                     bool     // likewise
	unpack                  bool     // likewise
	records                 []string // likewise
	recordTree              string   // likewise
	shard                   string
	shardFromZero, exitZero bool
	jobs                    int
	resume                  bool
}

// registerSelection adds the flags that choose files. The verb is what is done to each.
func (f *archiveFlags) registerSelection(cmd *cobra.Command, verb string) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.include, "include", nil, "in folders, take only what matches `PATTERN`, such as '*.png' (repeatable)")
	flags.StringArrayVar(&f.exclude, "exclude", nil, "in folders, leave out what matches `PATTERN` (repeatable)")
	flags.StringArrayVar(&f.lists, "files-from", nil, "read paths from `FILE`, one a line or with NUL between them; - is standard input (repeatable)")
	flags.IntVarP(&f.jobs, "jobs", "j", 0, verb+" `N` files at once (default: one for each core)")
	flags.StringVar(&f.shard, "shard", "", verb+" only part `I/N` of the files, with I from 1 to N")
	flags.BoolVar(&f.shardFromZero, "shard-from-zero", false, "count the I of --shard from 0, as Kubernetes does")
}

func (f *archiveFlags) register(cmd *cobra.Command) {
	f.registerSelection(cmd, "validate")
	flags := cmd.Flags()
	flags.BoolVar(&f.exitZero, "exit-zero", false, "exit with 0 whatever the verdicts, if this run finishes its reports")
	flags.BoolVar(&f.resume, "resume", false, "continue the report named by -o FILE.jsonl, if there is one")
}

// needs takes a list of files for an argument.
func (f *archiveFlags) needs(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		return needs(what, anyMany)(cmd, slices.Concat(args, f.lists))
	}
}

// newRun checks the flags and reads the lists of files.
func (f *archiveFlags) newRun(cmd *cobra.Command, args []string) (*batch.Run, error) {
	if f.jobs < 0 {
		return nil, fmt.Errorf("--jobs: %d is not a number of files", f.jobs)
	}
	if err := limits.Jobs.Check(f.jobs); err != nil {
		return nil, fmt.Errorf("--jobs: %w", err)
	}
	if cmd.Flags().Changed("baseline") && f.baseline == "" {
		return nil, errors.New("--baseline: the name of the report is empty")
	}
	run := &batch.Run{Jobs: cmp.Or(f.jobs, runtime.GOMAXPROCS(0)), All: f.all, Records: f.records, RecordTree: f.recordTree, Stdin: cmd.InOrStdin()}
	run.Unpack = f.unpack
	var err error
	run.Filter, err = walk.NewFilter(f.include, f.exclude)
	if err != nil {
		return nil, err
	}
	if cmd.Flags().Changed("shard") || f.shardFromZero {
		run.Shard, err = f.parseShard()
		if err != nil {
			return nil, err
		}
	}
	run.Paths, err = f.paths(args, run.Stdin)
	if err != nil {
		return nil, err
	}
	if f.unpack && slices.ContainsFunc(run.Paths, isStream) {
		return nil, errors.New("--unpack reads a ZIP out of order, and so takes no pipe or standard input; save it to a file first")
	}
	contents := f.named()
	if len(contents) > 0 {
		run.Content = contents[0]
		run.Group = contents[1:]
	}
	if run.Content != "" && (len(run.Paths) > 1 || slices.ContainsFunc(run.Paths, walk.IsFolder)) {
		return nil, errors.New("--content goes with a single file; of several, each x.png.p7s is checked against x.png")
	}
	return run, f.checkRecords(run.Paths)
}

func (f *archiveFlags) checkRecords(paths []string) error {
	several := len(paths) > 1
	switch {
	case len(f.records) > 0 && (several || slices.ContainsFunc(paths, walk.IsFolder)):
		return errors.New("--record goes with a single file; --records takes a tree of records for a folder")
	case f.recordTree == "":
		return nil
	case !walk.IsFolder(f.recordTree):
		return fmt.Errorf("--records: %s is not a folder", f.recordTree)
	case several && slices.ContainsFunc(paths, walk.IsFolder):
		return errors.New("--records mirrors one folder, so name that folder alone, or only files")
	}
	return nil
}

func (f *archiveFlags) parseShard() (walk.Shard, error) {
	first := uint64(1)
	span := "1 to N, such as 1/8"
	if f.shardFromZero {
		first = 0
		span = "0 to N-1, as --shard-from-zero asks"
	}
	shard, ok := walk.ParseShard(f.shard, first)
	if !ok {
		return shard, fmt.Errorf("--shard: %q is not I/N with I from %s", f.shard, span)
	}
	return shard, nil
}

func (f *archiveFlags) paths(args []string, stdin io.Reader) ([]string, error) {
	named := slices.Concat(args, f.lists)
	first := slices.Index(named, walk.Stdin)
	if first >= 0 && slices.Contains(named[first+1:], walk.Stdin) {
		return nil, errors.New("- is named twice, but standard input can be read only once")
	}
	paths := slices.Clone(args)
	for _, list := range f.lists {
		listed, err := readList(list, stdin)
		if err != nil {
			return nil, fmt.Errorf("--files-from %s: %w", list, err)
		}
		paths = append(paths, listed...)
	}
	return paths, nil
}

func readList(path string, stdin io.Reader) ([]string, error) {
	if path == walk.Stdin {
		return batch.ReadList(stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err) // The caller names the file.
	}
	defer func() { _ = file.Close() }()
	return batch.ReadList(file)
}

// repeat adds the flags that choose the same inputs.
func (f *archiveFlags) repeat(words *commandLine, shard walk.Shard) {
	words.add("--content", f.named()...)
	words.add("--baseline", f.baseline)
	words.addIf("--all", f.all)
	words.addIf("--unpack", f.unpack)
	words.add("--record", f.records...)
	words.add("--records", f.recordTree)
	words.add("--include", f.include...)
	words.add("--exclude", f.exclude...)
	words.add("--files-from", f.lists...)
	words.add("--shard", shard.String())
}

// named returns the contents, each once and the last one last. An empty one is none.
func (f *archiveFlags) named() (paths []string) {
	for _, path := range f.contents {
		if path != "" {
			paths = append(slices.DeleteFunc(paths, func(earlier string) bool { return earlier == path }), path)
		}
	}
	return paths
}
