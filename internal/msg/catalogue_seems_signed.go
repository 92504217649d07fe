package msg

// What totals say of the files that seem signed in a way that is not validated.
var (
	LineSkippedSigned = define2[Text, int]("line.skipped-signed", "{counts}; {skipped|# skipped that seems|# skipped that seem} to be signed")
	ShowSkippedSigned = define1[int]("show.skipped-signed", "Not validated, though {files|it seems|they seem} to be signed: {files|# further file|# further files}.")
)
