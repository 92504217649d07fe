package main

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/stacks"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// A stackArchive is the folders of one seed, on disk.
type stackArchive struct {
	t          *testing.T
	root       string
	trueSigner string
	files      map[string]stacks.Artefact
	folders    map[string]stacks.Folder
}

func hexSHA256Of(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

func newStackArchive(t *testing.T, seed uint64, folders int) *stackArchive {
	world := stacks.New(seed)
	a := &stackArchive{
		t: t, root: t.ArtifactDir(), trueSigner: hexSHA256Of(world.PKI.Signer.DER),
		files: map[string]stacks.Artefact{}, folders: map[string]stacks.Folder{},
	}
	for i := range folders {
		folder := world.Folder()
		name := filepath.Join("archive", fmt.Sprint(i))
		a.folders[a.path(name)] = folder
		for base, file := range folder.Files {
			a.files[a.write(filepath.Join(name, base), file.Data)] = file
		}
	}
	a.write("list.txt", []byte(strings.Join(slices.Sorted(maps.Keys(a.files)), "\n")))
	a.write("root.pem", world.PKI.Root.PEM())
	a.write("crls.pem", tp.PEM("X509 CRL", world.Evidence()...))
	return a
}

func (a *stackArchive) path(name string) string { return filepath.Join(a.root, name) }

func (a *stackArchive) write(name string, data []byte) string {
	path := a.path(name)
	if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, data, 0o600)); err != nil {
		a.t.Fatal(err)
	}
	return path
}

// verify runs this program, or the one that PNGDSIG_BINARY names.
func (a *stackArchive) verify(args ...string) []stackResult {
	args = append([]string{
		"verify", "--format", "jsonl", "--exit-zero", "--at", stacks.ValidatedOn.Format(time.DateOnly),
		"--trust", a.path("root.pem"), "--evidence", a.path("crls.pem"),
	}, args...)
	var stdout, stderr bytes.Buffer
	var finished bool
	if binary := os.Getenv("PNGDSIG_BINARY"); binary != "" {
		command := exec.CommandContext(a.t.Context(), binary, args...)
		command.Stdout = &stdout
		command.Stderr = &stderr
		finished = command.Run() == nil
	} else {
		finished = run(a.t.Context(), args, strings.NewReader(""), &stdout, &stderr) == 0
	}
	if !finished {
		a.t.Fatalf("%s did not finish: %s", args, &stderr)
	}
	var results []stackResult
	for line := range bytes.Lines(stdout.Bytes()) {
		var result stackResult
		if err := json.Unmarshal(line, &result); err != nil {
			a.t.Fatal(err)
		}
		if result.Path != "" {
			results = append(results, result)
		}
	}
	return results
}

// filesOf returns all the files that a result stands for.
func (a *stackArchive) filesOf(r stackResult) []stacks.Artefact {
	files := []stacks.Artefact{a.files[r.Path], a.files[r.Content.Path]}
	for _, sidecar := range r.Sidecars {
		files = append(files, a.files[sidecar.Path])
	}
	return files
}

func (a *stackArchive) holdsForgery(r stackResult) bool {
	return slices.ContainsFunc(a.filesOf(r), func(file stacks.Artefact) bool { return file.Forged })
}

// faultOf says which property a result breaks, if any.
func (a *stackArchive) faultOf(r stackResult, signerDemanded bool) string {
	signers, times := r.claims()
	isTrueSigners := slices.Contains(signers, a.trueSigner)
	hasOneCarrier := len(r.carriers()) == 1
	switch {
	case a.folders[filepath.Dir(r.Path)].Honest && r.Verdict == "failed":
		return "an honest file fails"
	case signerDemanded && hasOneCarrier && !isTrueSigners && !r.isOnlyCosignedAfter(a.trueSigner):
		return "--signer is met, and the file is not reported as that signer's"
	case r.Verdict != "passed" || !a.holdsForgery(r):
		return ""
	case signerDemanded:
		return "a forgery meets --signer"
	case isTrueSigners:
		return "a forgery is reported as the true signer's"
	case slices.ContainsFunc(times, stacks.ForgedOn.After):
		return "a forgery is dated before it was made"
	}
	return ""
}

