package msg

// What a saved report has room for.
var (
	LimitReportContainerItems = define("limit.report-container-items", "further JSON values in a container's entries in a saved report")
	LimitReportCoverBytes     = define("limit.report-cover-bytes", "bytes in which a JSON report lists what covers the entries of one container")
	SavedFewerCovers          = define("saved.fewer-covers", "the saved report lists only some of the signatures and timestamps that cover each entry, since there is no room for all")
	SavedVerdictAlone         = define1[Text]("saved.verdict-alone", "the saved report has only the verdict on this file ({cause}); validate it again for the findings")
)
