package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/sign"
)

type refusal struct{ final bool }

func (refusal) Error() string { return "refused" }
func (r refusal) Final() bool { return r.final }

func TestAFinalErrorStopsAFolderRun(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"a", "b", "c", "d", "e"} {
		if err := os.WriteFile(filepath.Join(folder, name+".png"), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var tried string
	s := &signCommand{jobs: 1, inPlace: true, done: "signed"}
	s.do = func(_ *sign.Sealer, _ context.Context, job sign.Job) (sign.Outcome, error) {
		name := filepath.Base(job.In)[:1]
		tried += name
		if name == "a" {
			return sign.Outcome{Changed: true}, nil
		}
		return sign.Outcome{}, fmt.Errorf("wrapped: %w", refusal{final: name == "c"})
	}
	var out bytes.Buffer
	cmd := &cobra.Command{}
	cmd.SetContext(t.Context())
	cmd.SetOut(&out)
	s.lines = newResultLines(cmd)
	err := s.executeMany(cmd, nil, []string{folder})
	if !sign.IsFinal(err) || tried != "abc" {
		t.Errorf("tried %q, and ended with %v", tried, err)
	}
	for _, want := range []string{"c.png: error", "d.png: not tried", "e.png: not tried", "1 signed, 0 unchanged, 0 skipped, 2 with an error, 2 not tried"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in:\n%s", want, &out)
		}
	}
}
