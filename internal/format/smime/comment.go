package smime

import (
	"regexp"
	"strings"
)

// withoutComments puts a space for each comment of a structured field (RFC 2045, 5.1; RFC 5322, 3.2.2),
// and drops empty parameters. A comment that is never closed stays, so that the field is malformed.
func withoutComments(value string) (plain string, comments []string) {
	var pieces []string
	var piece strings.Builder
	endPiece := func() {
		if text := strings.TrimSpace(piece.String()); text != "" {
			pieces = append(pieces, text)
		}
		piece.Reset()
	}
	for rest := value; rest != ""; {
		length := tokenLength(rest)
		switch {
		case length < 0:
			return value, nil
		case rest[0] == '(':
			comments = append(comments, rest[:length])
			piece.WriteByte(' ')
		case rest[0] == ';':
			endPiece()
		default:
			piece.WriteString(rest[:length])
		}
		rest = rest[length:]
	}
	endPiece()
	return strings.Join(pieces, "; "), comments
}

// tokenLength measures the comment, quoted string or single byte that text begins with. It is
// negative for one that is never closed.
func tokenLength(text string) int {
	isComment := text[0] == '('
	if !isComment && text[0] != '"' {
		return 1
	}
	depth := 1
	for i := 1; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case isComment && c == '(':
			depth++
		case isComment && c == ')', !isComment && c == '"':
			depth--
		}
		if depth == 0 {
			return i + 1
		}
	}
	return -1
}

var (
	// parameterInComment is what a program that knows no comments would take for a parameter.
	parameterInComment = regexp.MustCompile(`(?i)\b(boundary|protocol|charset|name|filename|smime-type)[*\d]*\s*=`)
	// typeInComment is a comment that stands before the media type, and could be taken for it.
	typeInComment = regexp.MustCompile(`^[^/;]*\([^;]*/[^;]*\)[^;]*/|^[^/;]*\([^)]*;`)
	spacedSlash   = regexp.MustCompile(`^([^\s/;]+)\s*/\s*`)
)

// plainContentType returns a Content-Type without its comments, and whether they would mislead a
// program that knows none.
func plainContentType(value string) (plain string, hasComments, misleads bool) {
	plain, comments := withoutComments(value)
	hasComments = len(comments) > 0
	unescaped := strings.ReplaceAll(strings.Join(comments, ""), `\`, "")
	misleads = hasComments && (typeInComment.MatchString(value) || parameterInComment.MatchString(unescaped))
	return spacedSlash.ReplaceAllString(plain, "$1/"), hasComments, misleads
}
