package filetype

import (
	"bytes"
	"encoding/base64"
	"io"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
)

const (
	xadesNamespace = "http://uri.etsi.org/01903"
	// clearSignedClass is Outlook's class for a multipart/signed (MS-OXOSMIME).
	clearSignedClass = "IPM.Note.SMIME.MultipartSigned"
)

var (
	signedDataOID = string(ber.EncodeOID(oid.SignedData))
	// outlookStream begins the name of each property's stream in a .msg (MS-OXMSG).
	outlookStream = inUTF16("__substg1.0_")

	// Outlook keeps a signed message whole, as an attachment: a multipart/signed, or an envelope.
	outlookSignatures = []string{clearSignedClass, inUTF16(clearSignedClass), "multipart/signed", signedDataOID}
	oleSignatures     = append([]string{inUTF16("_xmlsignatures")}, outlookSignatures...)
	mailSignatures    = slices.Concat(
		[]string{"multipart/signed", "pkcs7-signature", "signed-data", "pkcs7-mime", ".p7m", ".m7m", encodedDSIG + "w", encodedDSIG + "x"},
		inBase64(signedDataOID), inBase64("multipart/signed"), // within an attachment, such as a winmail.dat
	)
)

func inUTF16(ascii string) string { return strings.Join(strings.Split(ascii, ""), "\x00") + "\x00" }

// inBase64 returns the letters that mark alone decides, at each of its three alignments.
func inBase64(mark string) (forms []string) {
	for shift := range 3 {
		text := base64.StdEncoding.EncodeToString(append(make([]byte, shift), mark...))
		forms = append(forms, text[(8*shift+5)/6:8*(shift+len(mark))/6])
	}
	return forms
}

// Examine reads a file of this kind for the marks of a signature, if its format has any.
func (k Kind) Examine(in io.Reader) Kind {
	marks := formatOf(k.Type).signedBy
	if len(marks) == 0 {
		return k
	}
	sought := slices.Clone(marks)
	switch k.Type {
	case XML:
		sought = append(sought, xadesNamespace)
		in = asText(in)
	case MIME:
		in = joinedLines{in: asText(in)}
	case ole:
		sought = append(sought, outlookStream)
	}
	found, whole := search(in, sought)
	signed := slices.ContainsFunc(marks, func(mark string) bool { return found[mark] })
	if found[outlookStream] {
		k = Kind{Type: outlook, Noun: msg.TypeOutlookMessage}
	}
	switch {
	case signed && found[xadesNamespace]:
		return Kind{Type: XAdES, Noun: msg.TypeXAdES, Signing: SeemsSigned}
	case signed:
		k.Signing = SeemsSigned
	case whole && k.Type != ole: // Office has further ways of signing.
		k.Signing = SeemsUnsigned
	}
	return k
}

func asText(in io.Reader) io.Reader {
	start := make([]byte, 4)
	n, _ := io.ReadFull(in, start) // A failure comes back at the next read.
	return armor.TextReader(io.MultiReader(bytes.NewReader(start[:n]), in), start[:n])
}

// joinedLines drops line ends, which may fall within a mark in base64.
type joinedLines struct{ in io.Reader }

func (j joinedLines) Read(p []byte) (int, error) {
	n, err := j.in.Read(p)
	kept := 0
	for line := range bytes.Lines(p[:n]) {
		kept += copy(p[kept:], bytes.TrimRight(line, "\r\n"))
	}
	return kept, err
}

// search returns the marks that it met, and whether it read the file to its end.
func search(in io.Reader, marks []string) (found map[string]bool, whole bool) {
	const overlap = 64 // longer than any mark
	found = map[string]bool{}
	block := make([]byte, 64<<10)
	for read := 0; read < limits.ExaminedBytes.Max; {
		n, err := io.ReadFull(in, block[overlap:])
		for _, mark := range marks {
			found[mark] = found[mark] || bytes.Contains(block[:overlap+n], []byte(mark))
		}
		if err != nil {
			return found, true // A failure to read is the caller's to report.
		}
		copy(block, block[n:])
		read += n
	}
	return found, false
}
