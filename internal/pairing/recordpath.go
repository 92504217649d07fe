package pairing

import (
	"path/filepath"
	"strings"
)

// RecordExtension ends the name of an evidence record.
const RecordExtension = ".ers"

// RecordPath returns where the record of a file is kept: beside it or, given a tree of records, at the
// same place in that tree as the file has below its named folder. Below is that place, with forward
// slashes. It is empty for a file that was named itself, whose record lies at the top of the tree.
func RecordPath(file, records, below string) string {
	switch {
	case records == "":
		return file + RecordExtension
	case below == "":
		below = filepath.Base(file)
	}
	return filepath.Join(records, filepath.FromSlash(below)) + RecordExtension
}

// IsRecord reports whether the name is that of a record, in any letter case.
func IsRecord(path string) bool { return strings.EqualFold(filepath.Ext(path), RecordExtension) }
