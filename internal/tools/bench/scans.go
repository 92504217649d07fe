package main

import (
	"crypto"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

const idatBytes = 8 << 10

var signedOn = testpki.Date(2024, 5, 2)

// An office signs scans at level B-LT, with its CRLs embedded.
type office struct {
	*testpki.PKI
	evidence testpki.Evidence
	root     string // the anchor's file
}

func (b *bench) newOffice(name string, pki *testpki.PKI) (*office, error) {
	o := &office{PKI: pki, evidence: pki.Evidence(time.Time{}), root: name + "-root.pem"}
	return o, b.write(files{o.root: pki.Root.PEM()})
}

// rsaPKI has an RSA-2048 signer, and RSA-3072 keys for the authorities.
var rsaPKI = sync.OnceValue(func() *testpki.PKI {
	root := testpki.Root(testpki.Cert{Key: testpki.RSAKey(3072, 0)})
	ca := root.CA(testpki.Cert{Key: testpki.RSAKey(3072, 1)})
	return &testpki.PKI{
		Root: root, CA: ca,
		Signer: ca.Signer(testpki.Cert{Key: testpki.RSAKey(2048, 0)}), TSA: root.TSA(testpki.Cert{Key: testpki.RSAKey(3072, 2)}),
	}
})

// flags are those under which the office's scans pass.
func (o *office) flags(more ...string) []string {
	return append([]string{"--trust", o.root, "--at", "2026-06-01"}, more...)
}

// sign signs content by its SHA-256.
func (o *office) sign(digest []byte) *testpki.SignedData {
	sd := testpki.Sign(nil, o.Signer, testpki.Signer{
		SigningTime: signedOn, Signed: [][]byte{testpki.Attr(testpki.OIDMessageDigest, testpki.Octets(digest))},
	})
	sd.Signers[0].Timestamp(o.TSA.At(signedOn))
	sd.Add(o.evidence)
	return sd
}

func digestOf(data []byte) []byte { return testpki.Digest(crypto.SHA256, data) }

// scan returns a signed image that differs from that of any other number.
func (o *office) scan(blank []byte, number int) []byte {
	magic, chunks := testpki.Split(blank)
	image := testpki.Join(magic, slices.Insert(chunks, 1, testpki.Chunk("tEXt", fmt.Appendf(nil, "Title\x00Scan %d", number)))...)
	return testpki.Wrap(image, o.sign(digestOf(testpki.Covered(image))))
}

// opensslVerify checks a detached signature, its path and its CRLs, but not its timestamp.
func (o *office) opensslVerify(signature, content string) []string {
	return []string{
		"openssl", "cms", "-verify", "-binary", "-inform", "DER", "-in", signature, "-content", content, "-out", os.DevNull,
		"-CAfile", o.root, "-no-CApath", "-no-CAstore", "-crl_check_all", "-purpose", "any",
	}
}

// writeEach writes what build returns for each number below n, on all cores.
func (b *bench) writeEach(n int, build func(int) files) error {
	errs := make([]error, runtime.NumCPU())
	var workers sync.WaitGroup
	for worker := range errs {
		workers.Go(func() {
			for i := worker; i < n && errs[worker] == nil; i += len(errs) {
				errs[worker] = b.write(build(i))
			}
		})
	}
	workers.Wait()
	return errors.Join(errs...)
}

func scanName(number int) string { return fmt.Sprintf("scan-%07d.png", number) }

func (b *bench) manyScans() error {
	o, err := b.newOffice("scans", rsaPKI())
	if err != nil {
		return err
	}
	// OpenSSL cannot read dSIG, so it gets a detached signature of the same kind over each file.
	blank := testpki.SizedPNG(511, 512, idatBytes)
	if err := b.writeEach(b.scans, func(i int) files {
		scan := o.scan(blank, i)
		return files{"scans/" + scanName(i): scan, "detached/" + scanName(i) + ".p7s": o.sign(digestOf(scan)).Encode()}
	}); err != nil {
		return err
	}
	var names, paths []string
	for i := range b.scans {
		names = append(names, scanName(i))
		paths = append(paths, "scans/"+scanName(i))
	}
	share := strconv.Itoa((b.scans + b.cores - 1) / b.cores)
	trials := []*trial{
		b.inParallel("openssl dgst -sha256", paths, "-n", share, "openssl", "dgst", "-sha256"),
		b.validation("pngdsig verify", verify.Summary{Passed: b.scans}, o.flags("scans")...).within(scansBound),
		b.inParallel("a loop of openssl cms -verify", names, append([]string{"-I", "{}"}, o.opensslVerify("detached/{}.p7s", "scans/{}")...)...),
	}
	if err := findJava(); err != nil {
		fmt.Fprintf(b.out, "\nBouncy Castle is skipped: %v\n", err)
	} else {
		peer, err := b.bouncyCastle(o, "scans")
		if err != nil {
			return err
		}
		trials = append(trials, peer)
	}
	return b.compare(fmt.Sprintf("%d B-LT scans of 256 KiB (RSA-2048 signer, RSA-3072 authorities)", b.scans), trials...)
}

// moreFiles uses small scans in one flat folder, so that no hashing hides what a file itself costs.
func (b *bench) moreFiles() error {
	o, err := b.newOffice("files", testpki.New())
	if err != nil {
		return err
	}
	blank := testpki.SizedPNG(63, 64, idatBytes)
	var trials []*trial
	for _, n := range []int{b.scans, 10 * b.scans} {
		folder := fmt.Sprint("files-", n)
		if err := b.writeEach(n, func(i int) files { return files{folder + "/" + scanName(i): o.scan(blank, i)} }); err != nil {
			return err
		}
		trials = append(trials, b.validation(fmt.Sprint(n, " files"), verify.Summary{Passed: n}, o.flags(folder)...))
	}
	return b.compare("Ten times as many files (B-LT scans of 4 KiB, P-256 keys, all different, in one folder)", trials...)
}
