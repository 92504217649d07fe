package strictzip

// The lengths of a data descriptor without its mark: a CRC and two sizes (APPNOTE 4.3.9).
const (
	narrowDescriptor = 4 + 2*4
	wideDescriptor   = 4 + 2*8
)

// readDescriptor returns the length of the data descriptor, whose mark is optional. Its sizes should
// have 64 bits exactly where the entry is ZIP64, but streaming writers do not all keep to that.
func (a *Archive) readDescriptor(e *Entry, isZIP64 bool) (int64, error) {
	data, err := a.at(e.start+e.packed, int64(len(markDescriptor))+wideDescriptor)
	if err != nil {
		return 0, err
	}
	var mark int64
	if hasMark(data, markDescriptor) {
		mark = int64(len(markDescriptor))
		data = data[mark:]
	}
	crcFits := len(data) >= narrowDescriptor && u32(data) == int64(e.crc)
	fitsNarrow := crcFits && u32(data[4:]) == e.packed && u32(data[8:]) == e.unpacked
	fitsWide := crcFits && len(data) >= wideDescriptor && u64(data[4:]) == e.packed && u64(data[12:]) == e.unpacked
	switch {
	case fitsWide && fitsNarrow && !isZIP64:
		// The entry is empty. A streaming reader accepts the first half, and takes the rest for the archive's end.
		a.note(Fault{Kind: DescriptorWidth, Entry: e.Name})
		return mark + wideDescriptor, nil
	case fitsWide:
		// A streaming reader that expects 32 bits finds a wrong size, and says so. It shows nothing else.
		return mark + wideDescriptor, nil
	case fitsNarrow && isZIP64:
		// A streaming reader that expects 64 bits runs into the next header, and may lose that entry.
		a.note(Fault{Kind: DescriptorWidth, Entry: e.Name})
		return mark + narrowDescriptor, nil
	case fitsNarrow:
		return mark + narrowDescriptor, nil
	}
	a.note(Fault{Kind: DescriptorDisagrees, Entry: e.Name})
	if isZIP64 {
		return mark + wideDescriptor, nil
	}
	return mark + narrowDescriptor, nil
}
