package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// jumpingList validates small scans from a list that goes round 20 folders, so that no two in a row are neighbours.
func (b *bench) jumpingList() error {
	const folders = 20
	o, err := b.newOffice("list", testpki.New())
	if err != nil {
		return err
	}
	blank := testpki.SizedPNG(15, 16, idatBytes)
	var trials []*trial
	tenth := max(2, b.scans*3/2)
	for _, n := range []int{tenth, 10 * tenth} {
		name := fmt.Sprint("list-", n)
		paths := make([]string, n)
		for i := range paths {
			paths[i] = fmt.Sprintf("%s/%02d/%s", name, i%folders, scanName(i))
		}
		if err := b.writeEach(n, func(i int) files { return files{paths[i]: o.scan(blank, i)} }); err != nil {
			return err
		}
		if err := os.WriteFile(b.path(name+".txt"), []byte(strings.Join(paths, "\n")), 0o600); err != nil {
			return err
		}
		trials = append(trials, &trial{
			label: fmt.Sprint(n, " files"), check: allPassIn(n),
			args: append([]string{b.path("pngdsig"), "verify", "--files-from", name + ".txt"}, o.flags()...),
		})
	}
	return b.compare("A list of ten times as many files, which jumps among 20 folders", trials...)
}
