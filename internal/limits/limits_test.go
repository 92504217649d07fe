package limits

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestDocsListEveryLimit(t *testing.T) {
	page, err := os.ReadFile("../../docs/limits.md")
	if err != nil {
		t.Fatal(err)
	}
	table := "| Limit on | Value |\n| --- | --- |\n"
	for _, limit := range all {
		table += fmt.Sprintf("| %s | %s |\n", limit.What, limit.Figure())
	}
	if !bytes.Contains(page, []byte(table+"\n")) {
		t.Errorf("docs/limits.md should hold this table:\n%s", table)
	}
}

func TestReadAllStopsAtTheLimit(t *testing.T) {
	limit := Limit{"test bytes", 3}
	if data, err := limit.ReadAll(strings.NewReader("abc")); string(data) != "abc" || err != nil {
		t.Errorf("%q, %v", data, err)
	}
	if _, err := limit.ReadAll(strings.NewReader("abcd")); !errors.Is(err, limit) {
		t.Errorf("got %v", err)
	}
}
