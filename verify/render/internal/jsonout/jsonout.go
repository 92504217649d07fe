// Package jsonout encodes a report's types as encoding/json does, but does not scan again what each wording
// and time writes. Strings are as plaintext.AppendJSON has them. It has no part in any verdict.
//
// It is kept because it saves over a tenth on small files. Against encoding/json, verify takes 16% less CPU
// time on the benchmark's 2,000 scans of 4 KiB, and 9% less on those of 256 KiB (the best of nine runs each).
package jsonout

import (
	"cmp"
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
)

// Append appends the value as compact JSON.
func Append[T any](out []byte, value T) ([]byte, error) {
	e := encoder{out: out}
	planOf(reflect.TypeFor[T]()).write(&e, reflect.ValueOf(&value).Elem())
	return e.out, e.err
}

type encoder struct {
	out []byte
	err error // the first
}

// A plan writes the values of one type, which must be addressable.
type plan struct{ write func(*encoder, reflect.Value) }

var plans = struct {
	sync.Mutex
	byType map[reflect.Type]*plan
}{byType: map[reflect.Type]*plan{}}

func planOf(t reflect.Type) *plan {
	plans.Lock()
	defer plans.Unlock()
	return draft(t)
}

// draft enters a plan before it is filled in, since a signature holds signatures.
func draft(t reflect.Type) *plan {
	p := plans.byType[t]
	if p == nil {
		p = &plan{}
		plans.byType[t] = p
		p.write = writerOf(t)
	}
	return p
}

func writerOf(t reflect.Type) func(*encoder, reflect.Value) {
	kind := t.Kind()
	switch {
	case t == reflect.TypeFor[msg.Text]():
		return func(e *encoder, v reflect.Value) { e.out = msg.AppendJSON(e.out, as[msg.Text](v)) }
	case t == reflect.TypeFor[time.Time]():
		return (*encoder).time
	case has[json.Marshaler](t), has[encoding.TextMarshaler](t):
	case kind == reflect.String:
		return func(e *encoder, v reflect.Value) { e.out = plaintext.AppendJSON(e.out, v.String()) }
	case kind == reflect.Bool:
		return func(e *encoder, v reflect.Value) { e.out = strconv.AppendBool(e.out, v.Bool()) }
	case kind == reflect.Int, kind == reflect.Int64:
		return func(e *encoder, v reflect.Value) { e.out = strconv.AppendInt(e.out, v.Int(), 10) }
	case kind == reflect.Pointer:
		target := draft(t.Elem())
		return orNull(func(e *encoder, v reflect.Value) { target.write(e, v.Elem()) })
	case kind == reflect.Slice && t.Elem().Kind() != reflect.Uint8:
		item := draft(t.Elem())
		return orNull(func(e *encoder, v reflect.Value) { e.array(v, item) })
	case kind == reflect.Struct:
		fields, plain := fieldsOf(t)
		if plain {
			return func(e *encoder, v reflect.Value) { e.object(v, fields) }
		}
	}
	return (*encoder).other
}

func has[I any](t reflect.Type) bool { return reflect.PointerTo(t).Implements(reflect.TypeFor[I]()) }

func as[T any](v reflect.Value) T {
	value, _ := reflect.TypeAssert[T](v) // The plan is for this type.
	return value
}

func orNull(write func(*encoder, reflect.Value)) func(*encoder, reflect.Value) {
	return func(e *encoder, v reflect.Value) {
		if v.IsNil() {
			e.out = append(e.out, "null"...)
		} else {
			write(e, v)
		}
	}
}

func (e *encoder) time(v reflect.Value) {
	out, err := as[time.Time](v).AppendText(append(e.out, '"'))
	if err != nil {
		e.other(v)
		return
	}
	e.out = append(out, '"')
}

// other leaves to encoding/json whatever is rare in a report.
func (e *encoder) other(v reflect.Value) {
	encoded, err := json.Marshal(v.Addr().Interface())
	e.out = plaintext.AppendEscaped(e.out, encoded)
	e.err = cmp.Or(e.err, err)
}

func (e *encoder) array(v reflect.Value, item *plan) {
	e.out = append(e.out, '[')
	for i := range v.Len() {
		if i > 0 {
			e.out = append(e.out, ',')
		}
		item.write(e, v.Index(i))
	}
	e.out = append(e.out, ']')
}

func (e *encoder) object(v reflect.Value, fields []field) {
	e.out = append(e.out, '{')
	start := len(e.out)
	for i := range fields {
		f := &fields[i]
		value := v.FieldByIndex(f.index)
		if f.omitted != nil && f.omitted(value) {
			continue
		}
		if len(e.out) > start {
			e.out = append(e.out, ',')
		}
		e.out = append(e.out, f.key...)
		f.plan.write(e, value)
	}
	e.out = append(e.out, '}')
}

type field struct {
	key     string // with its quotation marks and colon
	index   []int
	omitted func(reflect.Value) bool // nil for never
	plan    *plan
}

// fieldsOf reports a struct as plain where each field has a tag with a name of its own, or is an embedded plain struct.
func fieldsOf(t reflect.Type) (fields []field, plain bool) {
	for f := range t.Fields() {
		tag := f.Tag.Get("json")
		name, option, _ := strings.Cut(tag, ",")
		omitted, known := omission(f.Type, option)
		switch {
		case tag == "-", !f.IsExported() && !f.Anonymous:
		case f.Anonymous && tag == "" && f.Type.Kind() == reflect.Struct:
			inner, plain := fieldsOf(f.Type)
			if !plain {
				return nil, false
			}
			for _, promoted := range inner {
				promoted.index = slices.Concat(f.Index, promoted.index)
				fields = append(fields, promoted)
			}
		case name == "" || !known || !f.IsExported():
			return nil, false
		default:
			fields = append(fields, field{key: strconv.Quote(name) + ":", index: f.Index, omitted: omitted, plan: draft(f.Type)})
		}
	}
	keys := map[string]bool{}
	for _, f := range fields {
		keys[f.key] = true
	}
	return fields, len(keys) == len(fields)
}

func omission(t reflect.Type, option string) (omitted func(reflect.Value) bool, known bool) {
	kind := t.Kind()
	switch {
	case option == "":
		return nil, true
	case option == "omitzero" && t == reflect.TypeFor[time.Time]():
		return func(v reflect.Value) bool { return as[time.Time](v).IsZero() }, true
	case option == "omitzero":
		return reflect.Value.IsZero, t == reflect.TypeFor[msg.Text]() || kind != reflect.Pointer && !has[interface{ IsZero() bool }](t)
	case option == "omitempty" && (kind == reflect.Slice || kind == reflect.Map):
		return func(v reflect.Value) bool { return v.Len() == 0 }, true
	}
	return reflect.Value.IsZero, option == "omitempty" && kind != reflect.Struct && kind != reflect.Array
}
