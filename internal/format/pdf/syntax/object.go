// Package syntax reads the objects of a PDF (ISO 32000-2, clause 7) as each revision has them.
//
// It repairs nothing. What viewers would have to guess at is an error, and the few slips that they all
// forgive are remembered, so that a caller can refuse them in bytes that nobody signed.
package syntax

import (
	"maps"
	"slices"
)

// An Object is one of the types below, or nil for null.
type Object interface{ isObject() }

// The types of 7.3.
type (
	Boolean bool
	Integer int64
	Real    float64
	Name    string
	Array   []Object
	Dict    map[Name]Object

	// A String is decoded and decrypted.
	String struct {
		Bytes string
		Hex   Span // where it stands in the file, if it is hexadecimal and not in an object stream
	}

	// A Ref is an indirect reference.
	Ref struct {
		Number     uint32
		Generation uint16
	}

	// A Stream is a dictionary, and the place of data that is read on demand.
	Stream struct {
		Dict  Dict
		ref   Ref
		start int64
	}
)

func (Boolean) isObject() {}
func (Integer) isObject() {}
func (Real) isObject()    {}
func (Name) isObject()    {}
func (Array) isObject()   {}
func (Dict) isObject()    {}
func (String) isObject()  {}
func (Ref) isObject()     {}
func (*Stream) isObject() {}

// A Span is the bytes of a file from Start up to End.
type Span struct{ Start, End int64 }

// Overlaps reports whether the two share a byte.
func (s Span) Overlaps(other Span) bool { return s.Start < other.End && other.Start < s.End }

// Has reports whether the key is there, even with the value null.
func (d Dict) Has(key Name) bool {
	_, has := d[key]
	return has
}

// Keys returns the keys of all the dictionaries, sorted.
func Keys(dicts ...Dict) []Name {
	var keys []Name
	for _, d := range dicts {
		keys = slices.AppendSeq(keys, maps.Keys(d))
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// Identical reports whether two objects are written alike. It follows no reference, and no two streams are identical.
func Identical(a, b Object) bool {
	switch a := a.(type) {
	case Array:
		b, isArray := b.(Array)
		return isArray && slices.EqualFunc(a, b, Identical)
	case Dict:
		b, isDict := b.(Dict)
		return isDict && maps.EqualFunc(a, b, Identical)
	case String:
		b, isString := b.(String)
		return isString && a.Bytes == b.Bytes
	case *Stream:
		return false
	}
	return a == b
}
