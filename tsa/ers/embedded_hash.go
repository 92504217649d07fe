package ers

import (
	"bufio"
	"bytes"
	"hash"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// ErrChanged means that a second reading of a file did not give what the first gave.
var ErrChanged = msg.Error(msg.InputChanged)

// Hash reads the stored SignedData once more, from its first byte, in constant memory. One reading
// cannot serve, since the lengths before the content depend on the records that follow it.
//
// Attached content must be as the first reading left it in content, or from cades.ContentOf.
func (e *Embedding) Hash(in io.Reader, content *cades.Content) error {
	if len(e.attributes) == 0 {
		return nil
	}
	if e.data.Attached && content == nil {
		return cades.ErrNoContent
	}
	fields := signedDataFields(e.data.Raw)
	s := ber.NewStream(bufio.NewReaderSize(in, 1<<16))
	around, err := enterSignedData(s)
	if err != nil {
		return err
	}
	var earlierForms []*earlierForm
	var states []io.Writer
	for i, a := range e.attributes {
		p := newEarlierForm(around, fields[len(fields)-1], e.attributes[i:])
		for _, digest := range a.digests {
			states = append(states, p.start(digest))
		}
		earlierForms = append(earlierForms, p)
	}
	if err := e.reread(s, fields, content, io.MultiWriter(states...)); err != nil {
		return err
	}
	for range around.headers {
		s.Leave("SignedData")
	}
	if err := s.Err(); err != nil {
		return malformed(msg.ERSMalformedSignature, err)
	}
	for i, a := range e.attributes {
		a.forms = earlierForms[i].finish()
	}
	return nil
}

// signedDataFields splits a structure that package cades has parsed.
func signedDataFields(raw []byte) []ber.Element {
	r := ber.NewReader(raw).Enter(ber.Sequence, "SignedData")
	if r.Optional(ber.OID, "contentType").Raw != nil {
		r = r.Enter(ber.Context(0), "content").Enter(ber.Sequence, "SignedData")
	}
	return children(r.Rest())
}

func children(body []byte) []ber.Element {
	var elements []ber.Element
	for r := ber.NewReader(body); r.More(); {
		elements = append(elements, r.Any("element"))
	}
	return elements
}

// A wrapping is what stands before the fields of a SignedData.
type wrapping struct {
	headers     [][]byte // outermost first
	contentType []byte   // follows the first header, unless the SignedData is bare
}

func enterSignedData(s *ber.Stream) (wrapping, error) {
	var w wrapping
	enter := func(tag ber.Tag) {
		var header bytes.Buffer
		s.Tee = &header
		s.Enter(tag, "SignedData")
		s.Tee = nil
		w.headers = append(w.headers, header.Bytes())
	}
	enter(ber.Sequence)
	if s.Has(ber.OID) {
		w.contentType = s.Element("contentType")
		enter(ber.Context(0))
		enter(ber.Sequence)
	}
	if err := s.Err(); err != nil {
		return w, malformed(msg.ERSMalformedSignature, err)
	}
	return w, nil
}

// shrunk returns the bytes before and after the fields, once those have lost some bytes.
// Indefinite lengths stay so.
func (w wrapping) shrunk(lost int) (before, after []byte) {
	for i, header := range slices.Backward(w.headers) {
		if i == 0 {
			before = slices.Concat(w.contentType, before)
		}
		tag, _, length, _ := ber.Peek(header) // The stream has read it.
		if length < 0 {
			before = slices.Concat(header, before)
			after = append(after, 0, 0)
			continue
		}
		shorter := ber.AppendHeader(nil, tag, max(0, int(length)-lost))
		lost += len(header) - len(shorter)
		before = slices.Concat(shorter, before)
	}
	return before, after
}

// reread writes every field but the signers to out, and checks that all are as they were parsed.
func (e *Embedding) reread(s *ber.Stream, fields []ber.Element, content *cades.Content, out io.Writer) error {
	const encapContentInfo = 2 // RFC 5652, 5.1
	s.Tee = out
	for i, field := range fields {
		if i == len(fields)-1 {
			s.Tee = nil
		}
		var same bool
		if i == encapContentInfo && e.data.Attached {
			same = e.rereadContent(s, field, content)
		} else {
			same = bytes.Equal(s.Element("SignedData"), field.Raw)
		}
		if err := s.Err(); err != nil {
			return malformed(msg.ERSMalformedSignature, err)
		}
		if !same {
			return ErrChanged
		}
	}
	return nil
}

func (e *Embedding) rereadContent(s *ber.Stream, parsed ber.Element, content *cades.Content) bool {
	digests := slices.Clone(e.data.Digests)
	for _, signer := range e.data.Signers {
		digests = append(digests, signer.Digest)
	}
	known := sums{}
	var again cades.Content
	for _, digest := range union(nil, digests) {
		if sum, err := content.Sum(digest); err == nil {
			known[digest] = sum
			again.Want(digest)
		}
	}
	s.Enter(ber.Sequence, "encapContentInfo")
	same := bytes.Equal(s.Element("eContentType"), children(parsed.Body)[0].Raw)
	s.Enter(ber.Context(0), "eContent")
	_, _ = io.Copy(&again, s.Octets("eContent")) // The stream keeps any error.
	s.Leave("eContent")
	s.Leave("encapContentInfo")
	for digest, want := range known {
		sum, err := again.Sum(digest)
		same = same && err == nil && bytes.Equal(sum, want)
	}
	return same
}

// An earlierForm is the SignedData as it was before some attributes were added, while it is being hashed.
type earlierForm struct {
	before, after []byte
	set           ber.Element // signerInfos as stored
	signers       [][]byte    // without those attributes
	states        map[pkix.Digest]hash.Hash
}

func newEarlierForm(around wrapping, set ber.Element, added []*recordAttribute) *earlierForm {
	p := &earlierForm{set: set, states: map[pkix.Digest]hash.Hash{}}
	for i, signer := range children(set.Body) {
		p.signers = append(p.signers, withoutAttributes(signer, i, added))
	}
	p.before, p.after = around.shrunk(len(set.Raw) - len(rebuild(set, p.signers)))
	return p
}

func (p *earlierForm) start(digest pkix.Digest) hash.Hash {
	state := digest.New()
	state.Write(p.before)
	p.states[digest] = state
	return state
}

// finish ends the hashes with the signers as stored, and in DER order, which removal can change.
func (p *earlierForm) finish() []sums {
	var forms []sums
	for _, signers := range [][][]byte{p.signers, slices.SortedFunc(slices.Values(p.signers), bytes.Compare)} {
		set := rebuild(p.set, signers)
		form := sums{}
		for digest, state := range p.states {
			form[digest] = algo.SumAfter(algo.Clone(state), set, p.after)
		}
		forms = append(forms, form)
	}
	return forms
}

func withoutAttributes(signer ber.Element, index int, added []*recordAttribute) []byte {
	if !slices.ContainsFunc(added, func(a *recordAttribute) bool { return a.signer == index }) {
		return signer.Raw
	}
	fields := children(signer.Body)
	unsigned := fields[len(fields)-1]
	var kept [][]byte
	for i, attribute := range children(unsigned.Body) {
		if !slices.ContainsFunc(added, func(a *recordAttribute) bool { return a.place == place{signer: index, index: i} }) {
			kept = append(kept, attribute.Raw)
		}
	}
	parts := [][]byte{signer.Body[:len(signer.Body)-len(unsigned.Raw)]}
	if len(kept) > 0 { // RFC 5652, 5.3 allows no empty set.
		parts = append(parts, rebuild(unsigned, kept))
	}
	return rebuild(signer, parts)
}

// rebuild gives an element new children, and keeps an indefinite length.
func rebuild(e ber.Element, parts [][]byte) []byte {
	_, size, length, _ := ber.Peek(e.Raw) // It has been parsed.
	if length < 0 {
		return slices.Concat(e.Raw[:size], slices.Concat(parts...), []byte{0, 0})
	}
	return ber.Encode(e.Tag, parts...)
}
