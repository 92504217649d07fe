package scratch

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

func useFolder(t *testing.T, folder string) {
	for _, variable := range []string{"TMPDIR", "TMP"} {
		t.Setenv(variable, folder)
	}
}

func TestASpoolReadsInAnyOrder(t *testing.T) {
	folder := t.TempDir()
	useFolder(t, folder)
	source := rand.NewChaCha8([32]byte{})
	data := make([]byte, 3000)
	_, _ = source.Read(data) // It never fails.
	random := rand.New(source)
	for _, inMemory := range []int{0, 1, 1000, len(data) - 1, len(data)} {
		s := &Spool{InMemory: inMemory}
		for rest := data; len(rest) > 0; {
			n, err := s.Write(rest[:1+random.IntN(min(300, len(rest)))])
			if err != nil {
				t.Fatal(err)
			}
			rest = rest[n:]
		}
		if s.head.Len() > inMemory || (s.file == nil) != (inMemory == len(data)) {
			t.Errorf("with room for %d bytes, %d are in memory", inMemory, s.head.Len())
		}
		for _, offset := range []int{len(data), s.head.Len(), s.head.Len() / 2, 0} {
			in, kept := s.From(int64(offset))
			got, err := io.ReadAll(in)
			if kept != nil || err != nil || !bytes.Equal(got, data[offset:]) {
				t.Errorf("with room for %d bytes, from %d: %v, %v", inMemory, offset, kept, err)
			}
		}
		s.Discard()
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 || len(paths) > 0 {
		t.Errorf("%v is left, and %v is tracked", left, paths)
	}
}

func TestASpoolWithAGapSaysSo(t *testing.T) {
	useFolder(t, filepath.Join(t.TempDir(), "absent"))
	s := &Spool{InMemory: 4}
	defer s.Discard()
	_, long := s.Write([]byte("too long"))
	_, short := s.Write([]byte("fit"))
	if _, err := s.From(0); long == nil || short == nil || err == nil {
		t.Errorf("got %v, %v and %v", long, short, err)
	}
}
