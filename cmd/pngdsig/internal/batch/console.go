package batch

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
)

// A Console is where a job tells what it does.
type Console struct {
	Out, Err                     io.Writer
	OutIsTerminal, ErrIsTerminal bool
}

// Tell prints a remark that is no result.
func (c Console) Tell(note string) { fmt.Fprintln(c.Err, "pngdsig:", plaintext.Line(note)) }

// A Progress is a bar on a terminal. Elsewhere it draws nothing and counts no files.
type Progress struct {
	cancel  context.CancelFunc
	mu      sync.Mutex
	bar     *progressbar.ProgressBar // nil until the files are counted
	done    int
	visible bool
}

// StartProgress has the files counted while the work on them begins. Call Stop in any case.
func (c Console) StartProgress(ctx context.Context, count func(context.Context) int) *Progress {
	ctx, cancel := context.WithCancel(ctx)
	p := &Progress{cancel: cancel}
	if c.ErrIsTerminal && os.Getenv("TERM") != "dumb" {
		go func() { p.follow(ctx, c.Err, count(ctx)) }()
	}
	return p
}

func (p *Progress) follow(ctx context.Context, stderr io.Writer, total int) {
	if total < 2 {
		return
	}
	bar := progressbar.NewOptions(total, progressbar.OptionSetWriter(stderr), progressbar.OptionUseANSICodes(true),
		progressbar.OptionSetWidth(20), progressbar.OptionShowCount(), progressbar.OptionShowIts(), progressbar.OptionSetItsString("files"))
	ticks := time.NewTicker(200 * time.Millisecond)
	defer ticks.Stop()
	for range ticks.C {
		p.mu.Lock()
		if ctx.Err() != nil {
			p.mu.Unlock()
			return
		}
		// Files may be added meanwhile, and a bar that was once full is not drawn again.
		_ = bar.Set(min(p.done, total-1)) // A bar that cannot be drawn harms no result.
		p.bar = bar
		p.visible = true
		p.mu.Unlock()
	}
}

// Step counts a file, and keeps the bar still until the function that it returns is called.
// If something is to be printed meanwhile, the bar makes way.
func (p *Progress) Step(prints bool) (resume func()) { return p.pause(1, prints) }

// MakeWay is a Step that prints, and counts no file.
func (p *Progress) MakeWay() (resume func()) { return p.pause(0, true) }

func (p *Progress) pause(done int, prints bool) (resume func()) {
	p.mu.Lock()
	p.done += done
	if prints && p.visible {
		_ = p.bar.Clear() // As in follow.
		p.visible = false
	}
	return p.mu.Unlock
}

// Stop takes the bar away.
func (p *Progress) Stop() {
	p.cancel()
	p.Step(true)()
}
