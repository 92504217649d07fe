package batch

import (
	"iter"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/pairing"
)

var (
	imageExtension = regexp.MustCompile(`(?i)\.[pjm]ng(\.|$)`)
	// Extensions are words such as tif and p7s. The number in scan.0042.tif is none.
	extensions = regexp.MustCompile(`(?i)(\.[a-z]+[0-9]{0,2}[a-z]*)+$`)
)

// stem returns what the path of a file has in common with those of its detached signatures.
func stem(path string) string {
	folder, name := filepath.Split(path)
	if at := imageExtension.FindStringIndex(name); at != nil {
		return path[:len(folder)+at[0]]
	}
	return folder + extensions.ReplaceAllString(name, "")
}

// A kinship is how a file stands to the others of its folder or list, by their names.
type kinship struct {
	paired     bool   // the file that it may be a detached signature of comes later
	follows    bool   // it is a record, and the files that it may be about came earlier
	signatures string // those that may be its detached signatures and came earlier, each before a NUL
}

// relate returns the kinship of the names that have any, and the indexes that must come before each.
// Only names of one stem are related, so that shards agree with the whole.
func relate(names []string) (kin map[int]kinship, earlier map[int][]int) {
	sorted := names
	if !slices.IsSorted(names) {
		sorted = slices.Sorted(slices.Values(names))
	}
	extending := map[string][]int{}
	for i, name := range names {
		bare := pairing.Bare(name)
		_, found := slices.BinarySearch(sorted, bare)
		if bare != "" && (found || pairing.HasSidecarName(name)) {
			extending[bare] = append(extending[bare], i)
		}
	}
	kin = map[int]kinship{}
	earlier = map[int][]int{}
	for i, name := range names {
		short := slices.DeleteFunc(slices.Clone(extending[pairing.Bare(name)]), func(j int) bool {
			return !pairing.HasSidecarName(names[j]) || pairing.IsRecord(name) || pairing.HasSidecarName(name) && !pairing.IsRecord(names[j])
		})
		for _, j := range slices.Concat(extending[name], short) {
			if stem(names[j]) != stem(name) {
				continue
			}
			own := kin[i]
			sidecar := kin[j]
			if pairing.IsRecord(names[j]) {
				sidecar.follows = true
				earlier[j] = append(earlier[j], i)
			} else {
				sidecar.paired = true
				own.signatures += names[j] + "\x00"
				earlier[i] = append(earlier[i], j)
				kin[i] = own
			}
			kin[j] = sidecar
		}
	}
	return kin, earlier
}

// signaturesFirst yields each index of names in order, but x.png.p7s and x.p7s before x.png, and x.ers after it.
func signaturesFirst(names []string) iter.Seq2[int, kinship] {
	kin, earlier := relate(names)
	done := make([]bool, len(names))
	return func(yield func(int, kinship) bool) {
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
			return yield(i, kin[i])
		}
		for i := range names {
			if !visit(i) {
				return
			}
		}
	}
}
