package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
)

// resultLines is standard output for a command that changes files. The work goes on where it cannot
// be written, and so the lines that tell of that work then go to standard error.
type resultLines struct {
	out, spare io.Writer
	err        error
}

func newResultLines(cmd *cobra.Command) *resultLines {
	return &resultLines{out: cmd.OutOrStdout(), spare: cmd.ErrOrStderr()}
}

func (l *resultLines) Write(line []byte) (int, error) {
	if l.err == nil {
		_, l.err = l.out.Write(line)
	}
	if l.err != nil {
		return l.spare.Write(line)
	}
	return len(line), nil
}

// check adds a failure to write to the error that the command ended with.
func (l *resultLines) check(err error) error {
	if l.err == nil {
		return err
	}
	return alsoFailed(err, fmt.Errorf("cannot write to standard output, so the rest went to standard error: %w", l.err))
}

// alsoFailed joins a command's error with a later one. A bare exit status would silence that.
func alsoFailed(first, second error) error {
	if first == nil || errors.Is(first, exitError) {
		return second
	}
	return fmt.Errorf("%w; %w", first, second)
}
