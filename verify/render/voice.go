package render

import (
	"reflect"
	"unicode/utf8"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A voice words a report in one language.
type voice struct{ *msg.Language }

var english = voice{Language: msg.English}

func (v voice) figure(n int) string { return v.Figure(int64(n)) }

// visible cuts a text to the limit, and spells out what is hidden in it.
func (v voice) visible(text string) string { return v.visibleUpTo(text, limits.ReportText.Max) }

func (v voice) visibleUpTo(text string, characters int) string {
	seen := 0
	for at := range text {
		seen++
		if seen > characters {
			return v.Clause(msg.ShowCut(plaintext.Line(text[:at]), utf8.RuneCountInString(text[at:])))
		}
	}
	return plaintext.Line(text)
}

// found is an outcome's message without its remedy, or whole where the two cannot be told apart.
func (v voice) found(outcome policy.Outcome) string {
	if outcome.Remedy == "" || !msg.Known(outcome.Wording) {
		return outcome.Message
	}
	return v.Sentence(outcome.Wording)
}

// forReader is the file in the voice's language, and with no command in its remedy if the reader has no terminal.
func (v voice) forReader(file *verify.File, options Options) *verify.File {
	if options.OmitHints && file.RemedyWording == msg.Text(msg.RemedyRecover) {
		plain := *file
		plain.RemedyWording = msg.ShowSaveOriginal
		plain.Remedy = msg.English.Sentence(plain.RemedyWording)
		plain.Message = msg.English.Sentence(msg.WithRemedy(plain.Wording, plain.RemedyWording))
		file = &plain
	}
	return reworded(v, file)
}

// reworded returns a part of a report with its messages in the voice's language, where the catalogue
// knows their wordings. The rest stay as they are stored, which is in English.
func reworded[T any](v voice, value T) T {
	if v == english {
		return value
	}
	copyAndVisit(reflect.ValueOf(&value).Elem(), v.reword)
	return value
}

func (v voice) reword(part reflect.Value) {
	set := func(stored *string, word func(msg.Text) string, wording msg.Text) {
		if msg.Known(wording) {
			*stored = word(wording)
		}
	}
	switch part := part.Addr().Interface().(type) {
	case *verify.Head:
		if len(part.NoteWordings) == len(part.Notes) {
			for i, wording := range part.NoteWordings {
				set(&part.Notes[i], v.Sentence, wording)
			}
		}
	case *verify.TrustedList:
		set(&part.Message, v.Clause, part.Wording)
	case *policy.Outcome:
		whole := part.Wording
		if part.Remedy != "" {
			whole = msg.WithRemedy(whole, part.RemedyWording)
		}
		if msg.Known(part.Wording) {
			set(&part.Message, v.Sentence, whole)
		}
		set(&part.Remedy, v.Sentence, part.RemedyWording)
	case *policy.Renewal:
		set(&part.RenewCause, v.Clause, part.RenewWording)
		set(&part.RestampCause, v.Clause, part.RestampWording)
	case *policy.Qualification:
		set(&part.Message, v.Sentence, part.Wording)
	case *policy.Check:
		set(&part.Message, v.Sentence, part.Wording)
		set(&part.Remedy, v.Sentence, part.RemedyWording)
	}
}

// withTexts returns a deep copy in which every string is changed. It finds them by reflection, so
// that a field added to the report later cannot be forgotten.
func withTexts[T any](value T, change func(string) string) T {
	copyAndVisit(reflect.ValueOf(&value).Elem(), func(part reflect.Value) {
		if part.Kind() == reflect.String {
			part.SetString(change(part.String()))
		}
	})
	return value
}

// copyAndVisit makes a value share no memory with its source, and then visits each part, which may be changed.
func copyAndVisit(v reflect.Value, visit func(reflect.Value)) {
	if !v.CanSet() || v.IsZero() {
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			copyAndVisit(v.Field(i), visit)
		}
	case reflect.Pointer:
		clone := reflect.New(v.Type().Elem())
		clone.Elem().Set(v.Elem())
		v.Set(clone)
		copyAndVisit(clone.Elem(), visit)
	case reflect.Slice:
		if v.Type().Elem().Kind() == reflect.Uint8 {
			return
		}
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		for i := range v.Len() {
			copyAndVisit(v.Index(i), visit)
		}
	}
	visit(v)
}
