package msg

import (
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"
	"unicode/utf8"
)

// A Language words Texts.
type Language struct {
	Tag       string // as BCP 47 has it
	template  func(Code, *entry) template
	date      string // as a layout of package time
	thousands string
	singular  func(int64) bool
	sentences *recentTable[string] // nil for none
}

// English is the language of errors, and of the messages in JSON.
var English = &Language{
	Tag:       "en",
	template:  func(_ Code, e *entry) template { return e.english() },
	date:      time.DateOnly,
	thousands: ",",
	singular:  func(n int64) bool { return n == 1 },
	sentences: &recentTable[string]{},
}

// Translated returns a language like l whose template for each entry is what translate gives.
func (l Language) Translated(tag string, translate func(code Code, english string) string) *Language {
	templates := make(map[Code]func() template, len(catalogue))
	for code, e := range catalogue {
		templates[code] = sync.OnceValue(func() template { return parseTemplate(translate(code, e.source), e.english().names) })
	}
	l.Tag = tag
	l.sentences = nil
	l.template = func(code Code, _ *entry) template { return templates[code]() }
	return &l
}

// Known reports whether the catalogue can word the Text. One from a later release's report may be unknown.
func Known(t Text) bool {
	code, arguments := t.unpack()
	e := catalogue[code]
	if e == nil || !e.accepts(arguments) {
		return false
	}
	for _, a := range arguments {
		for inner := range a.texts() {
			if !inner.IsZero() && !Known(inner) {
				return false
			}
		}
	}
	return true
}

// Clause words a Text as its template has it. For one that is not known it gives the code.
func (l *Language) Clause(t Text) string { return string(l.appendText(make([]byte, 0, 256), t)) }

// Sentence words a Text with a capital letter and a full stop. For the zero Text it is empty.
func (l *Language) Sentence(t Text) string {
	if t.IsZero() {
		return ""
	}
	word := func(packed string) string { return Capital(l.Clause(Text{packed: packed})) + "." }
	if l.sentences == nil {
		return word(t.packed)
	}
	return l.sentences.get(t.packed, word)
}

// When words a time: the date alone at midnight, else to the second.
func (l *Language) When(t time.Time) string {
	t = t.UTC()
	if hour, minute, second := t.Clock(); hour+minute+second == 0 {
		return t.Format(l.date)
	}
	return t.Format(l.date + " 15:04:05 UTC")
}

// Figure sets a number's thousands apart.
func (l *Language) Figure(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + l.thousands + digits[i:]
	}
	return digits
}

// Capital makes the first letter of some words a capital.
func Capital(words string) string {
	first, size := utf8.DecodeRuneInString(words)
	if !unicode.IsLower(first) {
		return words
	}
	return string(unicode.ToUpper(first)) + words[size:]
}

func (l *Language) appendText(out []byte, t Text) []byte {
	code, arguments := t.unpack()
	e := catalogue[code]
	if e == nil || !e.accepts(arguments) {
		return append(out, code...)
	}
	words := l.template(code, e)
	for _, p := range words.pieces {
		out = l.appendArgument(append(out, p.before...), arguments[p.argument], p.styles)
	}
	return append(out, words.end...)
}

func (l *Language) appendArgument(out []byte, a argument, styles []string) []byte {
	switch a.kind {
	case kindNumber:
		return l.appendNumber(out, a.number(), styles)
	case kindTime:
		return l.appendTime(out, a.time(), styles)
	case kindText:
		if slices.Contains(styles, "capital") {
			return append(out, Capital(l.Clause(a.text()))...)
		}
		return l.appendText(out, a.text())
	case kindList:
		var between string
		for item := range a.texts() {
			out = l.appendText(append(out, between...), item)
			between = strings.Join(styles, "|")
		}
		return out
	}
	if slices.Contains(styles, "quoted") {
		return strconv.AppendQuote(out, a.packed)
	}
	return append(out, a.packed...)
}

func (l *Language) appendTime(out []byte, t time.Time, styles []string) []byte {
	switch {
	case slices.Contains(styles, "day"):
		return t.AppendFormat(out, l.date)
	case slices.Contains(styles, "minute"):
		return t.AppendFormat(out, l.date+" 15:04 UTC")
	}
	return append(out, l.When(t)...)
}

func (l *Language) appendNumber(out []byte, n int64, forms []string) []byte {
	if len(forms) == 0 {
		return strconv.AppendInt(out, n, 10)
	}
	form := forms[len(forms)-1]
	if l.singular(n) {
		form = forms[0]
	}
	return append(out, strings.ReplaceAll(form, "#", l.Figure(n))...)
}
