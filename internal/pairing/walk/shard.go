package walk

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"

	"github.com/pngdsig/pngdsig/internal/pairing"
)

// A Shard is one of the parts into which an archive is split. The zero value is the whole.
type Shard struct{ index, count uint64 }

// ParseShard reads "I/N", in which the N values of I begin with first.
func ParseShard(text string, first uint64) (shard Shard, ok bool) {
	before, after, _ := strings.Cut(text, "/")
	index, errIndex := strconv.ParseUint(strings.TrimSpace(before), 10, 31)
	count, errCount := strconv.ParseUint(strings.TrimSpace(after), 10, 31)
	return Shard{index: index + 1 - first, count: count}, errIndex == nil && errCount == nil && first <= index && index < first+count
}

// String returns "I/N", or nothing for the whole.
func (s Shard) String() string {
	if s.count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.index, s.count)
}

// Holds must give the same answer on every machine and in every release.
func (s Shard) Holds(e Entry) bool {
	// A folder that one machine cannot read may hide files of any shard.
	if s.count == 0 || e.folder {
		return true
	}
	hash := sha256.Sum256([]byte(pairing.Stem(e.Relative)))
	return binary.BigEndian.Uint64(hash[:])%s.count == s.index-1
}

// Whole returns the selection of all shards.
func (s Selection) Whole() Selection {
	s.Shard = Shard{}
	return s
}

// OthersHaveFiles reports whether another shard finds any file.
func (s Selection) OthersHaveFiles() bool {
	for e := range s.Whole().Walk() {
		if !s.Shard.Holds(e) {
			return true
		}
	}
	return false
}
