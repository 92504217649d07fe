package main

import (
	"fmt"
	"math"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/internal/version"
)

// toolCommands are added by builds that only maintainers make.
var toolCommands []func() *cobra.Command

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "pngdsig",
		Short: "Tell whether a signed scan can be believed",
		Long: `pngdsig tells whether a scan is unchanged, who signed it, and when that is proven to have been.
It reads signatures inside PNG, JNG and MNG images (dSIG) and PDFs, CMS and CAdES signatures,
timestamps, evidence records, ASiC containers and signed mail. It also signs scans and keeps their
proof alive.

Exit status of a validation: 0 passed; 1 failed; 2 a wrong call, or a file that cannot be read;
3 indeterminate; 4 unsigned. With several files it is 0 only if all passed, and otherwise the
lowest of the others that applies.`,
		Example:       "  pngdsig verify --trust root.pem scan.png -o report.html",
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("pngdsig {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w (see %s --help)", err, cmd.CommandPath())
	})
	root.AddCommand(newVerifyCommand(), newReplayCommand(), newCertCommand(), newInspectCommand(), newReportCommand(), newPolicyCommand(), newTrustCommand(), newServeCommand(),
		newSignCommand(), newExtendCommand(), newCountersignCommand(), newRecoverCommand(), newPreserveCommand())
	root.AddCommand(newHelpTopics()...)
	for _, command := range toolCommands {
		root.AddCommand(command())
	}
	if runtime.GOOS == "windows" {
		expandArguments(root)
	}
	return root
}

// Bounds for needs.
const (
	justOne = 1
	anyMany = math.MaxInt
)

// needs words a call with no argument, or with more than the most.
func needs(what string, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 || len(args) > most {
			return fmt.Errorf("%s needs %s (see %s --help)", cmd.Name(), what, cmd.CommandPath())
		}
		return nil
	}
}

// expandArguments does for every command below cmd what the shells of Windows leave undone.
func expandArguments(cmd *cobra.Command) {
	for _, below := range cmd.Commands() {
		expandArguments(below)
	}
	execute := cmd.RunE
	if execute == nil {
		return
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		paths, err := batch.ExpandWildcards(args)
		if err != nil {
			return err
		}
		if err := cmd.ValidateArgs(paths); err != nil {
			return err
		}
		return execute(cmd, paths)
	}
}
