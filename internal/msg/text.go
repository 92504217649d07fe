package msg

import (
	"encoding/binary"
	"iter"
	"time"
)

// A Code is the stable name of an entry in the catalogue, as area.name.
type Code string

// A Text is something to say: a code with its arguments. The zero Text says nothing.
// Two are equal where they say the same.
type Text struct {
	// packed is the code, and then each argument's kind and value. A string keeps a Text, and any
	// report type that holds one, immutable and comparable.
	packed string
}

// IsZero reports whether the Text says nothing.
func (t Text) IsZero() bool { return t.packed == "" }

// String words the Text as an English clause.
func (t Text) String() string { return English.Clause(t) }

// Code names what the Text says, looking through any frame around a finding.
func (t Text) Code() Code {
	return codes.get(t.packed, func(packed string) Code { return Text{packed: packed}.innerCode() })
}

var codes recentTable[Code]

func (t Text) innerCode() Code {
	code, arguments := t.unpack()
	if e := catalogue[code]; e != nil && e.accepts(arguments) {
		for i, name := range e.english().names {
			if name == framed && arguments[i].kind == kindText {
				return arguments[i].text().innerCode()
			}
		}
	}
	return code
}

// Mentions reports whether the Text, or any Text within it, has the code.
func Mentions(t Text, wanted Code) bool {
	code, arguments := t.unpack()
	for _, a := range arguments {
		for inner := range a.texts() {
			if Mentions(inner, wanted) {
				return true
			}
		}
	}
	return code == wanted
}

// A Value is what an argument can be.
type Value interface {
	string | int | int64 | time.Time | Text | []Text
}

type kind byte

const (
	kindString kind = 's'
	kindNumber kind = 'n'
	kindTime   kind = 't'
	kindText   kind = 'x'
	kindList   kind = 'l'
)

type argument struct {
	kind   kind
	packed string
}

func argumentOf[V Value](value V) argument {
	switch value := any(value).(type) {
	case int:
		return argumentOf(int64(value))
	case int64:
		return argument{kind: kindNumber, packed: string(binary.BigEndian.AppendUint64(nil, uint64(value)))}
	case time.Time:
		seconds := binary.BigEndian.AppendUint64(make([]byte, 0, 12), uint64(value.Unix()))
		return argument{kind: kindTime, packed: string(binary.BigEndian.AppendUint32(seconds, uint32(value.Nanosecond())))}
	case Text:
		return argument{kind: kindText, packed: value.packed}
	case []Text:
		var packed []byte
		for _, item := range value {
			packed = appendField(packed, item.packed)
		}
		return argument{kind: kindList, packed: string(packed)}
	default:
		return argument{kind: kindString, packed: value.(string)}
	}
}

func (a argument) number() int64 { return int64(binary.BigEndian.Uint64([]byte(a.packed[:8]))) }

func (a argument) time() time.Time {
	return time.Unix(a.number(), int64(binary.BigEndian.Uint32([]byte(a.packed[8:])))).UTC()
}

func (a argument) text() Text { return Text{packed: a.packed} }

// texts yields the one Text or the list of them that the argument is, if it is either.
func (a argument) texts() iter.Seq[Text] {
	return func(yield func(Text) bool) {
		if a.kind == kindText {
			yield(a.text())
		}
		for rest := a.packed; a.kind == kindList && rest != ""; {
			var item Text
			item.packed, rest = cutField(rest)
			if !yield(item) {
				return
			}
		}
	}
}

func pack(code Code, arguments ...argument) Text {
	packed := appendField(make([]byte, 0, 256), string(code))
	for _, a := range arguments {
		packed = appendField(append(packed, byte(a.kind)), a.packed)
	}
	return Text{packed: string(packed)}
}

func (t Text) unpack() (Code, []argument) {
	if t.IsZero() {
		return "", nil
	}
	code, rest := cutField(t.packed)
	arguments := make([]argument, 0, min(len(rest), 4))
	for rest != "" {
		a := argument{kind: kind(rest[0])}
		a.packed, rest = cutField(rest[1:])
		arguments = append(arguments, a)
	}
	return Code(code), arguments
}

func appendField(packed []byte, field string) []byte {
	return append(binary.BigEndian.AppendUint32(packed, uint32(len(field))), field...)
}

func cutField(packed string) (field, rest string) {
	end := 4 + binary.BigEndian.Uint32([]byte(packed[:4]))
	return packed[4:end], packed[end:]
}
