package msg

// What each limit on evidence records counts.
var (
	LimitRecordHashes     = define("limit.record-hashes", "hashes in the trees of one evidence record, or of all in one SignedData")
	LimitRecordChains     = define("limit.record-chains", "hash-tree renewals in one evidence record")
	LimitRecordAttributes = define("limit.record-attributes", "attributes in one evidence record, those of its tokens included")
	LimitEmbeddedRecords  = define("limit.embedded-records", "evidence records in one SignedData")
	LimitEmbeddedHashes   = define("limit.embedded-hashes", "hashes of one SignedData that its evidence records call for")
)
