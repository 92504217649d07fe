package msg

// What the limits on large containers count.
var (
	LimitASiCReferences       = define("limit.asic-references", "references in the manifests of an ASiC, once for each signature or token that may be over them")
	LimitASiCDigests          = define("limit.asic-digests", "digests other than SHA-256 that manifests ask of an ASiC's entries")
	LimitReportCovers         = define("limit.report-covers", "signatures and timestamps that are listed beside a container's entries, all entries together")
	LimitReportMissingEntries = define("limit.report-missing-entries", "missing entries that are listed for one container")
)

// Entries that are not as they were signed.
var (
	EntriesMoreMissing    = define1[int]("entries.more-missing", "{entries|# further entry is|# further entries are} missing, and not listed")
	ShowSignedAltered     = define1[Text]("show.signed-altered", "signed, but altered: other bytes are signed by {cover}")
	ShowSignedMissing     = define1[Text]("show.signed-missing", "signed, but missing: it is named by {cover}")
	ShowDatedAltered      = define1[Text]("show.dated-altered", "timestamped, but altered: other bytes are dated by {cover}")
	ShowDatedMissing      = define1[Text]("show.dated-missing", "timestamped, but missing: it is named by {cover}")
	ShowAlteredAndCovered = define2[Text, Text]("show.altered-and-covered", "{state}; as it now is, it is {covers}")
	ShowMoreCovers        = define1[int]("show.more-covers", "{covers|# more|# more}")
)
