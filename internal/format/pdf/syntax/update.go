package syntax

import (
	"bytes"
	"cmp"
	"maps"
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// CheckUpdate returns an error unless every viewer reads alike what this revision adds to an earlier one.
// It says nothing of what the objects mean.
//
// A viewer that meets a wrong entry, a missing object or a syntax error may drop the tables and search the file for
// objects, and can then show what no table lists. So an update may bring none of these, even where nothing is drawn.
func (v *View) CheckUpdate(earlier *View) error {
	if v.decryption != earlier.decryption {
		return msg.Error(msg.PDFEncryptionChanged)
	}
	// If viewers repaired the earlier tables, they did not show what is compared here.
	if err := cmp.Or(earlier.Irregularity(), v.checkNewSection(earlier)); err != nil {
		return err
	}
	for _, key := range []Name{"Root", "Info"} {
		if ref, isRef := v.Trailer[key].(Ref); isRef && !v.Defines(ref) && earlier.Trailer[key] != ref {
			return msg.Error(msg.PDFMissingObject(int64(ref.Number)))
		}
	}
	changed, withdrawn := v.differences(earlier)
	for _, number := range changed {
		v.checkNewObject(earlier, number)
	}
	v.checkOverlaps(earlier, changed)
	if err := v.TakeErr(); err != nil || len(withdrawn) == 0 {
		return err
	}
	reached := v.Reach(v.Trailer["Root"]).Numbers
	maps.Copy(reached, v.Reach(v.Trailer["Info"]).Numbers)
	for _, number := range withdrawn {
		if reached[number] {
			return msg.Error(msg.PDFMissingObject(int64(number)))
		}
	}
	return v.TakeErr()
}

// checkNewSection allows a revision one table. In a second, no entry or key that the first hides would be checked.
func (v *View) checkNewSection(earlier *View) error {
	v.file.Spend(len(v.sections) * len(earlier.sections) / 256)
	for i, s := range v.sections {
		if slices.Contains(earlier.sections, s) {
			continue
		}
		// Some signers copy /XRefStm from the trailer before.
		isLaxHybrid := s.laxHybrid && !slices.ContainsFunc(earlier.sections, func(old *section) bool { return old.streamAt == s.streamAt })
		if i > 0 || s.irregular || s.lax || isLaxHybrid {
			return s.malformed()
		}
	}
	return nil
}

// checkOverlaps looks for an entry that cuts another object short. Poppler ends an object at a long string if the
// offset in another entry lies before that string's end. It takes the number of an object stream for an offset too.
func (v *View) checkOverlaps(earlier *View, changed []uint32) {
	suspects := map[uint32]bool{}
	seen := map[int64]bool{}
	for _, number := range changed {
		e := v.table[number]
		suspects[number] = true
		if e.offset < earlier.End && !seen[e.offset] {
			seen[e.offset] = true
			suspects[v.objectBefore(e)] = true
		}
	}
	err := v.TakeErr()
	for _, number := range slices.Sorted(maps.Keys(suspects)) {
		at, s := v.summarize(number)
		if s == nil || at.kind != plain || s.longStringEnd == 0 || !v.file.Spend(len(v.table)) {
			continue
		}
		for _, e := range v.table {
			if e.kind != free && e.number != number && at.offset <= e.offset && e.offset < s.longStringEnd {
				err = cmp.Or(err, msg.Error(msg.PDFIrregularObject(int64(number))))
			}
		}
	}
	v.err = err // That an old object cannot be read is left for Reach to find.
}

// objectBefore returns the number of the last other object that begins at or before an entry's offset, or 0.
func (v *View) objectBefore(e *entry) uint32 {
	var last entry
	if v.file.Spend(len(v.table) / 4) {
		for _, other := range v.table {
			if other.kind == plain && other != e && last.offset < other.offset && other.offset <= e.offset {
				last = *other
			}
		}
	}
	return last.number
}

// differences returns the numbers in use whose entries changed, and those that some viewer would cease or begin to find.
func (v *View) differences(earlier *View) (changed, withdrawn []uint32) {
	v.file.Spend(len(v.table) + len(earlier.table))
	// 7.5.5: an object whose number is not below /Size is missing, though not for every viewer.
	isWithinSize := func(in *View, number uint32) bool {
		size, _ := in.Trailer["Size"].(Integer)
		return Integer(number) < size
	}
	for number, before := range earlier.table {
		now := v.entry(number)
		if before.kind != free && (now == nil || now.generation != before.generation || isWithinSize(v, number) != isWithinSize(earlier, number)) {
			withdrawn = append(withdrawn, number)
		}
	}
	for number, now := range v.table {
		before := earlier.entry(number)
		if now.kind == free || before != nil && *before == *now && v.hasSameContainer(earlier, now) {
			continue
		}
		changed = append(changed, number)
		if !isWithinSize(v, number) {
			withdrawn = append(withdrawn, number)
		}
	}
	slices.Sort(changed)
	slices.Sort(withdrawn)
	return changed, withdrawn
}

// hasSameContainer is false of a compressed object whose stream was replaced.
func (v *View) hasSameContainer(earlier *View, e *entry) bool {
	if e.kind != compressed {
		return true
	}
	now := v.entry(uint32(e.offset))
	before := earlier.entry(uint32(e.offset))
	return now == before || now != nil && before != nil && *now == *before
}

func (v *View) checkNewObject(earlier *View, number uint32) {
	at, s := v.summarize(number)
	e := v.table[number]
	if s == nil || at == earlier.locate(number) && !e.contested {
		return
	}
	isHardToFind := at.kind == plain && s.span.Start > earlier.End && !v.file.beginsLine(s.span.Start)
	if s.lax || e.hybrid || isHardToFind {
		v.Fail(msg.Error(msg.PDFIrregularObject(int64(number))))
	}
	if s.isStream {
		v.extent(v.Stream(s.ref))
	}
	if at.kind == plain && v.isTable(s.span.Start) {
		return // Its references are the trailer's.
	}
	// An object that is written again may keep the loose ends that it had.
	kept := map[Ref]bool{}
	if _, before := earlier.summarize(number); before != nil {
		for _, ref := range before.refs {
			kept[ref] = true
		}
	}
	for _, ref := range s.refs {
		if !kept[ref] && !v.Defines(ref) {
			v.Fail(msg.Error(msg.PDFMissingObject(int64(ref.Number))))
		}
	}
}

// isTable reports whether the object at the offset is one of the view's cross-reference streams.
func (v *View) isTable(offset int64) bool {
	v.file.Spend(len(v.sections) / 16)
	return slices.ContainsFunc(v.sections, func(s *section) bool { return s.streamAt == offset })
}

// beginsLine reports whether a viewer that searches for objects would look at the offset.
func (f *File) beginsLine(offset int64) bool {
	before := bytes.TrimRight(f.bytes(Span{offset - 32, offset}), " \t")
	return bytes.HasSuffix(before, []byte("\n")) || bytes.HasSuffix(before, []byte("\r")) || bytes.HasSuffix(before, []byte("endobj"))
}
