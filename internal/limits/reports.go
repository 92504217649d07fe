package limits

// The limits on saved reports that are read again. Past one, the report is refused.
var (
	ReportEntryBytes = define("bytes of a saved report's head, or of one result in it", 64*mebibyte)
	ReportEntryItems = define("JSON values in a saved report's head, or in one result in it", 250_000)
	ReportSignatures = define("signatures in one result of a saved report", 4_096)
	ReportEntryDepth = define("levels of JSON nesting in a saved report's head, or in one result in it", 160)
)

// The limits on what a report shows. Past one, the report says what it left to the JSON.
var (
	ReportReasons    = define("reasons counted apart in one report", 64)
	ReportText       = define("characters of one text in an HTML or CSV report", 4_000)
	PageProblems     = define("failed files shown in full in an HTML report, and as many indeterminate ones", 100)
	PageProblemBytes = define("bytes of HTML for those failed files, and as many for the indeterminate ones", 2*mebibyte)
	PageOthers       = define("files of each other verdict shown in full in an HTML report", 20)
	PageOtherBytes   = define("bytes of HTML for those files of each other verdict", mebibyte)
	PageListBytes    = define("bytes of HTML for the files that are only listed", 8*mebibyte)
	PageSigners      = define("signers counted apart in an HTML report", 100)
	PagePreviewBytes = define("bytes of previews in an HTML report", 2*mebibyte)
)

// The limits on a scan that gets a preview.
var (
	PreviewFileBytes = define("bytes in a file that gets a preview", 128*mebibyte)
	PreviewPixels    = define("pixels in an image that gets a preview", 40_000_000)
	PreviewPasses    = define("passes in a progressive JPEG that gets a preview", 64)
)
