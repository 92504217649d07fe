package smime

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

const (
	top    = "From: a@example.org\nContent-Type: multipart/signed; micalg=sha-256;\n protocol=\"application/pkcs7-signature\"; boundary=\"B\"\n\n"
	signed = "Content-Type: multipart/mixed; boundary=in\n\n--in\nContent-Transfer-Encoding: quoted-printable\n\ncaf=C3=A9\n" +
		"--in\nContent-Type: message/rfc822\n\nContent-Type: image/png; name=a.png\nContent-Transfer-Encoding: BASE64\n\ncGlj \ndHVyZQ==\n--in--\n"
	sealPart = "\n--B\nContent-Type: application/pkcs7-signature\nContent-Transfer-Encoding: base64\n\nc2ln\n"
	mail     = top + "before\n--B\n" + signed + sealPart + "--B--\nafter"
)

type result struct {
	*Message
	stored, canonical, envelope bytes.Buffer
	announced                   []algo.Digest
	leaves                      []string
}

func readFrom(in io.Reader) (r *result, err error) {
	r = &result{}
	r.Message, err = Read(in, Handler{
		Sealed: func(announced []algo.Digest) (io.Writer, io.Writer) {
			r.announced = announced
			return &r.stored, &r.canonical
		},
		Attachment: func(part Part, in io.Reader) error {
			data, err := io.ReadAll(in)
			r.leaves = append(r.leaves, part.Name+"="+string(data))
			return err
		},
		Envelope: func(in io.Reader) error {
			_, err := r.envelope.ReadFrom(in)
			return err
		},
	})
	return r, err
}

