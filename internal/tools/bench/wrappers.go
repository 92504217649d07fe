package main

import (
	"archive/zip"
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

// A wrapping puts the large scan, whose SHA-256 it is given, into one kind of wrapper.
type wrapping struct {
	label, name string
	dated       int // 1 if it proves a time and no signer
	write       func(out io.Writer, o *office, scan *io.SectionReader, digest []byte) error
}

var wrappings = []wrapping{
	{label: "ASiC-E", name: "large.asice", write: writeASiC},
	{label: "S/MIME, opaque", name: "opaque.eml", write: writeOpaque},
	{label: "S/MIME, multipart/signed", name: "multipart.eml", write: writeMultipart},
	{label: "TimeStampedData", name: "large.tsd", dated: 1, write: writeTimeStamped},
}

// wrappers validates the large scan inside each wrapper, with one wrapped copy on disk at a time.
func (b *bench) wrappers() error {
	const mostMemory = 50 << 20
	o, err := b.newOffice("wrappers", testpki.New())
	if err != nil {
		return err
	}
	if err := b.write(files{"wrappers-crls.pem": testpki.PEM("X509 CRL", o.evidence.CRLs...)}); err != nil {
		return err
	}
	digest, err := b.writeImage("wrapped.png", nil, nil)
	if err != nil {
		return err
	}
	for _, w := range wrappings {
		if err := b.wrap(w, o, digest); err != nil {
			return err
		}
		validation := b.validation("pngdsig verify", verify.Summary{Passed: 1, Dated: w.dated}, o.flags("--evidence", "wrappers-crls.pem", w.name)...)
		if err := b.compare(fmt.Sprintf("A scan of %d MiB in %s", b.largeMiB, w.label), hashing(w.name), validation); err != nil {
			return err
		}
		if validation.best.Peak > mostMemory {
			return fmt.Errorf("%s takes more than %s", w.label, mebibytes(mostMemory))
		}
		if err := os.Remove(b.path(w.name)); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) wrap(w wrapping, o *office, digest []byte) error {
	scan, err := os.Open(b.path("wrapped.png"))
	if err != nil {
		return err
	}
	defer func() { _ = scan.Close() }()
	info, err := scan.Stat()
	if err != nil {
		return err
	}
	file, err := os.Create(b.path(w.name))
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(file, 1<<20)
	return errors.Join(w.write(out, o, io.NewSectionReader(scan, 0, info.Size()), digest), out.Flush(), file.Close())
}

func writeASiC(out io.Writer, o *office, scan *io.SectionReader, digest []byte) error {
	const signature = "META-INF/signature.p7s"
	ofNothing := sha256.Sum256(nil)
	manifest := bytes.Replace(testpki.ASiCManifest(signature, testpki.Member{Name: "scan.png"}),
		base64.StdEncoding.AppendEncode(nil, ofNothing[:]), base64.StdEncoding.AppendEncode(nil, digest), 1)
	ofManifest := sha256.Sum256(manifest)
	archive := zip.NewWriter(out)
	add := func(name string, data io.Reader) error {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = io.Copy(entry, data)
		}
		return err
	}
	return errors.Join(add("scan.png", scan), add("META-INF/ASiCManifest.xml", bytes.NewReader(manifest)),
		add(signature, bytes.NewReader(o.sign(ofManifest[:]).Encode())), archive.Close())
}

// marker stands for the scan in a structure that is encoded in memory.
var marker = []byte("the scan goes here")

// around streams the scan, in segments, in place of the marker's OCTET STRING. What holds that must have indefinite lengths.
func around(structure []byte, scan io.Reader, out io.Writer) error {
	before, after, _ := bytes.Cut(structure, testpki.Octets(marker))
	_, err := out.Write(before)
	segment := make([]byte, 32<<10)
	for n := len(segment); n == len(segment) && err == nil; {
		n, _ = io.ReadFull(scan, segment) // A short scan fails its validation.
		_, err = out.Write(testpki.Octets(segment[:n]))
	}
	if err == nil {
		_, err = out.Write(after)
	}
	return err
}

// A lineWriter ends a line after every 76 bytes (RFC 2045, 6.8).
type lineWriter struct {
	out    io.Writer
	column int
}

func (w *lineWriter) Write(p []byte) (int, error) {
	const width = 76
	for rest := p; len(rest) > 0; {
		n := min(len(rest), width-w.column)
		_, err := w.out.Write(rest[:n])
		rest = rest[n:]
		w.column = (w.column + n) % width
		if err == nil && w.column == 0 {
			_, err = io.WriteString(w.out, "\r\n")
		}
		if err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

// writeEntity writes a MIME entity in base64.
func writeEntity(out io.Writer, mediaType string, body func(io.Writer) error) error {
	_, err := fmt.Fprintf(out, "Content-Type: %s\r\nContent-Transfer-Encoding: base64\r\n\r\n", mediaType)
	encoder := base64.NewEncoder(base64.StdEncoding, &lineWriter{out: out})
	return errors.Join(err, body(encoder), encoder.Close())
}

func copying(in io.Reader) func(io.Writer) error {
	return func(out io.Writer) error {
		_, err := io.Copy(out, in)
		return err
	}
}

func writeOpaque(out io.Writer, o *office, scan *io.SectionReader, digest []byte) error {
	sd := o.sign(digest)
	sd.Content = marker
	sd.SegmentSize = len(marker)
	sd.Enveloping = true
	sd.BER = true
	return errors.Join(copying(strings.NewReader("MIME-Version: 1.0\r\n"))(out),
		writeEntity(out, "application/pkcs7-mime; smime-type=signed-data", func(out io.Writer) error { return around(sd.Encode(), scan, out) }))
}

func writeMultipart(out io.Writer, o *office, scan *io.SectionReader, _ []byte) error {
	const head = "MIME-Version: 1.0\r\n" +
		`Content-Type: multipart/signed; protocol="application/pkcs7-signature"; micalg=sha-256; boundary="=_b"` + "\r\n\r\n--=_b\r\n"
	text := func(s string) error { return copying(strings.NewReader(s))(out) }
	signed := sha256.New()
	if err := errors.Join(text(head), writeEntity(io.MultiWriter(out, signed), "image/png", copying(scan))); err != nil {
		return err
	}
	signature := bytes.NewReader(o.sign(signed.Sum(nil)).Encode())
	return errors.Join(text("\r\n--=_b\r\n"), writeEntity(out, "application/pkcs7-signature", copying(signature)), text("\r\n--=_b--\r\n"))
}

func writeTimeStamped(out io.Writer, o *office, scan *io.SectionReader, digest []byte) error {
	token := testpki.Stamp{TSA: o.TSA, Time: signedOn, Imprint: digest}.Token(nil)
	fields := slices.Concat(testpki.Int(1), testpki.Indefinite(0x24, testpki.Octets(marker)), testpki.Tag(0, testpki.Seq(token)))
	envelope := testpki.Indefinite(0x30, testpki.OID(testpki.OIDTimeStampedData), testpki.Indefinite(0xa0, testpki.Indefinite(0x30, fields)))
	return around(envelope, scan, out)
}
