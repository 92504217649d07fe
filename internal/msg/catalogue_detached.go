package msg

// What differs between the content of a detached signature and its original.
var (
	MishapBeforeContent    = define1[int64]("mishap.before-content", "{bytes|# byte was|# bytes were} put before the signed content")
	MishapAfterContent     = define1[int64]("mishap.after-content", "{bytes|# byte was|# bytes were} put after the signed content")
	MishapContentRecovered = define4[Text, Text, int, Text]("mishap.content-recovered", "{finding}. {changes|capital}. Without {count|that change|those changes}, {proven}")
	CaptionOriginalFound   = define("caption.original-found", "Changed after signing; the signed original was found")
)
