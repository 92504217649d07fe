// Command page builds the stand-alone page: one HTML file with the validator inside. From the repository:
//
//	go run ./internal/tools/page -o pngdsig.html [--trust PATH]... [--trusted-list FILE.zip]
package main

import (
	"context"
	"encoding/hex"
	"encoding/pem"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/web/page"
	"github.com/pngdsig/pngdsig/verify"
)

const (
	module   = "github.com/pngdsig/pngdsig"
	maxBytes = 9_000_000 // so that the page can go by mail
)

// smaller are build flags that keep the page within its bound. The page makes no request, so it can
// spare the network. Inlining costs a tenth of its size, and is kept for hashing and arithmetic.
var smaller = []string{
	"-tags=nonetwork,nethttpomithttp2", "-gcflags=github.com/...=-l", "-gcflags=github.com/cloudflare/...=",
	"-gcflags=go.yaml.in/...=-l", "-gcflags=net/...=-l", "-gcflags=crypto/tls=-l", "-gcflags=crypto/x509/...=-l",
	"-gcflags=golang.org/x/text/...=-l", "-gcflags=golang.org/x/crypto/cryptobyte=-l", "-gcflags=text/...=-l", "-gcflags=html/...=-l",
	"-gcflags=regexp/...=-l", "-gcflags=encoding/json=-l", "-gcflags=encoding/xml=-l", "-gcflags=encoding/asn1=-l", "-gcflags=archive/...=-l",
}

func main() {
	var trust []string
	out := flag.String("o", "pngdsig.html", "the `file` to write")
	version := flag.String("version", "", "the release's version, for the reports")
	flag.Func("trust", "build in the anchors of a file or folder at `PATH` (repeatable)", func(path string) error {
		trust = append(trust, path)
		return nil
	})
	pack := flag.String("trusted-list", "", "build in the EU's lists, from a `FILE` that \"pngdsig trust export\" wrote")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() > 0 {
		log.Fatal("page: it takes only flags")
	}
	if err := build(*out, *version, trust, *pack); err != nil {
		log.Fatal("page: ", err)
	}
}

func build(out, version string, trust []string, packPath string) error {
	pack, err := packOf(packPath)
	if err != nil {
		return err
	}
	anchors, err := anchorsOf(trust)
	if err != nil {
		return err
	}
	validator, err := compile(version)
	if err != nil {
		return err
	}
	validator.Anchors = anchors
	html, err := page.StandAlone(validator)
	if err != nil {
		return err
	}
	if len(html) >= maxBytes {
		return fmt.Errorf("the page has %d bytes, and must stay under %d", len(html), maxBytes)
	}
	if pack != nil { // It lies outside the bound.
		validator.Pack = pack
		html, err = page.StandAlone(validator)
	}
	if err != nil {
		return err
	}
	return atomicfile.Write(out, html)
}

// packOf reads a pack that the page will accept. An empty path gives none.
func packOf(path string) ([]byte, error) {
	if path == "" {
		return nil, nil
	}
	if _, err := verify.New(context.Background(), verify.Options{TrustedLists: []string{path}}); err != nil {
		return nil, err
	}
	return files.Read(path, limits.ListBytes)
}

// anchorsOf returns the certificates that the command would trust, and nothing else of their files,
// which may also hold a private key.
func anchorsOf(paths []string) (string, error) {
	verifier, err := verify.New(context.Background(), verify.Options{Trust: paths})
	if err != nil {
		return "", err
	}
	for _, note := range verifier.Head().Notes {
		log.Print("page: ", note)
	}
	found := map[string][]byte{}
	for _, path := range paths {
		collect(path, found)
	}
	var anchors []byte
	for _, anchor := range verifier.Head().TrustAnchors {
		if found[anchor.SHA256] == nil {
			return "", fmt.Errorf("the certificate of %s could not be read again", anchor.Subject)
		}
		anchors = append(anchors, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: found[anchor.SHA256]})...)
	}
	return string(anchors), nil
}

// collect enters certificates by their SHA-256. It passes over errors, since its caller knows what must be found.
func collect(root string, found map[string][]byte) {
	root, _ = filepath.EvalSymlinks(root)
	_ = filepath.WalkDir(root, func(path string, _ fs.DirEntry, _ error) error {
		info, err := os.Stat(path)
		if err == nil && info.Mode().IsRegular() {
			data, _ := files.Read(path, limits.EvidenceBytes)
			anchors, _ := bundle.Anchors(data)
			for _, a := range anchors {
				found[hex.EncodeToString(a.Certificate.SHA256[:])] = a.Certificate.Raw
			}
		}
		return nil
	})
}

func compile(version string) (page.Validator, error) {
	folder, err := os.MkdirTemp("", "pngdsig-page-")
	if err != nil {
		return page.Validator{}, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	binary := filepath.Join(folder, "worker.wasm")
	stamp := "-ldflags=-s -w -X " + module + "/internal/version.release=" + version
	_, err = goTool(slices.Concat([]string{"build", "-trimpath", stamp, "-o", binary}, smaller, []string{module + "/cmd/pngdsig/internal/submission/worker"})...)
	if err != nil {
		return page.Validator{}, err
	}
	root, err := goTool("env", "GOROOT")
	if err != nil {
		return page.Validator{}, err
	}
	runtime, runtimeErr := os.ReadFile(filepath.Join(root, "lib", "wasm", "wasm_exec.js"))
	wasm, err := os.ReadFile(binary)
	return page.Validator{WASM: wasm, Runtime: string(runtime)}, errors.Join(runtimeErr, err)
}

func goTool(args ...string) (string, error) {
	command := exec.Command("go", args...)
	command.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm", "CGO_ENABLED=0")
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.TrimSpace(string(out)), nil
}
