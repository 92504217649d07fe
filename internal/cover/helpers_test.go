package cover_test

import (
	"crypto"
	"encoding/hex"
	"errors"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/msg"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

var (
	pki      = tp.New()
	anything = msg.Verbatim("something was found")
	errDisk  = errors.New("the disk failed")
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A node is a part in a made-up format, whose reader can be made to misbehave in a later reading.
type node struct {
	*cover.Part // of the first reading

	kind       cover.Kind
	name, data string
	holds      []*node
	announces  []algo.Digest
	breaksOff  bool
	inMemory   bool
	err        error

	readings, openings int
}

func part(kind cover.Kind, data string, holds ...*node) *node {
	return &node{kind: kind, data: data, holds: holds}
}

func entry(name, data string, holds ...*node) *node {
	return &node{kind: cover.Entry, name: name, data: data, holds: holds}
}

func control(data string, holds ...*node) *node { return part(cover.Control, data, holds...) }

func content(data string, holds ...*node) *node { return part(cover.EnvelopeContent, data, holds...) }

func brokenOff(n *node) *node {
	n.breaksOff = true
	return n
}

func (n *node) read(p *cover.Part) error {
	if p.IsFirstReading() {
		n.Part = p
		p.Name = n.name
	}
	holdsWanted := p.HoldsWanted()
	if !p.IsWanted() {
		return nil
	}
	n.readings++
	p.Want(n.announces...)
	if holdsWanted {
		n.openings++
		for _, inner := range n.holds {
			if err := inner.readWithin(p); err != nil {
				return err
			}
		}
	}
	if _, err := p.Write([]byte(n.data)); err != nil {
		return err
	}
	if !n.breaksOff {
		p.End()
	}
	return n.err
}

func (n *node) readWithin(holder *cover.Part) error {
	if !n.inMemory {
		return n.read(holder.Hold(n.kind))
	}
	if p := holder.HoldBytes(n.kind, []byte(n.data)); p.IsFirstReading() {
		n.Part = p
	}
	return nil
}

// A file is a File with the node of its root.
type file struct {
	*cover.File
	root *node
	t    *testing.T
}

func read(t *testing.T, holds ...*node) file {
	return readRoot(t, part(cover.Whole, "the file", holds...))
}

func readRoot(t *testing.T, root *node) file {
	return file{File: must(cover.Read(root.read)), root: root, t: t}
}

// outside is a file that is read only when it is needed.
func outside(data string) *node {
	n := part(cover.DetachedContent, data)
	n.Part = cover.Unread(cover.DetachedContent, n.read).Root
	return n
}

func parts(nodes ...*node) (all []*cover.Part) {
	for _, n := range nodes {
		all = append(all, n.Part)
	}
	return all
}

// shows makes the nodes the file's path.
func (f file) shows(path ...*node) file {
	holder := f.root
	for _, n := range path {
		holder.ShowsOnly(n.Part)
		holder = n
	}
	return f
}

func (f file) check() file {
	f.t.Helper()
	if err := f.Check(); err != nil {
		f.t.Fatal(err)
	}
	return f
}

// wantChain demands the kinds of the steps, or with "" that there is no chain.
func (f file) wantChain(want string, claims ...*cover.Claim) []cover.Step {
	f.t.Helper()
	chain := f.Chain(claims...)
	var kinds []string
	for _, step := range chain {
		kinds = append(kinds, string(step.Kind))
	}
	if got := strings.Join(kinds, " "); got != want || (want == "") != (chain == nil) {
		f.t.Fatalf("the chain is %q, not %q", got, want)
	}
	return chain
}

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func sha256Of(data string) string { return hex.EncodeToString(tp.Digest(crypto.SHA256, []byte(data))) }

func signedData(data string, how tp.Signer) *cades.SignedData {
	return must(cades.Parse(tp.Sign([]byte(data), pki.Signer, how).Encode()))
}

// signs states a true signature of one part that lies in another.
func signs(in, over *node) *cover.Signature {
	return states(in, signedData(over.data, tp.Signer{}), over)
}

func states(in *node, data *cades.SignedData, over ...*node) *cover.Signature {
	s := &cover.Signature{Claim: cover.Claim{Over: parts(over...)}, Data: data}
	in.StateSignature(s)
	return s
}

func stampBy(hash crypto.Hash) tp.Stamp { return tp.Stamp{TSA: pki.TSA, Hash: hash} }

// stamps states a token of some data, by a digest that no first reading takes.
func stamps(in *node, data string, over ...*node) *cover.TimeAssertion {
	a := &cover.TimeAssertion{Claim: cover.Claim{Over: parts(over...)}, Token: must(tsa.Parse(stampBy(crypto.SHA512).Token([]byte(data))))}
	in.StateTimeAssertion(a)
	return a
}

func records(in *node, data ...string) *cover.TimeAssertion {
	var objects [][]byte
	for _, object := range data {
		objects = append(objects, []byte(object))
	}
	a := &cover.TimeAssertion{Record: must(ers.Parse(tp.NewRecord(stampBy(crypto.SHA384), objects...).Encode()))}
	in.StateTimeAssertion(a)
	return a
}

func reference(n *node, data string) cover.Reference {
	return cover.Reference{Part: n.Part, Digest: "sha512", Sum: tp.Digest(crypto.SHA512, []byte(data))}
}

var stateNames = map[cover.State]cover.Rule{cover.Missing: "missing", cover.Unsupported: "unsupported", cover.Differs: "differs"}

// lists makes a node a manifest, whose faults have the names of their states as their rules.
func (n *node) lists(references ...cover.Reference) {
	n.StateManifest(references, func(_ cover.Reference, state cover.State) cover.Finding {
		return cover.Fault(stateNames[state], anything)
	})
}

func rulesOf(findings []cover.Finding) string {
	var rules []string
	for _, finding := range findings {
		rules = append(rules, string(finding.Rule))
	}
	return strings.Join(rules, " ")
}
