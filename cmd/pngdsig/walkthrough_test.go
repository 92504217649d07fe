package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// TestWalkthrough makes a script of docs/walkthrough.md, and runs it on the box that the page describes.
func TestWalkthrough(t *testing.T) {
	page, err := os.ReadFile(testenv.Root("docs", "walkthrough.md"))
	if err != nil {
		t.Fatal(err)
	}
	testenv.Tool(t, "unzip")
	script := scriptOfPage(string(page))
	for _, command := range []string{"verify", "recover", "preserve", "replay"} {
		if !strings.Contains(script, "pngdsig "+command) {
			t.Fatalf("no %s command was found on the page", command)
		}
	}
	scripts := t.TempDir()
	if err := os.WriteFile(filepath.Join(scripts, "page.txt"), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	pki := walkthroughPKI()
	server := testpki.NewServer()
	t.Cleanup(server.Close)
	authority := server.ServeTSA("/tsa", pki.TSA)
	testscript.Run(t, testscript.Params{
		Dir: scripts, RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": scriptStatus},
		Setup: func(env *testscript.Env) error {
			env.Setenv("TSA", authority)
			return writeBelow(env.WorkDir, walkthroughFiles(pki))
		},
	})
}

var fencedBlock = regexp.MustCompile("(?s)```(\\w*)\r?\n(.*?)```")

// scriptOfPage runs each line of an sh block, and demands status 0 unless a comment "# exit status N" ends the line.
// Each line of any other block must be a line of the last command's output, where "…" stands for any text.
func scriptOfPage(page string) string {
	var script strings.Builder
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		for line := range strings.Lines(block[2]) {
			line = strings.TrimRight(line, "\r\n")
			if block[1] == "sh" {
				command, status, _ := strings.Cut(line, "# exit status ")
				fmt.Fprintf(&script, "status %s %s\n", cmp.Or(status, "0"), strings.ReplaceAll(command, `"`, ""))
			} else if line != "" {
				pattern := strings.NewReplacer("…", ".*", "'", "''").Replace(regexp.QuoteMeta(line))
				fmt.Fprintf(&script, "stdout '^%s$'\n", pattern)
			}
		}
	}
	return script.String()
}

func walkthroughPKI() *testpki.PKI {
	root := testpki.Root(testpki.Cert{Name: "Example Root CA"})
	ca := root.CA(testpki.Cert{Name: "Example Issuing CA"})
	return &testpki.PKI{
		Root: root, CA: ca,
		Signer: ca.Signer(testpki.Cert{Name: "Scan Station 7", NotAfter: testpki.Date(2024, 1, 1)}),
		TSA:    root.TSA(testpki.Cert{Name: "Example Time Authority"}),
	}
}

func walkthroughFiles(pki *testpki.PKI) map[string][]byte {
	signed := time.Date(2021, 3, 10, 9, 30, 0, 0, time.UTC)
	scan := func(stamped bool) []byte {
		image := testpki.PNG()
		sd := testpki.Sign(testpki.Covered(image), pki.Signer, testpki.Signer{SigningTime: signed})
		if stamped {
			sd.Signers[0].Timestamp(pki.TSA.At(signed.Add(2 * time.Second)))
			sd.Add(testpki.Evidence{CRLs: [][]byte{pki.CA.CRL(testpki.CRL{ThisUpdate: signed.AddDate(0, 0, 1)})}})
		}
		return testpki.Wrap(image, sd)
	}
	magic, chunks := testpki.Split(scan(true))
	const pixels = 2 // after the header and the introductory dSIG chunk
	tagged := slices.Insert(slices.Clone(chunks), pixels, testpki.Chunk("tEXt", []byte("Author\x00Records")))
	retouched := slices.Clone(chunks)
	retouched[pixels] = testpki.Chunk("IDAT", []byte("other pixels"))
	auditor := pki.CA.Signer(testpki.Cert{Name: "Example Auditor"})
	clerk := pki.CA.Signer(testpki.Cert{Name: "Example Registry"})
	stamp := func(signer *testpki.SignerInfo) { signer.Timestamp(pki.TSA.At(signed)) }
	pdf := func() *testpdf.File { return testpdf.Scan().Commit().Sign(testpdf.By("Clerk", clerk, stamp)) }
	const plan = "II*\x00 the plan of the estate"
	planSignature := testpki.Sign([]byte(plan), clerk, testpki.Signer{SigningTime: signed})
	stamp(planSignature.Signers[0])
	box := zipped(
		"0001.png", string(scan(true)),
		"0002.png", string(testpki.Join(magic, tagged...)),
		"0003.png", string(testpki.Join(magic, retouched...)),
		"0004.png", string(scan(false)),
		"0005.png", string(testpki.PNG()),
		"deed.pdf", string(pdf().Bytes),
		"lease.pdf", string(pdf().Set(testpdf.Picture, testpdf.Image(64, 64, 9)).Commit().Bytes),
		"plan.tif", plan,
		"plan.tif.p7s", string(planSignature.Encode()),
		"inventory.txt", "Box 12: five sheets, a deed, a lease and a plan.\n",
	)
	return map[string][]byte{
		"box12.zip":     []byte(box),
		"root.pem":      pki.Root.PEM(),
		"crls/root.crl": pki.Root.CRL(testpki.CRL{}),
		"crls/ca.crl":   pki.CA.CRL(testpki.CRL{}),
		"auditor.pem":   testpki.PEM("CERTIFICATE", auditor.ChainBelowRoot()...),
		"auditor.key":   auditor.KeyPEM(),
	}
}

func writeBelow(folder string, files map[string][]byte) error {
	for name, data := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(path, data, 0o600); err != nil {
			return err
		}
	}
	return nil
}
