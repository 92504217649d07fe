package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign"
)

// A preserving is one call of preserve.
type preserving struct {
	files                      archiveFlags
	trust                      trustFlags
	authority                  authorityFlags
	archive                    sign.Archive
	records, digest, dueBefore string
	events                     eventFlags
}

func newPreserveCommand() *cobra.Command {
	p := &preserving{}
	cmd := &cobra.Command{
		Use:   "preserve PATH... --tsa URL",
		Short: "Cover a whole archive with one timestamp, or renew its evidence records",
		Long: `Hash files of any kind, ask for one timestamp, and write an RFC 4998 evidence record for each:
x.png.ers, or one under --records. No file is changed. A file that has a record is only checked
against it, unless --renew or --due-before is given. A renewal adds a timestamp to the records
without reading their files; with --digest it reads the files too, and hashes them anew.

Exit status: 0 if every file is covered, whether or not it passes today; 2 otherwise.`,
		Example: `  pngdsig preserve archive/ --tsa https://tsa.example --trust root.pem --online --save-evidence evidence/
  pngdsig preserve archive/ --due-before 2031-01-01 --tsa https://tsa.example --trust root.pem --online --save-evidence evidence/`,
		Args: p.files.needs("a file or a folder"),
		RunE: p.execute,
	}
	flags := cmd.Flags()
	flags.StringVar(&p.records, "records", "", "keep the records in `DIR`, which mirrors the named folder")
	flags.BoolVar(&p.archive.Renew, "renew", false, "renew the records that exist")
	flags.StringVar(&p.dueBefore, "due-before", "", "renew the records that need a new timestamp before `DATE`")
	flags.StringVar(&p.digest, "digest", "", "sha256, sha384 or sha512: the `NAME` of the hash for new records, and for renewing hash trees")
	flags.BoolVar(&p.archive.Force, "force", false, "renew a hash tree even where that may leave out other members of a group")
	p.events.register(cmd)
	p.files.registerSelection(cmd, "read")
	p.authority.register(cmd)
	p.trust.register(cmd)
	flags.Lookup("save-evidence").Usage = "keep what the files' validation relies on in `DIR`, with records of its own"
	return cmd
}

func (p *preserving) execute(cmd *cobra.Command, args []string) (err error) {
	run, err := p.files.newRun(cmd, args)
	if err != nil {
		return err
	}
	if err := p.checkPlaces(run.Paths); err != nil {
		return err
	}
	options, err := p.options(cmd)
	if err != nil {
		return err
	}
	p.archive.Jobs = run.Jobs
	job := &batch.Preserving{Selection: run.Selection, Records: p.records, Console: consoleOf(cmd), Advise: advise}
	lines := newResultLines(cmd)
	if p.events.takesStdout() {
		lines.out = cmd.ErrOrStderr()
	}
	job.Console.Out = lines
	defer func() { err = lines.check(err) }()
	events, err := p.events.begin(cmd, slices.Concat(run.Paths, p.trust.inputs(), p.authority.inputs()))
	if err != nil {
		return err
	}
	if events == nil {
		return p.do(cmd, job, options)
	}
	job.Ignore = events.isOutput
	job.Also = events.add
	return events.finish(p.do(cmd, job, options))
}

func (p *preserving) do(cmd *cobra.Command, job *batch.Preserving, options sign.Options) error {
	done, err := job.Do(cmd.Context(), options, p.archive)
	empty := job.Files == batch.RecordTotals{} && job.Evidence == batch.RecordTotals{} && job.Refused == 0
	switch {
	case empty && err != nil:
		return fmt.Errorf("no record was written: %w", advise(err))
	case empty && job.Shard == walk.Shard{}: // A shard may be empty.
		return errors.New("found no file to preserve")
	}
	p.printTotals(job, done)
	switch {
	case err != nil:
		return fmt.Errorf("stopped, with every record whole; the same command finishes the job: %w", advise(err))
	case job.Refused > 0:
		return exitError
	}
	return nil
}

func (p *preserving) printTotals(job *batch.Preserving, done sign.Preservation) {
	console := job.Console
	for _, token := range done.Tokens {
		fmt.Fprintf(console.Out, "timestamp: %s, %s\n", token.Time.UTC().Format(time.RFC3339), token.Digest)
	}
	if job.Evidence != (batch.RecordTotals{}) {
		fmt.Fprintf(console.Out, "evidence: %s\n", job.Evidence)
	}
	fmt.Fprintf(console.Out, "%s, %d skipped, %d with an error\n", job.Files, job.Skipped, job.Refused)
	for _, note := range done.Notes {
		console.Tell(adviseOn(note))
	}
	if len(done.Tokens) > 1 {
		console.Tell(fmt.Sprintf("A timestamp renewal keeps its record's digest, so this took %d timestamps. --renew --digest unites the records under one.", len(done.Tokens)))
	}
	if job.NotPassing > 0 {
		console.Tell(fmt.Sprintf("Files that do not pass today: %d. A record dates them as they are, and cannot mend them.", job.NotPassing))
	}
	if !p.trust.trustsSigners() && len(done.Tokens) > 0 {
		console.Tell("With no --trust, no signature was checked for trust, and no validation data was gathered.")
	}
}

func (p *preserving) checkPlaces(paths []string) error {
	switch {
	case slices.Contains(paths, walk.Stdin):
		return errors.New("standard input cannot be preserved; --files-from - reads paths from it")
	case p.records != "" && !walk.IsFolder(p.records) && batch.SameFile(p.records, p.records):
		return fmt.Errorf("--records %s: that is not a folder", p.records)
	case p.records != "" && len(paths) > 1 && slices.ContainsFunc(paths, walk.IsFolder):
		return errors.New("--records mirrors one folder, or holds the records of named files")
	}
	return nil
}

func (p *preserving) options(cmd *cobra.Command) (options sign.Options, err error) {
	options.Digest, err = parseDigest(p.digest)
	if err != nil {
		return options, err
	}
	if cmd.Flags().Changed("due-before") {
		p.archive.DueBefore, err = policy.ParseTime(p.dueBefore)
		if err != nil {
			return options, fmt.Errorf("--due-before: %w", err)
		}
	}
	p.archive.SaveEvidence = p.trust.network.SaveEvidence
	if !p.trust.online { // Supplied evidence is kept too.
		p.trust.network.SaveEvidence = ""
	}
	options.Trust, err = p.trust.verifyOptions()
	if err != nil {
		return options, err
	}
	options.Authority, err = p.authority.client(cmd)
	return options, err
}
