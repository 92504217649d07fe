package limits

import "github.com/pngdsig/pngdsig/internal/msg"

// The limits on a signature, and on what validates it. Each limit here is well above what honest files hold.
var (
	SignatureBytes    = define(msg.LimitSignatureBytes, 64*mebibyte)
	Pairs             = define(msg.LimitPairs, 32)
	Envelopes         = define(msg.LimitEnvelopes, 8)
	Encodings         = define(msg.LimitEncodings, 3)
	Depth             = define(msg.LimitDepth, 64)
	OpenElements      = define(msg.LimitOpenElements, 1_000_000)
	Digests           = define(msg.LimitDigests, 32)
	Signers           = define(msg.LimitSigners, 256)
	InnerSigners      = define(msg.LimitInnerSigners, 128)
	Countersignatures = define(msg.LimitCountersignatures, 64)
	Timestamps        = define(msg.LimitTimestamps, 512)
	StampedBytes      = define(msg.LimitStampedBytes, 1024*mebibyte)
	Attributes        = define(msg.LimitAttributes, 10_000)
	ClaimBytes        = define(msg.LimitClaimBytes, mebibyte)
	Certificates      = define(msg.LimitCertificates, 4_000)
	CertificateBytes  = define(msg.LimitCertificateBytes, 256<<10)
	StatusObjects     = define(msg.LimitStatusObjects, 2_000)
	Elements          = define(msg.LimitElements, 10_000)
	ResponseElements  = define(msg.LimitResponseElements, 100_000)
	PathLength        = define(msg.LimitPathLength, 16)
	PathSteps         = define(msg.LimitPathSteps, 200_000)
	PathSignatures    = define(msg.LimitPathSignatures, 2_000)
	SignerCandidates  = define(msg.LimitSignerCandidates, 16)
	KeyBits           = define(msg.LimitKeyBits, 16_384)
	UnhashedContent   = define(msg.LimitUnhashedContent, 32*mebibyte)
	UnhashedSigners   = define(msg.LimitUnhashedSigners, 4)
	EvidenceBytes     = define(msg.LimitEvidenceBytes, 256*mebibyte)
	PolicyBytes       = define(msg.LimitPolicyBytes, mebibyte)
)

// The limits on evidence records.
var (
	RecordHashes     = define(msg.LimitRecordHashes, 500_000)
	RecordChains     = define(msg.LimitRecordChains, 32)
	RecordAttributes = define(msg.LimitRecordAttributes, 20_000)
	EmbeddedRecords  = define(msg.LimitEmbeddedRecords, 16)
	EmbeddedHashes   = define(msg.LimitEmbeddedHashes, 32)
)

// The limits on ASiC containers. One whose entries pass ZIPFreeBytes is held to ZIPExpansion.
var (
	ZIPEntries        = define(msg.LimitZIPEntries, 50_000)
	ZIPDirectoryBytes = define(msg.LimitZIPDirectoryBytes, 16*mebibyte)
	ZIPNameBytes      = define(msg.LimitZIPNameBytes, 1_024)
	ZIPFreeBytes      = define(msg.LimitZIPFreeBytes, 1536*mebibyte)
	ZIPExpansion      = define(msg.LimitZIPExpansion, 100)
	ASiCSeals         = define(msg.LimitASiCSeals, 512)
	ASiCSealBytes     = define(msg.LimitASiCSealBytes, 64*mebibyte)
	ManifestBytes     = define(msg.LimitManifestBytes, 8*mebibyte)
)

// The limits on S/MIME messages.
var (
	MIMEHeaderBytes = define(msg.LimitMIMEHeaderBytes, 128<<10)
	MIMEParts       = define(msg.LimitMIMEParts, 1_000)
	MIMEDepth       = define(msg.LimitMIMEDepth, 16)
)

// The limits on the XML of an ASiC manifest, beside ManifestBytes.
var (
	ManifestMarkup = define(msg.LimitManifestMarkup, 400_000)
	ManifestWeight = define(msg.LimitManifestWeight, 2_000_000)
)

// The limits on what is not validated.
var (
	UnsealedLines = define(msg.LimitUnsealedLines, 20)
	UnsealedBytes = define(msg.LimitUnsealedBytes, 2048)
	ExaminedBytes = define(msg.LimitExaminedBytes, 256*mebibyte)
)

// The limits on trusted lists.
var (
	ListBytes          = define(msg.LimitListBytes, 32*mebibyte)
	ListMarkup         = define(msg.LimitListMarkup, 500_000)
	ListDepth          = define(msg.LimitListDepth, 32)
	ListWeight         = define(msg.LimitListWeight, 4_000_000)
	ListAttributes     = define(msg.LimitListAttributes, 64)
	ListNamespaces     = define(msg.LimitListNamespaces, 64)
	ListNamespaceBytes = define(msg.LimitListNamespaceBytes, 256)
	ListSignatureNodes = define(msg.LimitListSignatureNodes, 2_000)
	ListReferences     = define(msg.LimitListReferences, 8)
	ListCertificates   = define(msg.LimitListCertificates, 16)
	ListPointers       = define(msg.LimitListPointers, 256)
	ListPivots         = define(msg.LimitListPivots, 64)
	CollectionLists    = define(msg.LimitCollectionLists, 512)
	CollectionBytes    = define(msg.LimitCollectionBytes, 256*mebibyte)
)

