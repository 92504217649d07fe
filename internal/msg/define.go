package msg

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

// An entry is one code of the catalogue.
type entry struct {
	kinds   []kind
	source  string
	english func() template
}

var catalogue = make(map[Code]*entry, 1<<11)

func (e *entry) accepts(arguments []argument) bool {
	return slices.EqualFunc(e.kinds, arguments, func(k kind, a argument) bool { return k == a.kind })
}

func enter(code Code, english string, kinds ...kind) {
	if catalogue[code] != nil {
		panic("the catalogue has two entries for " + code)
	}
	catalogue[code] = &entry{kinds: kinds, source: english, english: sync.OnceValue(func() template { return parseTemplate(english, nil) })}
}

func kindOf[V Value]() kind {
	var zero V
	return argumentOf(zero).kind
}

// define enters a Text with no arguments. The others take as many as their names say.
func define(code Code, english string) Text {
	enter(code, english)
	return pack(code)
}

// anyOther stands, among terms, for a value that is not listed. Without it, such a value is shown as it is.
const anyOther = "any-other"

// defineTerms enters the words for each value of a field. Empty words give the zero Text.
func defineTerms(area Code, english map[string]string) func(value string) Text {
	terms := map[string]Text{}
	for value, words := range english {
		terms[value] = Text{}
		if words != "" {
			terms[value] = define(area+"."+Code(strings.ReplaceAll(strings.ToLower(value), "_", "-")), words)
		}
	}
	return func(value string) Text {
		for _, key := range []string{value, anyOther} {
			if term, listed := terms[key]; listed {
				return term
			}
		}
		return Verbatim(value)
	}
}

// Compose calls an entry by its code. It is for templates, whose values the compiler cannot check.
func Compose(code Code, values ...any) (Text, error) {
	arguments := make([]argument, len(values))
	for i, value := range values {
		switch value := value.(type) {
		case string:
			arguments[i] = argumentOf(value)
		case int:
			arguments[i] = argumentOf(value)
		case int64:
			arguments[i] = argumentOf(value)
		case time.Time:
			arguments[i] = argumentOf(value)
		}
	}
	e := catalogue[code]
	if e == nil || !e.accepts(arguments) {
		return Text{}, fmt.Errorf("the catalogue has no entry %s for the arguments %v", code, values)
	}
	return pack(code, arguments...), nil
}

func define1[A Value](code Code, english string) func(A) Text {
	enter(code, english, kindOf[A]())
	return func(a A) Text { return pack(code, argumentOf(a)) }
}

func define2[A, B Value](code Code, english string) func(A, B) Text {
	enter(code, english, kindOf[A](), kindOf[B]())
	return func(a A, b B) Text { return pack(code, argumentOf(a), argumentOf(b)) }
}

func define3[A, B, C Value](code Code, english string) func(A, B, C) Text {
	enter(code, english, kindOf[A](), kindOf[B](), kindOf[C]())
	return func(a A, b B, c C) Text { return pack(code, argumentOf(a), argumentOf(b), argumentOf(c)) }
}

func define4[A, B, C, D Value](code Code, english string) func(A, B, C, D) Text {
	enter(code, english, kindOf[A](), kindOf[B](), kindOf[C](), kindOf[D]())
	return func(a A, b B, c C, d D) Text {
		return pack(code, argumentOf(a), argumentOf(b), argumentOf(c), argumentOf(d))
	}
}
