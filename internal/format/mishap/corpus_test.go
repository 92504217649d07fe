package mishap_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/format/mishap"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

func corpus(name string) string { return testenv.Root("testdata", "mishaps", name) }

func read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func write(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "scan.png")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCorpus(t *testing.T) {
	var cases []struct {
		Name   string
		Args   []string
		Expect struct {
			Original *struct {
				SHA256, Verdict string
				Size            int64
				AffectsPicture  *bool `json:"affects_picture"`
			}
		}
	}
	if err := json.Unmarshal(read(t, corpus("cases.json")), &cases); err != nil || len(cases) < 16 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	verifier, err := verify.New(t.Context(), verify.Options{
		Trust:    []string{corpus("root.pem")},
		Evidence: []string{corpus("root.crl")},
		Time:     testpki.Date(2026, time.June, 1),
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			result, found := search(t, read(t, corpus(c.Args[1])))
			got := result.Original
			want := c.Expect.Original
			if want == nil {
				if got != nil || result.CutShort || !result.EveryCRCRight() {
					t.Fatalf("got %+v", result)
				}
				return
			}
			if got == nil || hex.EncodeToString(got.SHA256[:]) != want.SHA256 || got.Size != want.Size {
				t.Fatalf("got %+v in %+v", got, result)
			}
			if want.AffectsPicture != nil && got.AffectsPicture() != *want.AffectsPicture {
				t.Errorf("affects the picture: %v, by %+v", got.AffectsPicture(), got.Changes)
			}
			if file := verifier.Verify(t.Context(), verify.Input{Path: write(t, found)}); string(file.Verdict) != want.Verdict {
				t.Errorf("the original is %s: %s", file.Verdict, file.Message)
			}
		})
	}
}

func TestExifTool(t *testing.T) {
	testenv.Slow(t, "starts ExifTool for each file")
	exiftool := testenv.Tool(t, "exiftool")
	signed := sign(sign(testpki.SizedPNG(64, 64, 1<<10)))
	for _, c := range []struct {
		args    []string
		effect  mishap.Effect
		keyword string
	}{
		{args: []string{"-PNG:Author=Records", "-PNG:Title=Box 7"}, effect: mishap.EffectNone, keyword: "Author"},
		{args: []string{"-z", "-PNG:Comment=" + string(slices.Repeat([]byte("Box 7. "), 50))}, effect: mishap.EffectNone, keyword: "Comment"},
		{args: []string{"-XMP-dc:Subject=deeds", "-XMP-xmp:Rating=3"}, effect: mishap.EffectNone, keyword: "XML:com.adobe.xmp"},
		{args: []string{"-XMP-tiff:Orientation#=3"}, effect: mishap.EffectOrientation, keyword: "XML:com.adobe.xmp"},
		{args: []string{"-EXIF:Orientation#=6"}, effect: mishap.EffectOrientation},
		{args: []string{"-PNG:Gamma=1.1"}, effect: mishap.EffectColour},
	} {
		t.Run(c.args[0], func(t *testing.T) {
			path := write(t, signed)
			if out, err := exec.CommandContext(t.Context(), exiftool, append(c.args, "-overwrite_original", path)...).CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			changes := changesOf(t, read(t, path), signed)
			named := c.keyword == ""
			for _, change := range changes {
				if change.Kind != mishap.ChunkAdded || change.Effect != c.effect {
					t.Errorf("got %+v", change)
				}
				named = named || change.Text != nil && change.Text.Keyword == c.keyword
			}
			if !named {
				t.Errorf("no text is named %s in %+v", c.keyword, changes)
			}
		})
	}
}

// A candidate is always the confirmed one, whatever the file.
func FuzzSearch(f *testing.F) {
	paths, _ := filepath.Glob(corpus("*.png")) // The pattern is sound.
	for _, path := range paths {
		f.Add(read(f, path))
	}
	movie := testpki.MNG(sign(testpki.PNG()), sign(testpki.JNG()))
	f.Add(insert(movie, 3, chunk("zTXt", "Title\x00\x00"+deflate("Box"))))
	f.Add(toLF(sign(movie)))
	f.Add(loneToCRLF(sign(testpki.JNG())))
	f.Fuzz(func(t *testing.T, file []byte) {
		_, found := search(t, file)
		if found == nil {
			return
		}
		if ok, _ := intact(bytes.NewReader(found)); !ok {
			t.Error("the original is not intact")
		}
	})
}
