package msg

// What each limit on the search for an original counts.
var (
	LimitSearchBytes    = define("limit.search-bytes", "bytes that the search for an original reads or hashes, before passes are counted")
	LimitSearchPasses   = define("limit.search-passes", "further passes over a file in the search for its original")
	LimitSearchChunks   = define("limit.search-chunks", "chunks, or runs of image data, in the search for an original")
	LimitSearchMends    = define("limit.search-mends", "ways to mend a file's damaged chunks that are tried")
	LimitSearchLineEnds = define("limit.search-line-ends", "line ends in one chunk among which lost carriage returns are sought")
	LimitAddedTextBytes = define("limit.added-text-bytes", "bytes of an added text chunk that are examined, once inflated")
	LimitAddedTextTotal = define("limit.added-text-total", "bytes of all added text chunks that are examined")
	LimitAddedTextShown = define("limit.added-text-shown", "bytes of an added text that are reported")
)
