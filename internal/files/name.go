package files

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// IsUnsafe is true of a character that some file system, terminal or checksum list would not take as it is.
func IsUnsafe(c rune) bool {
	return !unicode.IsGraphic(c) || c == utf8.RuneError || strings.ContainsRune(`\<>:"|?*`, c)
}

// SafeName spells out the unsafe bytes of a name as %XX, so that a sidecar still begins as its file does.
func SafeName(name string) string {
	var spelled strings.Builder
	for name != "" {
		c, size := utf8.DecodeRuneInString(name)
		if IsUnsafe(c) || c == '%' && len(name) > 2 && strings.Trim(name[1:3], "0123456789ABCDEF") == "" || name == "." || name == " " {
			for _, b := range []byte(name[:size]) {
				fmt.Fprintf(&spelled, "%%%02X", b)
			}
		} else {
			spelled.WriteString(name[:size])
		}
		name = name[size:]
	}
	return spelled.String()
}
