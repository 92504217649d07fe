//go:build manpages

package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"

	"github.com/pngdsig/pngdsig/internal/version"
)

// Only the release builder needs this command, and its Markdown converter stays out of the program.
func init() {
	toolCommands = append(toolCommands, func() *cobra.Command {
		return &cobra.Command{
			Use: "manpages DIR", Hidden: true, Args: cobra.ExactArgs(1),
			RunE: func(cmd *cobra.Command, args []string) error {
				cmd.Root().DisableAutoGenTag = true
				// The date comes from SOURCE_DATE_EPOCH.
				return doc.GenManTree(cmd.Root(), &doc.GenManHeader{Section: "1", Source: "pngdsig " + version.String()}, args[0])
			},
		}
	})
}
