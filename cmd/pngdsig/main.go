// Command pngdsig validates, makes and renews signatures on scans. Run "pngdsig help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/verify"
)

// An exitStatus ends the program with no further message.
type exitStatus int

// The exit statuses other than 0. Of several, the lowest is used.
const (
	exitFailed        exitStatus = 1
	exitError         exitStatus = 2
	exitIndeterminate exitStatus = 3
	exitUnsigned      exitStatus = 4
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// statusOf returns the exit status for a run's verdicts, or nil where all passed.
func statusOf(summary verify.Summary) error {
	switch {
	case summary.Failed > 0:
		return exitFailed
	case summary.Error > 0 || summary.Total() == 0:
		return exitError
	case summary.Indeterminate > 0:
		return exitIndeterminate
	case summary.Unsigned > 0:
		return exitUnsigned
	}
	return nil
}

func main() {
	restrainMemory()
	// The headroom is never touched, so it takes no memory itself. It makes a small heap collect less
	// often, where a higher GOGC would also multiply what a large CRL costs.
	headroom := make([]byte, 12<<20)
	ctx := untilInterrupted()
	files.RememberPipes()
	signal.Ignore(syscall.SIGPIPE) // A closed pipe becomes an error, so that temporary files are removed.
	status := run(ctx, os.Args[1:], interruptible(ctx, os.Stdin), os.Stdout, os.Stderr)
	runtime.KeepAlive(headroom)
	os.Exit(status)
}

// run is the one place where errors become exit statuses.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := withListFlags(root.ExecuteContext(ctx))
	var status exitStatus
	switch {
	case err == nil:
		return 0
	case errors.As(err, &status):
		return int(status)
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted")
	}
	fmt.Fprintln(stderr, "pngdsig:", plaintext.Line(strings.Join(strings.Fields(err.Error()), " ")))
	return int(exitError)
}
