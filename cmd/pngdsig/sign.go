package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/sign"
)

func newSignCommand() *cobra.Command {
	s := &signCommand{
		levels: []cades.Level{cades.LevelBB, cades.LevelBT, cades.LevelBLT, cades.LevelBLTA},
		keys:   &keyFlags{}, do: (*sign.Sealer).Sign, done: "signed",
	}
	cmd := s.attach(&cobra.Command{
		Use:   "sign IN -o OUT",
		Short: "Sign a scan",
		Long: `Put a PNG, JNG or MNG image in a new pair of dSIG chunks, or write a detached signature.
The image's own bytes stay as they are, and so do its earlier signatures. IN may be a folder,
and - is standard input or output.

The result is validated before it is written. With trust anchors it has to pass; B-LT and
B-LTA need them, and a status for each certificate from --evidence or --online.`,
		Example: `  pngdsig sign scan.png -o signed.png --key signer.key --cert signer.pem
  pngdsig sign scan.png --detached --key signer.p12 --password-env KEY_PASSWORD
  pngdsig sign scan.png -o signed.png --key signer.p12 --level B-LTA --tsa https://tsa.example --trust root.pem --online`,
		PreRunE: func(*cobra.Command, []string) error {
			if s.job.Detached && (s.job.Replace || s.inPlace) {
				return errors.New("--detached leaves the input as it is, so it goes with neither --replace nor --in-place")
			}
			return nil
		},
	}, "B-B, or B-T with --tsa")
	cmd.Flags().BoolVar(&s.job.Replace, "replace", false, "drop the image's dSIG chunks first, rather than sign over them")
	cmd.Flags().BoolVar(&s.job.Detached, "detached", false, "write a CMS signature over all of IN, by default to IN.p7s")
	return cmd
}
