package batch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/reportfile"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

var (
	pki      = testpki.New()
	verifier = sync.OnceValue(func() *verify.Verifier {
		return must(verify.New(context.Background(), verify.Options{
			Anchors: []*pkix.Certificate{must(pkix.ParseCertificate(pki.Root.DER))}, Time: testpki.Date(2026, 6, 1),
		}))
	})
)

func signature(content []byte) *testpki.SignedData {
	sd := testpki.Sign(content, pki.Signer, testpki.Signer{})
	sd.Add(pki.Evidence(testpki.Date(2026, 5, 30)))
	return sd
}

func signedImage() []byte {
	return testpki.Wrap(testpki.PNG(), signature(testpki.Covered(testpki.PNG())))
}

func newRun(paths ...string) *Run {
	return &Run{Selection: walk.Selection{Paths: paths}, Verifier: verifier(), Jobs: 3}
}

// reported runs r, and checks that its summary counts exactly what was recalled and emitted.
func reported(t *testing.T, r *Run) (files []verify.File) {
	t.Helper()
	counted := r.summary
	summary, err := r.Do(t.Context(), func(result *verify.Found) error {
		switch result.Disposition {
		case verify.Reported:
			files = append(files, result.File)
			counted.Add(result.Verdict)
		case verify.Skipped:
			counted.Skipped++
		}
		return nil
	})
	if err != nil || summary != counted {
		t.Fatalf("%v; the summary is %+v, and the results add up to %+v", err, summary, counted)
	}
	return files
}

func verdicts(files []verify.File) (lines []string) {
	for _, file := range files {
		lines = append(lines, fmt.Sprint(filepath.ToSlash(file.Path), " ", file.Verdict))
	}
	return lines
}

// inPairs moves to a folder with every kind of pair, and returns its results.
func inPairs(t *testing.T) []string {
	inTree(t, "d/broken.PNG", "d/notes.txt")
	plain, signed, document := testpki.PNG(), signedImage(), make([]byte, 2<<20)
	enveloping := signature(plain)
	enveloping.Enveloping = true
	detached := signature(plain).Encode()
	for name, data := range map[string][]byte{
		"a.png": plain, "a.png (1)": plain, "a.png.P7S": detached, "a.png.P7S.tsr": pki.TSA.At(testpki.Date(2026, 1, 1)).Token(detached),
		"both.png": signed, "both.png.sig": signature(signed).Encode(),
		"changed.png": plain, "changed.png.p7s": signature(signed).Encode(),
		"doc.pdf": document, "doc.pdf.p7s": signature(document).Encode(),
		"inside.png": plain, "inside.png.p7m": enveloping.Encode(),
		"junk.png": plain, "junk.png.p7s": []byte("junk"),
	} {
		put(t, "d/"+name, data)
	}
	return []string{
		"d/a.png.P7S.tsr indeterminate", "d/a.png.P7S passed", "d/a.png (1) unsigned", "d/both.png.sig passed", "d/both.png passed",
		"d/broken.PNG error", "d/changed.png.p7s failed", "d/doc.pdf.p7s passed", "d/inside.png.p7m passed", "d/inside.png passed",
		"d/junk.png.p7s error", "d/junk.png unsigned",
	}
}

func sorted(lines []string) []string { return slices.Sorted(slices.Values(lines)) }

func TestContentIsFoldedOnlyIntoAResultThatUsedIt(t *testing.T) {
	want := inPairs(t)
	same(t, verdicts(reported(t, newRun("d"))), want...)

	named := must(filepath.Glob("d/*"))
	random := rand.New(rand.NewPCG(1, 2))
	for range 5 {
		random.Shuffle(len(named), func(i, j int) { named[i], named[j] = named[j], named[i] })
		same(t, sorted(verdicts(reported(t, newRun(named...)))), sorted(append(want, "d/notes.txt error"))...)
	}

	for _, count := range []uint64{2, 3, 40} {
		var all []verify.File
		for index := range count {
			r := newRun("d")
			r.Shard = shard(index+1, count)
			all = append(all, reported(t, r)...)
		}
		same(t, sorted(verdicts(all)), sorted(want)...)
	}

	for pattern, want := range map[string]string{"a.png": "d/a.png passed", "a.png.p7s": "d/a.png.P7S passed"} {
		r := newRun("d")
		r.Filter = must(walk.NewFilter([]string{pattern}, nil))
		same(t, verdicts(reported(t, r)), want)
	}
}

