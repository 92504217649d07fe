package main

import (
	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/reportfile"
)

func newReportCommand() *cobra.Command {
	var output outputFlags
	cmd := &cobra.Command{
		Use:   "report FILE...",
		Short: "Render or merge saved JSON and JSON Lines reports",
		Long: `Write saved reports again in any format, without the scans and so without previews.
Nothing is validated again. A FILE of - is standard input.

Several reports are merged into one, whose notes say where they differ in policy, trust or
validation time, and which paths or shards are doubled. The exit status is that of verify;
with a missing shard or an unfinished report it is 2, or 1 where a file failed.`,
		Example: `  pngdsig report audit.json -o audit.html -o audit.csv
  pngdsig report part-*.jsonl -o audit.html`,
		Args: needs("at least one saved report", anyMany),
		RunE: func(cmd *cobra.Command, paths []string) error {
			output.noPreview = true // A saved report must not make the program open the files that it names.
			if err := output.check(cmd, paths); err != nil {
				return err
			}
			return renderSaved(cmd, output.Plan, paths)
		},
	}
	output.register(cmd)
	return cmd
}

func renderSaved(cmd *cobra.Command, plan reportfile.Plan, paths []string) error {
	set, err := reportfile.Open(cmd.Context(), paths, cmd.InOrStdin())
	if err != nil {
		return err
	}
	defer set.Close()
	if err := set.Render(cmd.Context(), plan, cmd.OutOrStdout()); err != nil {
		return err
	}
	for _, finding := range set.Findings {
		tell(cmd, finding)
	}
	if set.Incomplete && set.Summary.Failed == 0 {
		return exitError
	}
	return statusOf(set.Summary)
}
