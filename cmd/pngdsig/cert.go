package main

import (
	"github.com/spf13/cobra"
)

func newCertCommand() *cobra.Command {
	v := &validation{certificates: true}
	return v.attach(&cobra.Command{
		Use:   "cert FILE...",
		Short: "Validate a certificate's path and revocation status",
		Long: `Validate a certificate alone: its path to a trust anchor by RFC 5280, and the revocation
status of each certificate on it. There is no rule on its key usage. Of a file with a
chain, the lowest certificate is validated, and the others serve as evidence.
Folders are walked as by verify.`,
		Example: `  pngdsig cert --trust root.pem --evidence crls/ signer.pem
  pngdsig cert --trust root.pem --online signer.pem`,
	}, "at least one certificate file")
}
