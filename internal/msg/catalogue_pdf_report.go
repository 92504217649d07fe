package msg

// What reports say of a PDF.
var (
	PDFInField            = define1[string]("pdf.in-field", "in the PDF's field {field|quoted}")
	PDFNoPreview          = define("pdf.no-preview", "No preview: pngdsig does not draw the pages of a PDF.")
	PDFLineHistory        = define("pdf.line-history", "Revisions:")
	PDFLineRevision       = define3[int, Text, Text]("pdf.line-revision", "{number}. {what} ({answer})")
	PDFDeeds              = define1[[]Text]("pdf.deeds", "{changes|; }")
	PDFFirstSigned        = define1[string]("pdf.first-signed", "is the document with the signature {field|quoted}")
	PDFFirstDated         = define("pdf.first-dated", "is the document with its first timestamp")
	PDFSignedBy           = define1[Text]("pdf.signed-by", "signed by {name}")
	PDFForbidden          = define("pdf.forbidden", "not allowed, and under no confirmed signature")
	PDFForbiddenAndSigned = define1[Text]("pdf.forbidden-and-signed", "not allowed, although {name} signed it")
	PDFNeedsNoSigner      = define("pdf.needs-no-signer", "shows nothing new, and needs no signer")
	PDFNoConfirmedSigner  = define("pdf.no-confirmed-signer", "under no confirmed signature")
	PDFAnswerUpdated      = define("pdf.answer-updated", "Later revisions add only signatures, or what no viewer shows. The history below lists them.")
	PDFAnswerEdited       = define("pdf.answer-edited", "That holds for the last signature or timestamp. Fields or annotations were changed after an earlier one: see the history below.")
	PDFAnswerChanged      = define("pdf.answer-changed", "The PDF was changed after it was signed or dated, in a way that is not allowed.")
	PDFShowReason         = define("pdf.show-reason", "stated reason")
	PDFShowCertification  = define("pdf.show-certification", "certification")
	PDFShowPermits        = define("pdf.show-permits", "lock on the document")
	PDFShowLocked         = define("pdf.show-locked", "locked fields")
	PDFShowLockedBut      = define("pdf.show-locked-but", "all fields are locked but")
	PDFAllFields          = define("pdf.all-fields", "all")
	PDFShowLater          = define("pdf.show-later", "later changes")
	PDFReadmeRevisions    = define("pdf.readme-revisions", "These steps check each signature against its own revision of the PDF. OpenSSL cannot tell what later revisions change: the report says that.")
	PDFReadmeField        = define2[int, string]("pdf.readme-field", "Revision {number}, field {field|quoted}:")
	PDFPermits            = defineTerms("pdf.permits", map[string]string{
		"invisible":   "permits no change but timestamps and validation data",
		"form":        "permits filling in fields, and signing",
		"annotations": "permits filling in fields, signing and annotations",
	})
	PDFLater = defineTerms("pdf.later", map[string]string{
		"none":        "none",
		"invisible":   "none that a viewer shows",
		"signatures":  "further signatures, with any marks that they have",
		"form":        "to the fields of the form",
		"annotations": "to annotations",
		"content":     "to the content, or not understood",
	})
)

func init() {
	enter("page.pdf-history", "History of the PDF")
	enter("page.pdf-revision", "Revision")
	enter("page.pdf-does", "What it does")
	enter("page.pdf-answers", "Who answers for it")
}
