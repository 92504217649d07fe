package batch

import (
	"crypto/sha256"
	"maps"
	"os"
	"path/filepath"
	"sync"
	"unicode/utf8"

	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/verify"
)

// Spell returns a path as it is read back from a report, which spells out bytes that are not UTF-8.
func Spell(path string) string {
	if utf8.ValidString(path) {
		return path
	}
	return plaintext.Line(path)
}

// A key stands for a path or a digest, in few bytes.
type key [16]byte

func keyOf(text string) key {
	hash := sha256.Sum256([]byte(text))
	return key(hash[:])
}

// A history remembers what earlier results mean for later entries. The zero value is empty.
type history struct {
	opened   sync.Once
	here     string
	recalled map[key]int32 // how often each path is in the interrupted report
	used     map[key]key   // the SHA-256 of each content that a result was checked against
}

func (h *history) open() {
	h.opened.Do(func() {
		h.here, _ = os.Getwd() // Without it, relative paths are compared as they are.
		h.recalled = map[key]int32{}
		h.used = map[key]key{}
	})
}

// pathKey is the same for scans/a.png, ./scans/a.png and its absolute path.
func (h *history) pathKey(path string) key { return keyOf(absolute(h.here, path)) }

func absolute(here, path string) string {
	spelled := Spell(path)
	if filepath.IsAbs(spelled) {
		return filepath.Clean(spelled)
	}
	return filepath.Join(here, spelled)
}

func (h *history) recall(file *verify.File) {
	h.open()
	h.recalled[h.pathKey(file.Path)]++
	if file.Content != nil {
		h.noteUse(file.Content)
	}
	h.noteRecords(file)
}

// noteRecords remembers those records in a result that the walk may yet meet beside the file.
func (h *history) noteRecords(file *verify.File) {
	for _, sidecar := range file.Sidecars {
		if pairing.IsRecord(sidecar.Path) && stem(sidecar.Path) == stem(file.Path) {
			h.noteUse(&sidecar)
		}
	}
}

// checklist returns a function that is true of a path as often as it was recalled.
func (h *history) checklist() func(path string) bool {
	h.open()
	left := maps.Clone(h.recalled)
	return func(path string) bool {
		if len(left) == 0 {
			return false
		}
		k := h.pathKey(path)
		n := left[k]
		left[k] = n - 1
		if n <= 1 {
			delete(left, k)
		}
		return n > 0
	}
}

func (h *history) noteUse(content *verify.Document) {
	h.used[h.pathKey(content.Path)] = keyOf(content.SHA256)
}

// wasUsed reports whether a result was checked against these very bytes. It forgets the file unless
// it may come again. A large file of no known format is not read to its end, and has no digest.
func (h *history) wasUsed(file verify.Document, mayRecur bool) bool {
	if len(h.used) == 0 {
		return false
	}
	k := h.pathKey(file.Path)
	digest, found := h.used[k]
	if !mayRecur {
		delete(h.used, k)
	}
	return found && (file.SHA256 == "" || digest == keyOf(file.SHA256))
}
