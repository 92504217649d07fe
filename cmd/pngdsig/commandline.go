package main

import (
	"regexp"
	"slices"
	"strings"
)

// A commandLine is the words of a call.
type commandLine []string

// add gives the flag once for each value that is not empty.
func (c *commandLine) add(flag string, values ...string) {
	for _, value := range values {
		if value != "" {
			*c = append(*c, flag, value)
		}
	}
}

func (c *commandLine) addIf(flag string, given bool) {
	if given {
		*c = append(*c, flag)
	}
}

var shellSafe = regexp.MustCompile(`^[\w./:@%+,-][\w./:@%+,=-]*$`)

// String quotes the words as a shell needs them.
func (c commandLine) String() string {
	words := slices.Clone(c)
	for i, word := range words {
		if !shellSafe.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
