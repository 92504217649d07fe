package syntax

import (
	"math"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

const (
	maxNumber     = math.MaxInt32
	maxGeneration = math.MaxUint16

	// Past these, some viewers give up on an object (ISO 32000-1, C.2).
	deepestForAll = 28
	longestName   = 127
	longestString = 65_535
	// PDFium cuts a longer name or number short, and drops a table with more objects.
	longestWord       = 250
	mostObjectsForAll = 1 << 20
	// At this length, Poppler checks whether a string runs into another object.
	longString = 128
)

// value reads one direct object, or a reference.
func (p *parser) value(depth int) Object {
	p.values++
	p.file.Stop(limits.PDFDepth.Check(depth))
	p.file.Stop(limits.PDFValues.Check(p.values))
	p.file.Spend(1)
	p.lax = p.lax || depth > deepestForAll
	if !p.ok() {
		return nil
	}
	p.skip()
	switch {
	case p.take("/"):
		return p.name()
	case p.take("<<"):
		p.valuesAtDict = p.values
		return p.dict(depth)
	case p.take("<"):
		return p.hexString()
	case p.take("("):
		text := p.literalString()
		p.lax = p.lax || len(text.Bytes) > longestString
		if len(text.Bytes) >= longString && p.valuesAtDict > 0 && p.values == p.valuesAtDict+1 {
			p.longStringEnd = p.offset()
		}
		return text
	case p.take("["):
		array := Array{}
		for p.skip(); p.ok() && !p.take("]"); p.skip() {
			array = append(array, p.value(depth+1))
		}
		return array
	}
	if ref, isRef := p.reference(); isRef {
		p.refs = append(p.refs, ref)
		return ref
	}
	switch word := p.word(); string(word) {
	case "true":
		return Boolean(true)
	case "false":
		return Boolean(false)
	case "null":
		return nil
	default:
		return p.number(word)
	}
}

// numbered reads an object number, a generation and the keyword, or else nothing.
func (p *parser) numbered(keyword string) (Ref, bool) {
	start := p.pos
	if number, found := p.unsigned(maxNumber); found && isSpace(p.peek()) {
		if generation, found := p.unsigned(maxGeneration); found && isSpace(p.peek()) {
			if p.skipSpace(); p.take(keyword) {
				return Ref{Number: uint32(number), Generation: uint16(generation)}, true
			}
		}
	}
	p.pos = start
	return Ref{}, false
}

func (p *parser) reference() (Ref, bool) {
	ref, found := p.numbered("R")
	if found && isRegular(p.peek()) {
		p.fail()
	}
	return ref, found
}

func (p *parser) dict(depth int) Dict {
	dict := Dict{}
	for p.skip(); p.ok() && !p.take(">>"); p.skip() {
		if !p.take("/") {
			p.fail()
			break
		}
		key := p.name()
		p.lax = p.lax || key == ""
		value := p.value(depth + 1)
		// 7.3.7 forbids a second value. Some viewers take the first, and some the last.
		if first, repeated := dict[key]; repeated && p.ok() && !Identical(first, value) && !areSignatureTypes(key, first, value) {
			p.err = msg.Error(msg.PDFRepeatedKey(Excerpt(string(key)), p.offset()))
		}
		dict[key] = value
	}
	return dict
}

// areSignatureTypes reports whether a dictionary calls itself both a timestamp and a signature, as real ones do.
func areSignatureTypes(key Name, first, second Object) bool {
	isSignatureType := func(o Object) bool { return o == Name("Sig") || o == Name("DocTimeStamp") }
	return key == "Type" && isSignatureType(first) && isSignatureType(second)
}

// indirect reads an indirect object (7.3.10), but not the data of a stream.
func (p *parser) indirect() (Ref, Object) {
	ref, found := p.numbered("obj")
	if !found {
		p.fail()
		return ref, nil
	}
	p.lax = p.lax || isRegular(p.peek())
	if p.skip(); p.take("endobj") {
		p.lax = true
		return ref, nil
	}
	object := p.value(0)
	if _, isRef := object.(Ref); isRef {
		p.fail() // Not every viewer follows a reference to a reference.
	}
	end := p.pos
	p.skip()
	if dict, isDict := object.(Dict); isDict && p.take("stream") {
		p.streamLineEnd()
		return ref, &Stream{Dict: dict, ref: ref, start: p.offset()}
	}
	if !p.take("endobj") {
		p.lax = true
		p.pos = end
	}
	return ref, object
}

// streamLineEnd passes over the CR LF or LF that 7.3.8.1 demands.
func (p *parser) streamLineEnd() {
	if p.take("\r\n") || p.take("\n") {
		return
	}
	p.lax = true
	for p.peek() == ' ' {
		p.pos++
	}
	if !p.take("\r\n") && !p.take("\n") && !p.take("\r") {
		p.fail()
	}
}

// weight is about how much memory the parsed objects take.
func (p *parser) weight() int { return 64*p.values + p.pos }

// Excerpt shortens a name from the file for a message.
func Excerpt(name string) string {
	const most = 200
	if len(name) > most {
		return name[:most] + "…"
	}
	return name
}
