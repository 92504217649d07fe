package preserve

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/sign/internal/hashtree"
	"github.com/pngdsig/pngdsig/tsa"
)

// meddling calls a function between the first read and the second.
type meddling struct {
	context.Context
	asked  int
	meddle func()
}

func (m *meddling) Err() error {
	m.asked++
	if m.asked == 2 {
		m.meddle()
	}
	return nil
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestAFileThatChangesWhileItIsHashed(t *testing.T) {
	const size = 1 << 20
	path := filepath.Join(t.TempDir(), "scan")
	for name, after := range map[string]int{"grows": size + 1, "shrinks": size / 2, "is overwritten": size} {
		must(0, os.WriteFile(path, make([]byte, size), 0o600))
		must(0, os.Chtimes(path, tp.Start, tp.Start))
		if _, _, err := hashFile(t.Context(), path, algo.SHA256); err != nil {
			t.Fatal(err)
		}
		ctx := &meddling{Context: t.Context(), meddle: func() { must(0, os.WriteFile(path, append(make([]byte, after-1), 1), 0o600)) }}
		if _, _, err := hashFile(ctx, path, algo.SHA256); !errors.Is(err, ErrChanged) {
			t.Errorf("a file that %s: %v", name, err)
		}
	}
}

func TestARecordIsCheckedBeforeItIsNamed(t *testing.T) {
	authority := tp.New().TSA
	file := sums{algo.SHA256: algo.SHA256.Sum([]byte("scan"))}
	it := &item{entry: must(hashtree.First(algo.SHA256, file)), sum: string(file[algo.SHA256])}
	tree := must(hashtree.New(algo.SHA256, entriesOf([]*item{it}, algo.SHA256)))
	stamped := must(tree.Stamp(must(tsa.Parse(tp.Stamp{TSA: authority, Imprint: tree.Root()}.Token(nil)))))
	record := must(stamped.Record(it.entry, nil))
	check := func(stored []byte) error {
		file := must(atomicfile.Create(filepath.Join(t.TempDir(), "scan.ers")))
		defer file.Discard()
		_, err := store(it, file, stored, stamped.Token())
		return err
	}
	if err := check(record); err != nil {
		t.Fatal(err)
	}
	for name, stored := range map[string][]byte{
		"cut off":             record[:len(record)-1],
		"over another file":   tp.NewRecord(authority.At(tp.Start), []byte("other")).Encode(),
		"under another token": tp.NewRecord(authority.At(tp.Start), []byte("scan")).Encode(),
	} {
		if check(stored) == nil {
			t.Errorf("a record that is %s was accepted", name)
		}
	}
}
