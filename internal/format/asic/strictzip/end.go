package strictzip

import "bytes"

const (
	endBytes     = 22
	end64Bytes   = 56
	locatorBytes = 20
)

// A directory is where the end records put the central headers.
type directory struct {
	count, size, offset int64 // as stated
	start               int64 // where it truly begins
	is64                bool
}

// findEnd returns the first record whose comment ends with the file, else the last record, or -1.
func findEnd(tail []byte) int {
	last := -1
	for i := 0; ; i++ {
		next := bytes.Index(tail[i:], []byte(markEnd))
		i += next
		if next < 0 || i+endBytes > len(tail) {
			return last
		}
		if i+endBytes+int(u16(tail[i+20:])) == len(tail) {
			return i
		}
		last = i
	}
}

// readEnd reads the end of central directory record (APPNOTE 4.3.16).
func (a *Archive) readEnd() (directory, error) {
	from := max(0, a.size-endBytes-full16)
	tail, err := a.at(from, a.size-from)
	if err != nil {
		return directory{}, err
	}
	i := findEnd(tail)
	if i < 0 {
		return directory{}, ErrNoEnd
	}
	record := tail[i:]
	position := from + int64(i)
	a.readComment(record, position)
	d := directory{count: u16(record[10:]), size: u32(record[12:]), offset: u32(record[16:])}
	if u16(record[8:]) != d.count {
		a.note(Fault{Kind: EndDisagrees, Field: FieldCount})
	}
	if err := a.readEnd64(&d, position); err != nil {
		return d, err
	}
	for _, disk := range []int64{u16(record[4:]), u16(record[6:])} {
		if disk != 0 && (disk != full16 || !d.is64) {
			a.note(Fault{Kind: EndDisagrees, Field: FieldDisk})
		}
	}
	if !d.is64 {
		d.start = position - d.size
	}
	if d.start < d.offset {
		return d, &MalformedError{Field: FieldEnd, Offset: position}
	}
	return d, nil
}

func (a *Archive) readComment(record []byte, position int64) {
	rest := record[endBytes:]
	stated := u16(record[20:])
	a.Comment = bytes.Clone(rest[:min(stated, int64(len(rest)))])
	a.checkSpare("", FieldComment, a.Comment)
	switch after := int64(len(rest)) - stated; {
	case after > 0 && len(bytes.Trim(rest[stated:], "\x00")) == 0:
		a.note(Fault{Kind: Padded, Offset: a.size - after, Size: after})
	case after > 0:
		a.note(Fault{Kind: BytesAfter, Offset: a.size - after, Size: after})
	case after < 0:
		a.note(Fault{Kind: EndDisagrees, Field: FieldComment})
	}
	second := bytes.Index(record[1:], []byte(markEnd))
	if second >= 0 {
		a.note(Fault{Kind: SecondEnd, Offset: position + 1 + int64(second)})
	}
}

// readEnd64 reads the ZIP64 record and its locator (APPNOTE 4.3.14 and 4.3.15), if there are any.
// Some programs follow the locator and some look right before it, so both must lead to one place.
func (a *Archive) readEnd64(d *directory, end int64) error {
	locator, err := a.at(end-locatorBytes, locatorBytes)
	if err != nil || !hasMark(locator, markLocator) {
		return err
	}
	position := end - locatorBytes - end64Bytes
	record, err := a.at(position, end64Bytes)
	if err != nil {
		return err
	}
	if !hasMark(record, markEnd64) || u64(record[4:]) != end64Bytes-12 {
		return &MalformedError{Field: FieldZIP64, Offset: end - locatorBytes}
	}
	wide := directory{count: u64(record[32:]), size: u64(record[40:]), offset: u64(record[48:]), is64: true}
	wide.start = position - wide.size
	fits := func(narrow, full, value int64) bool { return narrow == full || narrow == value }
	if !fits(d.count, full16, wide.count) || !fits(d.size, full32, wide.size) || !fits(d.offset, full32, wide.offset) ||
		u64(record[24:]) != wide.count || u64(locator[8:]) != wide.offset+wide.size {
		a.note(Fault{Kind: EndDisagrees, Field: FieldZIP64})
	}
	if u64(record[16:]) != 0 || u32(locator[4:]) != 0 || u32(locator[16:]) > 1 {
		a.note(Fault{Kind: EndDisagrees, Field: FieldDisk})
	}
	*d = wide
	return nil
}
