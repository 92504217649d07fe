package mishap

import (
	"iter"
	"slices"
)

// removals yields the sets of chunks that may have been added to a body, likeliest first, each as
// ascending indexes. A set may come twice, and lasts until the next.
//
// Chunks that hold no image data are tried in every combination. A chunk of image data, or an image
// in an MNG, is tried alone, and only under withData.
func removals(chunks []chunk, body []int, withData bool) iter.Seq[[]int] {
	var removable, metadata []int
	var alone [][]int
	header := -1
	for at, i := range body {
		c := chunks[i]
		switch {
		case isEmbeddedHeader(c.kind):
			header = at
			alone = append(alone, body[at:at+1])
		case c.kind == "IEND" && header >= 0:
			alone = append(alone, body[header:at+1])
			header = -1
		case isImageData(c.kind) && c.length > 0:
			alone = append(alone, body[at:at+1])
		default:
			removable = append(removable, i)
		}
		if isText(c.kind) || c.kind == "eXIf" || c.kind == "tIME" {
			metadata = append(metadata, i)
		}
	}
	if !withData {
		alone = nil
	}
	slices.Reverse(alone) // The later a chunk, the less there is to hash again.
	stages := []iter.Seq[[]int]{
		slices.Values([][]int{nil, metadata}),
		subsets(removable, 1),
		runs(removable, true),
		slices.Values([][]int{removable}),
		slices.Values(alone),
		runs(removable, false),
	}
	for few := 1; few <= len(removable)/2; few++ {
		stages = append(stages, subsets(removable, few), subsets(removable, len(removable)-few))
	}
	return func(yield func([]int) bool) {
		for _, stage := range stages {
			for set := range stage {
				if !yield(set) {
					return
				}
			}
		}
	}
}

// runs yields neighbours among the removable chunks, shortest first. Programs put their chunks together,
// and mostly at an edge: straight after the header, or beside the image data.
func runs(removable []int, atEdge bool) iter.Seq[[]int] {
	gapBefore := func(at int) bool { return at == 0 || at == len(removable) || removable[at-1]+1 != removable[at] }
	return func(yield func([]int) bool) {
		for length := 2; length < len(removable); length++ {
			for from := len(removable) - length; from >= 0; from-- {
				if (gapBefore(from) || gapBefore(from+length)) == atEdge && !yield(removable[from:from+length]) {
					return
				}
			}
		}
	}
}

// subsets yields each choice of size removable chunks, the later ones first.
func subsets(removable []int, size int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		set := make([]int, size)
		for chosen := range combinations(len(removable), size) {
			for at, i := range chosen {
				set[size-1-at] = removable[len(removable)-1-i]
			}
			if !yield(set) {
				return
			}
		}
	}
}

// combinations yields each ascending choice of k numbers below n. A choice lasts until the next.
func combinations(n, k int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		chosen := make([]int, k)
		for i := range chosen {
			chosen[i] = i
		}
		for k <= n && yield(chosen) {
			at := k - 1
			for at >= 0 && chosen[at] == n-k+at {
				at--
			}
			if at < 0 {
				return
			}
			for chosen[at]++; at+1 < k; at++ {
				chosen[at+1] = chosen[at] + 1
			}
		}
	}
}
