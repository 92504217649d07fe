package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
	"github.com/pngdsig/pngdsig/verify"
)

func (b *bench) pdfs() error {
	if err := b.fieldPDFs(); err != nil {
		return err
	}
	return b.largePDF()
}

// fieldPDFs times real files beside Poppler's pdfsig, which takes one file at a time. Neither asks the network.
func (b *bench) fieldPDFs() error {
	folder, err := filepath.Abs(b.signedPDFs)
	if err != nil {
		return err
	}
	names, _ := filepath.Glob(filepath.Join(folder, "*.pdf")) // A malformed pattern matches nothing.
	pdfsig, _ := exec.LookPath("pdfsig")                      // It is empty where there is none.
	if pdfsig == "" || len(names) == 0 {
		fmt.Fprintf(b.out, "\nSigned PDFs from the field are left out: that takes pdfsig, and PDFs in %s.\n", b.signedPDFs)
		return nil
	}
	peer := b.inParallel("pdfsig -nocert", names, "-d", "\n", "-n", "1", "pdfsig", "-nocert")
	peer.check = func(_ int, stdout, _ []byte) error {
		if read := bytes.Count(stdout, []byte("Digital Signature Info of")); read != len(names) {
			return fmt.Errorf("it found signatures in %d of %d files", read, len(names))
		}
		return nil
	}
	ours := b.validation("pngdsig verify", verify.Summary{}, append([]string{"--at", "2026-06-01"}, names...)...)
	ours.check = func(_ int, stdout, _ []byte) error { return checkAllSigned(string(stdout), len(names)) }
	return b.compare(fmt.Sprintf("%d signed PDFs from the field", len(names)), peer, ours)
}

// checkAllSigned asks only that each file has an intact signature, since few of the signers can be trusted today.
func checkAllSigned(report string, want int) error {
	signed := 0
	for line := range strings.Lines(report) {
		var file struct{ Signatures []struct{ Intact bool } }
		if err := json.Unmarshal([]byte(line), &file); err != nil {
			return err
		}
		if len(file.Signatures) > 0 && file.Signatures[0].Intact {
			signed++
		}
	}
	if signed != want {
		return fmt.Errorf("%d of %d files have an intact signature", signed, want)
	}
	return nil
}

// largePDF is half the size of the large scan.
func (b *bench) largePDF() error {
	const rowBytes = 16 << 10
	o, err := b.newOffice("pdf", rsaPKI())
	if err != nil {
		return err
	}
	pdf := testpdf.ScanOf(rowBytes, b.largeMiB<<19/rowBytes).Commit()
	for _, field := range []string{"Clerk", "Notary", "Registrar"} {
		pdf.Sign(testpdf.By(field, o.Signer))
	}
	if err := b.write(files{"large.pdf": pdf.Store(o.evidence).Commit().Bytes}); err != nil {
		return err
	}
	return b.compare(fmt.Sprintf("One PDF of %s with three signatures", mebibytes(int64(len(pdf.Bytes)))),
		hashing("large.pdf"),
		b.validation("pngdsig verify", verify.Summary{Passed: 1}, o.flags("large.pdf")...),
	)
}
