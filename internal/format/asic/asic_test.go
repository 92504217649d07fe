package asic

import (
	"archive/zip"
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

type member = testpki.Member

func file(name, text string) member { return member{Name: name, Data: []byte(text)} }

var (
	scan      = file("a scan+1.png", "picture")
	signature = file("META-INF/signature.p7s", "not parsed here")
	manifest  = member{Name: "META-INF/ASiCManifest.xml", Data: testpki.ASiCManifest(signature.Name, scan)}
)

func open(data []byte) (*Container, error) { return Open(bytes.NewReader(data), int64(len(data))) }

// A reading is a container as its Reader stated it, checked.
type reading struct {
	*Container
	parts map[*Entry]*cover.Part
	file  *cover.File
}

func read(ctx context.Context, data []byte) (reading, error) {
	r := &Reader{}
	inPlace := func(_ *bufio.Reader, read func(*io.SectionReader) error) error {
		return read(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	}
	file, err := cover.Read(func(root *cover.Part) error {
		own := r
		if !root.IsFirstReading() {
			own = &Reader{}
		}
		return reader.Stream(root, bytes.NewReader(data), func(in *bufio.Reader) error {
			session := &reader.Session{Context: ctx, InPlace: inPlace}
			return session.Read(reader.Entry{New: func() reader.Reader { return own }}, root, in)
		})
	})
	if err == nil {
		err = file.Check()
	}
	return reading{Container: r.Container, parts: r.Parts, file: file}, err
}

func streamed(t *testing.T, members ...member) reading {
	t.Helper()
	c, err := read(t.Context(), testpki.ZIP("", members...))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func edited(m member, old, with string) member {
	m.Data = bytes.Replace(m.Data, []byte(old), []byte(with), 1)
	return m
}

func names(entries []*Entry) (list []string) {
	for _, e := range entries {
		list = append(list, e.Name)
	}
	return list
}

// uncovered returns the members that no claim covers.
func uncovered(c reading) []*Entry {
	return slices.DeleteFunc(c.Members(), func(e *Entry) bool {
		return slices.ContainsFunc(c.file.Claims(), func(claim *cover.Claim) bool { return claim.Covers(c.parts[e]) })
	})
}

func TestWhatAStrangerAddsIsUncovered(t *testing.T) {
	const listing = `<manifest xmlns="` + nsListing + `">`
	for _, added := range []member{
		file("other.png", "x"), file("empty", ""), file("folder/", "x"), file("META-INF/scan.png", "x"),
		file("META-INF/deep/signatures.xml", "x"), file("META-INF/signatures.xml", "<a/>"), file("META-INF/evidencerecord.xml", "<a/>"),
		file("mimetype", "application/vnd.etsi.asic-e+zip\nThe contract is void."), file("mimetype", "<html>"),
		file("META-INF/manifest.xml", "%PDF"), file("META-INF/manifest.xml", listing+"void</manifest>"),
		file("META-INF/manifest.xml", `<?xml-stylesheet href="a"?>`+listing+"</manifest>"),
		file("META-INF/manifest.xml", listing+`<img xmlns="http://www.w3.org/1999/xhtml"/></manifest>`),
		file("META-INF/ASiCManifest2.xml", "<html/>"),
		{Name: "META-INF/ASiCManifest2.xml", Data: testpki.ASiCManifest("META-INF/removed.p7s", scan)},
		scan,
	} {
		c := streamed(t, scan, signature, manifest, file("inert/", ""), added)
		if got := names(uncovered(c)); !slices.Equal(got, []string{added.Name}) {
			t.Errorf("%s %q: uncovered are %q", added.Name, added.Data, got)
		}
	}
}

func TestOnlySoundClaimsCover(t *testing.T) {
	c := streamed(t, testpki.SignedASiC(testpki.New().Signer, testpki.Signer{}, scan)...)
	if len(uncovered(c)) != 0 || !slices.Equal(names(c.Members()), []string{scan.Name}) || c.Form != Extended {
		t.Errorf("%s: %q", c.Form, names(c.Members()))
	}
}

func TestReferenceStates(t *testing.T) {
	const transform = `<ds:Transforms><ds:Transform Algorithm="x"/></ds:Transforms><ds:DigestMethod`
	for i, test := range []struct {
		data, manifest member
		want           cover.State
	}{
		{data: scan, manifest: edited(manifest, "<?xml", "\ufeff<?xml"), want: cover.Holds},
		{data: scan, manifest: edited(manifest, "a%20scan", "a scan"), want: cover.Holds},
		{data: edited(scan, "p", "P"), manifest: manifest, want: cover.Differs},
		{data: scan, manifest: edited(manifest, "a%20scan", "a+scan"), want: cover.Missing},
		{data: scan, manifest: edited(manifest, "a%20scan", "A%20scan"), want: cover.Missing},
		{data: scan, manifest: edited(manifest, "http://www.w3.org/2001/04/xmlenc#", ""), want: cover.Unsupported},
		{data: scan, manifest: edited(manifest, "<ds:DigestMethod", transform), want: cover.Unsupported},
		{data: member{Name: scan.Name, Data: scan.Data, Flags: 1}, manifest: manifest, want: cover.Missing},
	} {
		c := streamed(t, test.data, signature, test.manifest)
		got := c.parts[c.Claims[0].Manifest].References()[0].State()
		if got != test.want || (got == cover.Holds) != (len(uncovered(c)) == 0) {
			t.Errorf("%d: %d, uncovered %q", i, got, names(uncovered(c)))
		}
	}
}

func TestFaults(t *testing.T) {
	record := file("META-INF/evidencerecord.ers", "x")
	ofRecord := member{Name: manifest.Name, Data: testpki.ASiCManifest(record.Name, scan)}
	for want, cases := range map[msg.Text][][]member{
		msg.ASiCBadManifest(manifest.Name): {
			{signature, edited(manifest, "<ASiCManifest", `<!DOCTYPE a [<!ENTITY b "c">]><ASiCManifest`)},
			{signature, edited(manifest, "<SigReference", `<SigReference URI="b"/><SigReference`)},
			{signature, edited(manifest, "<SigReference", `<ds:DataObjectReference URI="b"/><SigReference`)},
		},
		msg.ASiCSealMissing(manifest.Name, signature.Name):                   {{manifest}},
		msg.ASiCSecondManifest("META-INF/ASiCManifest2.xml", signature.Name): {{signature, manifest, {Name: "META-INF/ASiCManifest2.xml", Data: manifest.Data}}},
		msg.ASiCLoadedManifest(manifest.Name):                                {{record, edited(ofRecord, "<SigReference", "void<SigReference")}},
	} {
		for i, members := range cases {
			c := streamed(t, append(members, scan)...)
			if len(c.Faults) != 1 || c.Faults[0] != want {
				t.Errorf("%s %d: %v", want, i, c.Faults)
			}
		}
	}
}

func TestSeveralFilesAreOnlyCandidates(t *testing.T) {
	claim := streamed(t, signature, file("other.png", "x"), scan).Claims[0]
	if len(claim.Over) > 0 || !slices.Equal(names(claim.Candidates), []string{"other.png", scan.Name}) {
		t.Errorf("over %q, candidates %q", names(claim.Over), names(claim.Candidates))
	}
}

func TestRefusals(t *testing.T) {
	for want, members := range map[error][]member{
		ErrOtherZIP:          {scan, file("META-INF/MANIFEST.MF", "x"), file("mimetype", "application/epub+zip")},
		ErrXAdES:             {scan, file("META-INF/signatures0.xml", "x"), file("mimetype", "application/vnd.etsi.asic-e+zip")},
		ErrXMLRecord:         {scan, file("META-INF/evidencerecord.xml", "x"), manifest},
		limits.ASiCSeals:     slices.Repeat([]member{signature}, limits.ASiCSeals.Max+1),
		limits.ManifestBytes: {file(manifest.Name, strings.Repeat(" ", limits.ManifestBytes.Max+1))},
	} {
		if _, err := open(testpki.ZIP("", members...)); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestStreamStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := read(ctx, testpki.ZIP("", scan, signature)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// large returns a container with one deflated entry of so many MiB.
func large(mebibytes int) []byte {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	_, _ = w.Create(signature.Name) // A buffer does not fail.
	entry, _ := w.Create("large")
	zeros := make([]byte, 1<<20)
	for range mebibytes {
		_, _ = entry.Write(zeros)
	}
	_ = w.Close()
	return data.Bytes()
}

func streamLarge(t testing.TB, data []byte) {
	c, err := read(t.Context(), data)
	if err != nil || c.parts[c.Entries[1]].SHA256() == "" {
		t.Fatalf("not hashed: %v", err)
	}
}

func TestMemoryDoesNotGrowWithAnEntry(t *testing.T) {
	data := large(32)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	streamLarge(t, data)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 4<<20 {
		t.Errorf("allocated %d bytes", used)
	}
}

func BenchmarkGibibyte(b *testing.B) {
	data := large(1024)
	b.SetBytes(1 << 30)
	b.ReportAllocs()
	for b.Loop() {
		streamLarge(b, data)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(manifest.Name, manifest.Data)
	f.Add("META-INF/manifest.xml", []byte(`<manifest xmlns="`+nsListing+`"/>`))
	f.Add("mimetype", testpki.ZIP("", scan, signature, manifest))
	f.Fuzz(func(t *testing.T, name string, data []byte) {
		for _, archive := range [][]byte{data, testpki.ZIP("", scan, signature, member{Name: name, Data: data})} {
			c, err := read(t.Context(), archive)
			if err != nil || c.Container == nil {
				continue
			}
			for _, e := range c.with(Data) {
				if !slices.Contains(c.file.Set(), c.parts[e]) {
					t.Fatalf("%q is covered by no claim, and not named", e.Name)
				}
			}
		}
	})
}
