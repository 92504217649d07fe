package tsa

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func refusalWithTexts(t *testing.T, count int) (response []byte, refused *refusalError) {
	t.Helper()
	badAlgorithm := tp.TLV(0x03, []byte{7, 0x80})
	response = tp.TimestampResponse(2, nil, tp.Seq(bytes.Repeat(tp.UTF8("no such hash"), count)), badAlgorithm)
	_, err := Parse(response)
	if !errors.As(err, &refused) || !refused.lasting {
		t.Fatalf("%d texts: %#v is no lasting refusal", count, err)
	}
	return response, refused
}

func TestAShortRefusalIsWorded(t *testing.T) {
	if _, refused := refusalWithTexts(t, 1); !strings.Contains(refused.words, "no such hash") {
		t.Error(refused)
	}
}

// A parser that is handed the texts allocates for each of them.
func TestALongRefusalReachesNoOtherParser(t *testing.T) {
	const texts = 10_000
	response, refused := refusalWithTexts(t, texts)
	if strings.Contains(refused.words, "no such hash") {
		t.Errorf("%.80s", refused.words)
	}
	if allocations := testing.AllocsPerRun(1, func() { _, _ = Parse(response) }); allocations > texts/10 {
		t.Errorf("%v allocations", allocations)
	}
}
