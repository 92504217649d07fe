package reportfile

import (
	"errors"
	"fmt"
	"os"

	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// A journal is the file of a JSON Lines report that grows in place, so that an interrupted run can be resumed.
type journal struct {
	path  string
	draft *atomicfile.File // nil once published
	out   *os.File
}

// AddJournal begins such a report under a temporary name. Whatever has its name stays as it is until Publish or Close.
func (o *Outputs) AddJournal(path string, head verify.Head) error {
	draft, err := atomicfile.Create(path)
	if err != nil {
		return err
	}
	o.journal = &journal{path: path, draft: draft, out: draft.File}
	o.files = append(o.files, o.journal)
	if err := checkWritable(draft.Name()); err != nil {
		return o.journal.named(err)
	}
	return o.Add(o.journal, render.JSONL, head, render.Options{})
}

// checkWritable fails where the draft has taken over the permissions of a write-protected report.
func checkWritable(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return errors.Unwrap(err)
	}
	return file.Close()
}

// Publish gives the journal its name, if there is one that does not have it yet.
func (o *Outputs) Publish() (err error) {
	j := o.journal
	if j == nil || j.draft == nil {
		return nil
	}
	if err := j.draft.Commit(); err != nil {
		return err
	}
	j.draft = nil
	j.out, err = os.OpenFile(j.path, os.O_WRONLY|os.O_APPEND, 0)
	return j.named(err)
}

// Published reports whether a journal has replaced what had its name.
func (o *Outputs) Published() bool { return o.journal != nil && o.journal.draft == nil }

func (j *journal) named(err error) error {
	if err != nil {
		err = fmt.Errorf("cannot write %s: %w", j.path, err)
	}
	return err
}

// Write has no buffer, so that a line is one system call.
func (j *journal) Write(p []byte) (int, error) {
	n, err := j.out.Write(p)
	return n, j.named(err)
}

// Commit is for a report that has its summary.
func (j *journal) Commit() error {
	if j.draft != nil {
		return j.draft.Commit()
	}
	return j.named(j.out.Sync())
}

// Discard leaves a published report as it stands, and removes any other.
func (j *journal) Discard() {
	if j.draft != nil {
		j.draft.Discard()
	} else {
		_ = j.out.Close() // Commit has synced what counts as finished.
	}
}
