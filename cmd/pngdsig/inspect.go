package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/inspect"
	"github.com/pngdsig/pngdsig/internal/pairing"
)

func newInspectCommand() *cobra.Command {
	var extract, content string
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show a file's chunks, layers, attributes and evidence, with no verdict",
		Long: `Show what a signed file holds. Nothing is validated, so nothing shown can be relied on.

--extract writes out the content, each CMS structure, the certificates, CRLs, OCSP responses
and tokens, and the exact bytes that each layer digests, for checking with other tools.`,
		Example: `  pngdsig inspect scan.png
  pngdsig inspect scan.png --extract parts/`,
		Args: needs("one file", justOne),
		RunE: func(cmd *cobra.Command, args []string) error {
			in := cmd.InOrStdin()
			options := inspect.Options{Name: args[0], Extract: extract}
			options.Content = pairing.Options{Content: content, NoSidecars: true}
			if args[0] != "-" {
				file, err := os.Open(args[0])
				if err != nil {
					return err
				}
				defer func() { _ = file.Close() }()
				in = file
				options.Content.Path = args[0]
			}
			return inspect.Run(cmd.Context(), in, cmd.OutOrStdout(), options)
		},
	}
	cmd.Flags().StringVar(&extract, "extract", "", "write the parts to the new or empty folder `DIR`")
	cmd.Flags().StringVar(&content, "content", "", "the `FILE` under a detached signature (default x.png for x.png.p7s)")
	return cmd
}
