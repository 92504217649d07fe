package strictzip

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

type member = testpki.Member

var (
	text = []byte("the text of a scan, the text of a scan")
	scan = member{Name: "scan.png", Data: text}
)

func zipOf(members ...member) []byte { return testpki.ZIP("", members...) }

func named(names ...string) []byte {
	var members []member
	for _, name := range names {
		members = append(members, member{Name: name, Data: text})
	}
	return zipOf(members...)
}

// patched overwrites the bytes at an offset from the last place where mark stands.
func patched(file []byte, mark string, offset int, value ...byte) []byte {
	file = bytes.Clone(file)
	copy(file[bytes.LastIndex(file, []byte(mark))+offset:], value)
	return file
}

func unicodePath(name string) []byte {
	return append([]byte{0x75, 0x70, byte(5 + len(name)), 0, 1, 0, 0, 0, 0}, name...)
}

func as64(file []byte) []byte {
	at := len(file) - endBytes
	end := file[at:]
	record, _ := binary.Append([]byte(markEnd64), binary.LittleEndian, []int64{44})
	record, _ = binary.Append(append(record, 45, 0, 45, 0), binary.LittleEndian, []int64{0, u16(end[8:]), u16(end[10:]), u32(end[12:]), u32(end[16:])})
	locator := binary.LittleEndian.AppendUint64([]byte(markLocator+"\x00\x00\x00\x00"), uint64(at))
	return slices.Concat(file[:at], record, locator, []byte{1, 0, 0, 0}, end)
}

func readAll(file []byte) (*Archive, [][]byte, error) {
	a, err := Open(bytes.NewReader(file), int64(len(file)))
	if err == nil {
		err = a.CheckExpansion()
	}
	if err != nil {
		return nil, nil, err
	}
	var contents [][]byte
	for _, e := range a.Entries {
		data, err := io.ReadAll(a.Read(e))
		if err != nil && !errors.As(err, new(Fault)) {
			return nil, nil, err
		}
		contents = append(contents, data)
	}
	return a, contents, nil
}

