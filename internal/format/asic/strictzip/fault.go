package strictzip

import (
	"errors"
	"fmt"
	"slices"
)

// A FaultKind is one way in which unzip programs would read an archive differently, or not at all.
type FaultKind string

// The faults of the archive as a whole.
const (
	BytesBefore  FaultKind = "bytes-before"
	BytesAfter   FaultKind = "bytes-after"
	Padded       FaultKind = "padded" // zeros follow, as from a writer that fills its last block
	SecondEnd    FaultKind = "second-end-record"
	EndDisagrees FaultKind = "end-record-disagrees" // with the directory, or with its ZIP64 twin
	Gap          FaultKind = "gap"                  // bytes that belong to no entry
	HiddenEntry  FaultKind = "hidden-entry"         // a local header that the directory does not list
	BulkyField   FaultKind = "bulky-field"          // a comment or extra field with room for a document
)

// The faults of an entry's headers.
const (
	RepeatedName        FaultKind = "repeated-name"
	AlikeName           FaultKind = "alike-name" // one name to some file system or unzip program
	TwoNames            FaultKind = "two-names"  // the Unicode path field gives another
	UnsafeName          FaultKind = "unsafe-name"
	EscapingPath        FaultKind = "escaping-path"
	SpecialFile         FaultKind = "special-file" // a link, a device or a volume label
	FolderOrFile        FaultKind = "folder-or-file"
	Encrypted           FaultKind = "encrypted"
	UnknownMethod       FaultKind = "unknown-method"
	BadExtra            FaultKind = "bad-extra-field"
	ZIP64Disagrees      FaultKind = "zip64-disagrees"
	NoLocalHeader       FaultKind = "no-local-header"
	HeadersDisagree     FaultKind = "headers-disagree"
	DescriptorDisagrees FaultKind = "descriptor-disagrees"
	DescriptorWidth     FaultKind = "descriptor-width" // it holds the right sizes, in another width than is announced
	FlagsDisagree       FaultKind = "flags-disagree"   // on a descriptor, or on the name's encoding
	Overlap             FaultKind = "overlap"
)

// The faults that only reading an entry shows.
const (
	BadDeflate      FaultKind = "bad-deflate"
	AfterDeflate    FaultKind = "bytes-after-deflate"
	WrongSize       FaultKind = "wrong-size"
	WrongCRC        FaultKind = "wrong-crc"
	EarlyDescriptor FaultKind = "early-descriptor" // stored data that a streaming reader ends sooner
)

var oddities = []FaultKind{
	Padded, BulkyField, AlikeName, TwoNames, UnsafeName, SpecialFile, FolderOrFile, Encrypted, UnknownMethod,
	BadExtra, ZIP64Disagrees, DescriptorWidth, FlagsDisagree,
}

// IsOddity reports whether an honest producer may cause the fault. Such a fault proves no damage.
func (k FaultKind) IsOddity() bool { return slices.Contains(oddities, k) }

// A Field is a part of a ZIP record.
type Field string

// The fields that a fault can be about.
const (
	FieldName      Field = "name"
	FieldFlags     Field = "flags"
	FieldMethod    Field = "method"
	FieldCRC       Field = "crc"
	FieldSize      Field = "size"
	FieldCount     Field = "count"
	FieldDisk      Field = "disk"
	FieldComment   Field = "comment"
	FieldExtra     Field = "extra"
	FieldEnd       Field = "end-record"
	FieldZIP64     Field = "zip64-end-record"
	FieldDirectory Field = "directory"
)

// A Fault is a kind with those of the fields that apply to it.
type Fault struct {
	Kind         FaultKind
	Entry, Other string // names, as text from the file
	Field        Field
	Offset, Size int64 // of stray bytes
}

func (f Fault) Error() string { return fmt.Sprintf("zip: %s %q %s", f.Kind, f.Entry, f.Field) }

// ErrNoEnd means that no end record was found: the file is no ZIP, or is cut off.
var ErrNoEnd = errors.New("zip: no end record")

// A MalformedError means that the entries cannot be listed.
type MalformedError struct {
	Field  Field
	Offset int64
}

func (e *MalformedError) Error() string {
	return fmt.Sprintf("zip: malformed %s at byte %d", e.Field, e.Offset)
}