func read(t *testing.T, text string) *result {
	t.Helper()
	r, err := readFrom(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func crlf(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }

func utf16(text string) string {
	return "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00"
}

func TestEveryWayOfSaving(t *testing.T) {
	for i, text := range []string{mail, crlf(mail), "\ufeff" + mail, "From a Mon Jan 1\n" + mail, utf16(crlf(mail))} {
		r := read(t, text)
		want := signed
		if strings.Contains(text, "\r") {
			want = crlf(signed)
		}
		if Begins([]byte(text)) != Detached || r.stored.String() != want || r.canonical.String() != crlf(signed) || r.CanonicalDiffers != (want == signed) {
			t.Errorf("%d: %q, %q", i, &r.stored, &r.canonical)
		}
		if !slices.Equal(r.leaves, []string{"=café", "a.png=picture"}) || string(r.Signature) != "sig" || len(r.Faults) > 0 || r.Binary ||
			string(r.Preamble.Head) != "before" || r.Epilogue.Size != 5 || len(r.Headers) != 2 || !slices.Equal(r.announced, []algo.Digest{algo.SHA256}) {
			t.Errorf("%d: %q, %+v", i, r.leaves, r.Message)
		}
	}
}

func TestBinaryContentKeepsItsBytesAtEveryBufferEdge(t *testing.T) {
	testenv.Slow(t, "reads 1,320 mails")
	for _, edge := range []int{1, HeadBytes() - 1200, HeadBytes() - 200} {
		for size := edge; size < edge+220; size++ {
			content := "\x00\n\r\n" + strings.Repeat("x", size) + "--B\r"
			for _, end := range []string{"\n", "\r\n"} {
				r := read(t, top+"--B"+end+content+end+sealPart[1:]+"--B--")
				if r.stored.String() != content || r.leaves[0] != "="+content || !r.Binary || len(r.Faults) > 0 {
					t.Fatalf("%d %q: %d bytes, %v", size, end, r.stored.Len(), r.Faults)
				}
			}
		}
	}
}

func faulty() map[FaultKind][]string {
	swap := func(old, with string) string { return strings.Replace(mail, old, with, 1) }
	return map[FaultKind][]string{
		RepeatedHeader:    {swap("\n\n", "\ncontent-TYPE: text/html\n\n"), swap("base64\n", "base64\nContent-Type: text/html\n")},
		MalformedHeader:   {swap("example.org", "a\rContent-Type: text/html"), swap("Content-Type:", "Content-Type :"), swap("\n\n", "\nno field\n\n")},
		BadContentType:    {swap(`"B"`, `"B"; boundary=C`), swap(`"B"`, `"B" (comment`)},
		MisleadingComment: {swap(`"B"`, `"B" (; boundary=C)`), swap("signed;", `signed(; b\oundary=C);`), swap("multipart/signed", "(text/html;) multipart/signed"), swap("multipart/signed", "(text/html) multipart/signed")},
		LinesBefore:       {"+OK 1200 octets\n" + mail, "\n" + mail, "Received: by a\nrelay\n" + mail},
		TextBeforePEM:     {swap("base64\n\nc2ln", "7bit\n\nPaid.\n"+string(testpki.PEM("PKCS7", longDER)))},
		BadEMLX:           {"5\n" + mail, "300\n" + mail, "99999\n" + mail, emlx(mail) + "<html>", strings.Replace(emlx(mail), "<key>", "<script>", 1)},
		BodyElsewhere:     {emlx(swap("BASE64\n\ncGlj \ndHVyZQ==", "BASE64\nX-Apple-Content-Length: 12\n\n"))},
		BadBoundary:       {swap(`boundary="B"`, `boundary*0=B`), swap(`micalg`, `x="boundary=C"; micalg`), swap(`; boundary="B"`, "")},
		NearBoundary:      {swap("before", "--Bx\n\nforged"), swap("before", "x\r--B\n\nforged"), swap("\"B\"\n\nbefore", "\"B\" (c)\n\n--\"B\" (c)\n\nforged"), swap("\"B\"\n\nbefore", "(c)B\n\n\n--(c)B\n\nforged")},
		EncodedMultipart:  {"Content-Transfer-Encoding: base64\n" + mail},
		UnknownEncoding:   {swap("base64", "x-uuencode"), swap("base64", "base64;"), swap("base64", `"base64"`), swap("base64", "base64; a=b")},
		Undecodable:       {swap("c2ln", "c2ln!"), swap("c2ln", "cw==\ncw==")},
		Unclosed:          {swap("--B--", "")},
		PartAfterEnd:      {mail + "\n--B\n\nforged\n--B--", swap("after", "--B\n")},
		SecondMessage:     {mail + "\n\nFrom b Mon Jan 1\n\nforged"},
		MissingPart:       {swap(sealPart, "\n"), top + "--B--"},
		WrongMediaType:    {swap("Type: application/pkcs7-signature", "Type: text/html"), swap("before", "--B\n\nforged")},
	}
}

func TestEachAmbiguityIsAFault(t *testing.T) {
	for kind, texts := range faulty() {
		for i, text := range texts {
			r := read(t, text)
			if !slices.ContainsFunc(r.Faults, func(f Fault) bool { return f.Kind == kind }) {
				t.Errorf("%s %d: got %v", kind, i, r.Faults)
			}
		}
	}
}

func TestAThirdPartIsNamed(t *testing.T) {
	r := read(t, strings.Replace(mail, "--B--", "--B\nContent-Type: image/png; name=b.png\n\nforged\n--B--", 1))
	if !slices.Equal(r.Extra, []Part{{MediaType: "image/png", Name: "b.png"}}) || len(r.leaves) != 2 {
		t.Errorf("%v, %q", r.Extra, r.leaves)
	}
}

func m7m(body string) string {
	return crlf("Mime-Version: 1.0\nContent-Type: multipart/mixed; boundary=\"D\"\n\n--D\nContent-Type: application/pkcs7-mime; name=\"a.p7m\"\n"+
		"Content-Transfer-Encoding: binary\n\n") + body +
		crlf("\n--D\nContent-Type: application/timestamp-reply\nContent-Transfer-Encoding: binary\n\n") + body + "\r\n--D--\r\n"
}

func TestM7M(t *testing.T) {
	der := testpki.Seq(testpki.Octets(testpki.PNG()))
	for _, body := range []string{string(der), base64.StdEncoding.EncodeToString(der) + "\r\n"} {
		r := read(t, m7m(body))
		if r.Kind != M7M || r.stored.String() != body || !bytes.Equal(r.envelope.Bytes(), der) || !bytes.Equal(r.Timestamp, der) || len(r.Faults) > 0 {
			t.Errorf("%+v", r.Message)
		}
	}
}

func TestOtherKinds(t *testing.T) {
	for text, want := range map[string]Kind{
		"Content-Type: multipart/encrypted; boundary=W\n\n":         Encrypted,
		strings.Replace(top, "pkcs7", "pgp", 1):                     OtherSign,
		"Content-Type: multipart/mixed; boundary=W\n\n--W\n" + mail: OtherMIME,
		"name: value\n\n":     NotMIME,
		string(testpki.PNG()): NotMIME,
		"":                    NotMIME,
	} {
		_, err := readFrom(strings.NewReader(text))
		if got := Begins([]byte(text)); got != want || !errors.Is(err, ErrNotSigned) {
			t.Errorf("%q: %q, %v", text, got, err)
		}
	}
}

func TestLimits(t *testing.T) {
	for want, text := range map[error]string{
		limits.MIMEHeaderBytes: strings.Repeat("X: y\n", 30_000) + mail,
		limits.MIMEParts:       top + strings.Repeat("--B\n\n", 1001),
		limits.MIMEDepth:       top + "--B\n" + strings.Repeat("Content-Type: message/rfc822\n\n", 20),
	} {
		if _, err := readFrom(strings.NewReader(text)); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestAFailedReadIsAnErrorAndNoFault(t *testing.T) {
	text := strings.Replace(mail, "cGlj", strings.Repeat("cGlj", 200_000), 1)
	for _, cut := range []int{0, 200, 500_000, len(text)} {
		_, err := readFrom(io.MultiReader(strings.NewReader(text[:cut]), iotest.ErrReader(os.ErrClosed)))
		if !errors.Is(err, os.ErrClosed) {
			t.Errorf("%d: %v", cut, err)
		}
	}
}

func TestAttachmentsOfAnEntity(t *testing.T) {
	var parts []Part
	faults, err := Attachments(strings.NewReader(signed), Handler{Attachment: func(part Part, _ io.Reader) error {
		parts = append(parts, part)
		return nil
	}})
	if err != nil || len(faults) > 0 || !slices.Equal(parts, []Part{{}, {MediaType: "image/png", Name: "a.png"}}) {
		t.Errorf("%v, %v, %v", parts, faults, err)
	}
}

func TestPublicCases(t *testing.T) {
	for name, want := range map[string]string{
		"mail.eml": "canonical", "mail-altered.eml": "", "smime-multipart.smime": "stored", "smime-opaque.p7m": "envelope",
	} {
		data, err := os.ReadFile(testenv.Shared(t, "corpus", "pitfalls", "mime", name))
		if err != nil {
			t.Fatal(err)
		}
		r := read(t, string(data))
		der := append(r.envelope.Bytes(), r.Signature...)
		if _, err := cades.Parse(der); err != nil || len(r.Faults) > 0 {
			t.Errorf("%s: %v, %v", name, err, r.Faults)
		}
		if got := signedForm(r, der); got != want {
			t.Errorf("%s: the signature is over %q", name, got)
		}
		if r.Kind == Detached && !strings.Contains(r.leaves[len(r.leaves)-1], "="+testpki.MagicPNG) {
			t.Errorf("%s: no image", name)
		}
	}
}

func signedForm(r *result, der []byte) string {
	stored := sha256.Sum256(r.stored.Bytes())
	canonical := sha256.Sum256(r.canonical.Bytes())
	switch {
	case r.Kind == Opaque:
		return "envelope"
	case bytes.Contains(der, stored[:]):
		return "stored"
	case bytes.Contains(der, canonical[:]):
		return "canonical"
	}
	return ""
}

func BenchmarkGibibyte(b *testing.B) {
	block := strings.Repeat(strings.Repeat("cGlj", 15)+"cA+/\n", 1<<14)
	before, after, _ := strings.Cut(mail, "cGlj")
	b.SetBytes(int64(len(block)) << 10)
	b.ReportAllocs()
	for b.Loop() {
		pieces := []io.Reader{strings.NewReader(before)}
		for range 1 << 10 {
			pieces = append(pieces, strings.NewReader(block))
		}
		m, err := Read(io.MultiReader(append(pieces, strings.NewReader(after))...), Handler{})
		if err != nil || len(m.Faults) > 0 {
			b.Fatal(m, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(mail)
	f.Add(m7m("MIIBAAAAAAAAAAAAAAAA"))
	for _, texts := range faulty() {
		f.Add(texts[0])
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := readFrom(iotest.OneByteReader(strings.NewReader(text)))
		if err != nil || r.Kind != Detached {
			return
		}
		if !strings.Contains(text, "\x00") && !strings.Contains(text, r.stored.String()) {
			t.Fatalf("%q is not in the file", &r.stored)
		}
		if want := crlf(strings.ReplaceAll(r.stored.String(), "\r\n", "\n")); r.canonical.String() != want {
			t.Fatalf("canonical %q, want %q", &r.canonical, want)
		}
	})
}
