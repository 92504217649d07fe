package msg

import "strings"

// Languages are those that a user may ask for. The first is the default.
var Languages = []*Language{English, German, French}

// LanguageOf returns the language of a tag, in any letter case. What follows the language's own subtag,
// as in de-DE or de_AT.UTF-8, is dropped (RFC 4647, 3.4).
func LanguageOf(tag string) (*Language, error) {
	primary := tag
	if end := strings.IndexAny(tag, "-_."); end >= 0 {
		primary = tag[:end]
	}
	var tags []Text
	for _, l := range Languages {
		if strings.EqualFold(l.Tag, primary) {
			return l, nil
		}
		tags = append(tags, Verbatim(l.Tag))
	}
	return nil, Error(LanguageUnknown(tag, tags))
}

// ScreenWords returns the words of the page for people with no terminal, by the names that it knows
// them by. Its script fills in each {0}, {1} and so on.
func (l *Language) ScreenWords() map[string]string {
	words := map[string]string{}
	for code, e := range catalogue {
		name, onScreen := strings.CutPrefix(string(code), "screen.")
		if !onScreen {
			continue
		}
		arguments := make([]argument, len(e.kinds))
		for i := range arguments {
			arguments[i] = argumentOf("{" + string(rune('0'+i)) + "}")
		}
		words[name] = l.Clause(pack(code, arguments...))
	}
	return words
}
