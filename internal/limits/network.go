package limits

// The limits on what is fetched.
var (
	DownloadBytes = define("bytes in a fetched CRL", 256*mebibyte)
	ReplyBytes    = define("bytes in a fetched certificate, OCSP response or timestamp", 4*mebibyte)
	Redirects     = define("redirects for one request", 5)
	FileRequests  = define("objects fetched for one file", 64)
)
