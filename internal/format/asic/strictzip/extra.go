package strictzip

import "bytes"

// extra is what matters of a header's extra fields (APPNOTE 4.5 and 4.6).
type extra struct {
	raw, zip64  []byte
	unicodePath []byte // nil where there is none
	isBad       bool
	setsType    bool // it can make a link of the entry, whatever the attributes say
}

func readExtra(data []byte) extra {
	const (
		zip64       = 0x0001
		pkwareUnix  = 0x000d
		libarchive  = 0x6c78
		unicodePath = 0x7075
		asiUnix     = 0x756e
	)
	x := extra{raw: data}
	for len(data) >= 4 && 4+u16(data[2:]) <= int64(len(data)) {
		value := data[4 : 4+u16(data[2:])]
		switch u16(data) {
		case zip64:
			x.isBad = x.isBad || x.zip64 != nil
			x.zip64 = value
		case unicodePath:
			x.isBad = x.isBad || x.unicodePath != nil
			if len(value) > 5 { // Its CRC is ignored, as some programs ignore it.
				x.unicodePath = value[5:]
			}
		case libarchive:
			x.setsType = true
		case pkwareUnix:
			x.setsType = x.setsType || len(value) > 12
		case asiUnix:
			x.setsType = x.setsType || len(value) > 14 || len(value) >= 6 && u16(value[4:])>>12 == 0xa
		}
		data = data[4+len(value):]
	}
	x.isBad = x.isBad || len(bytes.Trim(data, "\x00")) > 0
	return x
}

// widen replaces each full value with its ZIP64 one (APPNOTE 4.5.3). It reports whether that agrees
// with programs which take the values by position, where the field holds more than is needed.
func (x extra) widen(values ...*int64) bool {
	rest := x.zip64
	for _, value := range values {
		if *value != full32 {
			continue
		}
		if len(rest) < 8 {
			return false
		}
		*value = u64(rest)
		rest = rest[8:]
	}
	for i := 0; len(rest) >= 8 && i < min(len(values), len(x.zip64)/8); i++ {
		if u64(x.zip64[8*i:]) != *values[i] {
			return false
		}
	}
	return true
}

func (a *Archive) checkExtra(e *Entry, x extra) {
	a.checkSpare(e.Name, FieldExtra, x.raw)
	if x.isBad {
		a.note(Fault{Kind: BadExtra, Entry: e.Name})
	}
	if x.setsType {
		a.note(Fault{Kind: SpecialFile, Entry: e.Name, Field: FieldExtra})
	}
	if x.unicodePath != nil && string(x.unicodePath) != e.Name {
		a.note(Fault{Kind: TwoNames, Entry: e.Name, Other: clip(x.unicodePath)})
	}
}
