package liststore

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"strings"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// A pack is a ZIP of signed lists, with an entry that gives its format.
const (
	packFormat = "pngdsig-trust-pack/1"
	packLabel  = "pngdsig-trust-pack.json"
)

type label struct {
	Format string `json:"format"`
}

// A File is what may be a list, in a store, a pack or a folder.
type File struct {
	Name string
	Data []byte
	Err  error // why Data is absent or not whole
	// Territory and OfLists are what it claims, and say only how it is to be verified.
	Territory string
	OfLists   bool
	Entry     Entry // in a store

	store *Store
}

// NewFile reads what the data claims to be. With an error, the data is as much as could be read.
func NewFile(name string, data []byte, err error) File {
	text := armor.Text(data)
	return File{
		Name: name, Data: data, Err: err,
		Territory: strings.ToUpper(fmt.Sprintf("%.10s", firstField(text, "SchemeTerritory"))),
		OfLists:   strings.HasSuffix(firstField(text, "TSLType"), "listofthelists"),
	}
}

// firstField returns the text of the first element with the name. Where the XML is damaged before that, it goes by the bytes.
func firstField(text []byte, name string) string {
	const head = 1 << 20 // A list's own fields stand before its pointers and services.
	text = text[:min(len(text), head)]
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		var value string
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == name && decoder.DecodeElement(&value, &start) == nil {
			return strings.TrimSpace(value)
		}
	}
	_, rest, _ := bytes.Cut(text, []byte(name+">"))
	value, _, _ := bytes.Cut(rest[:min(len(rest), 200)], []byte("<"))
	return string(bytes.TrimSpace(value))
}

// isList tells a list, sound or not, from the other files that people keep with them.
func (f File) isList() bool {
	extension := strings.ToLower(filepath.Ext(f.Name))
	head := bytes.TrimSpace(armor.Text(f.Data[:min(len(f.Data), 4096)]))
	beginsAsList := bytes.HasPrefix(head, []byte("<")) && bytes.Contains(head, []byte("TrustServiceStatusList"))
	return beginsAsList || extension == ".xml" || extension == ".xtsl"
}

// A collector gathers files within the limits.
type collector struct {
	files []File
	bytes int
}

func (c *collector) add(file File) error {
	c.files = append(c.files, file)
	c.bytes += len(file.Data)
	return errors.Join(limits.CollectionLists.Check(len(c.files)), limits.CollectionBytes.Check(c.bytes))
}

func (c *collector) lists() ([]File, error) {
	if len(c.files) == 0 {
		return nil, errors.New("it holds no trusted list")
	}
	return c.files, nil
}

// ReadFolder returns the lists in and below a folder.
func ReadFolder(in tree.Tree, folder string) ([]File, error) {
	var all collector
	err := in.EachFile(folder, tree.SkipFolderLinks, func(path string, err error) error {
		if err != nil {
			return err
		}
		data, err := in.ReadFile(path, limits.ListBytes)
		if file := NewFile(path, data, err); file.isList() {
			return all.add(file)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return all.lists()
}

// IsZIP reports whether the data is to be read by ReadPack.
func IsZIP(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// IsPack reports whether a file begins as those do that WritePack makes. The first 64 bytes are enough.
func IsPack(head []byte) bool {
	const nameOffset = 30 // APPNOTE, 4.3.7
	return IsZIP(head) && len(head) > nameOffset && bytes.HasPrefix(head[nameOffset:], []byte(packLabel))
}

// ReadPack returns the lists in a pack, or in any other ZIP of lists.
func ReadPack(name string, data []byte) ([]File, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("the pack is damaged: %w", err)
	}
	if err := limits.CollectionLists.Check(len(archive.File)); err != nil {
		return nil, err
	}
	var declared uint64 // The ZIP reader gives no more of an entry than it declares.
	for _, entry := range archive.File {
		declared += min(entry.UncompressedSize64, uint64(limits.CollectionBytes.Max)+1)
		if declared > uint64(limits.CollectionBytes.Max) {
			return nil, limits.CollectionBytes
		}
	}
	var all collector
	for _, entry := range archive.File {
		content, err := readEntry(entry)
		file := NewFile(name+"!/"+entry.Name, content, err)
		base := path.Base(entry.Name)
		switch {
		case base == packLabel:
			err = checkLabel(content)
		case strings.HasPrefix(base, ".") || !file.isList():
			continue
		default:
			err = all.add(file)
		}
		if err != nil {
			return nil, err
		}
	}
	return all.lists()
}

// readEntry also returns what it read of a damaged entry, which may tell that it was the list of lists.
func readEntry(entry *zip.File) ([]byte, error) {
	content, err := entry.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }()
	data, err := io.ReadAll(io.LimitReader(content, int64(limits.ListBytes.Max)+1))
	return data, cmp.Or(err, limits.ListBytes.Check(len(data)))
}

func checkLabel(content []byte) error {
	var found label
	if err := json.Unmarshal(armor.Text(content), &found); err != nil {
		return fmt.Errorf("the pack is damaged: %s cannot be read", packLabel)
	}
	if found.Format != packFormat {
		return fmt.Errorf("the pack has the format %.50q, and this version reads %s", found.Format, packFormat)
	}
	return nil
}

// WritePack writes the files under their names. The same files give the same bytes.
func WritePack(out io.Writer, lists []File) error {
	encoded, err := json.Marshal(label{Format: packFormat})
	if err != nil {
		return err
	}
	archive := zip.NewWriter(out)
	for _, file := range append([]File{{Name: packLabel, Data: encoded}}, lists...) {
		entry, err := archive.Create(file.Name)
		if err != nil {
			return err
		}
		if _, err := entry.Write(file.Data); err != nil {
			return err
		}
	}
	return archive.Close()
}
