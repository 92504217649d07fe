package strictzip

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/pngdsig/pngdsig/internal/limits"
)

var (
	beyondASCII = regexp.MustCompile(`[^\x00-\x7f]+`)
	drive       = regexp.MustCompile(`^[A-Za-z]:`)
)

// decodeName lets a Unicode path field spell out a legacy name's other letters, and no more.
func decodeName(h header, x extra) string {
	if utf8.ValidString(h.rawName) {
		return h.rawName
	}
	legacy := codePage437(h.rawName)
	spelt := clip(x.unicodePath)
	if utf8.ValidString(spelt) && beyondASCII.ReplaceAllString(spelt, "\u0080") == beyondASCII.ReplaceAllString(legacy, "\u0080") {
		return spelt
	}
	return legacy
}

func clip(name []byte) string { return string(name[:min(len(name), 3*limits.ZIPNameBytes.Max)]) }

func codePage437(raw string) string {
	name, _ := charmap.CodePage437.NewDecoder().String(raw) // Every byte is a character.
	return name
}

func (a *Archive) checkName(e *Entry) {
	path := strings.ReplaceAll(e.Name, `\`, "/")
	segments := strings.Split(strings.TrimSuffix(path, "/"), "/")
	switch {
	case strings.HasPrefix(path, "/"), drive.MatchString(path), slices.Contains(segments, ".."):
		a.note(Fault{Kind: EscapingPath, Entry: e.Name})
	case path != e.Name, strings.ContainsFunc(path, unicode.IsControl),
		slices.ContainsFunc(segments, func(s string) bool { return strings.Trim(s, ". ") == "" }),
		e.flags&flagUTF8 != 0 && !utf8.ValidString(e.rawName):
		a.note(Fault{Kind: UnsafeName, Entry: e.Name})
	}
}

// fold gives one key to all the names that Windows or macOS would store as one file.
func fold(name string) string {
	name, _, _ = strings.Cut(name, "\x00")
	name, _, _ = strings.Cut(name, "::$") // an NTFS file's main stream
	name = strings.Map(func(r rune) rune {
		switch {
		case r == '\\':
			return '/'
		case strings.ContainsRune(`<>:"|?*`, r):
			return '_'
		case unicode.Is(unicode.Cf, r): // HFS+ ignores them.
			return -1
		}
		return unicode.ToUpper(r)
	}, norm.NFD.String(name))
	var kept []string
	for segment := range strings.SplitSeq(norm.NFD.String(cases.Fold().String(name)), "/") {
		segment = strings.TrimRight(segment, ". ")
		if segment != "" {
			kept = append(kept, segment)
		}
	}
	return strings.Join(kept, "/")
}

// keys folds each name that a program may give to the entry.
func (e *Entry) keys() []string {
	keys := []string{fold(e.Name)}
	if e.flags&flagUTF8 == 0 && beyondASCII.MatchString(e.Name) {
		keys = append(keys, fold(codePage437(e.rawName)))
	}
	return keys
}

func (a *Archive) compareNames() {
	owners := map[string]*Entry{}
	for _, e := range a.Entries {
		for _, key := range e.keys() {
			switch other := owners[key]; {
			case other == nil, other == e:
				owners[key] = e
			case other.rawName == e.rawName:
				a.note(Fault{Kind: RepeatedName, Entry: e.Name})
			default:
				a.note(Fault{Kind: AlikeName, Entry: e.Name, Other: other.Name})
			}
		}
	}
	for _, e := range a.Entries {
		key := fold(e.Name)
		for i := strings.LastIndexByte(key, '/'); i > 0; i = strings.LastIndexByte(key[:i], '/') {
			parent := owners[key[:i]]
			if parent != nil && !parent.IsFolder() {
				a.note(Fault{Kind: FolderOrFile, Entry: parent.Name, Other: e.Name})
				break
			}
		}
	}
}
