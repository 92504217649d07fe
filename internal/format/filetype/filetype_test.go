package filetype

import (
	"archive/tar"
	"bytes"
	"encoding/pem"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pngdsig/pngdsig/internal/ber"
)

func TestNames(t *testing.T) {
	var archive bytes.Buffer
	if err := tar.NewWriter(&archive).WriteHeader(&tar.Header{Name: "scan.png"}); err != nil {
		t.Fatal(err)
	}
	const xades = `<?xml version="1.0"?><a xmlns:x="http://uri.etsi.org/01903/v1.3.2#"><SignatureValue/></a>`
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(xades)
	if err != nil {
		t.Fatal(err)
	}
	encrypted := string(ber.Encode(ber.Sequence, ber.EncodeOID(pkcs7+"3")))
	envelope := string(ber.Encode(ber.Sequence, ber.EncodeOID(pkcs7+"2")))
	const compound = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
	acrossBlocks := "%PDF-1.7" + strings.Repeat(" ", 64<<10-76) + "/ByteRange"
	for _, c := range []struct{ file, want string }{
		{"\xff\xd8\xff\xe0", "a JPEG image"},
		{"MM\x00*", "a TIFF image"},
		{"GIF89a", "a GIF image"},
		{"\x1f\x8b\x08", "a gzip file"},
		{archive.String(), "a tar archive"},
		{"junk\n%PDF-1.4", "a PDF document that shows no signature"},
		{acrossBlocks, "a PDF document that seems to be signed"},
		{"PK\x03\x04 META-INF/signatures.xml", "a ZIP archive that seems to be signed"},
		{"\xef\xbb\xbf <invoice>", "an XML document that shows no signature"},
		{xades, "an XML document with XAdES that seems to be signed"},
		{wide, "an XML document with XAdES that seems to be signed"},
		{"<!doctype HTML>", "an HTML page"},
		{encrypted, "an encrypted CMS message (enveloped data)"},
		{"From: a\r\nMIME-Version: 1.0\r\nContent-Type: multipart/signed", "a mail or other MIME message that seems to be signed"},
		{"Microsoft Mail Internet Headers Version 2.0\r\nReceived: by a", "a mail or other MIME message that shows no signature"},
		{"812   \nReceived: by a", "a mail or other MIME message that shows no signature"},
		{strings.Repeat("A line.\n", 50) + "Content-Type: multipart/signed", "a mail or other MIME message that seems to be signed"},
		{compound + inUTF16("WordDocument"), "an Office or Outlook file"},
		{compound + inUTF16("__substg1.0_001A001F IPM.Note"), "an Outlook message (.msg) that shows no signature"},
		{compound + inUTF16("__substg1.0_001A001F IPM.Note.SMIME.MultipartSigned"), "an Outlook message (.msg) that seems to be signed"},
		{compound + inUTF16("__substg1.0_37010102") + envelope, "an Outlook message (.msg) that seems to be signed"},
		{"\x78\x9f\x3e\x22 IPM.Note", "an Outlook attachment (winmail.dat) that shows no signature"},
		{"\x78\x9f\x3e\x22" + envelope, "an Outlook attachment (winmail.dat) that seems to be signed"},
		{"HTTP/1.1 200 OK\r\nContent-Type: image/png\r\n\r\n", ""},
		{"BMW contract, signed\n", ""},
		{"<jane@example.org> signed this\n", ""},
		{"", ""},
	} {
		kind, found := Of([]byte(c.file))
		if got := kind.Examine(strings.NewReader(c.file)).String(); got != c.want || found != (c.want != "") {
			t.Errorf("%.30q is %q, want %q", c.file, got, c.want)
		}
	}
}

func TestASignatureInAnAttachmentIsSeenAtAnyOffset(t *testing.T) {
	for offset := range 100 {
		for _, mark := range []string{signedDataOID, "Content-Type: multipart/signed", "nothing of the kind"} {
			lines := pem.EncodeToMemory(&pem.Block{Bytes: []byte(strings.Repeat("\xff", offset) + mark + "\xff")})
			got := Named(MIME).Examine(bytes.NewReader(lines)).Signing
			if (got == SeemsSigned) == strings.HasPrefix(mark, "nothing") {
				t.Fatalf("%q at %d: %d", mark, offset, got)
			}
		}
	}
}
