package strictzip

import (
	"bytes"
	"cmp"
	"slices"
)

const localBytes = 30

// readLocals walks the file as a streaming reader does. The entries must fill it up to the directory.
func (a *Archive) readLocals(directoryStart int64) error {
	inOrder := slices.SortedStableFunc(slices.Values(a.Entries), func(x, y *Entry) int { return cmp.Compare(x.offset, y.offset) })
	var position int64
	var previous string
	for _, e := range inOrder {
		if e.offset < position {
			a.block(e, Fault{Kind: Overlap, Other: previous})
			continue
		}
		if err := a.checkGap(position, min(e.offset, directoryStart)); err != nil {
			return err
		}
		end, err := a.readLocal(e)
		if err != nil {
			return err
		}
		if end > directoryStart {
			a.block(e, Fault{Kind: Overlap, Field: FieldDirectory})
		}
		position = end
		previous = e.Name
	}
	return a.checkGap(position, directoryStart)
}

func (a *Archive) checkGap(from, to int64) error {
	if from >= to {
		return nil
	}
	head, err := a.at(from, min(to-from, 4096))
	gap := Fault{Kind: Gap, Offset: from, Size: to - from}
	switch {
	case bytes.Contains(head, []byte(markLocal)):
		gap.Kind = HiddenEntry
	case from == 0:
		gap.Kind = BytesBefore
	}
	a.note(gap)
	return err
}

// readLocal reads a local header (APPNOTE 4.3.7), and returns where the entry ends.
func (a *Archive) readLocal(e *Entry) (int64, error) {
	fixed, err := a.at(e.offset, localBytes)
	if err != nil {
		return 0, err
	}
	if len(fixed) < localBytes || !hasMark(fixed, markLocal) {
		a.block(e, Fault{Kind: NoLocalHeader})
		return e.offset, nil
	}
	nameLength := u16(fixed[26:])
	e.start = e.offset + localBytes + nameLength + u16(fixed[28:])
	end := e.start + e.packed
	if end > a.size {
		return end, nil
	}
	variable, err := a.at(e.offset+localBytes, e.start-e.offset-localBytes)
	if err != nil {
		return 0, err
	}
	local := readHeader(fixed[6:], variable[:nameLength])
	extra := readExtra(variable[nameLength:])
	a.checkExtra(e, extra)
	e.unsized = local.flags&flagDescriptor != 0
	// Some streaming writers put all ones for a size that they do not know yet, and no ZIP64 field.
	isPlaceholder := e.unsized && extra.zip64 == nil
	if !extra.widen(&local.unpacked, &local.packed) && !isPlaceholder {
		a.note(Fault{Kind: ZIP64Disagrees, Entry: e.Name})
	}
	a.compareHeaders(e, local)
	if !e.unsized {
		return end, nil
	}
	length, err := a.readDescriptor(e, extra.zip64 != nil || max(e.packed, e.unpacked) >= full32)
	return end + length, err
}

func (a *Archive) compareHeaders(e *Entry, local header) {
	// With a descriptor, a value may be left at zero (APPNOTE 4.4.4).
	differs := func(value, central int64) bool {
		return value != central && (value != 0 || local.flags&flagDescriptor == 0)
	}
	sizeDiffers := func(value, central int64) bool { return value != full32 && differs(value, central) }
	telling := uint16(flagDescriptor)
	if beyondASCII.MatchString(e.Name) {
		telling |= flagUTF8
	}
	fault := Fault{Kind: HeadersDisagree, Entry: e.Name}
	switch {
	case local.rawName != e.rawName:
		fault.Field = FieldName
		fault.Other = clip([]byte(local.rawName))
	case (local.flags^e.flags)&(flagsEncrypted|flagPatch) != 0:
		fault.Field = FieldFlags
	case local.method != e.method:
		fault.Field = FieldMethod
	case sizeDiffers(local.packed, e.packed), sizeDiffers(local.unpacked, e.unpacked):
		fault.Field = FieldSize
	case differs(int64(local.crc), int64(e.crc)):
		fault.Field = FieldCRC
	case (local.flags^e.flags)&telling != 0:
		fault.Kind = FlagsDisagree
	default:
		return
	}
	a.note(fault)
}
