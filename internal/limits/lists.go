package limits

// The limits on trusted lists.
var (
	ListBytes          = define("bytes in one trusted list", 32*mebibyte)
	ListMarkup         = define("tags and attributes in one trusted list", 500_000)
	ListDepth          = define("levels of XML nesting", 32)
	ListWeight         = define("XML nodes in one trusted list, each counted once for every level of its depth", 4_000_000)
	ListAttributes     = define("attributes of one XML element", 64)
	ListNamespaces     = define("XML namespace declarations in scope", 64)
	ListNamespaceBytes = define("bytes in an XML namespace name", 256)
	ListSignatureNodes = define("XML nodes in a trusted list's signature", 2_000)
	ListReferences     = define("references in a trusted list's signature", 8)
	ListCertificates   = define("certificates in a trusted list's signature", 16)
	ListPointers       = define("pointers in one trusted list", 256)
	ListPivots         = define("pivots of one list of lists", 64)
)
