package main

import (
	"context"
	"io"
	"os"
	"sync"
)

// interruptible lets Ctrl-C end a read that would wait for ever on a pipe or a terminal.
func interruptible(ctx context.Context, in *os.File) io.Reader {
	if info, err := in.Stat(); err != nil || info.Mode().IsRegular() {
		return in
	}
	// Nothing is taken from it before the first read, since a password prompt may want it.
	return lazyReader(sync.OnceValue(func() io.Reader {
		r, w := io.Pipe()
		context.AfterFunc(ctx, func() { w.CloseWithError(ctx.Err()) })
		go func() {
			_, err := io.Copy(w, in)
			w.CloseWithError(err)
		}()
		return r
	}))
}

type lazyReader func() io.Reader

func (open lazyReader) Read(p []byte) (int, error) { return open().Read(p) }
