package limits

// The limits on reports.
var (
	ReportReasons = define("reasons counted apart in one report", 64)
)
