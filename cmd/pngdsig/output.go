package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/reportfile"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify/render"
)

// outputFlags say which reports to write.
type outputFlags struct {
	reportfile.Plan
	noPreview bool
	language  *msg.Language // set by check
}

var formatNames = []string{"text", "json", "jsonl", "html", "csv", "xml", "premis"}

func (f *outputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.Format), "format", "text", "the `FORMAT` of standard output: "+strings.Join(formatNames, ", "))
	flags.StringArrayVarP(&f.Paths, "output", "o", nil, "also write a report to `FILE`: .html, .json, .jsonl, .csv, .xml, .premis.xml or .txt (repeatable)")
	flags.BoolVarP(&f.Options.Verbose, "verbose", "v", false, "show every check in text")
	flags.StringVar(&f.Options.Language, "lang", msg.English.Tag, "the `LANGUAGE` of text and HTML reports: "+strings.Join(languageTags(), ", "))
	flags.BoolVar(&f.noPreview, "no-preview", false, "leave pictures of the scans out of HTML")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(formatNames, cobra.ShellCompDirectiveNoFileComp)) // The flag exists.
	_ = cmd.RegisterFlagCompletionFunc("lang", cobra.FixedCompletions(languageTags(), cobra.ShellCompDirectiveNoFileComp))
}

func languageTags() (tags []string) {
	for _, language := range msg.Languages {
		tags = append(tags, language.Tag)
	}
	return tags
}

// check completes the plan. It refuses wrong flags before any work is done, and an output that is one of the inputs.
func (f *outputFlags) check(cmd *cobra.Command, inputs []string) (err error) {
	if !f.noPreview {
		f.Options = reportfile.WithPreviews(f.Options, nil)
	}
	f.Options.Color = isTerminal(cmd.OutOrStdout()) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	f.Format = render.Format(strings.ToLower(string(f.Format)))
	if !slices.Contains(formatNames, string(f.Format)) {
		return fmt.Errorf("--format: %q is not one of %s", f.Format, strings.Join(formatNames, ", "))
	}
	f.language, err = msg.LanguageOf(cmp.Or(f.Options.Language, msg.English.Tag))
	if err != nil {
		return fmt.Errorf("--lang: %w", err)
	}
	for i, path := range f.Paths {
		if reportfile.FormatOf(path) == "" {
			return fmt.Errorf("-o %s: the name must end in .html, .json, .jsonl, .csv, .xml or .txt", path)
		}
		for _, other := range slices.Concat(inputs, f.Paths[:i]) {
			if sameFile(path, other) {
				return fmt.Errorf("-o %s: that is the same file as %s", path, other)
			}
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	return filepath.Clean(a) == filepath.Clean(b) || batch.SameFile(a, b)
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func consoleOf(cmd *cobra.Command) batch.Console {
	return batch.Console{
		Out: cmd.OutOrStdout(), OutIsTerminal: isTerminal(cmd.OutOrStdout()),
		Err: cmd.ErrOrStderr(), ErrIsTerminal: isTerminal(cmd.ErrOrStderr()),
	}
}

func tell(cmd *cobra.Command, note string) { consoleOf(cmd).Tell(note) }
