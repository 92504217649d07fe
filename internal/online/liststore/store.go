// Package liststore keeps trusted lists as files: in the trust store, in a pack or in a plain folder.
// It verifies nothing, and nothing that it returns is to be believed before it is verified.
//
// A store holds index.json, and in the folder lists each signed list as SHA256.xml. Beside that may
// lie SHA256.c14n, the list's canonical form, which only saves time.
package liststore

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/web"
)

const (
	storeFormat = "pngdsig-trust-store/1"

	indexName   = "index.json"
	listsFolder = "lists"
	signedExt   = ".xml"
	cacheExt    = ".c14n"

	// SourcePrefix begins the name of each list of a store.
	SourcePrefix = "store:"
	// MaxAge is how long a store serves an online run before it is updated.
	MaxAge = 24 * time.Hour
)

// The reasons why a store cannot be used.
var (
	ErrAbsent  = errors.New("there is no EU trust store")
	ErrDamaged = errors.New("the EU trust store is damaged")
)

// An Index says what a store holds. It is not signed, so it decides only what is read.
type Index struct {
	Format  string    `json:"format"`
	Updated time.Time `json:"updated"`
	Address string    `json:"address,omitempty"` // from which the list of lists was last fetched
	Lists   []Entry   `json:"lists"`
}

// An Entry is a list in a store, or one that is missing from it.
type Entry struct {
	Territory string      `json:"territory"`
	SHA256    string      `json:"sha256,omitempty"` // empty where it is missing
	URL       string      `json:"url,omitempty"`
	Version   web.Version `json:"version,omitzero"` // as the server at the URL gave it
	Note      msg.Text    `json:"note,omitzero"`    // why it is missing, or may not be the latest issue
}

// A Store is a trust store as it was when it was opened.
type Store struct {
	Index
	Folder string
	index  []byte // as it was read
}

// DefaultFolder returns where the user's store is.
func DefaultFolder() (string, error) {
	if folder := os.Getenv("PNGDSIG_TRUST_DIR"); folder != "" {
		return folder, nil
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("the EU trust store has no folder (%w): set PNGDSIG_TRUST_DIR", err)
	}
	return filepath.Join(cache, "pngdsig", "trust"), nil
}

// IndexPath is the one file of a store that changes with each update.
func IndexPath(folder string) string { return filepath.Join(folder, indexName) }

// Open reads a store's index. With ErrAbsent or ErrDamaged it also returns a Store for an update to mend.
// That holds each list in the folder, so that the loss of the index lets no older issue in.
func Open(folder string) (*Store, error) {
	s := &Store{Folder: folder}
	var err error
	s.index, err = readRegular(IndexPath(folder))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return s.Holding(s.hashesOnDisk()), fmt.Errorf("%w in %s", ErrAbsent, folder)
	case err != nil:
		return nil, fmt.Errorf("the EU trust store: %w", err)
	}
	err = json.Unmarshal(s.index, &s.Index)
	switch {
	case s.Format != "" && s.Format != storeFormat:
		return nil, fmt.Errorf("the EU trust store in %s has the format %.50q, and this version reads %s: name another folder in PNGDSIG_TRUST_DIR", folder, s.Format, storeFormat)
	case s.Format == "" && !s.hasListsFolder(): // An update would overwrite another program's file.
		return nil, fmt.Errorf("%s is not that of an EU trust store: name another folder in PNGDSIG_TRUST_DIR", IndexPath(folder))
	case err != nil || s.Format == "" || limits.CollectionLists.Check(len(s.Lists)) != nil:
		s.Index = Index{}
		return s.Holding(s.hashesOnDisk()), fmt.Errorf("%w: %s cannot be read", ErrDamaged, IndexPath(folder))
	}
	return s, nil
}

// IsDue reports whether the store should be updated.
func (s *Store) IsDue(now time.Time) bool {
	return s.Updated.After(now) || now.Sub(s.Updated) >= MaxAge
}

// Holding returns the store with these lists in place of its own. Replaced lists stay on disk for some days.
func (s *Store) Holding(hashes []string) *Store {
	other := *s
	other.Lists = nil
	for _, hash := range hashes {
		other.Lists = append(other.Lists, Entry{SHA256: hash})
	}
	return &other
}

func (s *Store) hasListsFolder() bool {
	info, err := os.Stat(filepath.Join(s.Folder, listsFolder))
	return err == nil && info.IsDir()
}

func (s *Store) hashesOnDisk() (hashes []string) {
	entries, _ := os.ReadDir(filepath.Join(s.Folder, listsFolder)) // What cannot be listed is not held.
	for _, entry := range entries {
		if hash, signed := strings.CutSuffix(entry.Name(), signedExt); signed && isHash(hash) {
			hashes = append(hashes, hash)
		}
	}
	return hashes[:min(len(hashes), limits.CollectionLists.Max)]
}

// Files returns the lists that the store holds. They have no Data, so that not all are in memory at once.
func (s *Store) Files() (held []File) {
	for _, entry := range s.Lists {
		if entry.SHA256 == "" {
			continue
		}
		file := File{Territory: entry.Territory, Entry: entry, store: s}
		if entry.Territory == "" || entry.Territory == "EU" {
			data, _ := file.Read() // The caller reads it again, and meets the error.
			claimed := NewFile("", data, nil)
			file.Territory = cmp.Or(claimed.Territory, entry.Territory)
			file.OfLists = claimed.OfLists
		}
		file.Name = SourcePrefix + file.Territory
		held = append(held, file)
	}
	return held
}

// Read returns the file's bytes.
func (f File) Read() ([]byte, error) {
	if f.store != nil {
		return f.store.Read(f.Entry.SHA256)
	}
	return f.Data, f.Err
}

// Read returns the file under the SHA-256, whether or not the index still names it. The caller checks the hash.
func (s *Store) Read(hash string) ([]byte, error) {
	if !isHash(hash) {
		return nil, ErrLost
	}
	data, err := readRegular(s.path(hash, signedExt))
	if err != nil {
		return nil, ErrLost
	}
	return data, nil
}

// ErrLost means that a store has no whole file for a list in its index.
var ErrLost = msg.Error(msg.StoreListDamaged)

// HashOf is the name of a list in a store.
func HashOf(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

func isHash(name string) bool {
	hash, err := hex.DecodeString(name)
	return err == nil && len(hash) == sha256.Size
}

func (s *Store) path(hash, extension string) string {
	return filepath.Join(s.Folder, listsFolder, hash+extension)
}

// readRegular opens no pipe or device, which might never end.
func readRegular(path string) ([]byte, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	if !(tree.Tree{}).IsRegular(path) {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	return files.Read(path, limits.ListBytes)
}

// replace writes a file of the store, and never one that a link under its name leads to.
func replace(path string, data []byte) error {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		if err := os.Remove(path); err != nil {
			return err
		}
	}
	return atomicfile.Write(path, data)
}

// Cached returns what lies beside a store's list as its canonical form, or nil. Call it once Read has succeeded.
func (f File) Cached() []byte {
	if f.store == nil {
		return nil
	}
	cached, _ := readRegular(f.store.path(f.Entry.SHA256, cacheExt)) // It is then made again.
	return cached
}

// Recache mends what Cached returned, if that was not the canonical form.
func (f File) Recache(cached, canonical []byte) {
	if f.store != nil && !bytes.Equal(cached, canonical) {
		_ = replace(f.store.path(f.Entry.SHA256, cacheExt), canonical) // A store that cannot be written is only slower.
	}
}
