package main

import (
	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/policy"
)

func newPolicyCommand() *cobra.Command {
	show := &cobra.Command{
		Use:   "show NAME-or-FILE",
		Short: "Print a policy's effective rules as commented YAML that loads again",
		Example: `  pngdsig policy show strict
  pngdsig policy show default > mine.yaml`,
		Args:              needs("default, strict, qualified, legacy or one policy file", justOne),
		ValidArgsFunction: completePolicy,
		RunE: func(cmd *cobra.Command, args []string) error {
			p, err := policy.Load(args[0])
			if err == nil {
				_, err = cmd.OutOrStdout().Write(p.YAML())
			}
			return err
		},
	}
	parent := &cobra.Command{
		Use:     "policy",
		Short:   "Work with validation policies",
		Example: "  pngdsig policy show default",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, args []string) error { return needs("the command show", justOne)(cmd, args) },
	}
	parent.AddCommand(show)
	return parent
}

var completePolicy = cobra.FixedCompletions([]string{"default", "strict", "qualified", "legacy"}, cobra.ShellCompDirectiveDefault)
