package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
)

func TestWildcards(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, path := range []string{"parts/1.jsonl", "parts/2.JSONL", "parts/1.json", "box [1]/a.png", "box 1/b.png", "box.txt"} {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for pattern, want := range map[string]string{
		"parts/*.jsonl": "parts/1.jsonl|parts/2.JSONL",
		"parts/?.json":  "parts/1.json",
		"box [1]/*":     "box [1]/a.png",
		"box*/*.png":    "box 1/b.png|box [1]/a.png",
		"box*/a.png":    "box [1]/a.png",
		"absent/*.png":  "absent/*.png",
		"*.png":         "*.png",
		"-":             "-",
	} {
		got, err := batch.ExpandWildcards([]string{pattern})
		if err != nil || strings.Join(got, "|") != want {
			t.Errorf("%s: got %q, %v", pattern, got, err)
		}
	}

	// What a pattern finds is never standard input.
	for _, path := range []string{"one/-", "two/-/a.png"} {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, nil, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	for folder, c := range map[string]struct{ pattern, want string }{"one": {pattern: "*", want: "./-"}, "two": {pattern: "*/a.png", want: "./-/a.png"}} {
		t.Run(folder, func(t *testing.T) {
			t.Chdir(folder)
			got, err := batch.ExpandWildcards([]string{c.pattern})
			if err != nil || strings.Join(got, "|") != c.want {
				t.Errorf("%s: got %q, %v", c.pattern, got, err)
			}
		})
	}

	var got []string
	root := &cobra.Command{SilenceErrors: true, SilenceUsage: true}
	root.AddCommand(&cobra.Command{Use: "one", Args: needs("one file", justOne), RunE: func(_ *cobra.Command, args []string) error {
		got = args
		return nil
	}})
	expandArguments(root)
	root.SetArgs([]string{"one", "*.txt"})
	if err := root.Execute(); err != nil || len(got) != 1 || got[0] != "box.txt" {
		t.Errorf("got %q, %v", got, err)
	}
	root.SetArgs([]string{"one", "parts/*"})
	if err := root.Execute(); err == nil {
		t.Errorf("a command for one file was given %q", got)
	}
}
