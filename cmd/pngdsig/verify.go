package main

import (
	"strings"

	"github.com/spf13/cobra"
)

func newVerifyCommand() *cobra.Command {
	v := &validation{}
	cmd := v.attach(&cobra.Command{
		Use:   "verify PATH...",
		Short: "Validate signed scans, signatures, timestamps and evidence records",
		Long: `Tell whether each file is intact, who signed it, when that is proven to have been, and why.
A file may be a signed image or PDF, a CMS or CAdES signature, a timestamp, an evidence record, an
ASiC container or a signed mail; the format is told from the content. A file of any format is
validated with a signature or record beside it, such as x.tif.p7s or x.tif.ers. A path of - is
standard input.

Folders are walked with all that is below them. There, any other file is named as skipped, and
x.png with x.png.p7s beside it is one result.

Nothing is trusted unless you name it, and without --online nothing is fetched.

Exit status: 0 passed; 1 failed; 2 a wrong call, or a file that cannot be read; 3 indeterminate;
4 unsigned.`,
		Example: `  pngdsig verify --trust root.pem scan.png -o report.html -o report.json
  pngdsig verify --trust root.pem --evidence crls/ --at 2024-05-02 scan.png.p7s
  pngdsig verify --trust root.pem --online --save-evidence evidence/ scan.png
  pngdsig verify --trust root.pem --unpack transfer.zip --save-content documents/
  pngdsig verify --trust root.pem archive/ -o audit.jsonl --resume
  pngdsig verify --trust root.pem archive/ --baseline audit.jsonl -o changes.html
  pngdsig verify --trust root.pem --online archive/ --exhibit case.zip`,
	}, "at least one file or folder")
	cmd.Flags().Var((*repeated)(&v.files.contents), "content", "the `FILE` under a detached signature, a timestamp or a record; repeat it for a record over a group (default x.png for x.png.p7s)")
	cmd.Flags().StringArrayVar(&v.files.records, "record", nil, "an evidence record `FILE` of the named file (repeatable; x.png.ers is found by itself)")
	cmd.Flags().StringVar(&v.files.recordTree, "records", "", "a folder `DIR` of evidence records that mirrors the named folder")
	cmd.Flags().BoolVar(&v.files.all, "all", false, "in folders, skip nothing: a file of any other format is unsigned, or indeterminate if it seems signed")
	cmd.Flags().BoolVar(&v.files.unpack, "unpack", false, "validate the files in each ZIP, and the attachments of each mail that is not itself signed")
	cmd.Flags().StringVar(&v.saveContent, "save-content", "", "write the signed content of each file that passes below `DIR`, and replace nothing")
	cmd.Flags().StringVar(&v.files.baseline, "baseline", "", "say what is new, renewed, changed or missing since an earlier JSON or JSON Lines `REPORT`")
	cmd.Flags().StringVar(&v.exhibit, "exhibit", "", "also write `FILE.zip` with the files, the reports and all that the verdicts rest on, for replay")
	return cmd
}

// repeated is a string flag that keeps each of its values.
type repeated []string

func (r *repeated) String() string { return strings.Join(*r, ",") }
func (r *repeated) Type() string   { return "string" }

func (r *repeated) Set(value string) error {
	*r = append(*r, value)
	return nil
}
