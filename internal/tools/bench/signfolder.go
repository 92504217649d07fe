package main

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func (b *bench) signFolder() error {
	blank := testpki.SizedPNG(511, 512, idatBytes)
	if err := b.writeEach(b.scans, func(i int) files { return files{"unsigned/" + scanName(i): blank} }); err != nil {
		return err
	}
	const output = "signed"
	trials := []*trial{{label: "cp -r and sync", args: []string{"sh", "-c", "cp -r unsigned " + output + " && sync"}, output: output, other: true}}
	for _, key := range []struct {
		name   string
		signer *testpki.Identity
		bound  bound
	}{{name: "P-256", signer: testpki.New().Signer, bound: signFolderBound}, {name: "RSA-2048", signer: rsaPKI().Signer}} {
		err := b.write(files{key.name + ".key": key.signer.KeyPEM(), key.name + ".pem": testpki.PEM("CERTIFICATE", key.signer.ChainBelowRoot()...)})
		if err != nil {
			return err
		}
		for _, jobs := range []int{1, b.cores} {
			trials = append(trials, &trial{
				label: fmt.Sprintf("pngdsig sign, %s, --jobs %d", key.name, jobs), output: output, check: b.allSigned, bound: key.bound,
				args: []string{b.path("pngdsig"), "sign", "unsigned", "-o", output, "--key", key.name + ".key", "--cert", key.name + ".pem", "--jobs", strconv.Itoa(jobs)},
			})
		}
	}
	return b.compare(fmt.Sprintf("Signing %d scans of 256 KiB (B-B, each checked and synced to disk)", b.scans), trials...)
}

func (b *bench) allSigned(status int, stdout, _ []byte) error {
	if status != 0 || !bytes.Contains(stdout, fmt.Appendf(nil, "\n%d signed,", b.scans)) {
		return fmt.Errorf("exit status %d: %.2000s", status, stdout)
	}
	return nil
}
