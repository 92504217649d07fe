package format

import (
	"slices"
	"testing"
)

func TestEachExtensionHasOneFormat(t *testing.T) {
	if distinct := slices.Compact(slices.Sorted(slices.Values(Extensions))); len(distinct) != len(Extensions) || len(distinct) == 0 {
		t.Errorf("extensions %q", Extensions)
	}
}
