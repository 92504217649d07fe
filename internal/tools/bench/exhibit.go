package main

import (
	"bytes"
	"fmt"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// exhibits packs and replays small scans in one flat folder, so that no hashing hides what a file itself costs.
func (b *bench) exhibits() error {
	o, err := b.newOffice("exhibit", testpki.New())
	if err != nil {
		return err
	}
	blank := testpki.SizedPNG(15, 16, idatBytes)
	var packing, replaying []*trial
	tenth := max(2, b.scans/2)
	for _, n := range []int{tenth, 10 * tenth} {
		folder := fmt.Sprint("exhibit-", n)
		if err := b.writeEach(n, func(i int) files { return files{folder + "/" + scanName(i): o.scan(blank, i)} }); err != nil {
			return err
		}
		allPass := allPassIn(n)
		packing = append(packing, &trial{
			label: fmt.Sprint(n, " files packed"), check: allPass,
			args: append([]string{b.path("pngdsig"), "verify", folder, "--exhibit", folder + ".zip"}, o.flags()...),
		})
		replaying = append(replaying, &trial{
			label: fmt.Sprint(n, " files replayed"), check: allPass, args: []string{b.path("pngdsig"), "replay", folder + ".zip"},
		})
	}
	if err := b.compare("An exhibit of ten times as many files (small B-LT scans in one folder)", packing...); err != nil {
		return err
	}
	return b.compare("Replaying those exhibits", replaying...)
}

// allPassIn checks a text report on so many files.
func allPassIn(n int) func(status int, stdout, stderr []byte) error {
	return func(status int, stdout, stderr []byte) error {
		if status != 0 || !bytes.Contains(stdout, []byte(": "+msg.English.Figure(int64(n))+" passed")) {
			return fmt.Errorf("exit status %d: %.2000s", status, stderr)
		}
		return nil
	}
}
