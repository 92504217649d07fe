package limits

import "github.com/pngdsig/pngdsig/internal/msg"

// The limits that keep a container's memory from growing with entries times signers. Those on references and
// digests, like ZIPEntries and ASiCSealBytes, count all the containers in one file together.
var (
	ASiCReferences       = define(msg.LimitASiCReferences, 250_000)
	ASiCDigests          = define(msg.LimitASiCDigests, 50_000)
	ReportCovers         = define(msg.LimitReportCovers, 100_000)
	ReportMissingEntries = define(msg.LimitReportMissingEntries, 1_000)
)
