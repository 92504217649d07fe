package cover

import (
	"cmp"
	"io"
	"iter"
)

// A pipe hands what is written to a function that reads. The two take turns, so they need no lock.
type pipe struct {
	unread []byte
	wait   func(struct{}) bool // gives the turn to the writer, and is false once that has ended
	resume func() (struct{}, bool)
	stop   func()
	err    error
}

func newPipe(read func(io.Reader) error) *pipe {
	p := &pipe{}
	p.resume, p.stop = iter.Pull(func(yield func(struct{}) bool) {
		p.wait = yield
		p.err = read(p)
	})
	p.resume()
	return p
}

func (p *pipe) Read(into []byte) (int, error) {
	for len(p.unread) == 0 {
		if !p.wait(struct{}{}) {
			return 0, io.EOF
		}
	}
	n := copy(into, p.unread)
	p.unread = p.unread[n:]
	return n, nil
}

// Write never fails. What the function no longer reads is thrown away.
func (p *pipe) Write(data []byte) (int, error) {
	p.unread = data
	p.resume()
	p.unread = nil
	return len(data), nil
}

// close lets the function finish. It returns the writer's error, or else the function's.
func (p *pipe) close(writerErr error) error {
	p.stop()
	return cmp.Or(writerErr, p.err)
}
