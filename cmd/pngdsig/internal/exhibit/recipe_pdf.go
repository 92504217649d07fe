package exhibit

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/format/pdf/history"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// pdf writes the steps for each signature and document timestamp of a PDF, and reports whether there are any.
func (r *readme) pdf(file *verify.File) (wrote bool) {
	if file.Format != verify.PDF {
		return false
	}
	opened, err := r.exhibit.files.Open(file.Path)
	in, random := opened.(io.ReaderAt)
	if err != nil || !random {
		return false
	}
	document, err := history.Read(context.Background(), in, file.Size)
	if err != nil {
		return false
	}
	for _, s := range document.Signatures {
		data, err := cades.Parse(s.Contents)
		if !s.IsWhole || err != nil && !errors.Is(err, cades.ErrTrailingData) || len(data.Signers) == 0 {
			continue
		}
		if !wrote {
			r.say(msg.PDFReadmeRevisions)
			r.storedIssuers(file, document)
		}
		wrote = true
		r.say(msg.PDFReadmeField(s.Revision+1, s.Field))
		r.pdfValue(file, s, data)
	}
	return wrote
}

// storedIssuers spells out the certificates that a chain took from the security store, where they may be compressed.
// They are not trusted, so it does not matter where OpenSSL has them from.
func (r *readme) storedIssuers(file *verify.File, document *history.Document) {
	for _, e := range file.Evidence {
		isStored := slices.ContainsFunc(document.Store, func(item history.Item) bool { return bytes.Equal(item.DER, e.DER) })
		if e.Kind == cades.Certificate && e.Origin == policy.FromFile && isStored {
			r.step("echo %s | openssl base64 -d -A | openssl x509 -inform DER >>work/given.pem", base64.StdEncoding.EncodeToString(e.DER))
		}
	}
}

func (r *readme) pdfValue(file *verify.File, s *history.Signature, data *cades.SignedData) {
	r.step("%s >work/signed", cut(file.Path, 0, s.Hole.Start))
	r.step("%s >>work/signed", cut(file.Path, s.Hole.End, s.Ranges[1].End-s.Hole.End))
	// OpenSSL turns the hexadecimal digits into an OCTET STRING, whose last bytes are the value.
	r.step("printf 'asn1=FORMAT:HEX,OCT:' >work/hex")
	r.step("%s | tr -cd 0-9A-Fa-f | head -c %d >>work/hex", cut(file.Path, s.Hole.Start, s.Hole.End-s.Hole.Start), 2*len(data.Raw))
	r.step("openssl asn1parse -genconf work/hex -noout -out work/octets")
	r.step("tail -c %d work/octets >work/signature", len(data.Raw))
	if s.IsTimestamp() {
		if command := r.tokenCheck(file.Timestamps, data, "-token_in -in work/signature -data work/signed", "work/given.pem"); command != "" {
			r.step("%s", command)
		}
		return
	}
	content := "work/signed"
	if s.SubFilter == history.PKCS7SHA1 && data.Attached {
		content = "work/digest"
		r.step("openssl dgst -sha1 -binary work/signed >work/digest")
	}
	r.signedData(file, span{name: "work/signature", data: data.Raw}, data, "-in work/signature -content "+content)
}
