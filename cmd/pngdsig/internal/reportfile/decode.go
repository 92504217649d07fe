package reportfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// decode is json.Unmarshal within the limits: three bytes of JSON can ask for hundreds of memory.
func decode(encoded []byte, into any) error {
	var plain, wordings tally
	counted := &plain
	inString := false
	for i := 0; i < len(encoded); i++ {
		switch c := encoded[i]; {
		case c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == ',':
			counted.items++
		case c == '{' || c == '[':
			if opensWording(encoded[:i]) {
				counted = &wordings
			}
			counted.items++
			counted.depth++
			counted.deepest = max(counted.deepest, counted.depth)
		case c == '}' || c == ']':
			counted.depth--
			if wordings.depth == 0 {
				counted = &plain
			}
		}
	}
	// Package msg bounds how deep a wording nests.
	err := cmp.Or(limits.ReportEntryItems.Check(plain.items), limits.ReportEntryDepth.Check(plain.deepest), limits.ReportWordingItems.Check(wordings.items))
	if err != nil {
		return err
	}
	return json.Unmarshal(encoded, into)
}

// A tally measures some JSON.
type tally struct{ items, depth, deepest int }

// opensWording reports whether some JSON ends with the name of a member that holds wordings.
func opensWording(before []byte) bool {
	name := bytes.TrimRight(before, ": \t\r\n")
	return bytes.HasSuffix(name, []byte(`wording"`)) || bytes.HasSuffix(name, []byte(`wordings"`))
}

// admit refuses what no validation gives as a result, and tidies the rest.
func admit(file *verify.File) error {
	for _, verdict := range []policy.Verdict{file.Verdict, cmp.Or(file.VerdictBefore, file.Verdict)} {
		switch verdict {
		case policy.Passed, policy.Failed, policy.Indeterminate, policy.Unsigned, policy.Error:
		default:
			return fmt.Errorf("%.40q is no verdict", verdict)
		}
	}
	switch file.SinceBaseline {
	case "", verify.Same, verify.Added, verify.Renewed, verify.Changed, verify.Missing:
	default:
		return fmt.Errorf("%.40q is no value of since_baseline", file.SinceBaseline)
	}
	return cmp.Or(limits.ReportSignatures.Check(len(file.Signatures)), limits.Timestamps.Check(len(file.Timestamps)), tidy(file))
}

// tidy makes each absent list an empty one, and each time UTC.
func tidy[T any](value *T) error { return tidyValue(reflect.ValueOf(value)) }

func tidyValue(v reflect.Value) (err error) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			return tidyValue(v.Elem())
		}
	case reflect.Slice:
		if v.IsNil() && v.Type().Elem().Kind() != reflect.Uint8 {
			v.Set(reflect.MakeSlice(v.Type(), 0, 0))
		}
		for i := 0; i < v.Len() && err == nil; i++ {
			err = tidyValue(v.Index(i))
		}
	case reflect.Struct:
		if t, isTime := v.Addr().Interface().(*time.Time); isTime {
			*t = t.UTC()
			if t.Year() < 0 || t.Year() > 9999 {
				return errors.New("a time is out of range")
			}
			return nil
		}
		for i := 0; i < v.NumField() && err == nil; i++ {
			if v.Field(i).CanSet() {
				err = tidyValue(v.Field(i))
			}
		}
	}
	return err
}
