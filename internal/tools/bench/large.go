package main

import (
	"bufio"
	"compress/zlib"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

// idatWriter makes each write an IDAT chunk.
type idatWriter struct{ out io.Writer }

func (w idatWriter) Write(p []byte) (int, error) {
	for data := range slices.Chunk(p, idatBytes) {
		if _, err := w.out.Write(testpki.Chunk("IDAT", data)); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

// streamImage writes grey noise of the large size after the PNG magic, without holding it, and
// with the given chunks after its header and before its trailer. The pixels are the same each time.
func (b *bench) streamImage(out io.Writer, first, last []byte) error {
	const rowBytes = 32 << 10
	height := b.largeMiB << 20 / rowBytes
	header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, rowBytes-1), uint32(height))
	_, err := out.Write(slices.Concat(testpki.Chunk("IHDR", append(header, 8, 0, 0, 0, 0)), first))
	chunks := bufio.NewWriterSize(idatWriter{out: out}, 16*idatBytes)
	pixels, _ := zlib.NewWriterLevel(chunks, zlib.NoCompression) // The level is valid.
	noise := rand.NewChaCha8([32]byte{})
	row := make([]byte, rowBytes)
	for ; height > 0 && err == nil; height-- {
		_, _ = noise.Read(row[1:]) // It never fails. The first byte is the filter: none.
		_, err = pixels.Write(row)
	}
	if err := errors.Join(err, pixels.Close(), chunks.Flush()); err != nil {
		return err
	}
	_, err = out.Write(slices.Concat(last, testpki.Chunk("IEND", nil)))
	return err
}

// writeImage saves the large image, and returns the file's SHA-256.
func (b *bench) writeImage(name string, first, last []byte) ([]byte, error) {
	file, err := os.Create(b.path(name))
	if err != nil {
		return nil, err
	}
	hash := sha256.New()
	out := bufio.NewWriterSize(io.MultiWriter(file, hash), 1<<20)
	_, _ = out.WriteString(testpki.MagicPNG) // A failure comes back at Flush.
	err = errors.Join(b.streamImage(out, first, last), out.Flush(), file.Sync(), file.Close())
	return hash.Sum(nil), err
}

// writeLargeScan is writeImage with the office's signature.
func (b *bench) writeLargeScan(o *office, name string) ([]byte, error) {
	covered := sha256.New()
	if err := b.streamImage(covered, nil, nil); err != nil {
		return nil, err
	}
	sd := o.sign(covered.Sum(nil))
	return b.writeImage(name, testpki.Chunk("dSIG", sd.Introductory()), testpki.Chunk("dSIG", sd.Terminating()))
}

func hashing(name string) *trial {
	return &trial{label: "openssl dgst -sha256", args: []string{"openssl", "dgst", "-sha256", name}, other: true}
}

func (b *bench) largeScan() error {
	o, err := b.newOffice("large", rsaPKI())
	if err != nil {
		return err
	}
	digest, err := b.writeLargeScan(o, "large.png")
	if err != nil {
		return err
	}
	if err := b.write(files{"detached/large.png.p7s": o.sign(digest).Encode()}); err != nil {
		return err
	}
	return b.compare(fmt.Sprintf("One B-LT scan of %d MiB", b.largeMiB),
		hashing("large.png"),
		b.validation("pngdsig verify", verify.Summary{Passed: 1}, o.flags("large.png")...).within(largeBound),
		&trial{label: "openssl cms -verify", args: o.opensslVerify("detached/large.png.p7s", "large.png"), other: true},
	)
}

func (b *bench) signLarge() error {
	o, err := b.newOffice("sign", rsaPKI())
	if err != nil {
		return err
	}
	if _, err := b.writeImage("unsigned.png", nil, nil); err != nil {
		return err
	}
	if err := b.write(files{
		"signer.key": o.Signer.KeyPEM(), "signer.pem": testpki.PEM("CERTIFICATE", o.Signer.ChainBelowRoot()...),
		"sign-crls.pem": testpki.PEM("X509 CRL", o.evidence.CRLs...),
	}); err != nil {
		return err
	}
	const output = "signed.png"
	signing := &trial{
		label: "pngdsig sign", output: output,
		args: []string{b.path("pngdsig"), "sign", "unsigned.png", "-o", output, "--key", "signer.key", "--cert", "signer.pem"},
	}
	if err := b.compare(fmt.Sprintf("Signing a scan of %d MiB (B-B, written to disk)", b.largeMiB),
		hashing("unsigned.png"),
		&trial{label: "a copy, synced to disk by dd", args: []string{"dd", "if=unsigned.png", "of=copy.png", "bs=1048576", "conv=fsync"}, output: "copy.png", other: true},
		signing,
	); err != nil {
		return err
	}
	_, err = b.once(b.validation("", verify.Summary{Passed: 1}, "--trust", o.root, "--evidence", "sign-crls.pem", output))
	return err
}

func (b *bench) largeCRL() error {
	pki := testpki.New()
	o, err := b.newOffice("crl", pki)
	if err != nil {
		return err
	}
	revoked := pki.CA.Signer(testpki.Cert{})
	inputs := files{
		"crl-root.crl":          pki.Root.CRL(testpki.CRL{}),
		"crl-scans/good.png":    testpki.SignImage(testpki.PNG(), pki.Signer, testpki.Signer{}),
		"crl-scans/revoked.png": testpki.SignImage(testpki.PNG(), revoked, testpki.Signer{}),
	}
	var trials []*trial
	for _, n := range []int{max(b.crlEntries/10, 1), b.crlEntries} {
		name := fmt.Sprintf("crl-%d.crl", n)
		inputs[name] = pki.CA.CRL(testpki.CRL{Entries: append(testpki.Filler(n-1), revoked.Revoked(testpki.Start, testpki.KeyCompromise))})
		label := fmt.Sprintf("%d entries, %s", n, mebibytes(int64(len(inputs[name]))))
		trials = append(trials, b.validation(label, verify.Summary{Passed: 1, Indeterminate: 1},
			o.flags("--evidence", name, "--evidence", "crl-root.crl", "crl-scans")...))
	}
	if err := b.write(inputs); err != nil {
		return err
	}
	if err := b.compare("A large CRL, for one good signer and one in its last entry", trials...); err != nil {
		return err
	}
	size := len(inputs[fmt.Sprintf("crl-%d.crl", b.crlEntries)])
	fmt.Fprintf(b.out, "  The peak memory is %.1f times the size of the larger CRL.\n", float64(trials[1].best.Peak)/float64(size))
	return nil
}
