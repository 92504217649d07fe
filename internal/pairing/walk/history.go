package walk

import (
	"crypto/sha256"
	"maps"
	"os"
	"path/filepath"
	"sync"
	"unicode/utf8"

	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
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

// A Use is what an earlier result did with a file.
type Use byte

// The uses.
const (
	Unused Use = iota
	Signed     // it was checked against a signature
	Dated      // it passed on a token alone
	Tried      // it did not pass on a token
	Held       // it is a record that a result validated
)

// UseBy returns the use that a result made of its content.
func UseBy(result *policy.Result) Use {
	switch {
	case len(result.Signatures) > 0:
		return Signed
	case result.Verdict == policy.Passed:
		return Dated
	}
	return Tried
}

type use struct {
	digest key
	how    Use
}

// A History remembers what earlier results mean for later entries. The zero value is empty.
type History struct {
	opened   sync.Once
	here     string
	recalled map[key]int32 // how often each path is in the interrupted report
	used     map[key]use
}

func (h *History) open() {
	h.opened.Do(func() {
		h.here, _ = os.Getwd() // Without it, relative paths are compared as they are.
		h.recalled = map[key]int32{}
		h.used = map[key]use{}
	})
}

// pathKey is the same for scans/a.png, ./scans/a.png and its absolute path.
func (h *History) pathKey(path string) key { return keyOf(absolute(h.here, path)) }

func absolute(here, path string) string {
	spelled := Spell(path)
	if filepath.IsAbs(spelled) {
		return filepath.Clean(spelled)
	}
	return filepath.Join(here, spelled)
}

// Recall notes that the interrupted report has a result for the path.
func (h *History) Recall(path string) {
	h.open()
	h.recalled[h.pathKey(path)]++
}

// WasRecalled reports whether it has. It may be called from any goroutine, once all results are recalled.
func (h *History) WasRecalled(path string) bool {
	h.open()
	return h.recalled[h.pathKey(path)] > 0
}

// Checklist returns a function that is true of a path as often as it was recalled.
func (h *History) Checklist() func(path string) bool {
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

// NoteUse remembers that a result was checked against a file with that digest.
func (h *History) NoteUse(path, sha256 string, how Use) {
	h.open()
	earlier := h.used[h.pathKey(path)]
	saysMore := earlier.how == Held || earlier.how == Signed && how != Held
	if !saysMore || earlier.digest != keyOf(sha256) {
		h.used[h.pathKey(path)] = use{digest: keyOf(sha256), how: how}
	}
}

// NoteRecord remembers a sidecar in the result of a file, if it is a record that may be asked about: one that the
// walk may yet meet beside the file, or any in the result of a detached signature.
func (h *History) NoteRecord(path, sha256, file string, hasContent bool) {
	if pairing.IsRecord(path) && (hasContent || pairing.Stem(path) == pairing.Stem(file)) {
		h.NoteUse(path, sha256, Held)
	}
}

// Holds reports whether an earlier result validated the record. A signature over it does not.
func (h *History) Holds(path string) bool { return h.used[h.pathKey(path)].how == Held }

// TakeUse says what an earlier result did with these very bytes. It forgets the file unless that may come again.
// A large file of no known format is not read to its end, and has no digest.
func (h *History) TakeUse(path, sha256 string, mayRecur bool) Use {
	if len(h.used) == 0 {
		return Unused
	}
	k := h.pathKey(path)
	earlier := h.used[k]
	if !mayRecur {
		delete(h.used, k)
	}
	if sha256 != "" && earlier.digest != keyOf(sha256) {
		return Unused
	}
	return earlier.how
}
