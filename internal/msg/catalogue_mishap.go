package msg

// What differs between a failed image and its original.
var (
	MishapTextAdded    = define1[string]("mishap.text-added", "a text chunk, {text|quoted}, was added after signing")
	MishapXMPAdded     = define("mishap.xmp-added", "a chunk of XMP metadata was added after signing")
	MishapChunkAdded   = define1[string]("mishap.chunk-added", "a chunk of type {type} was added after signing")
	MishapBytesBefore  = define1[int64]("mishap.bytes-before", "{bytes|# byte was|# bytes were} put before the image")
	MishapBytesAfter   = define1[int64]("mishap.bytes-after", "{bytes|# byte was|# bytes were} put after the end of the image")
	MishapLineEnds     = define("mishap.line-ends", "its line ends were converted, as in a transfer in text mode")
	MishapDamagedChunk = define3[int64, int64, string]("mishap.damaged-chunk", "{bytes|# byte differs|# bytes differ} at position {offset|#}, in a chunk of type {type}")
	MishapDamagedMagic = define1[int64]("mishap.damaged-magic", "the byte at position {offset|#} differs, in the mark that begins the image")
	MishapMoreChanges  = define1[int]("mishap.more-changes", "{changes|there is # more change|there are # more changes}")

	// MishapRecovered is the message of a file whose original was found.
	MishapRecovered = define4[[]Text, int, Text, Text]("mishap.recovered", "{changes|; }. Without {count|that change|those changes}, {proven}; {picture}")
	MishapAsSigned  = define1[[]Text]("mishap.as-signed", "the content is exactly what {signers| and } signed")
	MishapIntact    = define1[Text]("mishap.intact", "the signatures match the content, though that original does not pass either ({why})")
	MishapPartsOnly = define("mishap.parts-only", "the signatures match, though they cover only images inside the file")

	MishapPictureSame     = define("mishap.picture-same", "the picture is not affected")
	MishapPictureAffected = define1[[]Text]("mishap.picture-affected", "the picture may be affected, since {effects|, and }")
	MishapEffect          = defineTerms("mishap.effect", map[string]string{
		"pixels":        "its image data differs",
		"transparency":  "a change of transparency can hide parts of it",
		"palette":       "a palette can change its colours",
		"colour":        "colour settings can change its colours and brightness",
		"background":    "a background colour can show through it",
		"geometry":      "its size, proportions or position can differ",
		"animation":     "an animation can show other frames",
		"orientation":   "metadata of this kind can turn or mirror it",
		"decoding":      "a viewer may refuse the file or show only a part",
		"other-content": "a viewer may show the added content in its place",
		anyOther:        "it is not known what a viewer does with what was added",
	})

	RemedyRecover = remedy("remedy.recover", "the command \"pngdsig recover\" writes the original, which can be validated in this file's place")
)

// What is known where no original was found.
var (
	MishapNotRecovered = define3[Text, Text, Text]("mishap.not-recovered", "{finding}. {known|capital}. {search|capital}")
	MishapWrongCRC     = define2[string, int64]("mishap.wrong-crc", "the {type} chunk at position {offset|#} has a wrong checksum (CRC), which suggests accidental damage")
	MishapWrongCRCs    = define3[int, string, int64]("mishap.wrong-crcs", "{chunks|#} chunks have a wrong checksum (CRC), the first of type {type} at position {offset|#}, which suggests accidental damage")
	MishapRewritten    = define("mishap.rewritten", "every chunk's checksum (CRC) is right, so a program rewrote the file")
	MishapWritten      = define("mishap.written", "every chunk's checksum (CRC) is right, so a program wrote the file as it stands")
	MishapCutOff       = define1[int64]("mishap.cut-off", "the file ends before the image does, and its chunks can be followed up to position {offset|#}")
	MishapLost         = define1[int64]("mishap.lost", "its chunks cannot be followed beyond position {offset|#}")
	MishapUnknown      = define("mishap.unknown", "what happened to the file is not known")
	MishapAll          = define1[[]Text]("mishap.all", "{facts|; }")
	MishapNoOriginal   = define("mishap.no-original", "no signed original was found in it")
	MishapCutShort     = define("mishap.cut-short", "the search for the signed original was cut short, so one may still lie in it")
)

// What reports show of it.
var (
	TermMishap = defineTerms("term.mishap", map[string]string{
		"chunks-added": "chunks were added",
		"bytes-added":  "bytes were put before or after what was signed",
		"line-ends":    "line ends were converted",
		"damaged":      "bytes are damaged",
		"several":      "several kinds of change",
		"cut-off":      "the file is cut off",
		"rewritten":    "written by a program, with every checksum right",
		anyOther:       "not known",
	})
	LineMishaps      = define2[int, int]("line.mishaps", "What happened to {files|# failed file|# failed files}, of which {recoverable|# can|# can} be recovered:")
	LineMishap       = define2[Text, int]("line.mishap", "{what} ({recoverable|# can|# can} be recovered)")
	LineSearchesCut  = define1[int]("line.searches-cut", "The search for an original was cut short for {files|# file|# files}.")
	LineOriginal     = define3[Text, int64, string]("line.original", "Original: {verdict}, {size|# byte|# bytes}, SHA-256 {hash}")
	LineChange       = define2[int64, Text]("line.change", "Change at {offset|#}: {what}")
	CaptionRecovered = define("caption.recovered", "Changed after signing; the picture is not affected")
	CaptionAffected  = define("caption.affected", "Changed after signing; the picture may be affected")
	AnswerChanged    = define("answer.changed", "The file differs from the one that was signed, but that original can be recovered from it.")

	LimitReportedChanges = define("limit.reported-changes", "changes from its original that are listed for one file")
)

func init() {
	enter("page.preview-of-changed", "<b>Not signed:</b> the file as it was examined.")
	enter("page.preview-of-original", "<b>Signed:</b> the recovered original.")
	enter("page.preview-of-unconfirmed-original", "The recovered original, which its signatures match, <b>not confirmed as genuine</b>.")
	enter("page.previews-may-agree", "A preview applies no orientation, colour setting or animation, so a viewer may show a difference that is not seen here.")
	enter("page.original", "The recovered original")
	enter("page.original-identity", "{size|# byte|# bytes}, SHA-256 <code>{hash}</code>", kindNumber, kindString)
	enter("page.original-note", "No signature covers the outermost signature's own unsigned parts, such as its timestamps, so these are as they were found.")
	enter("page.change", "How the examined file differs")
	enter("page.effect", "Effect on the picture")
	enter("page.what-happened", "What happened to the failed files")
	enter("page.mishap", "What happened")
	enter("page.recoverable", "Can be recovered")
	enter("page.recoverable-count", "{recoverable|#} of {files|#} can be recovered, with the command <code>pngdsig recover</code>.", kindNumber, kindNumber)
}
