package sign

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func TestLongTermSigningReadsItsAnchorsForTheFirstFileOnly(t *testing.T) {
	o := newOffice(t)
	options := o.options(cades.LevelBLT, o.Signer)
	anchors := o.save("anchors.pem", o.Root.PEM())
	options.Trust.Anchors = nil
	options.Trust.Trust = []string{anchors}
	sealer := must(New(t.Context(), options))
	for range 2 {
		if _, err := sealer.Sign(t.Context(), Job{Reader: bytes.NewReader(testpki.PNG()), Writer: io.Discard}); err != nil {
			t.Fatal(err)
		}
		if err := os.RemoveAll(anchors); err != nil {
			t.Fatal(err)
		}
	}
}

func TestSizesAroundWhatIsHeldInMemory(t *testing.T) {
	const held = 1 << 20
	o := newOffice(t)
	magic, chunks := testpki.Split(testpki.PNG())
	ofSize := func(size int) []byte {
		filler := testpki.Chunk("fiLl", make([]byte, size-len(testpki.PNG())-len(testpki.Chunk("fiLl", nil))))
		return testpki.Join(magic, slices.Insert(slices.Clone(chunks), 1, filler)...)
	}
	for _, size := range []int{held + 1, held, held - 1, 1000} { // The room of a longer file is used again.
		image := ofSize(size)
		signed := o.do((*Sealer).Sign, o.options(cades.LevelBT, o.Signer), Job{}, image)
		extended := o.do((*Sealer).Extend, o.options(cades.LevelBLT), Job{}, signed)
		o.passesAlone(extended)
		if !bytes.Equal(unwrapped(extended), image) {
			t.Errorf("an image of %d bytes was changed", size)
		}
	}
}

func TestEachResultIsCheckedAtItsOwnTime(t *testing.T) {
	o := newOffice(t)
	sealer := must(New(t.Context(), o.options(cades.LevelBB, o.Signer)))
	sign := func() error {
		_, err := sealer.Sign(t.Context(), Job{Reader: bytes.NewReader(testpki.PNG()), Writer: io.Discard})
		return err
	}
	if err := sign(); err != nil {
		t.Fatal(err)
	}
	o.setTime(o.now.AddDate(0, 1, 0)) // The CRLs have run out.
	if err := sign(); !errors.Is(err, ErrNoStatus) {
		t.Errorf("got %v", err)
	}
}
