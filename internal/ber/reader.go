package ber

import (
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Reader reads a run of elements, so that a parser runs top to bottom like its ASN.1 definition.
//
// The first failure is kept. It is shared with every Reader opened from this one, and later reads
// return zero values. A parser asks Err once, at its end. Each read names its field for that error.
type Reader struct {
	rest  []byte
	state *state
}

type state struct {
	err   error
	limit limits.Limit // on elements read; none if zero
	count int
}

// NewReader returns a Reader of data.
func NewReader(data []byte) *Reader { return &Reader{rest: data, state: &state{}} }

// NewLimitedReader returns a Reader that fails after reading more elements than limit allows.
func NewLimitedReader(data []byte, limit limits.Limit) *Reader {
	return &Reader{rest: data, state: &state{limit: limit}}
}

// Err returns the first failure.
func (r *Reader) Err() error { return r.state.err }

// Fail records err as a fault in field, unless err is nil or there is an earlier failure.
func (r *Reader) Fail(field string, err error) {
	if err != nil && r.state.err == nil {
		r.state.err = msg.Error(msg.BERField(field, msg.Of(err)), err)
	}
}

// More reports whether another element can be read.
func (r *Reader) More() bool { return len(r.rest) > 0 && r.state.err == nil }

// Has reports whether the next element has the tag.
func (r *Reader) Has(tag Tag) bool { return r.More() && Tag(r.rest[0]) == tag }

// Rest returns the bytes not yet read.
func (r *Reader) Rest() []byte { return r.rest }

// End fails if anything is left in field.
func (r *Reader) End(field string) {
	if r.More() {
		r.Fail(field, msg.Error(msg.BERTrailingData))
	}
}

// Any reads the next element, whatever its tag.
func (r *Reader) Any(field string) Element {
	if r.state.err != nil {
		return Element{}
	}
	if len(r.rest) == 0 {
		r.Fail(field, msg.Error(msg.BERMissing))
		return Element{}
	}
	r.state.count++
	if limit := r.state.limit; limit.Max > 0 && r.state.count > limit.Max {
		r.Fail(field, limit)
		return Element{}
	}
	element, rest, err := Split(r.rest)
	r.Fail(field, err)
	r.rest = rest
	return element
}

// Next reads the next element, which must have the tag.
func (r *Reader) Next(tag Tag, field string) Element {
	if r.More() && !r.Has(tag) {
		r.Fail(field, wrongTag(Tag(r.rest[0]), tag))
	}
	return r.Any(field)
}

// Optional reads the next element if it has the tag. Otherwise it returns the zero Element.
func (r *Reader) Optional(tag Tag, field string) Element {
	if !r.Has(tag) {
		return Element{}
	}
	return r.Any(field)
}

// Open returns a Reader of data that shares r's failure.
func (r *Reader) Open(data []byte) *Reader { return &Reader{rest: data, state: r.state} }

// Enter reads the next element, which must have the tag, and returns a Reader of its children.
func (r *Reader) Enter(tag Tag, field string) *Reader {
	return &Reader{rest: r.Next(tag, field).Body, state: r.state}
}

// EnterOptional is Enter for an optional element. Where that is absent the Reader is empty.
func (r *Reader) EnterOptional(tag Tag, field string) *Reader {
	return &Reader{rest: r.Optional(tag, field).Body, state: r.state}
}

// Children returns what a well-formed element holds, as stored. An absent element holds nothing.
func Children(element []byte) (all [][]byte) {
	r := NewReader(element)
	for list := r.Open(r.Any("element").Body); list.More(); {
		all = append(all, list.Any("child").Raw)
	}
	return all
}
