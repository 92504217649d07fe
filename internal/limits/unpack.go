package limits

import "github.com/pngdsig/pngdsig/internal/msg"

// The limits on unpacking, beside those on any ZIP, which a package shares with all that lie in it.
var (
	PackageDepth      = define(msg.LimitPackageDepth, 4)
	UnpackedMailBytes = define(msg.LimitUnpackedMailBytes, 128*mebibyte)
	EntryMemory       = define(msg.LimitEntryMemory, 32*mebibyte)
	EntryExpansions   = define(msg.LimitEntryExpansions, 32)
)

// The limits on the search for a signed file in a package that is not unpacked. Past one, nothing is said of its files.
var (
	SearchedPackageFiles = define(msg.LimitSearchedPackageFiles, 256)
	SearchedPackageBytes = define(msg.LimitSearchedPackageBytes, 64*mebibyte)
)