// check runs verify, reports the shortest examples of each fault, and returns the results.
func (a *stackArchive) check(args ...string) []stackResult {
	results := a.verify(args...)
	examples := map[string][]string{}
	for _, r := range results {
		for _, fault := range []string{a.faultOf(r, slices.Contains(args, "--signer")), r.faultOfBasis(hexSHA256Of(a.files[r.Path].Data))} {
			if fault != "" {
				examples[fault] = append(examples[fault], a.describe(r))
			}
		}
	}
	for fault, all := range examples {
		slices.SortFunc(all, func(x, y string) int { return len(x) - len(y) })
		a.t.Errorf("verify %s: %s, %d times:\n%s", args[0], fault, len(all), strings.Join(all[:min(len(all), 5)], "\n"))
	}
	return results
}

func (a *stackArchive) describe(r stackResult) string {
	text := fmt.Sprintf("%s: %s", r.Path, r.Message)
	files := a.folders[filepath.Dir(r.Path)].Files
	for _, name := range slices.Sorted(maps.Keys(files)) {
		text += fmt.Sprintf("\n  %s = %s", name, files[name].Recipe)
	}
	return text
}

// demandPasses keeps the properties from holding merely because nothing passes.
func (a *stackArchive) demandPasses(byAnyone, byTrueSigner []stackResult) {
	var honest, honestPassed, forgedPassed, signed int
	var formats []string
	for _, r := range byAnyone {
		passed := r.Verdict == "passed"
		folder := a.folders[filepath.Dir(r.Path)]
		if folder.Honest {
			honest++
		}
		if passed && a.holdsForgery(r) {
			forgedPassed++ // as the stranger's, or with a fresh date
		}
		if passed && folder.Honest {
			honestPassed++
			for _, file := range a.filesOf(r) {
				formats = append(formats, file.Formats...)
			}
		}
	}
	for _, r := range byTrueSigner {
		if r.Verdict == "passed" {
			signed++
		}
	}
	a.t.Logf("%d results; %d of %d honest ones pass; %d pass as the true signer's; %d forgeries pass as what they are",
		len(byAnyone), honestPassed, honest, signed, forgedPassed)
	if honestPassed < honest*9/10 || signed < len(byTrueSigner)/10 || forgedPassed < len(byAnyone)/50 {
		a.t.Error("too few pass")
	}
	for _, name := range stacks.Sealing() {
		if !slices.Contains(formats, name) {
			a.t.Errorf("no honest stack with the format %q passes", name)
		}
	}
}

// TestStacks needs no expected verdicts: however a stranger wraps a forgery, and whatever lies beside it,
// it never passes as the true signer's or with an old date.
//
// PNGDSIG_SEEDS=5-80 runs other seeds, and go test -artifacts keeps their files.
func TestStacks(t *testing.T) {
	t.Parallel()
	seeds := "1-3"
	if testing.Short() {
		seeds = "1-1"
	}
	var first, last uint64
	if _, err := fmt.Sscanf(cmp.Or(os.Getenv("PNGDSIG_SEEDS"), seeds), "%d-%d", &first, &last); err != nil {
		t.Fatalf("PNGDSIG_SEEDS must be FIRST-LAST: %v", err)
	}
	for seed := first; seed <= last; seed++ {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			a := newStackArchive(t, seed, 600)
			// A folder's files are paired in other ways than files that are named.
			a.check(a.path("archive"))
			a.check(a.path("archive"), "--signer", a.trueSigner)
			byAnyone := a.check("--files-from", a.path("list.txt"))
			byTrueSigner := a.check("--files-from", a.path("list.txt"), "--signer", a.trueSigner)
			a.demandPasses(byAnyone, byTrueSigner)
		})
	}
}
