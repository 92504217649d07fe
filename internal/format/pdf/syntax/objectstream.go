package syntax

import "github.com/pngdsig/pngdsig/internal/msg"

// An objectStream is the decoded data of 7.5.7.
type objectStream struct {
	data    []byte
	numbers []uint32
	starts  []int // one for each number, and then the end of the data
	lax     bool
	err     error
}

// locateObjectStream returns where the stream that holds a compressed object is, or the zero location.
func (v *View) locateObjectStream(member *entry) location {
	if at, known := v.containers[member.offset]; known {
		return at
	}
	container := v.entry(uint32(member.offset))
	if container == nil || container.kind != plain || container.generation != 0 || v.opening {
		v.Fail(msg.Error(msg.PDFMisplacedObject(int64(member.number))))
		return location{}
	}
	v.opening = true
	data, end := v.extent(v.Stream(Ref{Number: container.number}))
	v.opening = false
	if end == 0 {
		v.Fail(msg.Error(msg.PDFMisplacedObject(int64(member.number))))
		return location{}
	}
	at := location{kind: compressed, offset: container.offset, length: data.End - data.Start, decryption: v.decryption}
	v.containers[member.offset] = at
	return at
}

func (v *View) parseCompressed(e *entry, at location) (*parser, Ref, Object) {
	f := v.file
	index := int(at.index)
	at.index = 0
	stream := f.objectStreams[at]
	if stream == nil {
		stream = v.decodeObjectStream(v.Stream(Ref{Number: uint32(e.offset)}))
		weight := len(stream.data) + 12*len(stream.numbers)
		if f.streamWeight += weight; f.streamWeight > 4*cachedWeight {
			clear(f.objectStreams)
			f.streamWeight = weight
		}
		f.objectStreams[at] = stream
	}
	p := &parser{file: f, inStream: true, lax: stream.lax, err: stream.err}
	if p.err == nil && index >= len(stream.numbers) {
		p.err = msg.Error(msg.PDFMisplacedObject(int64(e.number)))
	}
	if p.err != nil {
		return p, Ref{}, nil
	}
	p.data = stream.data[stream.starts[index]:stream.starts[index+1]]
	object := p.value(0)
	_, isRef := object.(Ref)
	if p.skip(); p.peek() != endOfData {
		p.lax = true // Some viewers read one object after another, and ignore the offsets.
	}
	f.Spend(p.pos / 64)
	if isRef || !p.ok() {
		p.err = msg.Error(msg.PDFBadObjectStream(e.offset))
	}
	return p, Ref{Number: stream.numbers[index]}, object
}

func (v *View) decodeObjectStream(stream *Stream) *objectStream {
	if stream == nil {
		return &objectStream{err: v.file.err}
	}
	malformed := &objectStream{err: msg.Error(msg.PDFBadObjectStream(int64(stream.ref.Number)))}
	if !stream.hasClearFilters() {
		return malformed
	}
	data, err := v.Decode(stream)
	if err != nil {
		return &objectStream{err: err}
	}
	head := integers(Array{stream.Dict["N"], stream.Dict["First"]}, int64(len(data)))
	if head == nil || stream.Dict["Type"] != Name("ObjStm") {
		return malformed
	}
	first := head[1]
	decoded := &objectStream{data: data}
	p := &parser{file: v.file, inStream: true, data: data[:first]}
	seen := map[int64]bool{}
	previous := int64(-1)
	for range head[0] {
		number, hasNumber := p.unsigned(maxNumber)
		offset, hasOffset := p.unsigned(int64(len(data)) - first)
		if !hasNumber || !hasOffset || offset <= previous || seen[number] || !v.file.Spend(8) {
			return malformed
		}
		seen[number] = true
		previous = offset
		decoded.numbers = append(decoded.numbers, uint32(number))
		decoded.starts = append(decoded.starts, int(first+offset))
	}
	decoded.starts = append(decoded.starts, len(data))
	decoded.lax = p.lax || !stream.hasUsualFilter()
	hasUnlistedStart := head[0] > 0 && !isAllSpace(data[p.pos:decoded.starts[0]])
	if hasUnlistedStart {
		return malformed
	}
	return decoded
}

func isAllSpace(data []byte) bool {
	p := &parser{inStream: true, data: data}
	p.skip()
	return p.pos == len(data)
}

// hasClearFilters reports whether viewers agree on the filters of a table or an object stream, and on their parameters.
// With a reference among them, a later revision could change the objects and leave their bytes. Where only one of
// the two entries is an array, some viewers drop the parameters (7.3.8.2).
func (s *Stream) hasClearFilters() bool {
	filters := s.Dict["Filter"]
	parameters := s.Dict["DecodeParms"]
	_, listsFilters := filters.(Array)
	_, listsParameters := parameters.(Array)
	return !holdsRef(filters) && !holdsRef(parameters) && (parameters == nil || listsFilters == listsParameters)
}

// hasUsualFilter reports whether a table or an object stream is stored as signers store them: plain or deflated,
// with at most a PNG predictor over single bytes. Viewers differ on the edge cases of all else.
func (s *Stream) hasUsualFilter() bool {
	only := func(o Object) Object {
		if list, isArray := o.(Array); isArray && len(list) == 1 {
			return list[0]
		}
		return o
	}
	filter := only(s.Dict["Filter"])
	given := only(s.Dict["DecodeParms"])
	parameters, isDict := given.(Dict)
	for key, value := range parameters {
		n, _ := value.(Integer)
		isUsual := key == "Predictor" && (n == 1 || n >= 10) || key == "Columns" || key == "Colors" && n == 1 || key == "BitsPerComponent"
		if !isUsual || n == 0 {
			return false
		}
	}
	return (filter == nil || filter == Name("FlateDecode")) && (given == nil || isDict)
}

func holdsRef(o Object) bool {
	switch o := o.(type) {
	case Ref:
		return true
	case Array:
		for _, element := range o {
			if holdsRef(element) {
				return true
			}
		}
	case Dict:
		for _, value := range o {
			if holdsRef(value) {
				return true
			}
		}
	}
	return false
}
