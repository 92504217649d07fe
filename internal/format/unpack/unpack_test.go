package unpack

import (
	"archive/zip"
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// zipOf takes names and contents in turn.
func zipOf(method uint16, pairs ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for pair := range slices.Chunk(pairs, 2) {
		entry, _ := w.CreateHeader(&zip.FileHeader{Name: pair[0], Method: method}) // A buffer does not fail.
		_, _ = io.WriteString(entry, pair[1])
	}
	_ = w.Close()
	return out.String()
}

func deflated(pairs ...string) string { return zipOf(zip.Deflate, pairs...) }

// bomb claims to expand to so many bytes.
func bomb(size uint64) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	entry, _ := w.CreateRaw(&zip.FileHeader{Name: "zeros", Method: zip.Deflate, CompressedSize64: 2, UncompressedSize64: size}) // As above.
	_, _ = entry.Write([]byte{3, 0})
	_ = w.Close()
	return out.String()
}

func mailOf(pairs ...string) string {
	mail := "From: a@example.org\nContent-Type: multipart/mixed; boundary=b\n\n--b\nContent-Type: text/plain\n\nHello\n"
	for pair := range slices.Chunk(pairs, 2) {
		mail += fmt.Sprintf("--b\nContent-Type: application/octet-stream\nContent-Disposition: attachment; filename=\"%s\"\nContent-Transfer-Encoding: base64\n\n%s\n",
			pair[0], base64.StdEncoding.EncodeToString([]byte(pair[1])))
	}
	return mail + "--b--\n"
}

func treeOf(data string) tree.Tree {
	return tree.Tree{FS: fstest.MapFS{"p": {Data: []byte(data)}}}
}

// unpackAll gives take each file that is no package, with its bytes or why it has none.
func unpackAll(files tree.Tree, name string, take func(name string, data []byte, err error)) {
	p, err := Open(files, name)
	if errors.Is(err, ErrNoPackage) {
		data, err := files.ReadFile(name, limits.SignatureBytes)
		take(name, data, err)
		return
	} else if err != nil {
		take(name, nil, err)
		return
	}
	defer p.Close()
	_ = fs.WalkDir(p, p.Root, func(name string, entry fs.DirEntry, _ error) error { // No folder fails.
		if !entry.IsDir() {
			unpackAll(tree.Tree{FS: p}, name, take)
		}
		return nil
	})
}

func listing(data string) string {
	var lines []string
	unpackAll(treeOf(data), "p", func(name string, data []byte, err error) {
		switch {
		case limits.Exceeded(err):
			data = []byte("LIMIT")
		case err != nil:
			data = []byte("REFUSED")
		case len(data) > 10:
			data = []byte("WHOLE")
		}
		lines = append(lines, name+"="+string(data))
	})
	return strings.Join(lines, " ")
}

