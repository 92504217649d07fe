package limits

import "github.com/pngdsig/pngdsig/internal/msg"

// The limits on PDFs. Pictures and page contents are never decoded, and count towards none.
var (
	PDFSections     = define(msg.LimitPDFSections, 2_000)
	PDFObjects      = define(msg.LimitPDFObjects, 1_000_000)
	PDFObjectBytes  = define(msg.LimitPDFObjectBytes, 32*mebibyte)
	PDFValues       = define(msg.LimitPDFValues, 500_000)
	PDFDepth        = define(msg.LimitPDFDepth, 100)
	PDFStreamBytes  = define(msg.LimitPDFStreamBytes, 64*mebibyte)
	PDFDecodedBytes = define(msg.LimitPDFDecodedBytes, 512*mebibyte)
	PDFOutline      = define(msg.LimitPDFOutline, 200_000)
	PDFOutlineBytes = define(msg.LimitPDFOutlineBytes, 256*mebibyte)
	PDFSignatures   = define(msg.LimitPDFSignatures, 256)
	PDFHeldBytes    = define(msg.LimitPDFHeldBytes, 128*mebibyte)
	PDFSteps        = define(msg.LimitPDFSteps, 50_000_000)
)
