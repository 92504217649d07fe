package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func put(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, data, 0o600)); err != nil {
		t.Fatal(err)
	}
}

// inTree moves to a new folder with empty files.
func inTree(t *testing.T, paths ...string) {
	t.Chdir(t.TempDir())
	for _, path := range paths {
		put(t, path, nil)
	}
}

func same(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func walked(s walk.Selection) (found []string) {
	for e := range s.Walk() {
		path := filepath.ToSlash(e.Path)
		switch {
		case errors.Is(e.Err, walk.ErrWalked):
			path += " walked"
		case errors.Is(e.Err, fs.ErrNotExist):
			path += " missing"
		case e.Err != nil:
			path += " error"
		}
		found = append(found, path)
	}
	return found
}

func TestWalkOrder(t *testing.T) {
	inTree(t, "d/b.png", "d/a/z.png", "d/x.png", "d/x.png (1)", "d/x.png.P7S", "d/x.png.P7S.tsr", "d/.hidden", "d/.pngdsig-scan.png")
	temporary := must(atomicfile.Create("d/report.json"))
	defer temporary.Discard()
	same(t, walked(walk.Selection{Paths: []string{"d/"}}),
		"d/.hidden", "d/.pngdsig-scan.png", "d/a/z.png", "d/b.png", "d/x.png.P7S.tsr", "d/x.png.P7S", "d/x.png", "d/x.png (1)")
	same(t, walked(walk.Selection{Paths: []string{"d/x.png", "gone.png", "d/b.png", "-", "d/b.png", "./d/x.png.P7S"}}),
		"./d/x.png.P7S", "d/x.png", "gone.png missing", "d/b.png", "-", "d/b.png")
}

func TestWalkFollowsEachLinkedFolderOnce(t *testing.T) {
	inTree(t, "d/box/a.png", "outside/inner/b.png", "outside/c.png", "sibling.png")
	for link, target := range map[string]string{
		"d/1": "../outside/inner", "d/2": "../outside", "d/3": "../outside", "d/again": "box", "d/box/up": "..", "d/top": "..",
		"d/file.png": "box/a.png", "d/dangling.png": "nothing", "d/self": "self", "outside/back": "../d",
	} {
		if err := os.Symlink(target, link); err != nil {
			t.Skip("symbolic links cannot be made here:", err)
		}
	}
	same(t, walked(walk.Selection{Paths: []string{"d"}}),
		"d/1/b.png", "d/2/back walked", "d/2/c.png", "d/2/inner walked", "d/3 walked", "d/again walked", "d/box/a.png", "d/box/up walked",
		"d/dangling.png missing", "d/file.png", "d/self error", "d/top walked")
	same(t, walked(walk.Selection{Paths: []string{"d"}, Filter: must(walk.NewFilter([]string{"b.png"}, []string{"2", "3", "again", "box", "top"}))}),
		"d/1/b.png", "d/self error")
}

func TestFilter(t *testing.T) {
	const decomposed = "Mu\u0308ller.png"
	inTree(t, "A.PNG", "2019/b.png", "2019/Drafts/c.png", "2019/x/drafts/d.p7s", "old/2019/e.png", decomposed)
	for _, c := range []struct{ include, exclude, want string }{
		{"*.png", "", "2019/Drafts/c.png 2019/b.png A.PNG " + decomposed + " old/2019/e.png"},
		{"2019", "DRAFTS/", "2019/b.png old/2019/e.png"},
		{"/2019", "*.png", "2019/x/drafts/d.p7s"},
		{"./2019/*.png", "", "2019/b.png"},
		{"2019/**/drafts", "", "2019/Drafts/c.png 2019/x/drafts/d.p7s"},
		{"m\u00fc* [a]*", "", "A.PNG " + decomposed},
	} {
		filter := must(walk.NewFilter(strings.Fields(c.include), strings.Fields(c.exclude)))
		same(t, walked(walk.Selection{Paths: []string{"."}, Filter: filter}), strings.Fields(c.want)...)
	}
	same(t, walked(walk.Selection{Paths: []string{"A.PNG"}, Filter: must(walk.NewFilter(nil, []string{"*"}))}), "A.PNG")
	for _, bad := range []string{"[a", "", "a//b"} {
		if _, err := walk.NewFilter(nil, []string{bad}); err == nil {
			t.Errorf("the pattern %q was accepted", bad)
		}
	}
}

func TestReadList(t *testing.T) {
	inTree(t, "a", " blank")
	wide := func(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
		return must(unicode.UTF16(order, mark).NewEncoder().String(text))
	}
	const lines = "./x y.png\r\n\u00e9.png\r\n"
	for _, text := range []string{
		lines, "./x y.png\n\n\u00e9.png", "./x y.png\r\u00e9.png\r", "\ufeff" + lines, "\"./x y.png\"\n \u00e9.png\t\n  \n",
		"./x y.png\x00\u00e9.png\x00", "./x y.png\x00\u00e9.png\x00\r\n", wide(unicode.LittleEndian, unicode.UseBOM, "./x y.png\x00\u00e9.png\x00"),
		wide(unicode.LittleEndian, unicode.UseBOM, lines), wide(unicode.BigEndian, unicode.UseBOM, lines), wide(unicode.LittleEndian, unicode.IgnoreBOM, lines),
	} {
		same(t, must(ReadList(strings.NewReader(text))), "./x y.png", "\u00e9.png")
	}
	same(t, must(ReadList(strings.NewReader("a\x00b\x00new\nline\x00\xff\x00-\x00"))), "a", "b", "new\nline", "\xff", "./-")
	same(t, must(ReadList(strings.NewReader(" blank\n"))), " blank")
}

func shard(index, count uint64) walk.Shard {
	parsed, _ := walk.ParseShard(fmt.Sprintf("%d/%d", index, count), 1)
	return parsed
}

func shardOf(relative string, count uint64) (indexes []uint64) {
	for index := range count {
		if (shard(index+1, count)).Holds(walk.Entry{Relative: relative}) {
			indexes = append(indexes, index+1)
		}
	}
	return indexes
}

func TestShards(t *testing.T) {
	// The first 8 bytes of `printf box/x | sha256sum`, modulo 1000, plus 1.
	for _, path := range []string{"box/x.png", "box/x.PNG.p7s", "box/x.png.1", "box/x.tif", "box/x.tif.sig.tsr", "box/x"} {
		if got := shardOf(path, 1000); !slices.Equal(got, []uint64{259}) {
			t.Errorf("%s is in the shards %v", path, got)
		}
	}
	for _, form := range []string{"scan.%04d.png", "scan.p%04d.tif", "%d/page.png", "2024.05.%d.p7m"} {
		sizes := map[uint64]int{}
		for i := range 1000 {
			sizes[shardOf(fmt.Sprintf(form, i), 4)[0]]++
		}
		if min(sizes[1], sizes[2], sizes[3], sizes[4]) < 200 {
			t.Errorf("%s is split unevenly: %v", form, sizes)
		}
	}
	for _, bad := range []string{"", "3", "0/4", "5/4", "1/0", "-1/4", "1/2/3", "a/b"} {
		if _, ok := walk.ParseShard(bad, 1); ok {
			t.Errorf("the shard %q was accepted", bad)
		}
	}
}

func TestResultsBelowTheInputAreNotInputs(t *testing.T) {
	inTree(t, "in/a.png", "in/out/a.png", "in/out/deep/b.png")
	for _, c := range []struct {
		input string
		want  int
	}{{input: "in", want: 1}, {input: "in/out/deep", want: 1}, {input: "in/out", want: 2}} {
		found := slices.Collect(walk.Selection{Paths: []string{c.input}}.Without("in/out").Walk())
		if len(found) != c.want {
			t.Errorf("%s: found %v", c.input, found)
		}
	}
}
