package liststore

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/limits"
)

const list = `<TrustServiceStatusList><t:TSLType>x/EUgeneric</t:TSLType><t:SchemeTerritory> be </t:SchemeTerritory>`

func packOf(t testing.TB, files ...File) []byte {
	var out bytes.Buffer
	if err := WritePack(&out, files); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestPack(t *testing.T) {
	pack := packOf(t, File{Name: "a/BE.xml", Data: []byte(list)}, File{Name: "__MACOSX/._BE.xml"}, File{Name: "notes.txt"})
	files, err := ReadPack("p.zip", pack)
	if err != nil || len(files) != 1 || files[0].Name != "p.zip!/a/BE.xml" || files[0].Territory != "BE" || string(files[0].Data) != list {
		t.Errorf("%+v, %v", files, err)
	}
	if !IsPack(pack[:64]) || IsPack(bytes.Replace(pack, []byte("trust-pack"), []byte("other-pack"), 1)) || IsPack(pack[:10]) {
		t.Error("a pack is not told from other files")
	}
}

func TestPacksThatAreRefused(t *testing.T) {
	many := make([]File, limits.CollectionLists.Max)
	for i := range many {
		many[i].Name = fmt.Sprint(i)
	}
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "a.xml", Method: zip.Deflate, UncompressedSize64: 1 << 40})
	if err = errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	sound := packOf(t, File{Name: "BE.xml", Data: []byte(list)})
	for want, pack := range map[string][]byte{
		"pngdsig-trust-pack/2":         packOf(t, File{Name: packLabel, Data: []byte(`{"format":"pngdsig-trust-pack/2"}`)}),
		"cannot be read":               packOf(t, File{Name: packLabel}),
		"holds no trusted list":        packOf(t),
		"the pack is damaged":          sound[:len(sound)-30],
		limits.CollectionLists.Error(): packOf(t, many...),
		limits.CollectionBytes.Error(): bomb.Bytes(),
	} {
		if _, err := ReadPack("p.zip", pack); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want %q", err, want)
		}
	}
}

func TestOneCommitAtATime(t *testing.T) {
	store := &Store{Folder: t.TempDir()}
	unlock, err := lock(t.Context(), filepath.Join(store.Folder, "lock"))
	if err != nil {
		t.Fatal(err)
	}
	impatient, cancel := context.WithCancel(t.Context())
	cancel()
	if err := store.Commit(impatient, Index{}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("while it is locked: %v", err)
	}
	unlock()
	if err := store.Commit(t.Context(), Index{}, nil); err != nil {
		t.Error(err)
	}
	if err := store.Commit(t.Context(), Index{}, nil); !errors.Is(err, ErrChanged) {
		t.Errorf("after another commit: %v", err)
	}
}

func FuzzReadPack(f *testing.F) {
	f.Add(packOf(f, File{Name: "BE.xml", Data: []byte(list)}))
	f.Fuzz(func(t *testing.T, data []byte) {
		if files, err := ReadPack("p.zip", data); (err == nil) == (len(files) == 0) {
			t.Errorf("%d files, %v", len(files), err)
		}
	})
}
