package cover

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A request is what a later reading is to do with one part.
type request struct {
	hash    bool // write its Content once more, which has been told what it lacks
	copies  []io.Writer
	descend bool  // a part within it is wanted
	repeat  *Part // its counterpart in the later reading
}

func (r *request) wantsBytes() bool { return r.hash || len(r.copies) > 0 }

// IsWanted is false of a part that a later reading may pass over, with all that is in it.
func (p *Part) IsWanted() bool { return p.first == nil || p.file.requests[p.first] != nil }

// HoldsWanted is false of a part that a later reading need not look into.
func (p *Part) HoldsWanted() bool {
	return p.first == nil || p.IsWanted() && p.file.requests[p.first].descend
}

// IsFirstReading is false in a later reading, whose statements are thrown away.
func (p *Part) IsFirstReading() bool { return p.first == nil }

// repeat ties a part of a later reading to the one at that index in the first.
func (f *File) repeat(part *Part, firsts []*Part, index int) {
	part.first = &Part{}
	if index < len(firsts) {
		part.first = firsts[index]
	}
	asked := f.requests[part.first]
	if asked == nil {
		return
	}
	asked.repeat = part
	part.copies = asked.copies
	if asked.hash {
		part.content = part.first.content
	}
}

// A round is the requests for one more reading of each file that they concern.
type round struct {
	files    []*File
	requests map[*File]map[*Part]*request
}

func (r *round) of(p *Part) *request {
	if r.requests == nil {
		r.requests = map[*File]map[*Part]*request{}
	}
	if r.requests[p.file] == nil {
		r.requests[p.file] = map[*Part]*request{}
		r.files = append(r.files, p.file)
	}
	requests := r.requests[p.file]
	for part := range p.Outwards() {
		requests[part] = cmp.Or(requests[part], &request{})
		requests[part].descend = requests[part].descend || part != p
	}
	return requests[p]
}

func (r *round) copy(p *Part, out io.Writer) {
	asked := r.of(p)
	asked.copies = append(asked.copies, out)
}

func (r *round) run() error {
	for _, f := range r.files {
		if err := f.readAgain(r.requests[f]); err != nil {
			return err
		}
	}
	return nil
}

// readAgain makes sure that it met the same bytes as the first reading did, and all of each wanted part.
func (f *File) readAgain(requests map[*Part]*request) error {
	again := &File{requests: requests}
	root := &Part{Kind: f.Root.Kind, file: again, content: &cades.Content{}}
	again.repeat(root, []*Part{f.Root}, 0)
	if !f.Root.ended {
		return f.readAtLast(root)
	}
	whole := algo.NewBackgroundHash(sha256.New())
	root.copies = append(slices.Clip(root.copies), whole)
	if err := f.read(root); err != nil {
		return err
	}
	if hex.EncodeToString(whole.Hash().Sum(nil)) != f.Root.sha256 {
		return msg.Error(msg.InputChanged)
	}
	for part, asked := range requests {
		isWhole := asked.repeat != nil && asked.repeat.ended && asked.repeat.size == part.size
		if asked.wantsBytes() && !isWhole {
			return msg.Error(msg.InputChanged)
		}
	}
	return nil
}

// readAtLast hashes a file that has not been read to its end before.
func (f *File) readAtLast(root *Part) error {
	root.content = f.Root.content
	root.content.Want(algo.SHA256)
	if err := f.read(root); err != nil {
		return err
	}
	f.Root.size = root.size
	f.Root.sha256 = root.sha256
	f.Root.ended = root.ended
	return nil
}

// CopyTo reads the file once more, and writes the part's bytes to out. It fails if the file is no longer
// the one that was hashed, so whatever was written counts only where there is no error.
func (p *Part) CopyTo(out io.Writer) error {
	return Copy(map[*Part]io.Writer{p: out})
}

// Copy is CopyTo for several parts, with one reading of each file.
func Copy(outs map[*Part]io.Writer) error {
	var next round
	for p, out := range outs {
		if !p.inMemory {
			next.copy(p, out)
		} else if _, err := io.Copy(out, bytes.NewReader(p.data)); err != nil {
			return err
		}
	}
	return next.run()
}

// ReadWith is CopyTo for a function that reads.
func (p *Part) ReadWith(read func(io.Reader) error) error {
	out := newPipe(read)
	return out.close(p.CopyTo(out))
}
