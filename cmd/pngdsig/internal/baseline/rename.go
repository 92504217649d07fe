package baseline

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/verify"
)

// A new file is taken for a renamed one where it has the bytes of an earlier file that is gone. The
// name is no part of what was signed, so both keep their results: the one new, the other missing.

// renames finds the earlier files by their bytes.
type renames struct {
	byBytes []int32        // the slots, in the order of their bytesKey and then of the report
	next    map[mark]int   // where in byBytes the search for those bytes goes on
	to      map[int]string // the present path of each slot whose file was renamed
}

// bytesKeyOf is zero for a file that cannot be told from others by its bytes.
func bytesKeyOf(r record) mark {
	const ofNothing = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
	if r.SHA256 == "" || r.SHA256 == ofNothing || r.Sidecar != "" {
		return mark{}
	}
	return markOf(r.SHA256 + " " + r.Content)
}

func (s *store) newRenames() *renames {
	found := &renames{next: map[mark]int{}, to: map[int]string{}}
	for at := range s.slots {
		found.byBytes = append(found.byBytes, int32(at))
	}
	slices.SortFunc(found.byBytes, func(a, b int32) int {
		if order := bytes.Compare(s.slots[a].bytesKey[:], s.slots[b].bytesKey[:]); order != 0 {
			return order
		}
		return cmp.Compare(s.slots[a].offset, s.slots[b].offset)
	})
	return found
}

// findEarlierName enters in a new file's result where it lay before, if anywhere.
func (b *Baseline) findEarlierName(file *verify.File) error {
	key := bytesKeyOf(record{SHA256: file.SHA256, Content: contentOf(file)})
	if key == (mark{}) {
		return nil
	}
	if b.renames == nil {
		b.renames = b.store.newRenames()
	}
	slots := b.store.slots
	candidates := b.renames.byBytes
	i, begun := b.renames.next[key]
	if !begun {
		i, _ = slices.BinarySearchFunc(candidates, key, func(at int32, key mark) int { return bytes.Compare(slots[at].bytesKey[:], key[:]) })
	}
	for ; i < len(candidates) && slots[candidates[i]].bytesKey == key; i++ {
		b.renames.next[key] = i + 1
		earlier, err := b.store.read(int(candidates[i]))
		if err != nil {
			return err
		}
		if path, gone := b.wasLost(earlier); gone {
			file.RenamedFrom = path
			file.VerdictBefore = earlier.Verdict
			b.renames.to[int(candidates[i])] = file.Path
			return nil
		}
	}
	return nil
}

// wasLost reports whether an earlier file is gone from a place that this run, or another shard of it, looks at.
func (b *Baseline) wasLost(r record) (path string, lost bool) {
	where := b.whereIs(r.Path)
	if b.exists(where.path) {
		return "", false
	}
	if e, inFolder, _ := b.scope.Find(where.path); inFolder {
		return e.Path, true
	}
	_, lists := b.listed()
	return where.path, lists && where.listed
}

// Recall enters a result of an interrupted run.
func (b *Baseline) Recall(file verify.File) error {
	if file.SinceBaseline != verify.Added {
		return nil
	}
	return b.findEarlierName(&file)
}

// renamedTo returns the present path of an earlier file, or nothing.
func (b *Baseline) renamedTo(r record) string {
	at, found := b.store.find(r.Path)
	if b.renames == nil || !found {
		return ""
	}
	return b.renames.to[at]
}