func faulty() map[FaultKind][][]byte {
	plain := zipOf(scan)
	deflated := zipOf(member{Name: "a", Data: text, Deflated: true})
	described := zipOf(member{Name: "a", Data: text, Deflated: true, Descriptor: true})
	one := func(m member) [][]byte { return [][]byte{zipOf(m)} }
	return map[FaultKind][][]byte{
		BytesBefore: {append([]byte("%PDF-1.7"), plain...), append([]byte("%PDF"), as64(plain)...), slices.Concat(named("b"), plain)},
		BytesAfter:  {append(bytes.Clone(plain), 0, 1)},
		Padded:      {append(bytes.Clone(plain), 0)},
		SecondEnd:   {testpki.ZIP(string(named("b")), scan), testpki.ZIP(string(zipOf()), scan)},
		EndDisagrees: {
			patched(plain, markEnd, 8, 0, 0, 0), patched(plain, markEnd, 4, 1), patched(plain, markEnd, 20, 9),
			patched(as64(plain), markEnd, 16, 1), patched(as64(plain), markLocator, 8, 1),
		},
		Gap:          {patched(zipOf(scan, member{Name: "b", Unlisted: true}), markLocal, 0, 'x')},
		HiddenEntry:  {zipOf(scan, member{Name: "b", Unlisted: true}), zipOf(member{Name: "b", Unlisted: true}, scan), testpki.ZIP(markLocal, scan)},
		BulkyField:   {testpki.ZIP(strings.Repeat("x", 3000), scan)},
		RepeatedName: {named("a", "a")},
		AlikeName: {
			named("a", "A"), named("é", "e\u0301"), named("a/b", `a\b`), named("a", "a."), named("a", "a::$DATA"),
			named("é", "\x82"), named("ab", "a\u200db"), named("a_", "a?"), named("ı", "I"),
		},
		TwoNames: {
			zipOf(member{Name: "a", Extra: unicodePath("b")}), zipOf(member{Name: "ä", Extra: unicodePath("ö")}),
			zipOf(member{Name: "\x82.png", Extra: unicodePath("é.exe")}),
		},
		UnsafeName:          {named(`a\b`), named("a\x00b"), named("./a"), named(""), zipOf(member{Name: "\x82", Flags: flagUTF8})},
		EscapingPath:        {named("../a"), named("/a"), named("C:a"), named(`a\..\..\b`)},
		SpecialFile:         {zipOf(member{Name: "a", Attributes: 0o120777 << 16}), zipOf(member{Name: "a", Extra: []byte{0x78, 0x6c, 0, 0}})},
		FolderOrFile:        {named("a/"), named("a", "A/b/c"), zipOf(member{Name: "a", Attributes: 0x10})},
		Encrypted:           one(member{Name: "a", Flags: 1}),
		UnknownMethod:       {patched(plain, markCentral, 10, 12)},
		BadExtra:            one(member{Name: "a", Extra: []byte{9, 9, 9, 9}}),
		ZIP64Disagrees:      {patched(plain, markCentral, 20, 255, 255, 255, 255), patched(plain, markLocal, 18, 255, 255, 255, 255), zipOf(member{Name: "a", Extra: []byte{1, 0, 8, 0, 7, 0, 0, 0, 0, 0, 0, 0}})},
		NoLocalHeader:       {patched(plain, markLocal, 0, 'x')},
		HeadersDisagree:     {zipOf(member{Name: "a", LocalName: "b"}), patched(plain, markLocal, 8, 8), patched(plain, markLocal, 14, 0), patched(plain, markLocal, 18, 1)},
		FlagsDisagree:       {patched(described, markCentral, 8, 0), patched(named("é"), markLocal, 7, 8)},
		DescriptorWidth:     {zipOf(member{Name: "a", Descriptor: true, Wide: true}, scan), zipOf(member{Name: "a", Data: text, Descriptor: true, Extra: []byte{1, 0, 0, 0}}, scan)},
		DescriptorDisagrees: {patched(described, markDescriptor, 4, 0), patched(described, markDescriptor, 12, 0), patched(zipOf(member{Name: "a", Data: text, Descriptor: true, Wide: true}), markDescriptor, 20, 1)},
		Overlap:             {patched(named("a", "b"), markCentral, 42, 0), patched(plain, markCentral, 20, 200)},
		BadDeflate:          {patched(deflated, markLocal, 31, 7)},
		AfterDeflate:        one(member{Name: "a", Data: text, Deflated: true, Tail: named("b")}),
		WrongSize:           {patched(deflated, markCentral, 24, 5), patched(deflated, markCentral, 24, 200), zipOf(member{Name: "a", Tail: text})},
		WrongCRC:            {patched(plain, "the text", 0, 'T')},
		EarlyDescriptor:     one(member{Name: "a", Data: []byte("abc" + markDescriptor + "....\x03\x00\x00\x00\x03\x00\x00\x00more"), Descriptor: true}),
	}
}

func TestEachAmbiguityIsAFault(t *testing.T) {
	for kind, files := range faulty() {
		for i, file := range files {
			a, _, err := readAll(file)
			if err != nil {
				t.Errorf("%s %d: %v", kind, i, err)
			} else if !slices.ContainsFunc(a.Faults, func(f Fault) bool { return f.Kind == kind }) {
				t.Errorf("%s %d: got %v", kind, i, a.Faults)
			}
		}
	}
}

func wantClean(t *testing.T, label any, file []byte) {
	t.Helper()
	a, _, err := readAll(file)
	if err != nil {
		t.Errorf("%v: %v", label, err)
	} else if len(a.Faults) > 0 || len(a.Entries) == 0 {
		t.Errorf("%v: %d entries, %v", label, len(a.Entries), a.Faults)
	}
}

func TestHonestOdditiesAreClean(t *testing.T) {
	inner := zipOf(member{Name: "a", Data: text, Deflated: true, Descriptor: true})
	for i, file := range [][]byte{
		as64(zipOf(scan)), testpki.ZIP("a comment", scan), named("10:30.png", "a/b", "a/c", "\x82", "ö"),
		zipOf(member{Name: "\x82.png", Extra: unicodePath("ж.png")}),
		zipOf(member{Name: "inner.zip", Data: inner}), zipOf(member{Name: "inner.zip", Data: inner, Descriptor: true}),
		zipOf(member{Name: "empty", Descriptor: true}, member{Name: "a/", Deflated: true}, member{Name: "b", Extra: []byte{0, 0}}),
	} {
		wantClean(t, i, file)
	}
}

