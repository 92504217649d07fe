package msg

// What each limit on manifests counts.
var (
	LimitManifestMarkup = define("limit.manifest-markup", "tags and attributes in one ASiC manifest")
	LimitManifestWeight = define("limit.manifest-weight", "XML nodes in one ASiC manifest, each counted once for every level of its depth")
)

// The containers that are not read.
var (
	TypeZIPWithXAdES     = define("type.zip-with-xades", "a container with XML signatures (XAdES)")
	TypeZIPWithXMLRecord = define("type.zip-with-xml-record", "a container with XML evidence records (RFC 6283)")
)

// Faults of the ZIP.
var (
	ZIPSound      = define("zip.sound", "every byte of the ZIP is accounted for, and its headers agree")
	ZIPNoEnd      = define("zip.no-end", "the ZIP has no end record, so it is cut off or damaged")
	ZIPMalformed  = define1[int64]("zip.malformed", "the entries of the ZIP cannot be listed, since it is damaged at byte {offset}")
	ZIPAmbiguous  = define1[Text]("zip.ambiguous", "unzip programs may not all read the container alike: {finding}")
	ZIPOnEntry    = define2[string, Text]("zip.on-entry", "at the entry {entry|quoted}, {finding}")
	ZIPMoreFaults = define1[int]("zip.more-faults", "the container has {faults|# further fault|# further faults}")
	ZIPComment    = define1[string]("zip.comment", "the ZIP has the comment {comment|quoted}, which nothing seals")
	ZIPUnsealed   = define1[Text]("zip.unsealed", "the comment of the ZIP, which nothing seals, holds {what}")
	ZIPFault      = defineTerms("zip.fault", map[string]string{
		"bytes-before":         "other bytes stand before the ZIP",
		"bytes-after":          "other bytes follow the ZIP",
		"second-end-record":    "there is a second end record",
		"end-record-disagrees": "the end record disagrees with the directory",
		"gap":                  "there are bytes that belong to no entry",
		"hidden-entry":         "there is an entry that the directory does not list",
		"bulky-field":          "a comment or an extra field has room for a document",
		"repeated-name":        "the name is repeated",
		"alike-name":           "some systems take the name for that of another entry",
		"two-names":            "an extra field gives a second name",
		"unsafe-name":          "the name is one that some systems change",
		"escaping-path":        "the path leads out of the container",
		"special-file":         "the attributes are those of a link, a device or a label",
		"folder-or-file":       "some programs see a folder and some a file",
		"encrypted":            "the data is encrypted",
		"unknown-method":       "the data is neither stored nor deflated",
		"bad-extra-field":      "an extra field is malformed",
		"zip64-disagrees":      "the ZIP64 field disagrees with the header",
		"no-local-header":      "the local header is missing",
		"headers-disagree":     "the local and the central header disagree",
		"descriptor-disagrees": "the data descriptor disagrees with the directory",
		"descriptor-width":     "the data descriptor has sizes of another width than the header announces",
		"flags-disagree":       "the local and the central header have different flags",
		"padded":               "zeros follow the ZIP",
		"overlap":              "the data overlaps that of another entry",
		"bad-deflate":          "the compressed data is damaged",
		"bytes-after-deflate":  "other bytes follow the compressed data",
		"wrong-size":           "the size is not the stated one",
		"wrong-crc":            "the checksum is wrong",
		"early-descriptor":     "a program that streams the ZIP would end the data early",
	})
)

