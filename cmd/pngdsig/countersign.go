package main

import (
	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/sign"
)

func newCountersignCommand() *cobra.Command {
	s := &signCommand{
		levels: []cades.Level{cades.LevelBB, cades.LevelBT, cades.LevelBLT},
		keys:   &keyFlags{}, do: (*sign.Sealer).Countersign, done: "countersigned",
	}
	cmd := s.attach(&cobra.Command{
		Use:   "countersign IN -o OUT",
		Short: "Sign the signature on a scan",
		Long: `Add a countersignature to each signer of the outermost signature of an image, a .p7s or a .p7m.
That signature has to be intact. The level is the countersignature's own; a later extend puts it
under an archive timestamp. IN may be a folder, and - is standard input or output.`,
		Example: `  pngdsig countersign scan.png -o approved.png --key desk.p12 --commitment approval`,
	}, "B-B, or B-T with --tsa")
	s.registerExisting(cmd)
	return cmd
}