func TestStreamedEntriesAreClean(t *testing.T) {
	for _, deflated := range []bool{false, true} {
		for _, wide := range []bool{false, true} {
			file := zipOf(scan, member{Name: "a", Data: text, Deflated: deflated, Descriptor: true, Wide: wide})
			allOnes := patched(file, markLocal, 18, bytes.Repeat([]byte{0xff}, 8)...)
			for _, file := range [][]byte{file, allOnes} {
				wantClean(t, []bool{deflated, wide}, file)
				agreeWhereClean(t, file)
			}
		}
	}
}

func TestWhatProgramsWriteIsClean(t *testing.T) {
	folder := t.TempDir()
	err := errors.Join(os.Mkdir(filepath.Join(folder, "d"), 0o700),
		os.WriteFile(filepath.Join(folder, "d", "é.txt"), bytes.Repeat(text, 9000), 0o600),
		os.WriteFile(filepath.Join(folder, "d", "empty"), nil, 0o600))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range []string{
		"zip -qr OUT d", "zip -qr0 OUT d", "zip -qrX9 OUT d", "zip -qr -fz OUT d", "zip -qr -fd OUT d",
		"zip -qr - d", "zip -qr0 - d", "zip -q - -", "zip -q OUT -", "jar cf OUT d", "jar c0Mf OUT d",
	} {
		t.Run(line, func(t *testing.T) {
			out := filepath.Join(t.TempDir(), "out.zip")
			words := strings.Fields(line)
			if at := slices.Index(words, "OUT"); at >= 0 {
				words[at] = out
			}
			command := exec.CommandContext(t.Context(), testenv.Tool(t, words[0]), words[1:]...)
			command.Dir = folder
			command.Env = append(os.Environ(), "LC_ALL=C.UTF-8")
			command.Stdin = bytes.NewReader(text)
			file, err := command.Output()
			if err == nil && len(file) == 0 {
				file, err = os.ReadFile(out)
			}
			if err != nil {
				t.Fatal(err)
			}
			wantClean(t, line, file)
		})
	}
}

func TestRefusals(t *testing.T) {
	plain := zipOf(scan)
	for want, file := range map[error][]byte{
		ErrNoEnd:            plain[:len(plain)-1],
		limits.ZIPExpansion: patched(plain, markCentral, 27, 0x7f),
		limits.ZIPNameBytes: named(strings.Repeat("a", 1025)),
		limits.ZIPEntries:   manyEntries(limits.ZIPEntries.Max + 1),
	} {
		if _, _, err := readAll(file); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func manyEntries(n int) []byte {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for range n {
		_, _ = w.CreateHeader(&zip.FileHeader{Name: "a"}) // A buffer does not fail.
	}
	_ = w.Close()
	return file.Bytes()
}

// agreeWhereClean holds an archive with no fault against the standard library's reading of it.
func agreeWhereClean(t *testing.T, file []byte) {
	a, contents, err := readAll(file)
	if err != nil || len(a.Faults) > 0 {
		return
	}
	other, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil || len(other.File) != len(a.Entries) {
		t.Fatalf("%x: clean, but archive/zip differs: %v", file, err)
	}
	for i, f := range other.File {
		var data []byte
		in, err := f.Open()
		if err == nil {
			data, _ = io.ReadAll(in) // It knows no wide descriptor on a small entry; the bytes must agree.
		}
		if err != nil || f.Name != a.Entries[i].rawName || !bytes.Equal(data, contents[i]) {
			t.Fatalf("%x: clean, but archive/zip differs on %q: %v", file, f.Name, err)
		}
	}
}

func TestNoChangedByteGivesTwoReadings(t *testing.T) {
	file := as64(zipOf(scan, member{Name: "b", Data: text, Deflated: true, Descriptor: true}, member{Name: "c", Data: text, Descriptor: true, Wide: true}))
	for i := range file {
		for _, mask := range []byte{1, 8, 0x80, 0xff} {
			file[i] ^= mask
			agreeWhereClean(t, file)
			file[i] ^= mask
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(as64(zipOf(scan)))
	for _, files := range faulty() {
		f.Add(files[0])
	}
	f.Fuzz(agreeWhereClean)
}
