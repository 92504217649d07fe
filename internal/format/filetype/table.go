package filetype

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

type format struct {
	name     Type
	noun     msg.Text
	begins   test
	signedBy []string // marks, anywhere in the file, of the format's own signatures
}

func (f format) kind() Kind { return Kind{Type: f.name, Noun: f.noun} }

func formatOf(name Type) format {
	i := slices.IndexFunc(formats, func(f format) bool { return f.name == name })
	if i < 0 {
		return format{}
	}
	return formats[i]
}

const (
	pkcs7      = "1.2.840.113549.1.7."
	smimeTypes = "1.2.840.113549.1.9.16.1."

	// encodedDSIG is the type of the chunk after an image's header, in base64. A SEQUENCE or a SET follows.
	encodedDSIG = "RTSUc"
)

var (
	isZIP         = prefix("PK\x03\x04", "PK\x05\x06", "PK\x07\x08", "PK00PK")
	zipSignatures = []string{"META-INF/signature", "META-INF/documentsignatures", "_xmlsignatures/"}
)

// formats are tried in order: those with a fixed beginning first, and the narrower before the wider.
var formats = []format{
	{name: JPEG, noun: msg.TypeJPEG, begins: prefix("\xff\xd8")},
	{name: TIFF, noun: msg.TypeTIFF, begins: prefix("II*\x00", "MM\x00*", "II+\x00", "MM\x00+")},
	{name: "gif", noun: msg.TypeGIF, begins: prefix("GIF87a", "GIF89a")},
	{name: "bmp", noun: msg.TypeBMP, begins: both(prefix("BM"), at(15, "\x00\x00\x00"))},
	{name: "webp", noun: msg.TypeWebp, begins: both(prefix("RIFF"), at(8, "WEBP"))},
	{name: "riff", noun: msg.TypeRIFF, begins: both(prefix("RIFF"), at(8, "WAVE", "AVI ", "ACON"))},
	{name: "jpeg2000", noun: msg.TypeJpeg2000, begins: prefix("\x00\x00\x00\x0cjP  ", "\xff\x4f\xff\x51")},
	{name: "jpegxl", noun: msg.TypeJpegxl, begins: prefix("\x00\x00\x00\x0cJXL ")},
	{name: "iso-media", noun: msg.TypeISOMedia, begins: both(prefix("\x00\x00"), at(4, "ftyp"))},
	{name: "icon", noun: msg.TypeIcon, begins: prefix("\x00\x00\x01\x00", "\x00\x00\x02\x00", "icns\x00")},
	{name: "photoshop", noun: msg.TypePhotoshop, begins: prefix("8BPS\x00")},
	{name: "djvu", noun: msg.TypeDjvu, begins: prefix("AT&TFORM")},
	{name: "netpbm", noun: msg.TypeNetpbm, begins: text(`P[1-6]\s+(#.*\s+)*\d+\s+\d+\s`)},
	{name: "audio", noun: msg.TypeAudio, begins: prefix("ID3\x02", "ID3\x03", "ID3\x04", "OggS\x00", "fLaC", "\x1a\x45\xdf\xa3")},

	{name: ASiC, noun: msg.TypeAsic, begins: both(isZIP, near("application/vnd.etsi.asic")), signedBy: append([]string{"META-INF/timestamp", "META-INF/evidencerecord"}, zipSignatures...)},
	{name: ZIP, noun: msg.TypeZIP, begins: isZIP, signedBy: zipSignatures},
	{name: "gzip", noun: msg.TypeGzip, begins: prefix("\x1f\x8b")},
	{name: "bzip2", noun: msg.TypeBzip2, begins: both(prefix("BZh"), at(4, "1AY&SY"))},
	{name: "xz", noun: msg.TypeXZ, begins: prefix("\xfd7zXZ\x00")},
	{name: "zstd", noun: msg.TypeZstd, begins: prefix("\x28\xb5\x2f\xfd")},
	{name: "lz4", noun: msg.TypeLZ4, begins: prefix("\x04\x22\x4d\x18")},
	{name: "7z", noun: msg.Type7z, begins: prefix("7z\xbc\xaf\x27\x1c")},
	{name: "rar", noun: msg.TypeRAR, begins: prefix("Rar!\x1a\x07")},
	{name: "cab", noun: msg.TypeCab, begins: prefix("MSCF\x00")},
	{name: "ar", noun: msg.TypeAr, begins: prefix("!<arch>\n")},
	{name: "cpio", noun: msg.TypeCpio, begins: prefix("070701", "070702", "070707", "\xc7\x71")},
	{name: "lha", noun: msg.TypeLHA, begins: both(at(2, "-lh", "-lz"), at(6, "-"))},
	{name: "zlib", noun: msg.TypeZlib, begins: isStoredDeflate},
	{name: "dicom", noun: msg.TypeDICOM, begins: at(128, "DICM\x02\x00")},
	{name: "warc", noun: msg.TypeWARC, begins: prefix("WARC/1.", "WARC/0.")},
	{name: "tar", noun: msg.TypeTar, begins: isTar},
	{name: ole, noun: msg.TypeOLE, begins: prefix("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), signedBy: oleSignatures},
	{name: "tnef", noun: msg.TypeTNEF, begins: prefix("\x78\x9f\x3e\x22"), signedBy: outlookSignatures},
	{name: "sqlite", noun: msg.TypeSqlite, begins: prefix("SQLite format 3\x00")},
	{name: "apple-double", noun: msg.TypeAppleDouble, begins: prefix("\x00\x05\x16\x07", "\x00\x05\x16\x00")},
	{name: "program", noun: msg.TypeProgram, begins: prefix("\x7fELF", "MZ\x90\x00", "MZP\x00", "\xcf\xfa\xed\xfe", "\xca\xfe\xba\xbe", "#!/", "#! /")},

	{name: "enveloped-cms", noun: msg.TypeEnvelopedCMS, begins: contentInfo(pkcs7 + "3")},
	{name: "signed-enveloped-cms", noun: msg.TypeSignedEnvelopedCMS, begins: contentInfo(pkcs7 + "4")},
	{name: "auth-enveloped-cms", noun: msg.TypeAuthEnvelopedCMS, begins: contentInfo(smimeTypes + "23")},
	{name: "encrypted-cms", noun: msg.TypeEncryptedCMS, begins: contentInfo(pkcs7 + "6")},
	{name: "data-cms", noun: msg.TypeDataCMS, begins: contentInfo(pkcs7 + "1")},
	{name: "digested-cms", noun: msg.TypeDigestedCMS, begins: contentInfo(pkcs7 + "5")},
	{name: "authenticated-cms", noun: msg.TypeAuthenticatedCMS, begins: contentInfo(smimeTypes + "2")},
	{name: "compressed-cms", noun: msg.TypeCompressedCMS, begins: contentInfo(smimeTypes + "9")},
	{name: "timestamped-data", noun: msg.TypeTimestampedData, begins: contentInfo(smimeTypes + "31")},
	{name: "other-cms", noun: msg.TypeOtherCMS, begins: shaped(`<o0>`)},
	{name: "certificate", noun: msg.TypeCertificate, begins: shaped(`<<0?i<><><><><>`)},
	{name: "crl", noun: msg.TypeCRL, begins: shaped(`<<i?<><>t`)},
	{name: "certificate-request", noun: msg.TypeCertificateRequest, begins: shaped(`<<i<><>0`)},
	{name: "ocsp-response", noun: msg.TypeOCSPResponse, begins: shaped(`<e0>`)},
	{name: "timestamp-request", noun: msg.TypeTimestampRequest, begins: shaped(`<i<<>s>`)},
	{name: "pkcs12", noun: msg.TypePKCS12, begins: shaped(`<i<o0>`)},
	{name: privateKey, noun: msg.TypePrivateKey, begins: shaped(`<(i<o[^>]*>+s|iiiiii|is0|<o<>>s>)`)},
	{name: "public-key", noun: msg.TypePublicKey, begins: shaped(`<(<o[^>]*>+b|ii)>`)},

	{name: PDF, noun: msg.TypePDF, begins: near("%PDF-"), signedBy: []string{"/ByteRange"}},
	{name: "postscript", noun: msg.TypePostscript, begins: prefix("%!", "\xc5\xd0\xd3\xc6")},
	{name: "rtf", noun: msg.TypeRTF, begins: text(`\{\\rtf`)},
	{name: "openpgp", noun: msg.TypeOpenpgp, begins: text(`-----BEGIN PGP `)},
	{name: MIME, noun: msg.TypeMIME, begins: text(`((From |Microsoft Mail Internet Headers|\+OK).*\n|\d+ *\r?\n)?([\w-]+:.*\n([ \t].*\n)*)*(MIME-Version:|Message-ID:|Received:|Return-Path:|From:.*\n(To|Subject|Date):|Content-Type:\s*(multipart/|application/(x-)?pkcs7))`), signedBy: mailSignatures},
	{name: "form-data", noun: msg.TypeFormData, begins: text(`--\S+\s*\nContent-(Disposition|Type):`)},
	{name: "html", noun: msg.TypeHTML, begins: text(`<(!DOCTYPE\s+html|html|head|body|script|iframe|meta|h1|div|p|img)[\s>]`)},
	{name: "svg", noun: msg.TypeSVG, begins: text(`(<[?!][^>]*>\s*)*<svg[\s>/]`)},
	{name: "xml-evidence-record", noun: msg.TypeXMLEvidenceRecord, begins: ers.BeginsXML},
	{name: XML, noun: msg.TypeXML, begins: text(`<(\?xml|!--|!DOCTYPE|[a-z_][\w:.-]*(\s+[\w:.-]+\s*=|\s*/?>))`), signedBy: []string{"SignatureValue"}},
	{name: MIME, noun: msg.TypeMIME, begins: text(`[^\x00-\x08]*\nContent-Type:\s*(multipart/signed|application/(x-)?pkcs7-mime)`)}, // behind other text
}
