package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/verify"
)

func newCertCommand() *cobra.Command {
	var trust trustFlags
	var output outputFlags
	cmd := &cobra.Command{
		Use:   "cert FILE...",
		Short: "Validate a certificate's path and revocation status",
		Long: `Validate a certificate alone: its path to a trust anchor by RFC 5280, and the revocation
status of each certificate on it. There is no rule on its key usage. Of a file with a
chain, the lowest certificate is validated, and the others serve as evidence.`,
		Example: `  pngdsig cert --trust root.pem --evidence crls/ signer.pem
  pngdsig cert --trust root.pem --online signer.pem`,
		Args: needs("at least one certificate file", 1, 0),
		RunE: func(cmd *cobra.Command, paths []string) error {
			return validateEach(cmd, &trust, &output, paths, "", (*verify.Verifier).VerifyCertificate)
		},
	}
	trust.registerForVerdicts(cmd)
	output.register(cmd)
	return cmd
}

// validateEach validates the named files in turn.
func validateEach(cmd *cobra.Command, trust *trustFlags, output *outputFlags, paths []string, content string,
	validate func(*verify.Verifier, context.Context, verify.Input) verify.File) error {
	options, err := trust.verifyOptions()
	if err != nil {
		return err
	}
	if err := output.check(append(trust.inputs(), paths...)); err != nil {
		return err
	}
	v, err := verify.New(cmd.Context(), options)
	if err != nil {
		return err
	}
	out, err := output.open(cmd.OutOrStdout(), trust.head(v, cmd.Name(), paths))
	if err != nil {
		return err
	}
	defer out.discard()
	var summary verify.Summary
	for _, path := range paths {
		input := verify.Input{Path: path, Content: content}
		if path == "-" {
			input.Reader = cmd.InOrStdin()
		}
		file := validate(v, cmd.Context(), input)
		if err := cmd.Context().Err(); err != nil {
			return err
		}
		summary.Add(file.Verdict)
		if err := out.Write(&file); err != nil {
			return err
		}
	}
	if err := out.Close(summary); err != nil {
		return err
	}
	return statusOf(summary)
}
