package online

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// An evidence folder holds each object as SHA256.EXTENSION, and one line for each fetch in the index.
const (
	indexName = "index.jsonl"

	kindCertificate = "cer"
	kindCRL         = "crl"
	kindResponse    = "ocsp"
	kindList        = "xml"
)

type indexEntry struct {
	File    string    `json:"file"`
	SHA256  string    `json:"sha256"`
	URL     string    `json:"url"`
	Fetched time.Time `json:"fetched"`
}

func hashOf(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

var objectName = regexp.MustCompile(`^[0-9a-f]{64}\.(` + kindCertificate + `|` + kindCRL + `|` + kindResponse + `|` + kindList + `)$`)

// IsObjectName reports whether an evidence folder would keep an object under this name.
func IsObjectName(name string) bool { return objectName.MatchString(name) }

// IsIndexName reports whether this is the name of an evidence folder's index.
func IsIndexName(name string) bool { return name == indexName }

// IsEvidenceFolder reports whether the folder has an index that is empty or begins like ours.
func IsEvidenceFolder(folder string) bool {
	path := filepath.Join(folder, indexName)
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	index, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = index.Close() }()
	head := make([]byte, 256)
	n, _ := index.Read(head) // What cannot be read does not match.
	return info.Size() == 0 || indexHead.Match(head[:n])
}

var indexHead = regexp.MustCompile(`^\{"file":"[0-9a-f]{64}\.[a-z]+","sha256":"[0-9a-f]{64}","url":`)

// Saved is an evidence folder, opened for a replay.
type Saved struct {
	files   tree.Tree
	folder  string
	entries []indexEntry
}

// OpenSaved reads the index at a path. Any other file or folder gives an empty Saved.
func OpenSaved(files tree.Tree, path string) (*Saved, error) {
	saved := &Saved{files: files, folder: path}
	info, err := files.Stat(path)
	if err != nil || !info.IsDir() {
		return saved, err
	}
	index, err := files.ReadFile(filepath.Join(path, indexName), limits.EvidenceBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return saved, nil
	}
	for line := range bytes.Lines(armor.Text(index)) {
		var entry indexEntry
		if json.Unmarshal(line, &entry) == nil && entry.File == filepath.Base(entry.File) { // Else it is torn.
			saved.entries = append(saved.entries, entry)
		}
	}
	return saved, err
}

// IsBookkeeping reports whether a file of an evidence folder is an index or a trusted list, and so
// no evidence itself. A file that no longer has the hash it is named by is an error.
func IsBookkeeping(files tree.Tree, path string, data []byte) (bool, error) {
	name := filepath.Base(path)
	hash, kind, _ := strings.Cut(strings.ToLower(name), ".")
	_, err := files.Stat(filepath.Join(filepath.Dir(path), indexName))
	inFolder := err == nil
	if _, err := hex.DecodeString(hash); !inFolder || err != nil || len(hash) != 2*sha256.Size {
		return name == indexName, nil //nolint:nilerr // It is simply not named by a hash.
	}
	if hashOf(data) != hash {
		return false, errors.New("it no longer has the SHA-256 that it is named by")
	}
	return kind == kindList, nil
}