// How the entries of an ASiC fit together.
var (
	ASiCBadManifest      = define1[string]("asic.bad-manifest", "the manifest {manifest|quoted} cannot be read")
	ASiCSealMissing      = define2[string, string]("asic.seal-missing", "the manifest {manifest|quoted} belongs to {seal|quoted}, which is no signature, timestamp or record in the container")
	ASiCSecondManifest   = define2[string, string]("asic.second-manifest", "the manifest {manifest|quoted} is the second that claims to belong to {seal|quoted}")
	ASiCNoSoleData       = define1[string]("asic.no-sole-data", "{seal|quoted} has no manifest, and matches no data file of the container")
	ASiCLoadedManifest   = define1[string]("asic.loaded-manifest", "the manifest {manifest|quoted}, which its record does not seal, holds more than references")
	ASiCHiddenInManifest = define2[Text, string]("asic.hidden-in-manifest", "{what} stands in the manifest {manifest|quoted}, so another program may show something that is no entry of the container")
	ASiCSealUnreadable   = define2[string, Text]("asic.seal-unreadable", "{seal|quoted} cannot be read: {cause}")
	ASiCTextBeforePEM    = define1[string]("asic.text-before-pem", "{seal|quoted} holds text before its PEM block, which nothing seals")
	ASiCOtherManifest    = define2[string, string]("asic.other-manifest", "{signature|quoted} is over {manifest|quoted}, and not over the manifest that names it")
	ASiCNoSigner         = define1[string]("asic.no-signer", "the signature file {seal|quoted} holds no signature")
	ASiCOtherContent     = define2[string, string]("asic.other-content", "the content inside {seal|quoted} is not that of the entry {entry|quoted}")
	ASiCEntryDiffers     = define2[string, string]("asic.entry-differs", "the entry {entry|quoted} does not have the digest that {manifest|quoted} gives for it")
	ASiCEntryMissing     = define2[string, string]("asic.entry-missing", "the entry {entry|quoted}, which {manifest|quoted} names, is not in the container or cannot be read")
	ASiCEntryUnchecked   = define2[string, string]("asic.entry-unchecked", "the entry {entry|quoted} cannot be checked, since {manifest|quoted} names a digest or a transform that is not implemented")
	ASiCInEntry          = define2[string, Text]("asic.in-entry", "in the entry {entry|quoted}, {finding}")
	ASiCNamedEqual       = define1[string]("asic.named-equal", "the named content equals the entry {entry|quoted}")
	ASiCNamedDiffers     = define("asic.named-differs", "the named content equals no data entry of the container")
	ASiCNamesUnsealed    = define1[[]Text]("asic.names-unsealed", "anyone could have renamed or swapped these entries, since their names are not sealed with them: {entries|, }")
	ASiCInnerUnchecked   = define("asic.inner-unchecked", "the content seems to hold a signature or a timestamp of its own, which was not validated; save it, and validate it apart")

	EntriesCovered   = define("entries.covered", "every data entry of the container is covered")
	EntriesUncovered = define1[[]Text]("entries.uncovered", "nothing in the container covers {entries|, }")
	EntriesUnsigned  = define1[[]Text]("entries.unsigned", "no signature in the container covers {entries|, }, and anyone can add a file with a timestamp")
	EntriesUnproven  = define1[[]Text]("entries.unproven", "nothing that passed covers {entries|, }")
	EntriesByOthers  = define1[[]Text]("entries.by-others", "no expected signer signed {entries|, }")
	EntriesPartial   = define3[string, int, int]("entries.partial", "the signature of {signer|quoted} covers only {signed|#} of the {entries|#} data entries")
	EntriesShared    = define1[int]("entries.shared", "each of the {entries|#} data entries is signed, but no one signature covers them all")
	EntriesName      = define1[string]("entries.name", "the entry {entry|quoted}")
	EntriesFurther   = define1[int]("entries.further", "{entries|# further entry|# further entries}")

	RemedyWholeContainer = remedy("remedy.whole-container", "ask the sender for the container as it was made")
	RemedyCoverEntries   = remedy("remedy.cover-entries", "do not rely on what is not covered, and ask the sender for a container that is sealed as a whole")
)

// How reports show the entries.
var (
	LineEntry          = define2[string, Text]("line.entry", "entry {entry|quoted}: {cover}")
	LineEntryInFull    = define2[int64, string]("line.entry-in-full", "{size|#} bytes, SHA-256 {hash}")
	LineMoreEntries    = define1[int]("line.more-entries", "and {entries|# further entry|# further entries}, which --verbose lists")
	ShowInEntry        = define2[Text, string]("show.in-entry", "{place} in the entry {entry|quoted}")
	ShowNotCovered     = define("show.not-covered", "covered by nothing")
	ShowCoveredBy      = define1[[]Text]("show.covered-by", "covered by {covers|; }")
	ShowCover          = define2[string, Text]("show.cover", "{seal} ({verdict})")
	ShowCoverOfSigner  = define3[string, string, Text]("show.cover-of-signer", "{seal}, which names the signer {signer|quoted} ({verdict})")
	AnswerSignedPart   = define2[int, int]("answer.signed-part", "This signature covers only {signed|#} of the {entries|#} data entries.")
	AnswerNotAllSealed = define("answer.not-all-sealed", "The container holds an entry that is not sealed with the rest.")
)

func init() {
	enter("page.entries", "Entries of the container")
	enter("page.entry", "Entry")
	enter("page.more-entries", "The JSON report lists {entries|# further entry|# further entries}.", kindNumber)
	enter("page.preview-of-entry", "Preview of the entry <bdi>{entry}</bdi> as it was examined.", kindString)
	enter("page.preview-of-unconfirmed-entry", "Preview of the entry <bdi>{entry}</bdi> as it was examined, <b>not confirmed as genuine</b>.", kindString)
}
