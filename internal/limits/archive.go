package limits

// The limits on a run over an archive.
var (
	FileListBytes    = define("bytes in a list of files", 256*mebibyte)
	Jobs             = define("files validated at once", 1_024)
	ResumedLineBytes = define("bytes in one line of a report that is resumed", 256*mebibyte)
)
