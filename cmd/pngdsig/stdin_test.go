package main

import (
	"context"
	"errors"
	"io"
	"os"
	"testing"
)

func TestInterruptEndsAReadFromAPipe(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = w.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	in := interruptible(ctx, r)
	_, _ = w.WriteString("x")
	if n, err := in.Read(make([]byte, 9)); n != 1 || err != nil {
		t.Fatalf("%d bytes, %v", n, err)
	}
	cancel()
	if _, err := io.ReadAll(in); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
