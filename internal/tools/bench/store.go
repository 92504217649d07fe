package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

const coldStartBound = 400 * time.Millisecond

// coldStart is one small file under all the EU's lists, in a new process. It needs the published lists.
func (b *bench) coldStart() error {
	lists, err := filepath.Abs(b.lists)
	if err == nil {
		_, err = os.Stat(lists)
	}
	if err != nil {
		fmt.Fprintf(b.out, "\nThe EU's lists are left out, since -lists names none: %v\n", err)
		return nil
	}
	o, err := b.newOffice("store", testpki.New())
	if err != nil {
		return err
	}
	if err := b.write(files{"store.png": o.scan(testpki.PNG(), 0)}); err != nil {
		return err
	}
	inStore := func(t *trial) *trial {
		t.args = append([]string{"env", "PNGDSIG_TRUST_DIR=" + b.path("store")}, t.args...)
		return t
	}
	update := inStore(&trial{label: "pngdsig trust update --from", args: []string{b.path("pngdsig"), "trust", "update", "--from", lists}, output: "store"})
	passed := verify.Summary{Passed: 1}
	cold := inStore(b.validation("one file, with --trust-eu", passed, o.flags("--trust-eu", "store.png")...))
	trials := []*trial{
		update,
		b.validation("one file, with no list", passed, o.flags("store.png")...),
		cold,
		b.validation("one file, with --trusted-list and the folder", passed, o.flags("--trusted-list", lists, "store.png")...),
	}
	if err := b.measure(trials...); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "\nA cold start under the EU's lists: least CPU time, wall time and memory\n")
	for _, t := range trials {
		fmt.Fprintf(b.out, "  %-62s %8.3f s %8.3f s %11s\n", t.label, t.best.CPU.Seconds(), t.best.Wall.Seconds(), mebibytes(t.best.Peak))
	}
	verdict := "within"
	if cold.best.CPU > coldStartBound {
		verdict = "OVER"
	}
	fmt.Fprintf(b.out, "  With --trust-eu it is %s the bound of %v of CPU time.\n", verdict, coldStartBound)
	return nil
}
