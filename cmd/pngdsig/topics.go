package main

import (
	"embed"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// topicFiles holds a file for each topic of "pngdsig help". Its first line is the topic's summary.
//
//go:embed help/*.txt
var topicFiles embed.FS

// topicTables writes the part of a topic that comes from the program's own definitions.
var topicTables = map[string]func(io.Writer){"limits": writeLimits, "codes": writeCodes}

// newHelpTopics returns commands that cannot be run, which cobra lists as help topics.
func newHelpTopics() (topics []*cobra.Command) {
	files, _ := fs.Glob(topicFiles, "help/*.txt") // The pattern is well formed.
	for _, file := range files {
		text, _ := topicFiles.ReadFile(file) // An embedded file can always be read.
		name := strings.TrimSuffix(strings.TrimPrefix(file, "help/"), ".txt")
		summary, _, _ := strings.Cut(string(text), "\n")
		topic := &cobra.Command{Use: name, Short: summary}
		topic.SetHelpFunc(func(cmd *cobra.Command, _ []string) {
			out := cmd.OutOrStdout()
			fmt.Fprintf(out, "%s", text)
			if writeTable, hasTable := topicTables[name]; hasTable {
				fmt.Fprintln(out)
				writeTable(out)
			}
		})
		topics = append(topics, topic)
	}
	return topics
}

func writeLimits(out io.Writer) {
	for _, limit := range limits.All() {
		fmt.Fprintf(out, "%10s  %s\n", limit.Figure(), limit.What)
	}
}

func writeCodes(out io.Writer) {
	for code, words := range msg.StoredCodes() {
		fmt.Fprintf(out, "%s: %s\n", code, words)
	}
}