// resumed returns the results that a run adds to earlier ones, which reach it by way of a report.
func resumed(t *testing.T, earlier []verify.File, paths ...string) []string {
	r := newRun(paths...)
	var report bytes.Buffer
	must(0, render.Write(&report, render.JSONL, verifier().Report(earlier...), render.Options{}))
	path := filepath.Join(t.TempDir(), "earlier.jsonl")
	put(t, path, report.Bytes())
	opened := must(reportfile.OpenEarlier(path))
	defer opened.Close()
	must(0, opened.Results(func(file *verify.File) error { r.Recall(file); return nil }))
	return verdicts(reported(t, r))
}

func TestResumingAfterAnyResult(t *testing.T) {
	want := inPairs(t)
	all := reported(t, newRun("d"))
	for n := range len(all) + 1 {
		same(t, resumed(t, all[:n], "d"), want[n:]...)
	}
	same(t, resumed(t, all, must(filepath.Abs("d"))))

	// One file is added and one removed, and content changes after its signature was checked.
	put(t, "d/0.png", signedImage())
	put(t, "d/a.png", testpki.SizedPNG(3, 3, 100))
	must(0, os.Remove("d/both.png"))
	same(t, resumed(t, all[:10], "./d"), "./d/0.png passed", "./d/a.png failed", "./d/junk.png.p7s error", "./d/junk.png unsigned")
}

func TestAFileNamedTwiceHasTwoResults(t *testing.T) {
	inTree(t)
	put(t, "a.png", signedImage())
	all := reported(t, newRun("a.png", "a.png"))
	same(t, verdicts(all), "a.png passed", "a.png passed")
	same(t, resumed(t, all[:1], "a.png", "a.png"), "a.png passed")
}

func TestAMissingFolderIsInEveryShard(t *testing.T) {
	inTree(t)
	for index := range uint64(3) {
		r := newRun("unmounted")
		r.Shard = shard(index+1, 3)
		same(t, verdicts(reported(t, r)), "unmounted error")
	}
}

// A countingFS counts the images that are opened.
type countingFS struct {
	fs.FS
	opened *atomic.Int32
}

func (c countingFS) Open(name string) (fs.File, error) {
	if strings.HasSuffix(name, ".png") {
		c.opened.Add(1)
	}
	return c.FS.Open(name)
}

func (c countingFS) Stat(name string) (fs.FileInfo, error) { return fs.Stat(c.FS, name) }

// The first file blocks, so the workers stop a bounded way ahead of it, and an interruption emits nothing.
func TestABlockedFile(t *testing.T) {
	inTree(t)
	for i := range 300 {
		put(t, fmt.Sprint(i, ".png"), nil)
	}
	r := newRun(walk.Stdin, ".")
	var started atomic.Int32
	r.FS = countingFS{FS: os.DirFS("."), opened: &started}
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		in, out := io.Pipe()
		defer func() { _ = out.Close() }()
		r.Stdin = in
		go func() {
			synctest.Wait()
			cancel()
		}()
		_, err := r.Do(ctx, func(result *verify.Found) error { return fmt.Errorf("%s was emitted", result.Path) })
		if n := started.Load(); !errors.Is(err, context.Canceled) || n < 10 || n > 100 {
			t.Errorf("%v, after %d files were begun", err, n)
		}
	})
}

func TestAFileGetsTheSameReportInAnyCompany(t *testing.T) {
	testenv.Slow(t, "validates a case set eight times")
	t.Chdir(testenv.Root("testdata", "dsig"))
	paths := walked(walk.Selection{Paths: []string{"."}})
	// Without evidence, whatever leaked from a neighbour would change a verdict.
	for _, evidence := range [][]string{nil, {"evidence/current"}} {
		fresh := func() *verify.Verifier {
			return must(verify.New(t.Context(), verify.Options{Trust: []string{"trust/root.pem"}, Evidence: evidence, Time: testpki.Date(2026, 6, 1)}))
		}
		alone := map[string]string{}
		for _, path := range paths {
			alone[path] = string(must(json.Marshal(fresh().Verify(t.Context(), verify.Input{Path: path}))))
		}
		for seed, jobs := range []int{1, 4, 16} {
			r := newRun(slices.Clone(paths)...)
			rand.New(rand.NewPCG(uint64(seed), 0)).Shuffle(len(paths), func(i, j int) { r.Paths[i], r.Paths[j] = r.Paths[j], r.Paths[i] })
			r.Verifier, r.Jobs = fresh(), jobs
			compared := 0
			summary := must(r.Do(t.Context(), func(result *verify.Found) error {
				if got := string(must(json.Marshal(result.File))); result.Disposition != verify.Folded && got != alone[result.Path] {
					t.Errorf("with %d jobs:\n%s\nalone:\n%s", jobs, got, alone[result.Path])
				}
				compared++
				return nil
			}))
			if compared != len(paths) || summary.Passed == 0 {
				t.Errorf("%d of %d files were compared: %+v", compared, len(paths), summary)
			}
		}
	}
}
