package mishap

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/limits"
)

// differs reports whether the candidate is another file than the one in hand.
func (d *candidate) differs() bool {
	for i := range d.chunks {
		if d.removed[i] || d.repair(i).edits != nil {
			return true
		}
	}
	return d.offset > 0 || d.end < d.source.size || d.transfer.kind != "" || d.damage != nil
}

// A describer lists the changes of a confirmed candidate.
type describer struct {
	*candidate
	textBytesLeft int
}

func (d *candidate) changes() []Change {
	changes := d.outerChanges()
	describe := describer{candidate: d, textBytesLeft: limits.AddedTextTotal.Max}
	previous := "" // the type of the last chunk that stays
	next := 0      // the index of the next
	for i := range d.chunks {
		for next < len(d.chunks) && (next < i || d.removed[next]) {
			next++
		}
		if !d.removed[i] {
			previous = d.chunks[i].kind
			if d.repair(i).field != "" {
				changes = append(changes, describe.damaged(i))
			}
			continue
		}
		// The header comes first, and image data is consecutive (PNG, 5.6).
		splitsData := next < len(d.chunks) && d.chunks[next].kind == previous && isImageData(previous)
		changes = append(changes, describe.added(i, previous == "" || splitsData))
	}
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(a.Offset, b.Offset) })
	return changes
}

func (d *candidate) outerChanges() (changes []Change) {
	if d.offset > 0 {
		effect := EffectOtherContent
		if d.offset <= examinedBytes && isHarmlessPrefix((&cursor{source: d.source}).take(d.offset)) {
			effect = EffectNone
		}
		changes = append(changes, Change{Kind: BytesBefore, Length: d.offset, Effect: effect})
	}
	if d.transfer.kind != "" {
		changes = append(changes, Change{Kind: d.transfer.kind, Offset: d.offset, Length: d.end - d.offset, Effect: EffectDecoding})
	}
	for _, offset := range d.damage {
		changes = append(changes, Change{Kind: Damaged, Offset: offset, Length: 1, Field: FieldMagic, Effect: EffectDecoding})
	}
	if d.end < d.source.size {
		changes = append(changes, Change{Kind: BytesAfter, Offset: d.end, Length: d.source.size - d.end, Effect: d.effectAfter()})
	}
	return changes
}

func (d *describer) added(i int, breaksOrder bool) Change {
	c := d.chunks[i]
	change := Change{Kind: ChunkAdded, Offset: c.offset, Length: c.end - c.offset, Chunk: c.kind}
	change.Effect, change.Text = d.examine(c, d.piece(i))
	if change.Invisible() && (breaksOrder || c.wrongCRC) {
		change.Effect = EffectDecoding
	}
	return change
}

func (d *describer) damaged(i int) Change {
	c := d.chunks[i]
	m := d.repair(i)
	in := d.cursor(c.offset)
	in.skip(m.edits[0].at + 1)
	first := in.offset - 1
	in.skip(m.edits[len(m.edits)-1].at - m.edits[0].at)
	change := Change{Kind: Damaged, Offset: first, Length: in.offset - first, Chunk: c.kind, Field: m.field, Effect: EffectDecoding}
	if m.field == FieldLength || m.field == FieldType {
		return change
	}
	// A viewer may drop the chunk or use it as it stands. The damage is invisible only if both are.
	change.Effect, _ = d.examine(c, c.piece(m))
	if change.Invisible() {
		change.Effect, _ = d.examine(c, c.piece(repair{}))
	}
	return change
}

// examine returns what a chunk can do to the picture, and its text.
func (d *describer) examine(c chunk, p piece) (Effect, *Text) {
	effect, text := d.examineByType(c, p)
	if effect != EffectNone {
		return effect, text
	}
	// Any field of a harmless chunk has room for a document.
	raw, _ := d.data(p, examinedBytes)
	if hasDocumentMarker(raw) {
		return EffectOtherContent, text
	}
	return EffectNone, text
}

func (d *describer) examineByType(c chunk, p piece) (Effect, *Text) {
	if !isText(c.kind) {
		return effectOfType(c.kind), nil
	}
	room := min(d.textBytesLeft, limits.AddedTextBytes.Max)
	data, whole := d.data(p, room)
	text, ok := parseText(c.kind, data, room)
	d.textBytesLeft = max(0, d.textBytesLeft-max(len(data), len(text.body)))
	if !ok {
		return EffectUnknown, nil
	}
	text.whole = text.whole && whole
	return text.effect(), text.shown()
}
