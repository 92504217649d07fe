package cover_test

import (
	"crypto"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/msg"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func isChanged(err error) bool { return err != nil && msg.Of(err) == msg.InputChanged }

func TestALaterReadingTakesOnlyWhatIsWanted(t *testing.T) {
	inner := content("inside the deed")
	deed := content("the deed", inner)
	other := content("another")
	envelope := content("an envelope", other, deed)
	f := read(t, envelope)
	token := stamps(f.root, "the deed", deed)
	s := states(f.root, signedData("the deed", tp.Signer{Hash: crypto.SHA384}), deed)
	f.check()
	want(t, "both fit", token.Fits() && s.Fits(), true)
	want(t, "the readings of the deed", deed.readings, 2)
	want(t, "the looks into it", deed.openings, 1)
	want(t, "the readings of its neighbour", other.readings, 1)
	want(t, "its size", deed.Size(), 8)
}

func TestAPartAndItsHolderAreHashedInOneReading(t *testing.T) {
	deed := content("the deed")
	f := read(t, deed)
	inner := stamps(f.root, deed.data, deed)
	outer := stamps(f.root, f.root.data, f.root)
	f.check()
	want(t, "both fit", inner.Fits() && outer.Fits(), true)
	want(t, "the readings", f.root.readings, 2)
}

func TestAnAnnouncedDigestSparesAReading(t *testing.T) {
	root := part(cover.Whole, "the file")
	root.announces = []algo.Digest{algo.SHA512}
	f := readRoot(t, root)
	token := stamps(root, "the file", root)
	f.check()
	want(t, "the readings", root.readings, 1)

	root.announces = []algo.Digest{algo.SHA1}
	record := records(root, "the file")
	record.Over = parts(root)
	f.check()
	want(t, "both fit", token.Fits() && record.Fits(), true)
	_, err := root.Content().Sum(algo.SHA1)
	want(t, "a later reading takes a digest that nothing needs", err == nil, false)
}

func TestAPartInMemoryIsNeverReadAgain(t *testing.T) {
	kept := control("in memory")
	kept.inMemory = true
	f := read(t, kept)
	s := states(f.root, signedData(kept.data, tp.Signer{Hash: crypto.SHA512}), kept)
	f.check()
	want(t, "it fits", s.Fits(), true)
	want(t, "the readings", f.root.readings, 1)
}

func TestALentContentIsFilledOnce(t *testing.T) {
	f := must(cover.Read(func(root *cover.Part) error {
		_, err := io.WriteString(io.MultiWriter(root.Lend(), root), "the file")
		root.End()
		return err
	}))
	want(t, "the hash", f.Root.SHA256(), sha256Of("the file"))
}

func TestAChangeBetweenReadingsIsAnError(t *testing.T) {
	for name, change := range map[string]func(root, deed *node){
		"other bytes":      func(root, _ *node) { root.data = "the fill" },
		"a part is gone":   func(root, _ *node) { root.holds = nil },
		"a part is cut":    func(_, deed *node) { deed.breaksOff = true },
		"a part has grown": func(_, deed *node) { deed.data += "!" },
	} {
		for way, reread := range map[string]func(file, *node) error{
			"copied": func(_ file, deed *node) error { return deed.CopyTo(io.Discard) },
			"hashed": func(f file, deed *node) error {
				stamps(f.root, "the deed", deed)
				return f.Check()
			},
		} {
			deed := content("the deed")
			f := read(t, deed)
			change(f.root, deed)
			want(t, name+", "+way, isChanged(reread(f, deed)), true)
		}
	}
}

func TestALaterReadingMayMeetMorePartsAndLeaveHoldersUnfinished(t *testing.T) {
	deed := content("the deed")
	envelope := content("an envelope", deed)
	read(t, envelope)
	added := content("more")
	envelope.holds = append(envelope.holds, added)
	envelope.breaksOff = true
	want(t, "the error", deed.CopyTo(io.Discard), nil)
	want(t, "the readings of the new part", added.readings, 0)
	want(t, "it was taken for a first reading", added.Part, nil)
}

func TestAFailureToReadAgainIsAnError(t *testing.T) {
	for name, state := range map[string]func(f file, failing *node){
		"for a digest": func(f file, failing *node) { stamps(f.root, "x", failing) },
		"for a cause": func(f file, failing *node) {
			states(f.root, signedData("x", tp.Signer{}), f.root).Causes = []cover.Cause{{Form: failing.Part}}
		},
		"for an envelope": func(f file, failing *node) { timeStampedData(f.root, true).Over = parts(failing) },
	} {
		f := read(t)
		failing := outside("x")
		failing.err = errDisk
		state(f, failing)
		want(t, name, f.Check(), errDisk)
	}
	f := read(t)
	f.root.err = errDisk
	want(t, "for a copy", f.Root.CopyTo(io.Discard), errDisk)
}

func TestAFileThatWasGivenUpIsHashedFromItsStart(t *testing.T) {
	root := brokenOff(part(cover.Whole, "the fi"))
	f := readRoot(t, root)
	want(t, "its size", f.Root.Size(), 0)
	want(t, "its content", f.Root.Content(), nil)
	root.data = "the file"
	root.breaksOff = false
	must(0, f.Root.Hash())
	must(0, f.Root.Hash())
	want(t, "its hash", f.Root.SHA256(), sha256Of("the file"))
	want(t, "its size at last", f.Root.Size(), 8)
	want(t, "the readings", root.readings, 2)
}

type failingWriter struct{}

func (failingWriter) Write([]byte) (int, error) { return 0, errDisk }

func TestCopy(t *testing.T) {
	kept := control("in memory")
	kept.inMemory = true
	one, two, elsewhere := content("one"), content("two"), outside("three")
	f := read(t, kept, one, two)
	must(0, kept.CopyTo(io.Discard))
	want(t, "the readings for a part in memory", f.root.readings, 1)
	outs := map[*cover.Part]io.Writer{}
	nodes := []*node{f.root, kept, one, two, elsewhere}
	for _, n := range nodes {
		outs[n.Part] = &strings.Builder{}
	}
	must(0, cover.Copy(outs))
	for _, n := range nodes {
		want(t, "a copy", fmt.Sprint(outs[n.Part]), n.data)
		_, size := n.Content().Head()
		want(t, "the size that its digests are of", size, int64(len(n.data)))
	}
	want(t, "the readings", f.root.readings, 2)
	want(t, "the hash of a file that was only copied", elsewhere.SHA256(), sha256Of("three"))
	want(t, "the size of a part in memory", kept.Size(), 9)
	want(t, "its hash", kept.SHA256(), sha256Of("in memory"))
	for _, n := range []*node{kept, one} {
		want(t, "a failure to write "+n.data, n.CopyTo(failingWriter{}), errDisk)
	}
}

func TestReadWith(t *testing.T) {
	deed := content(strings.Repeat("the deed ", 10))
	f := read(t, deed)
	var got []byte
	err := deed.ReadWith(func(in io.Reader) (err error) {
		got, err = io.ReadAll(iotest.OneByteReader(in))
		return err
	})
	want(t, "the error", err, nil)
	want(t, "the bytes", string(got), deed.data)
	errOwn := errors.New("it is of no use")
	giveUp := func(io.Reader) error { return errOwn }
	want(t, "the function's error", deed.ReadWith(giveUp), errOwn)
	f.root.data = "another file"
	want(t, "a change comes first", isChanged(deed.ReadWith(giveUp)), true)
}

func TestReadWithRunsOnAnEmptyPart(t *testing.T) {
	empty := control("")
	empty.inMemory = true
	read(t, empty)
	want(t, "the function's error", empty.ReadWith(func(io.Reader) error { return errDisk }), errDisk)
}
