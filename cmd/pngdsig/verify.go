package main

import (
	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/verify"
)

func newVerifyCommand() *cobra.Command {
	var trust trustFlags
	var output outputFlags
	var content string
	cmd := &cobra.Command{
		Use:   "verify PATH...",
		Short: "Validate signed scans, signatures and timestamps",
		Long: `Tell whether each file is intact, who signed it, when that is proven to have been, and why.
The format is told from the content. A path of - is standard input.

Nothing is trusted unless named, and without --online no socket is opened.`,
		Example: `  pngdsig verify --trust root.pem scan.png -o report.html -o report.json
  pngdsig verify --trust root.pem --evidence crls/ --at 2024-05-02 scan.png.p7s
  pngdsig verify --trust root.pem --online --save-evidence evidence/ scan.png`,
		Args: needs("at least one file", 1, 0),
		RunE: func(cmd *cobra.Command, paths []string) error {
			return validateEach(cmd, &trust, &output, paths, content, (*verify.Verifier).Verify)
		},
	}
	trust.registerForVerdicts(cmd)
	output.register(cmd)
	cmd.Flags().StringVar(&content, "content", "", "the `FILE` under a detached signature or a timestamp (default x.png for x.png.p7s)")
	return cmd
}
