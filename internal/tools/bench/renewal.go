package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// renewalOverhead is what a renewal may add to each record: a token, its hash tree and small statuses.
const renewalOverhead = 20 << 10

// renewal renews records whose authority has a large CRL, which the archive must gain only once.
func (b *bench) renewal() error {
	o, err := b.newOffice("renewal", testpki.New())
	if err != nil {
		return err
	}
	server := testpki.NewServer()
	defer server.Close()
	crl := o.Root.CRL(testpki.CRL{Entries: testpki.Filler(max(b.crlEntries/10, 1))})
	if err := b.write(files{"renewal.crl": crl}); err != nil {
		return err
	}
	var trials []*trial
	sizes := []int{max(b.scans/40, 1), 10 * max(b.scans/40, 1)}
	growth := make([]int64, len(sizes)) // the most that one renewal added
	for i, n := range sizes {
		folder := fmt.Sprint("renewal-", n)
		if err := b.writeEach(n, func(i int) files { return files{fmt.Sprintf("%s/%d.txt", folder, i): fmt.Append(nil, i)} }); err != nil {
			return err
		}
		first := &trial{args: []string{
			b.path("pngdsig"), "preserve", folder, "--tsa", server.ServeTSA("/tsa", o.TSA), "--trust", o.root,
			"--evidence", "renewal.crl", "--save-evidence", folder + "/evidence",
		}}
		if _, err := b.once(first); err != nil {
			return err
		}
		before, err := b.bytesBelow(folder)
		if err != nil {
			return err
		}
		trials = append(trials, &trial{
			label: fmt.Sprint(n, " records renewed"), args: slices.Concat(first.args, []string{"--renew"}),
			check: func(status int, stdout, _ []byte) error {
				if status != 0 || !bytes.Contains(stdout, fmt.Appendf(nil, "\n0 preserved, %d renewed,", n)) {
					return fmt.Errorf("exit status %d: %.2000s", status, stdout)
				}
				after, err := b.bytesBelow(folder)
				growth[i] = max(growth[i], after-before)
				before = after
				return err
			},
		})
	}
	if err := b.compare(fmt.Sprintf("Renewing ten times as many records, whose authority has a CRL of %.1f MB", float64(len(crl))/1e6), trials...); err != nil {
		return err
	}
	for i, n := range sizes {
		fmt.Fprintf(b.out, "  With %d records, a renewal added at most %.1f MB.\n", n, float64(growth[i])/1e6)
		if growth[i] > int64(len(crl)+(n+1)*renewalOverhead) {
			return fmt.Errorf("a renewal must add the CRL once, and under %d bytes for each record", renewalOverhead)
		}
	}
	return nil
}

func (b *bench) bytesBelow(folder string) (total int64, err error) {
	err = filepath.WalkDir(b.path(folder), func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			total += info.Size()
		}
		return err
	})
	return total, err
}
