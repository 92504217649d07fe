package main

import (
	"fmt"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

// crowdedContainer has so many entries under each of its manifests, and its signers shared out among these.
func crowdedContainer(o *office, entries, manifests, signers int) []byte {
	data := make([]testpki.Member, entries)
	for i := range data {
		data[i] = testpki.Member{Name: fmt.Sprint(i), Data: fmt.Append(nil, i)}
	}
	members := data
	for i := range manifests {
		name := fmt.Sprintf("META-INF/signature%d.p7s", i)
		manifest := testpki.ASiCManifest(name, data...)
		sd := testpki.Sign(manifest, o.Signer, testpki.Signer{})
		sd.Add(o.evidence)
		for range signers/manifests - 1 {
			sd.AddSigner(o.Signer, testpki.Signer{})
		}
		members = append(members,
			testpki.Member{Name: fmt.Sprintf("META-INF/ASiCManifest%d.xml", i), Data: manifest, Deflated: true},
			testpki.Member{Name: name, Data: sd.Encode()})
	}
	return testpki.ZIP("", members...)
}

// manyEntries measures containers in which every signer signs every entry, at one and ten times the size.
// At the usual number of scans, the larger of each pair is near the limits on manifests.
func (b *bench) manyEntries() error {
	const mostMemory = 300 << 20
	o, err := b.newOffice("entries", testpki.New())
	if err != nil {
		return err
	}
	var trials []*trial
	for _, shape := range []struct{ entries, manifests, signers int }{
		{entries: 18 * b.scans, manifests: 1, signers: 250},
		{entries: 18 * b.scans, manifests: 6, signers: 252},
		{entries: b.scans / 2, manifests: 250, signers: 250},
	} {
		for _, entries := range []int{max(1, shape.entries/10), max(1, shape.entries)} {
			name := fmt.Sprintf("entries/%d-%d.asice", shape.manifests, entries)
			if err := b.write(files{name: crowdedContainer(o, entries, shape.manifests, shape.signers)}); err != nil {
				return err
			}
			label := fmt.Sprintf("%d entries, %d signers, manifests: %d", entries, shape.signers, shape.manifests)
			trials = append(trials, b.validation(label, verify.Summary{Passed: 1}, o.flags(name)...))
		}
	}
	if err := b.compare("A container in which each signer signs every entry", trials...); err != nil {
		return err
	}
	for _, t := range trials {
		if t.best.Peak > mostMemory {
			return fmt.Errorf("%s takes more than %s", t.label, mebibytes(mostMemory))
		}
	}
	return nil
}
