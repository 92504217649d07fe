package msg

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
)

// deepest bounds how far Texts nest in a saved report. The engine's own nest less than half as far.
const deepest = 64

// MarshalJSON writes {"code": …, "arguments": […]}, or null for the zero Text. An argument is a
// string, a number, {"time": …}, a Text or an array of Texts.
func (t Text) MarshalJSON() ([]byte, error) { return t.appendJSON(nil), nil }

// AppendJSON appends what MarshalJSON writes.
func AppendJSON(out []byte, t Text) []byte {
	return append(out, encodings.get(t.packed, func(packed string) []byte { return Text{packed: packed}.appendJSON(nil) })...)
}

var encodings recentTable[[]byte]

func (t Text) appendJSON(out []byte) []byte {
	if t.IsZero() {
		return append(out, "null"...)
	}
	code, arguments := t.unpack()
	out = plaintext.AppendJSON(append(out, `{"code":`...), string(code))
	if len(arguments) == 0 {
		return append(out, '}')
	}
	before := `,"arguments":[`
	for _, a := range arguments {
		out = a.appendJSON(append(out, before...))
		before = ","
	}
	return append(out, "]}"...)
}

func (a argument) appendJSON(out []byte) []byte {
	switch a.kind {
	case kindNumber:
		return strconv.AppendInt(out, a.number(), 10)
	case kindTime:
		return append(a.time().AppendFormat(append(out, `{"time":"`...), time.RFC3339Nano), `"}`...)
	case kindText:
		return a.text().appendJSON(out)
	case kindList:
		out = append(out, '[')
		var between string
		for item := range a.texts() {
			out = item.appendJSON(append(out, between...))
			between = ","
		}
		return append(out, ']')
	}
	return plaintext.AppendJSON(out, a.packed)
}

// UnmarshalJSON reads what MarshalJSON wrote, whether or not the catalogue knows the code.
func (t *Text) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	a, err := readArgument(decoder, deepest)
	if err == nil && a.kind != kindText {
		err = errShape
	}
	if err != nil {
		return fmt.Errorf("a wording: %w", err)
	}
	*t = a.text()
	return nil
}

var errShape = errors.New("it is not a code with its arguments")

func readArgument(decoder *json.Decoder, depth int) (argument, error) {
	token, err := decoder.Token()
	if err != nil {
		return argument{}, err
	}
	switch token := token.(type) {
	case nil:
		return argumentOf(Text{}), nil
	case string:
		return argumentOf(token), nil
	case json.Number:
		n, err := token.Int64()
		return argumentOf(n), err
	case json.Delim:
		if token == '{' {
			return readObject(decoder, depth)
		}
		return readList(decoder, depth)
	}
	return argument{}, errShape
}

// readItems reads the rest of an array.
func readItems(decoder *json.Decoder, depth int) ([]argument, error) {
	if depth == 0 {
		return nil, fmt.Errorf("it nests more than %d deep", deepest)
	}
	var items []argument
	for decoder.More() {
		item, err := readArgument(decoder, depth-1)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	_, err := decoder.Token()
	return items, err
}

func readList(decoder *json.Decoder, depth int) (argument, error) {
	items, err := readItems(decoder, depth)
	var list []Text
	for _, item := range items {
		if item.kind != kindText {
			return argument{}, errShape
		}
		list = append(list, item.text())
	}
	return argumentOf(list), err
}

// readObject reads the rest of a Text or a time.
func readObject(decoder *json.Decoder, depth int) (argument, error) {
	var code Code
	var when string
	var arguments []argument
	for decoder.More() {
		key, err := decoder.Token()
		switch {
		case err != nil:
		case key == "code":
			err = decoder.Decode(&code)
		case key == "time":
			err = decoder.Decode(&when)
		case key == "arguments":
			arguments, err = readArguments(decoder, depth)
		default:
			err = decoder.Decode(new(json.RawMessage)) // A later release may add fields.
		}
		if err != nil {
			return argument{}, err
		}
	}
	_, err := decoder.Token()
	if when != "" {
		return timeArgument(when), err
	}
	return argumentOf(pack(code, arguments...)), err
}

func readArguments(decoder *json.Decoder, depth int) ([]argument, error) {
	open, err := decoder.Token()
	if err != nil || open != json.Delim('[') {
		return nil, errShape
	}
	return readItems(decoder, depth)
}

// timeArgument keeps a time past the year 9999 as a string: the Text is then not Known, and its stored words serve.
func timeArgument(when string) argument {
	parsed, err := time.Parse(time.RFC3339Nano, when)
	if err != nil {
		return argumentOf(when)
	}
	return argumentOf(parsed)
}
