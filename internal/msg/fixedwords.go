package msg

import "iter"

// FixedWords yields all that the language's templates say around their arguments.
func (l *Language) FixedWords() iter.Seq[string] {
	return func(yield func(string) bool) {
		for code, e := range catalogue {
			words := l.template(code, e)
			text := words.end
			for _, p := range words.pieces {
				text += " " + p.before
				for _, form := range p.styles {
					text += " " + form
				}
			}
			if !yield(text) {
				return
			}
		}
	}
}
