package msg

import "time"

// What each limit of an audit counts.
var (
	LimitSkippedNames = define("limit.skipped-names", "skipped files that a report names")
	LimitSkippedKinds = define("limit.skipped-kinds", "kinds of skipped file that a report counts apart")
	LimitPageChanges  = define("limit.page-changes", "missing files, and changed files, that open an HTML report")
	LimitReportRoots  = define("limit.report-roots", "named folders that a report's head records one by one")
)

// What is said of skipped files.
var (
	SkipUnknown     = define("skip.unknown", "a file of no known format")
	SkipSpecial     = define("skip.special", "a pipe, a socket or a device")
	SkipFolderLink  = define("skip.folder-link", "a link to a folder that is walked under another name")
	SkipLine        = define2[string, Text]("skip.line", "skipped {path}: {kind}")
	SkipUnnamed     = define1[int]("skip.unnamed", "{files|# more skipped file is|# more skipped files are} counted, but not named")
	SkipSigned      = define1[int]("skip.signed", "{files|# skipped file seems|# skipped files seem} to be signed, in a way that is not validated here")
	SkipOthers      = define1[int]("skip.others", "{files|# skipped file|# skipped files} in which no signature was seen")
	SkipNames       = define("skip.names", "Skipped files")
	SkipNoSignature = define1[Text]("skip.no-signature", "no signature was validated for this file: it is {kind}")
)

// What is said of a file against a baseline.
var (
	TermChange = defineTerms("term.change", map[string]string{
		"same": "same", "new": "new", "renewed": "renewed", "changed": "changed", "missing": "missing",
	})
	BaselineTitle     = define2[string, time.Time]("baseline.title", "since the baseline {path} of {time}")
	BaselineTitleBare = define("baseline.title-bare", "since the baseline")
	BaselineUnlisted  = define1[int]("baseline.unlisted", "{files|# more is|# more are} only counted here; the JSON and CSV reports have all")

	BaselineMissing      = define("baseline.missing", "the file is in the baseline, and was not found")
	BaselineOtherBytes   = define("baseline.other-bytes", "the file differs from the one in the baseline")
	BaselineUnreadable   = define("baseline.unreadable", "the file was read for the baseline, and cannot be read to its end to compare it")
	BaselineStripped     = define("baseline.stripped", "the file had a signature or a timestamp in the baseline, and has none")
	BaselineOtherSeals   = define("baseline.other-seals", "a signature or a timestamp that the file had in the baseline is gone, or does not fit its content")
	BaselineOtherContent = define("baseline.other-content", "the signed content differs from that in the baseline")
	BaselineContentGone  = define("baseline.content-gone", "the content that this file was checked against in the baseline was not found")
	BaselineSidecarGone  = define1[string]("baseline.sidecar-gone", "in the baseline this file was covered by {path}, which is gone")
	BaselineCannotTell   = define("baseline.cannot-tell", "the file differs from the one in the baseline, which has no digests of signatures, so a renewal cannot be told from a change")
	RemedyBaseline       = remedy("remedy.baseline", "compare it with a backup, and if the change was meant, take this report as the next baseline")

	BaselineMoved      = define2[string, string]("baseline.moved", "what the baseline has below {earlier} was looked for below {present}")
	BaselineLeftOut    = define1[string]("baseline.left-out", "what the baseline has below {earlier} was not compared, since this run does not name it")
	BaselineOnlyNamed  = define1[string]("baseline.only-named", "below {folder} only the named files were compared, so others may be missing; name the folder to find those")
	BaselineIncomplete = define("baseline.incomplete", "the baseline is incomplete, so a file that it lacks counts as new, and is not missed if it is gone")
	MergeBaselines     = define1[[]Text]("merge.baselines", "the merged reports were not compared with the same baseline: {variants|; }")
)

// What a comparison says of lost proof, and of renamed files.
var (
	BaselineLost        = define1[int]("baseline.lost", "{files|# file passed in the baseline, and does|# files passed in the baseline, and do} not pass now")
	BaselineLostMark    = define("baseline.lost-mark", "no longer passes")
	BaselineBefore      = define1[Text]("baseline.before", "verdict in the baseline: {verdict}")
	BaselineRenamed     = define1[int]("baseline.renamed", "{files|# file was|# files were} renamed or moved, and so counted as both missing and new")
	BaselineRenamedMark = define("baseline.renamed-mark", "renamed")
	BaselineRenamedFrom = define1[string]("baseline.renamed-from", "renamed from {path}, whose bytes it has")
	BaselineRenamedTo   = define2[Text, string]("baseline.renamed-to", "{finding}; it was renamed to {path}, which has its bytes")
)

// Why a file with other bytes cannot be called renewed.
var (
	BaselineNoBasis        = define("baseline.no-basis", "the file differs from the one in the baseline, and does not pass, so a renewal cannot be told from a change")
	BaselineNoEarlierBasis = define("baseline.no-earlier-basis", "the file differs from the one in the baseline, which does not say what was signed, so a renewal cannot be told from a change")
)
