package format

import (
	"github.com/pngdsig/pngdsig/internal/format/asic"
	"github.com/pngdsig/pngdsig/internal/format/cms"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/pdf"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/format/record"
	"github.com/pngdsig/pngdsig/internal/format/smime"
)

// table is tried in order. An image whose magic is whole comes first, since that is the usual case and
// no other format begins so. One whose magic is damaged comes last, after all that have a fixed beginning.
var table = reader.Table{
	wholeImage(dsig.PNG, ".png", ".apng"),
	wholeImage(dsig.JNG, ".jng"),
	wholeImage(dsig.MNG, ".mng"),
	{
		Format: reader.CMS, Extensions: []string{".p7s", ".p7m", ".pkcs7", ".cms", ".csig", ".sig"},
		Tells: cms.Tells, New: newReader[cms.Reader], Sidecar: true, Armored: true,
	},
	{
		Format: reader.Timestamp, Extensions: []string{".tsr", ".tst"},
		Tells: cms.TellsResponse, New: newReader[cms.ResponseReader], Sidecar: true, Armored: true,
	},
	{Format: reader.EvidenceRecord, Extensions: []string{".ers"}, Tells: record.Tells, New: newReader[record.Reader], Sidecar: true},
	{Format: reader.TimestampedData, Extensions: []string{".tsd"}, Tells: record.TellsEnvelope, New: newReader[record.EnvelopeReader], Sidecar: true},
	// It does not list .eml, so that an unsigned mail in a folder is skipped.
	{Format: reader.CMS, Extensions: []string{".m7m", ".smime"}, Tells: smime.Tells, New: newReader[smime.Reader]},
	{Format: reader.ASiC, Extensions: asic.Extensions, Tells: asic.Tells, New: newReader[asic.Reader], Lenient: true},
	// It does not list .pdf, so that an unsigned PDF in a folder is skipped.
	{Format: reader.PDF, Tells: pdf.Tells, New: newReader[pdf.Reader], Lenient: true},
	image(dsig.PNG),
	image(dsig.JNG),
	image(dsig.MNG),
	{Format: reader.PDF, Tells: tellsDisplacedPDF, New: newReader[pdf.Reader], Lenient: true},
}

// tellsDisplacedPDF knows a file of no other format that viewers open as a PDF, though other bytes come first.
func tellsDisplacedPDF(head []byte, _ reader.Setting) bool {
	kind, _ := filetype.Of(head)
	return kind.Type == filetype.PDF && smime.Begins(head) == smime.NotMIME
}

// readerOf is a pointer to a T that is a Reader.
type readerOf[T any] interface {
	*T
	reader.Reader
}

func newReader[T any, R readerOf[T]]() reader.Reader { return R(new(T)) }

func image(member dsig.Format) reader.Entry {
	return reader.Entry{Format: Format(member), Tells: member.Tells, New: newReader[dsig.Reader], Picture: true}
}

func wholeImage(member dsig.Format, extensions ...string) reader.Entry {
	entry := image(member)
	entry.Extensions = extensions
	entry.Tells = func(head []byte, at reader.Setting) bool { return dsig.Begins(head) && member.Tells(head, at) }
	return entry
}

var (
	// Extensions promise some format, so that such a file in a folder is never skipped.
	Extensions = extensionsOf(func(reader.Entry) bool { return true })
	// SignatureExtensions are those of the formats that may lie beside their content.
	SignatureExtensions = extensionsOf(func(e reader.Entry) bool { return e.Sidecar })
	// ImageExtensions are those of the PNG family.
	ImageExtensions = extensionsOf(func(e reader.Entry) bool { return e.Picture })
)

func extensionsOf(wanted func(reader.Entry) bool) (extensions []string) {
	for _, entry := range table {
		if wanted(entry) {
			extensions = append(extensions, entry.Extensions...)
		}
	}
	return extensions
}
