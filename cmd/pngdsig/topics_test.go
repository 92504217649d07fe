package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

func helpOn(t *testing.T, topic string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := run(t.Context(), []string{"help", topic}, nil, &stdout, &stderr); status != 0 || stderr.Len() > 0 {
		t.Fatalf("help %s: exit status %d, %s", topic, status, &stderr)
	}
	return stdout.String()
}

func TestHelpListsEveryLimit(t *testing.T) {
	text := helpOn(t, "limits")
	for _, limit := range limits.All() {
		if line := limit.Figure() + "  " + limit.What.String() + "\n"; !strings.Contains(text, line) {
			t.Errorf("missing: %s", line)
		}
	}
	if !strings.Contains(text, " 32  nested dSIG pairs\n") {
		t.Errorf("the limit on pairs is missing:\n%s", text)
	}
}

func TestHelpListsEveryReleasedCode(t *testing.T) {
	text := helpOn(t, "codes")
	for line := range strings.Lines(textOfFile(t, testenv.Root("testdata", "compat", "second", "codes.txt"))) {
		if code, _, _ := strings.Cut(line, "("); !strings.Contains(text, "\n"+code+": ") {
			t.Errorf("missing: %s", code)
		}
	}
	if want := "\ninput.unreadable: the file cannot be read: {cause}\n"; !strings.Contains(text, want) {
		t.Errorf("missing: %s", want)
	}
	if styled := regexp.MustCompile(`\{\w+\|.*`).FindString(text); styled != "" {
		t.Errorf("a template's styles are shown: %s", styled)
	}
}

func TestHelpExplainsEveryReason(t *testing.T) {
	var schema struct {
		Defs struct {
			Reason struct{ Enum []string }
		} `json:"$defs"`
	}
	if err := json.Unmarshal([]byte(textOfFile(t, testenv.Root("docs", "report.schema.json"))), &schema); err != nil {
		t.Fatal(err)
	}
	reasons := slices.DeleteFunc(schema.Defs.Reason.Enum, func(reason string) bool { return reason == "" })
	explained := regexp.MustCompile(`(?m)^[A-Z_]+$`).FindAllString(helpOn(t, "reasons"), -1)
	slices.Sort(reasons)
	slices.Sort(explained)
	if len(reasons) == 0 || !slices.Equal(explained, reasons) {
		t.Errorf("explained: %v\nin the schema: %v", explained, reasons)
	}
}

// The manual and the topics name only flags and topics that exist.
func TestTheManualNamesWhatExists(t *testing.T) {
	known := map[string]bool{"--help": true}
	var enter func(*cobra.Command)
	enter = func(cmd *cobra.Command) {
		known["pngdsig help "+cmd.Name()] = true
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { known["--"+flag.Name] = true })
		for _, below := range cmd.Commands() {
			enter(below)
		}
	}
	enter(newRootCommand())
	mention := regexp.MustCompile(`pngdsig help [a-z]+|\B--[a-z][a-z-]*`)
	for _, pattern := range []string{"README.md", "docs/*.md", "cmd/pngdsig/help/*.txt"} {
		pages, err := filepath.Glob(testenv.Root(pattern))
		if err != nil || len(pages) == 0 {
			t.Fatalf("no file is %s: %v", pattern, err)
		}
		for _, page := range pages {
			text, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			for _, name := range mention.FindAllString(string(text), -1) {
				if !known[name] {
					t.Errorf("%s names %q, which does not exist", page, name)
				}
			}
		}
	}
}
