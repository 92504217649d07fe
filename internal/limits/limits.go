// Package limits holds every bound on the input that pngdsig accepts.
// "pngdsig help limits" prints them.
package limits

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
)

const mebibyte = 1 << 20

// A Limit is a named bound. As an error, it says that the bound was passed.
type Limit struct {
	What msg.Text
	Max  int
}

var all []Limit

// All returns every limit, in the order of definition.
func All() []Limit { return slices.Clone(all) }

func define(what msg.Text, maximum int) Limit {
	all = append(all, Limit{What: what, Max: maximum})
	return all[len(all)-1]
}

// Check returns the limit as an error if n is past it.
func (l Limit) Check(n int) error {
	if n > l.Max {
		return l
	}
	return nil
}

// Figure is the bound as people write it.
func (l Limit) Figure() string {
	if l.Max%mebibyte == 0 {
		return fmt.Sprintf("%d MiB", l.Max/mebibyte)
	}
	return fmt.Sprint(l.Max)
}

func (l Limit) Error() string { return l.Wording().String() }

// Wording says that the bound was passed.
func (l Limit) Wording() msg.Text {
	if l.Max%mebibyte == 0 {
		return msg.OverLimitMiB(l.What, l.Max/mebibyte)
	}
	return msg.OverLimit(l.What, l.Max)
}

// Exceeded reports whether err comes from passing a limit.
func Exceeded(err error) bool {
	_, exceeded := errors.AsType[Limit](err)
	return exceeded
}