// The limits on what is fetched.
var (
	DownloadBytes = define(msg.LimitDownloadBytes, 256*mebibyte)
	ReplyBytes    = define(msg.LimitReplyBytes, 4*mebibyte)
	Redirects     = define(msg.LimitRedirects, 5)
	FileRequests  = define(msg.LimitFileRequests, 64)
)

// The limits on a run over an archive.
var (
	FileListBytes = define(msg.LimitFileListBytes, 256*mebibyte)
	Jobs          = define(msg.LimitJobs, 1_024)
)

// Neighbours bounds the files that are tried for one pairing. Past it, the file is refused.
var Neighbours = define(msg.LimitNeighbours, 64)

// The budget of the search for a failed image's original. Passing it refuses no file: the search
// stops, and says that it was cut short.
var (
	SearchBytes    = define(msg.LimitSearchBytes, 64*mebibyte)
	SearchPasses   = define(msg.LimitSearchPasses, 20)
	SearchChunks   = define(msg.LimitSearchChunks, 16_384)
	SearchMends    = define(msg.LimitSearchMends, 64)
	SearchLineEnds = define(msg.LimitSearchLineEnds, 4_096)
	AddedTextBytes = define(msg.LimitAddedTextBytes, mebibyte)
	AddedTextTotal = define(msg.LimitAddedTextTotal, 16*mebibyte)
	AddedTextShown = define(msg.LimitAddedTextShown, 2_048)

	ReportedChanges = define(msg.LimitReportedChanges, 100)
)

// The limits on saved reports that are read again. Past one, the report is refused.
var (
	ReportEntryBytes   = define(msg.LimitReportEntryBytes, 64*mebibyte)
	ReportEntryItems   = define(msg.LimitReportEntryItems, 250_000)
	ReportWordingItems = define(msg.LimitReportWordingItems, 2_000_000) // counted apart, since they take little memory
	ReportSignatures   = define(msg.LimitReportSignatures, 4_096)
	ReportEntryDepth   = define(msg.LimitReportEntryDepth, 160)
)

// The limits on what a report shows. Past one, the report says what it left to the JSON.
var (
	ReportReasons    = define(msg.LimitReportReasons, 64)
	ReportText       = define(msg.LimitReportText, 4_000)
	PageProblems     = define(msg.LimitPageProblems, 100)
	PageProblemBytes = define(msg.LimitPageProblemBytes, 2*mebibyte)
	PageWarned       = define(msg.LimitPageWarned, 100)
	PageOthers       = define(msg.LimitPageOthers, 20)
	PageOtherBytes   = define(msg.LimitPageOtherBytes, mebibyte)
	PageListBytes    = define(msg.LimitPageListBytes, 8*mebibyte)
	PageSigners      = define(msg.LimitPageSigners, 100)
	PagePreviewBytes = define(msg.LimitPagePreviewBytes, 2*mebibyte)
)

// The limits on a scan that gets a preview.
var (
	PreviewFileBytes = define(msg.LimitPreviewFileBytes, 128*mebibyte)
	PreviewPixels    = define(msg.LimitPreviewPixels, 40_000_000)
	PreviewPasses    = define(msg.LimitPreviewPasses, 64)
)

// The limits on what a report says of an archive. Past one, the rest is only counted.
var (
	SkippedNames = define(msg.LimitSkippedNames, 1_000)
	SkippedKinds = define(msg.LimitSkippedKinds, 200)
	PageChanges  = define(msg.LimitPageChanges, 100)
)

// ReportRoots bounds the folders in a report's head. Past it, the head names the one above them all.
var ReportRoots = define(msg.LimitReportRoots, 100)

// The limits on exhibits, beside those on any ZIP.
var (
	ExhibitIndexBytes    = define(msg.LimitExhibitIndexBytes, 64*mebibyte)
	ExhibitInflatedBytes = define(msg.LimitExhibitInflatedBytes, 512*mebibyte)
)

// The limits on a request to the service. Those on its size and time are flags.
var (
	UploadParts = define(msg.LimitUploadParts, 1_000)
	UploadName  = define(msg.LimitUploadName, 1_024)
	PageRequest = define(msg.LimitPageRequest, 2*mebibyte)
)

// The limits on what signing reads.
var (
	KeyIterations     = define(msg.LimitKeyIterations, 20_000_000)
	KeyFileIterations = define(msg.LimitKeyFileIterations, 60_000_000)
	KeysInFile        = define(msg.LimitKeysInFile, 1_000)
	KeyMemory         = define(msg.LimitKeyMemory, 1024*mebibyte)
	PasswordBytes     = define(msg.LimitPasswordBytes, 65_536)
	ReplacedChunks    = define(msg.LimitReplacedChunks, 10_000)
)
