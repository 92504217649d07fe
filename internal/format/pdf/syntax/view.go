package syntax

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// A View is the objects of one revision. It reads no byte beyond the revision's end.
//
// Its getters follow a reference, and return the zero value for an object of another type. An object that
// cannot be read counts as null, and the first such error sticks until TakeErr.
type View struct {
	Trailer Dict
	End     int64
	// Weight is about how many bytes of objects were parsed for this view.
	Weight int

	file       *File
	sections   []*section
	table      map[uint32]*entry
	decryption *decryption
	err        error
	// opening says that the length of an object stream is being read, which must not lie in one.
	opening    bool
	containers map[int64]location
}

// A location is where an object's bytes are, and how they are decoded. The same location gives the same object.
type location struct {
	offset     int64
	length     int64 // of the object stream that holds it
	decryption *decryption
	index      uint32
	kind       entryKind
}

// A summary is what is remembered of each object that was parsed.
type summary struct {
	ref           Ref
	span          Span // without the data of a stream; empty in an object stream
	refs          []Ref
	isStream      bool
	lax           bool
	longStringEnd int64 // as in the parser
	err           error
}

// View opens a revision.
func (f *File) View(r Revision) (*View, error) {
	chain, err := f.chain(r.table)
	if err != nil {
		return nil, err
	}
	v := &View{Trailer: chain[0].trailer, End: r.End, file: f, sections: chain, table: map[uint32]*entry{}, containers: map[int64]location{}}
	for _, s := range slices.Backward(chain) {
		f.Spend(len(s.entries))
		for i := range s.entries {
			v.table[s.entries[i].number] = &s.entries[i]
		}
	}
	if v.Trailer["Encrypt"] != nil {
		v.decryption, err = v.openEncryption()
	}
	return v, cmp.Or(f.err, err, v.TakeErr())
}

// Irregularity returns an error if viewers would repair one of the tables.
func (v *View) Irregularity() error {
	for _, s := range v.sections {
		if s.irregular {
			return s.malformed()
		}
	}
	return nil
}

// Fail records an error, unless there is one.
func (v *View) Fail(err error) {
	if v.err == nil {
		v.err = err
	}
}

// TakeErr returns the first error since it was last called.
func (v *View) TakeErr() error {
	err := v.err
	v.err = nil
	return err
}

// entry returns the entry of an object that is in use, or nil.
func (v *View) entry(number uint32) *entry {
	if e := v.table[number]; e != nil && e.kind != free {
		return e
	}
	return nil
}

// Defines reports whether the reference leads to an object in every viewer.
func (v *View) Defines(ref Ref) bool {
	e := v.entry(ref.Number)
	return e != nil && e.generation == ref.Generation
}

// locate returns the zero location for an object that is not in use.
func (v *View) locate(number uint32) location {
	e := v.entry(number)
	switch {
	case e == nil:
		return location{}
	case e.kind == plain:
		return location{kind: plain, offset: e.offset, decryption: v.decryption}
	}
	at := v.locateObjectStream(e)
	at.index = e.index
	return at
}

// summarize parses an object unless that was done. It returns nil for one that is not in use or cannot be read.
func (v *View) summarize(number uint32) (location, *summary) {
	at := v.locate(number)
	if at.kind == free || !v.file.Spend(1) {
		return at, nil
	}
	s := v.file.summaries[at]
	if s == nil {
		s = v.parse(number, at)
	}
	switch {
	case s.err != nil:
		v.Fail(s.err)
	case s.ref != Ref{number, v.table[number].generation} || s.span.End > v.End:
		v.Fail(msg.Error(msg.PDFMisplacedObject(int64(number))))
	default:
		return at, s
	}
	return at, nil
}

