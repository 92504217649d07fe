package limits

// The limits on a run over an archive.
var (
	FileListBytes = define("bytes in a list of files", 256*mebibyte)
	Jobs          = define("files validated at once", 1_024)
)
