package hashtree

import (
	"bytes"
	"slices"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// filler returns the hash with every bit flipped, which is the hash of no known data.
//
// A first list looks the same for a group of two as for one object and its neighbour in the tree.
// So a lone object shares that list with its filler, and [Others] can tell that it is alone.
func filler(hash []byte) []byte {
	flipped := make([]byte, len(hash))
	for i, b := range hash {
		flipped[i] = ^b
	}
	return flipped
}

// Others counts the hashes beside one object's at the beginning of a parsed record's last chain.
// Each is a further member of a group, or a neighbour in the tree; nothing tells which.
func Others(record *ers.Record) int {
	chains := split(record).chains
	for _, field := range ber.Children(ber.Children(chains[len(chains)-1])[0]) {
		lists := ber.Children(field)
		if ber.Tag(field[0]) != ber.Context(2) || len(lists) == 0 {
			continue
		}
		var hashes [][]byte
		for _, element := range ber.Children(lists[0]) {
			hashes = append(hashes, ber.NewReader(element).Octets("hash"))
		}
		slices.SortFunc(hashes, bytes.Compare)
		hashes = slices.CompactFunc(hashes, bytes.Equal)
		if len(hashes) == 2 && bytes.Equal(hashes[0], filler(hashes[1])) {
			return 0
		}
		return len(hashes) - 1
	}
	return 0
}
