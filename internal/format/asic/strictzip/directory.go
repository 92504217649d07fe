package strictzip

import (
	"strings"

	"github.com/pngdsig/pngdsig/internal/limits"
)

const centralBytes = 46

// readDirectory reads headers until the directory's size is used up, whatever count is stated.
func (a *Archive) readDirectory(d directory) error {
	if d.size > int64(limits.ZIPDirectoryBytes.Max) {
		return limits.ZIPDirectoryBytes
	}
	rest, err := a.at(d.start, d.size)
	if err != nil {
		return err
	}
	for len(rest) > 0 {
		length := centralLength(rest)
		if length == 0 {
			return &MalformedError{Field: FieldDirectory, Offset: d.start + d.size - int64(len(rest))}
		}
		if err := limits.ZIPNameBytes.Check(int(u16(rest[28:]))); err != nil {
			return err
		}
		if err := limits.ZIPEntries.Check(len(a.Entries) + 1); err != nil {
			return err
		}
		e := a.readCentral(rest[:length])
		e.offset += d.start - d.offset
		a.Entries = append(a.Entries, e)
		rest = rest[length:]
	}
	if int64(len(a.Entries)) != d.count {
		a.note(Fault{Kind: EndDisagrees, Field: FieldCount})
	}
	if d.start > d.offset {
		a.note(Fault{Kind: BytesBefore, Size: d.start - d.offset})
	}
	return nil
}

// centralLength is 0 where data does not begin with a whole header.
func centralLength(data []byte) int64 {
	if len(data) < centralBytes || !hasMark(data, markCentral) {
		return 0
	}
	length := centralBytes + u16(data[28:]) + u16(data[30:]) + u16(data[32:])
	if length > int64(len(data)) {
		return 0
	}
	return length
}

// readHeader reads the fields from the flags to the sizes.
func readHeader(fields, name []byte) header {
	return header{
		rawName: string(name), flags: uint16(u16(fields)), method: uint16(u16(fields[2:])),
		crc: uint32(u32(fields[8:])), packed: u32(fields[12:]), unpacked: u32(fields[16:]),
	}
}

// readCentral reads one central header (APPNOTE 4.3.12).
func (a *Archive) readCentral(record []byte) *Entry {
	nameEnd := centralBytes + u16(record[28:])
	extraEnd := nameEnd + u16(record[30:])
	e := &Entry{header: readHeader(record[8:], record[centralBytes:nameEnd]), offset: u32(record[42:])}
	extra := readExtra(record[nameEnd:extraEnd])
	e.Name = decodeName(e.header, extra)
	a.checkName(e)
	a.checkExtra(e, extra)
	a.checkSpare(e.Name, FieldComment, record[extraEnd:])
	if !extra.widen(&e.unpacked, &e.packed, &e.offset) {
		a.note(Fault{Kind: ZIP64Disagrees, Entry: e.Name})
	}
	e.Size = e.unpacked
	if disk := u16(record[34:]); disk != 0 && (disk != full16 || extra.zip64 == nil) {
		a.note(Fault{Kind: EndDisagrees, Entry: e.Name, Field: FieldDisk})
	}
	a.checkAttributes(e, u32(record[38:]))
	switch {
	case e.flags&flagsEncrypted != 0:
		a.block(e, Fault{Kind: Encrypted})
	case e.method != methodStore && e.method != methodDeflate, e.flags&flagPatch != 0:
		a.block(e, Fault{Kind: UnknownMethod})
	}
	return e
}

// checkAttributes reads them as both DOS and Unix do, since programs differ on whose they are.
func (a *Archive) checkAttributes(e *Entry, attributes int64) {
	const (
		dosLabel   = 0x08
		dosFolder  = 0x10
		unixPipe   = 0x1 // Info-ZIP marks what it read from a pipe.
		unixFolder = 0x4
		regular    = 0x8
	)
	kind := attributes >> 28
	// Some programs set every bit of a mode that they do not know.
	if attributes&dosLabel != 0 || kind != 0 && kind != unixPipe && kind != unixFolder && kind != regular && kind != 0xf {
		a.note(Fault{Kind: SpecialFile, Entry: e.Name})
	}
	hasSlash := strings.HasSuffix(e.Name, "/")
	if hasSlash && e.Size > 0 || !hasSlash && (attributes&dosFolder != 0 || kind == unixFolder) {
		a.note(Fault{Kind: FolderOrFile, Entry: e.Name})
	}
}