func (v *View) parse(number uint32, at location) *summary {
	f := v.file
	s := &summary{}
	var p *parser
	var object Object
	if at.kind == plain {
		start := f.SkipSpace(at.offset)
		p = f.parserAt(start, f.size)
		s.ref, object = p.indirect()
		s.span = Span{start, p.offset()}
		if p.pos == 0 {
			p.err = msg.Error(msg.PDFMisplacedObject(int64(number)))
		}
		if p.ok() && at.decryption != nil {
			object = at.decryption.strings(s.ref, object)
		}
	} else {
		p, s.ref, object = v.parseCompressed(v.table[number], at)
	}
	_, s.isStream = object.(*Stream)
	s.refs = p.refs
	s.lax = p.lax
	s.longStringEnd = p.longStringEnd
	s.err = cmp.Or(f.err, p.err)
	f.summaries[at] = s
	f.Spend(4 * len(s.refs)) // They are kept, and so cost memory too.

	v.Weight += p.weight()
	if f.objectWeight += p.weight(); f.objectWeight > cachedWeight {
		clear(f.objects)
		f.objectWeight = p.weight()
	}
	f.objects[at] = object
	return s
}

// Resolve follows a reference. Like most viewers, it pays no heed to the generation.
func (v *View) Resolve(o Object) Object {
	ref, isRef := o.(Ref)
	if !isRef {
		return o
	}
	at, s := v.summarize(ref.Number)
	if s == nil {
		return nil
	}
	if _, cached := v.file.objects[at]; !cached {
		v.Fail(v.parse(ref.Number, at).err)
	}
	return v.file.objects[at]
}

func get[T Object](v *View, o Object) T {
	value, _ := v.Resolve(o).(T)
	return value
}

// Dict returns a dictionary, but not that of a stream.
func (v *View) Dict(o Object) Dict { return get[Dict](v, o) }

// Array returns an array.
func (v *View) Array(o Object) Array { return get[Array](v, o) }

// Name returns a name.
func (v *View) Name(o Object) Name { return get[Name](v, o) }

// String returns a string.
func (v *View) String(o Object) String { return get[String](v, o) }

// Integer returns an integer.
func (v *View) Integer(o Object) int64 { return int64(get[Integer](v, o)) }

// Stream returns a stream.
func (v *View) Stream(o Object) *Stream { return get[*Stream](v, o) }

// Number returns an integer or a real.
func (v *View) Number(o Object) (x float64, isNumber bool) {
	switch n := v.Resolve(o).(type) {
	case Integer:
		return float64(n), true
	case Real:
		return float64(n), true
	}
	return 0, false
}

// Unmoved reports whether both views take the object from the same bytes, and returns the references in it.
// That an object cannot be read in either is no change, and is left for Reach to find.
func (v *View) Unmoved(other *View, number uint32) (refs []Ref, unmoved bool) {
	err := v.err
	otherErr := other.err
	at, s := v.summarize(number)
	otherAt, otherSummary := other.summarize(number)
	switch {
	case at != otherAt || at.kind == free || (s == nil) != (otherSummary == nil):
		return nil, false
	case s == nil:
		v.err = err
		other.err = otherErr
		return nil, true
	}
	return s.refs, true
}

// A Reach is all that references lead to from some object.
type Reach struct {
	// Numbers holds each number that is referred to, even where no object has it.
	Numbers map[uint32]bool
	// Spans are the bytes of the objects, and of the object streams that hold them.
	Spans []Span
	// HasLooseEnd says that some reference leads to no object.
	HasLooseEnd bool
}

// Reach reads every object that the root leads to, and checks the length of each stream.
func (v *View) Reach(root Object) Reach {
	reach := Reach{Numbers: map[uint32]bool{}}
	var pending []uint32
	add := func(number uint32) {
		if !reach.Numbers[number] {
			reach.Numbers[number] = true
			pending = append(pending, number)
		}
	}
	if ref, isRef := root.(Ref); isRef {
		add(ref.Number)
	}
	for len(pending) > 0 {
		number := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		at, s := v.summarize(number)
		if s == nil || !v.file.Spend(len(s.refs)) {
			continue
		}
		span := s.span
		if s.isStream {
			_, span.End = v.extent(v.Stream(s.ref))
		}
		if at.kind == plain {
			reach.Spans = append(reach.Spans, span)
		} else {
			add(uint32(v.table[number].offset))
		}
		for _, ref := range s.refs {
			add(ref.Number)
			reach.HasLooseEnd = reach.HasLooseEnd || !v.Defines(ref)
		}
	}
	return reach
}
