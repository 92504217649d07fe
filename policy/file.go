package policy

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// Load returns the policy "default", "strict", "qualified" or "legacy", or else reads a YAML or JSON file.
func Load(nameOrPath string) (*Policy, error) {
	if p := builtIn(strings.ToLower(nameOrPath)); p != nil {
		return p, nil
	}
	data, err := files.Read(nameOrPath, limits.PolicyBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("policy %q is neither default, strict, qualified nor legacy, and no such file exists", nameOrPath)
	} else if err != nil {
		return nil, fmt.Errorf("policy: %w", err)
	}
	p, err := Parse(nameOrPath, data)
	if err != nil {
		return nil, err
	}
	p.Name = filepath.Base(nameOrPath)
	return p, nil
}

// Parse is [Load] for a YAML or JSON file in memory. The name is what reports call the policy.
func Parse(name string, data []byte) (*Policy, error) {
	p, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("policy %s: %w", name, err)
	}
	p.Name = name
	return p, nil
}

// plainText undoes what editors do to a file. Every key and value is ASCII, so a legacy code page
// can only matter in comments, and need not be guessed.
func plainText(data []byte) []byte {
	text := armor.Text(data)
	if !utf8.Valid(text) {
		text = bytes.Map(func(c rune) rune { return min(c, '~') }, text)
	}
	return []byte(strings.NewReplacer("\t", "    ", "\u00a0", " ").Replace(string(text)))
}

func parse(data []byte) (*Policy, error) {
	if err := limits.PolicyBytes.Check(len(data)); err != nil {
		return nil, err
	}
	decoder := yaml.NewDecoder(bytes.NewReader(plainText(data)))
	var document, further yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty")
	} else if err != nil {
		return nil, fmt.Errorf("not YAML or JSON: %s", strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if err := decoder.Decode(&further); !errors.Is(err, io.EOF) && (err != nil || further.Content[0].Tag != "!!null") {
		return nil, errors.New("something follows the first document")
	}
	p := Default()
	err := eachKey(document.Content[0], func(key, name *yaml.Node) error {
		if word(key) == "extends" {
			p = builtIn(word(name))
			if p == nil {
				return atLine(name, fmt.Errorf("extends: %w", expected(name, "one of default, strict, legacy, qualified")))
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return p, eachKey(document.Content[0], p.readSection)
}

func (p *Policy) readSection(section, keys *yaml.Node) error {
	if word(section) == "extends" {
		return nil
	}
	sections := []string{"extends"}
	var names []string
	var values []value
	for _, s := range p.settings() {
		sections = append(sections, s.section)
		if s.section == word(section) {
			names = append(names, s.key)
			values = append(values, s.value)
		}
	}
	if names == nil {
		return unknownKey(section, "", slices.Compact(sections))
	}
	return eachKey(keys, func(key, node *yaml.Node) error {
		i := slices.Index(names, word(key))
		if i < 0 {
			return unknownKey(key, word(section)+".", names)
		}
		err := values[i].set(node)
		if err != nil && !errors.As(err, new(lineError)) {
			return atLine(node, fmt.Errorf("%s.%s: %w", word(section), names[i], err))
		}
		return err
	})
}

// eachKey walks a mapping. A section with nothing under it changes nothing.
func eachKey(mapping *yaml.Node, visit func(key, value *yaml.Node) error) error {
	if mapping.Kind != yaml.MappingNode && mapping.Tag != "!!null" {
		return atLine(mapping, errors.New("expected keys with values"))
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		key := pair[0]
		value := pair[1]
		if seen[word(key)] {
			return atLine(key, fmt.Errorf("the key %q is repeated", key.Value))
		}
		seen[word(key)] = true
		if value.Kind == yaml.AliasNode {
			value = value.Alias
		}
		if err := visit(key, value); err != nil {
			return err
		}
	}
	return nil
}

type lineError struct{ error }

func atLine(node *yaml.Node, err error) error {
	return lineError{error: fmt.Errorf("line %d: %w", node.Line, err)}
}

func unknownKey(key *yaml.Node, prefix string, known []string) error {
	return atLine(key, fmt.Errorf("unknown key %q: expected one of %s", prefix+key.Value, strings.Join(known, ", ")))
}

// YAML returns every rule of the policy, with comments, as a file that Load reads back.
func (p *Policy) YAML() []byte {
	head := fmt.Sprintf("# The effective rules of the policy %q.\n# Levels: require (no pass without it), warn, ignore.\n", p.Name)
	return p.appendSettings([]byte(head), true)
}

func (p *Policy) appendSettings(out []byte, commented bool) []byte {
	out = append(out, "extends: default\n"...)
	section := ""
	for _, s := range p.settings() {
		if s.saysNothing && !commented {
			continue // A policy without it keeps the hash that it had before there was such a key.
		}
		if s.section != section {
			section = s.section
			out = fmt.Appendf(out, "%s:\n", section)
		}
		first, rest, _ := strings.Cut(s.value.String(), "\n")
		line := strings.TrimSuffix(fmt.Sprintf("  %s: %s", s.key, first), " ")
		if commented {
			line = fmt.Sprintf("%-34s # %s", line, s.comment)
		}
		out = fmt.Appendln(out, strings.TrimSuffix(line+"\n"+rest, "\n"))
	}
	return out
}

// ParseTime reads an RFC 3339 time, or a date meaning 00:00 UTC.
func ParseTime(text string) (time.Time, error) {
	spelled := strings.Replace(strings.ToUpper(strings.TrimSpace(text)), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if t, err := time.Parse(layout, spelled); err == nil && t.UTC().Year() > 1 && t.UTC().Year() <= 9999 {
			return t.UTC(), nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a date such as 2024-05-02, nor a time with its zone such as 2024-05-02T14:30:00Z", text)
}
