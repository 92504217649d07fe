package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign"
)

func newExtendCommand() *cobra.Command {
	s := &signCommand{levels: []cades.Level{cades.LevelBT, cades.LevelBLT, cades.LevelBLTA}, do: (*sign.Sealer).Extend, done: "extended"}
	var dueBefore string
	cmd := s.attach(&cobra.Command{
		Use:   "extend IN -o OUT",
		Short: "Add a timestamp or validation data, or renew an archive timestamp",
		Long: `Raise the outermost signature of an image, a .p7s or a .p7m to a level. At B-LTA each run adds
the validation data of the last archive timestamp, and then a new one. No key is needed, and
every byte that a signature or timestamp covers is kept. IN may be a folder, and - is standard
input or output.`,
		Example: `  pngdsig extend scan.png -o stamped.png --level B-T --tsa https://tsa.example
  pngdsig extend archive/ --in-place --due-before 2031-01-01 --tsa https://tsa.example --trust root.pem --online`,
		PreRunE: func(cmd *cobra.Command, _ []string) (err error) {
			if !cmd.Flags().Changed("due-before") {
				return nil
			}
			s.job.DueBefore, err = policy.ParseTime(dueBefore)
			if err != nil {
				return fmt.Errorf("--due-before: %w", err)
			}
			if !s.trust.trustsSigners() {
				return errors.New("--due-before needs trust anchors, since only a file that passes has a renewal date; name them with --trust")
			}
			return nil
		},
	}, string(cades.LevelBLTA))
	s.registerExisting(cmd)
	cmd.Flags().StringVar(&dueBefore, "due-before", "", "leave each file that passes and needs no new timestamp before `DATE`")
	return cmd
}
