package msg

// What each limit on containers and mail counts.
var (
	LimitZIPEntries        = define("limit.zip-entries", "entries in one ZIP")
	LimitZIPDirectoryBytes = define("limit.zip-directory-bytes", "bytes in the directory of a ZIP")
	LimitZIPNameBytes      = define("limit.zip-name-bytes", "bytes in the name of a ZIP entry")
	LimitZIPFreeBytes      = define("limit.zip-free-bytes", "bytes that a ZIP may expand to, however small it is")
	LimitZIPExpansion      = define("limit.zip-expansion", "times its own size that a ZIP may expand to beyond that")
	LimitASiCSeals         = define("limit.asic-seals", "signatures, tokens, records and manifests in one ASiC")
	LimitASiCSealBytes     = define("limit.asic-seal-bytes", "bytes of signatures, tokens, records and manifests in one ASiC")
	LimitManifestBytes     = define("limit.manifest-bytes", "bytes in one ASiC manifest")
	LimitMIMEHeaderBytes   = define("limit.mime-header-bytes", "bytes in one block of MIME headers")
	LimitMIMEParts         = define("limit.mime-parts", "parts in one MIME message")
	LimitMIMEDepth         = define("limit.mime-depth", "levels of MIME nesting")
)
