package pairing

import (
	"iter"
	"path/filepath"
	"regexp"
	"slices"
)

var imageExtension = regexp.MustCompile(`(?i)\.[pjm]ng(\.|$)`)

// Stem returns what the path of a file has in common with those of its sidecars. Shards go by it, so it
// must stay the same in every release.
func Stem(path string) string {
	folder, name := filepath.Split(path)
	if at := imageExtension.FindStringIndex(name); at != nil {
		return path[:len(folder)+at[0]]
	}
	return folder + wordExtensions.ReplaceAllString(name, "")
}

// A Relation is how a file stands to the others of its folder or list, by their names.
type Relation struct {
	// BeforeContent is true of what may be a signature or a token of a file that comes later.
	BeforeContent bool
	// AfterSignature is true of such a file.
	AfterSignature bool
	// AfterSubject is true of a record that comes after the files that it may be about.
	AfterSubject bool
}

// Order yields each index of paths in order, but x.png.p7s and x.p7s before x.png, and x.ers after it.
// Only paths of one Stem are related, so that shards agree with the whole.
func Order(paths []string) iter.Seq2[int, Relation] {
	relations, earlier := relate(paths)
	done := make([]bool, len(paths))
	return func(yield func(int, Relation) bool) {
		var visit func(int) bool
		visit = func(i int) bool {
			if done[i] {
				return true
			}
			done[i] = true
			for _, j := range earlier[i] {
				if !visit(j) {
					return false
				}
			}
			return yield(i, relations[i])
		}
		for i := range paths {
			if !visit(i) {
				return
			}
		}
	}
}

// relate returns the relations of the paths that have any, and the indexes that must come before each.
func relate(paths []string) (relations map[int]Relation, earlier map[int][]int) {
	// The ending of a signature does not matter once it is met, so a long spelling may have any.
	sorted := paths
	if !slices.IsSorted(paths) {
		sorted = slices.Sorted(slices.Values(paths))
	}
	var sidecars listing
	for i, path := range paths {
		_, extendsFile := slices.BinarySearch(sorted, Bare(path))
		if extendsFile || HasSidecarName(path) {
			sidecars = append(sidecars, spelled{name: path, folded: Fold(path), index: i})
		}
	}
	sidecars.sort()
	relations = map[int]Relation{}
	earlier = map[int][]int{}
	for i := 0; i < len(paths) && len(sidecars) > 0; i++ {
		for _, proposed := range sidecars.sidecarsOf(paths[i]) {
			if !mayBeAbout(proposed.name, paths[i]) {
				continue
			}
			j := proposed.index
			own := relations[i]
			sidecar := relations[j]
			if IsRecord(proposed.name) {
				sidecar.AfterSubject = true
				earlier[j] = append(earlier[j], i)
			} else {
				sidecar.BeforeContent = true
				own.AfterSignature = true
				earlier[i] = append(earlier[i], j)
				relations[i] = own
			}
			relations[j] = sidecar
		}
	}
	return relations, earlier
}

// mayBeAbout rules out the short spellings that would put two sidecars each before the other.
func mayBeAbout(sidecar, path string) bool {
	if sidecar == path || Stem(sidecar) != Stem(path) {
		return false
	}
	isLong := Fold(Bare(sidecar)) == Fold(path)
	isRecordOfSidecar := IsRecord(sidecar) && !IsRecord(path)
	return isLong || HasSidecarName(sidecar) && (!HasSidecarName(path) || isRecordOfSidecar)
}