func TestWhatAPackageHolds(t *testing.T) {
	nested := deflated("a", "1")
	for range limits.PackageDepth.Max {
		nested = deflated("z", nested)
	}
	const gibibyte = 1 << 30
	for name, c := range map[string]struct{ data, want string }{
		"folders":            {deflated("d/", "", "d/b", "2", "a", "1", "e", ""), "p!/a=1 p!/d/b=2 p!/e="},
		"stored":             {zipOf(zip.Store, "a", "1"), "p!/a=1"},
		"backslashes":        {deflated(`d\b`, "2", "./a", "1"), "p!/a=1 p!/d/b=2"},
		"repeated":           {deflated("a", "1", "a", "2", "b", "3"), "p!/a=REFUSED p!/b=3"},
		"alike":              {deflated("a", "1", "A", "2", "b", "3", "b.", "4"), "p!/A=REFUSED p!/a=REFUSED p!/b=REFUSED p!/b.=REFUSED"},
		"escaping":           {deflated("a", "1", "../a", "2", "/b", "3"), "p!/%2E%2E/a=REFUSED p!/a=REFUSED p!/b=REFUSED"},
		"control":            {deflated("a\nb", "1"), "p!/a%0Ab=1"},
		"spelled like that":  {deflated("a\n", "1", "a%0A", "2"), "p!/a%0A=REFUSED"},
		"file and folder":    {deflated("a", "1", "a/b", "2"), "p=REFUSED"},
		"a false inner path": {deflated("z", deflated("a", "1"), "z!/a", "2"), "p!/z!/a=1 p!/z%21/a=2"},
		"two ZIPs in one":    {deflated("a", "1") + deflated("a", "2"), "p=REFUSED"},
		"cut off":            {deflated("a", "1")[:40], "p=REFUSED"},
		"a document":         {deflated("[Content_Types].xml", "1"), "p=WHOLE"},
		"a container":        {deflated("a", "1", "META-INF/signatures0.xml", "1"), "p=WHOLE"},
		"nothing":            {deflated("d/", ""), "p=WHOLE"},
		"too deep":           {nested, "p!/z!/z!/z!/z=LIMIT"},
		"a bomb":             {bomb(2 * gibibyte), "p=LIMIT"},
		"a false size":       {bomb(5), "p!/zeros=REFUSED"},
		"bombs together":     {deflated("y", bomb(gibibyte), "z", bomb(gibibyte)), "p=LIMIT"},
		"bombs in a mail":    {mailOf("y", bomb(gibibyte), "z", bomb(gibibyte)), "p=LIMIT"},

		"mail":          {mailOf("a", "1", "../../b", "2"), "p!/a=1 p!/b=2 p!/text.txt=Hello"},
		"mbox":          {"From a Thu Jan  1 00:00:00 2026\n" + mailOf("a", "1"), "p!/a=1 p!/text.txt=Hello"},
		"two mails":     {strings.Repeat("From a Thu Jan  1 00:00:00 2026\n"+mailOf("a", "1")+"\n", 2), "p=REFUSED"},
		"namesakes":     {mailOf("a.x", "1", "A.x", "2", "a (1).x", "3"), "p!/A (3).x=2 p!/a (1).x=3 p!/a (2).x=1 p!/text.txt=Hello"},
		"only text":     {mailOf(), "p=WHOLE"},
		"ZIP in a mail": {mailOf("z", deflated("m", mailOf("a", "1"))), "p!/text.txt=Hello p!/z!/m!/a=1 p!/z!/m!/text.txt=Hello"},
		"signed mail":   {strings.Replace(mailOf("a", "1"), "multipart/mixed", "multipart/signed", 1), "p=WHOLE"},
	} {
		if got := listing(c.data); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestAFolderCannotPassForAPackage(t *testing.T) {
	files := tree.Tree{FS: fstest.MapFS{"p": {Data: []byte(deflated("a", "1"))}, "p!/a": {Data: []byte("2")}}}
	if _, err := Open(files, "p"); err == nil || errors.Is(err, ErrNoPackage) {
		t.Errorf("the package gives %v", err)
	}
	finder := Finder{Files: files}
	if data, err := finder.TreeOf("p!/a").ReadFile("p!/a", limits.SignatureBytes); string(data) != "2" {
		t.Errorf("the path leads to %q (%v)", data, err)
	}
}

func TestACompressedFileIsReadInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	data := make([]byte, 5*blockBytes+17)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	r := &rewinder{begin: func() io.Reader { return bytes.NewReader(data) }, size: int64(len(data))}
	for range 500 {
		offset := random.IntN(len(data))
		got := make([]byte, random.IntN(2*blockBytes))
		n, err := r.ReadAt(got, int64(offset))
		want := data[offset:min(len(data), offset+len(got))]
		if !bytes.Equal(got[:n], want) || (err != nil) != (n < len(got)) {
			t.Fatalf("%d bytes at %d: %d, %v", len(got), offset, n, err)
		}
	}
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) { return len(p), nil }

func TestGoingBackHasALimit(t *testing.T) {
	size := 4 * int64(limits.EntryMemory.Max)
	r := &rewinder{begin: func() io.Reader { return io.LimitReader(zeros{}, size) }, size: size}
	var err error
	for i := int64(0); err == nil && i < 8*int64(limits.EntryExpansions.Max); i++ {
		_, err = r.ReadAt(make([]byte, 1), (3-i%4)*size/4)
	}
	if !errors.Is(err, limits.EntryExpansions) {
		t.Errorf("got %v", err)
	}
}

// FuzzUnpack demands that no two files share a path, that none lies outside, and that each is found again.
func FuzzUnpack(f *testing.F) {
	f.Add(deflated("a", "1", "d/z", zipOf(zip.Store, "../b", "2", "c!/d", "3")))
	f.Add(mailOf("a", "1", "a", "2", "z", deflated("b", "3")))
	f.Fuzz(func(t *testing.T, data string) {
		finder := Finder{Files: treeOf(data)}
		defer finder.Close()
		met := map[string]bool{}
		unpackAll(finder.Files, "p", func(name string, data []byte, err error) {
			if met[name] || name != path.Clean(name) || name != "p" && !strings.HasPrefix(name, "p!/") {
				t.Fatalf("the path %q", name)
			}
			met[name] = true
			again, _ := finder.TreeOf(name).ReadFile(name, limits.SignatureBytes) // The bytes are compared.
			if err == nil && !bytes.Equal(again, data) {
				t.Fatalf("%q leads to other bytes", name)
			}
		})
	})
}
