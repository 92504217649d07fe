package exhibit

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sample packs the manual's scan.
func sample(t testing.TB) []byte {
	path := filepath.Join(t.TempDir(), "case.zip")
	options := verify.Options{Trust: []string{testenv.Root("testdata", "sample", "root.pem")}, Time: time.Date(2026, 6, 1, 0, 0, 0, 0, time.UTC)}
	packer, err := NewPacker(path, &options)
	must(t, err)
	defer packer.Discard()
	run := &batch.Run{Jobs: 1}
	run.Verifier, err = verify.New(t.Context(), options)
	must(t, err)
	file := run.Verifier.Verify(t.Context(), verify.Input{Path: testenv.Root("testdata", "sample", "scan.png")})
	must(t, packer.Add(run, &file))
	must(t, packer.Commit(t.Context(), run))
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

// passes returns the hashes of the files that pass, where the exhibit is sound.
func passes(t *testing.T, data []byte) (hashes []string) {
	opened, err := Open(t.Context(), sectionOf(data))
	if err != nil {
		return nil
	}
	replay, err := opened.Prepare(t.Context(), Options{})
	if err != nil {
		return nil
	}
	_, err = replay.Run(t.Context(), func(file *verify.File) error {
		if file.Verdict == policy.Passed {
			hashes = append(hashes, file.SHA256)
		}
		return nil
	})
	if err != nil || replay.Unsound() != nil {
		return nil
	}
	return hashes
}

// FuzzReplay gives the bytes as the whole archive, or as one part with SHA256SUMS to match.
func FuzzReplay(f *testing.F) {
	whole := sample(f)
	honest, err := Open(f.Context(), sectionOf(whole))
	must(f, err)
	parts := map[string][]byte{}
	f.Add("", whole)
	for _, name := range honest.below("") {
		var data bytes.Buffer
		_, err := batch.Pour(f.Context(), &data, honest.files.Section(name))
		must(f, err)
		parts[name] = data.Bytes()
		f.Add(name, data.Bytes())
	}
	f.Fuzz(func(t *testing.T, name string, data []byte) {
		unchanged := bytes.Equal(data, parts[name]) && parts[name] != nil || name == "" && bytes.Equal(data, whole)
		if name != "" {
			data = withPart(t, parts, name, data)
		}
		hashes := passes(t, data)
		if unchanged && len(hashes) != 1 {
			t.Fatal("the honest exhibit does not pass")
		}
		for _, hash := range hashes {
			if hash != honest.sums["files/scan.png"] {
				t.Fatal("another file passes")
			}
		}
	})
}

func withPart(t *testing.T, parts map[string][]byte, name string, data []byte) []byte {
	file, err := atomicfile.Create(filepath.Join(t.TempDir(), "forged.zip"))
	must(t, err)
	defer file.Discard()
	out := newArchive(file)
	if out.addAll(t.Context(), map[string][]byte{name: data}) != nil {
		return nil // No ZIP can have that name.
	}
	for _, other := range slices.Sorted(maps.Keys(parts)) {
		if other != name {
			must(t, out.addAll(t.Context(), map[string][]byte{other: parts[other]}))
		}
	}
	whole, err := out.close(t.Context())
	must(t, err)
	forged, err := io.ReadAll(whole)
	must(t, err)
	return forged
}

func TestAFileThatChangedIsNotPacked(t *testing.T) {
	folder := t.TempDir()
	scan := filepath.Join(folder, "scan.png")
	must(t, os.WriteFile(scan, []byte("before"), 0o600))
	packer, err := NewPacker(filepath.Join(folder, "case.zip"), &verify.Options{})
	must(t, err)
	run := &batch.Run{}
	run.Verifier, err = verify.New(t.Context(), verify.Options{})
	must(t, err)
	file := run.Verifier.Verify(t.Context(), verify.Input{Path: scan})
	must(t, packer.Add(run, &file))
	must(t, os.WriteFile(scan, []byte("after!"), 0o600))
	err = packer.Commit(t.Context(), run)
	packer.Discard()
	left, _ := os.ReadDir(folder)
	if !errors.Is(err, errChanged) || len(left) != 1 {
		t.Errorf("%v, and the folder holds %v", err, left)
	}
}
