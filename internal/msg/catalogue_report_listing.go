package msg

// What a report says of a group of files under one record, and of a pass under an exhibit's own roots.
var (
	AnswerEachFile      = define1[[]Text]("answer.each-file", "Each of the files {paths|, }")
	AnswerSomeFile      = define1[[]Text]("answer.some-file", "At least one of the files {paths|, }")
	AnswerTheGroup      = define1[[]Text]("answer.the-group", "The group of the files {paths|, }")
	AnswerSendersRoots  = define("answer.senders-roots", "It passes only under roots that the sender of the exhibit chose, and a forger can make such a root. Confirm their fingerprints with their owners, or check the exhibit under a root of your own.")
	CaptionSendersRoots = define("caption.senders-roots", "Only under the sender’s own roots, which you have not confirmed")
	CaptionUnderSenders = define1[Text]("caption.under-senders", "{headline}, under the sender’s own roots")
	ShowSaveOriginal    = define("show.save-original", "the original can be saved from the page that checked this file, and validated in its place")
	TimeSameCause       = define("time.same-cause", "the cause is the same")
)

// The filters of an HTML report's list.
var (
	CaptionWarned      = define("caption.warned", "passed, with warnings")
	CaptionUnwarned    = define("caption.unwarned", "passed, with no warning")
	CaptionWithVerdict = define2[Text, Text]("caption.with-verdict", "{reason}, so {verdict}")
	CaptionBySigner    = define1[string]("caption.by-signer", "with a signature in the name of {name}")

	LimitPageWarned = define("limit.page-warned", "passed files with warnings shown in full in an HTML report")
)

// TermUse says what a file that has no result was used for.
var TermUse = defineTerms("caption.use", map[string]string{
	"evidence": "evidence", "anchor": "trusted root", "timestamp-anchor": "trusted for timestamps only",
	"signer": "the expected signer", "policy": "the policy", "unused": "not used",
})

func init() {
	enter("page.filter-heading", "{filter}: {files|#} of {all|# file|# files}", kindString, kindNumber, kindNumber)
	enter("page.of-which-warned", "{files|#} with warnings", kindNumber)
	enter("page.recoverable-here", "{recoverable|#} of {files|#} can be recovered.", kindNumber, kindNumber)
	enter("page.other-files", "Other files that were supplied")
	enter("page.relied-on", "a result relies on it")
}
