package reportfile

import (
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

// decode is json.Unmarshal within the limits.
func decode(encoded []byte, into any) error {
	if err := limits.CheckReportJSON(encoded); err != nil {
		return err
	}
	return json.Unmarshal(encoded, into)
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
