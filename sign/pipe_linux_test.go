package sign

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// A reader that stayed would take the first bytes of the next document.
func TestAnInterruptLeavesNoReaderOnANamedPipe(t *testing.T) {
	o := newOffice(t)
	path := filepath.Join(o.folder, "pipe")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	sealer := must(New(ctx, o.options(cades.LevelBB, o.Signer)))
	ended := make(chan error)
	go func() {
		_, err := sealer.Sign(ctx, Job{In: path, Detached: true, Writer: io.Discard})
		ended <- err
	}()
	producer := must(os.OpenFile(path, os.O_WRONLY, 0))
	defer func() { _ = producer.Close() }()
	must(producer.Write(make([]byte, 1<<20)))                                      // More than the pipe holds, so the reading has begun.
	o.do((*Sealer).Sign, o.options(cades.LevelBB, o.Signer), Job{}, testpki.PNG()) // Meanwhile it drains the pipe, and waits.
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if _, err := producer.Write([]byte("next")); !errors.Is(err, syscall.EPIPE) {
		t.Errorf("a write gave %v", err)
	}
}
