package inspect

import (
	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/pdf/history"
	"github.com/pngdsig/pngdsig/internal/pairing"
)

// pdf lists the revisions and fields of the PDF that the file is, or has for all its content.
func (p *printer) pdf(file *pairing.File) {
	path := file.Path()
	part := path[len(path)-1]
	document := part.History
	if document == nil {
		return
	}
	if document.Encrypted {
		p.line(0, "encrypted, and opens with no password")
	}
	if document.Fault != nil && len(document.Signatures) == 0 {
		p.line(0, "structure: %v", document.Fault)
	}
	for i, revision := range document.Revisions {
		p.line(0, "revision %d: the first %d bytes", i+1, revision.End)
		for _, change := range revision.Changes {
			p.line(1, "%s: %s", change.Kind, change.What)
		}
		for _, s := range document.Signatures {
			if s.Revision == i {
				p.dictionary(s)
			}
		}
	}
	for _, field := range document.Fields {
		state := "empty"
		if field.Filled {
			state = "filled in"
		}
		p.line(0, "field %q: type %s, %s", field.Name, field.Type, state)
	}
	if stored := storedIn(part); len(stored) > 0 {
		p.line(0, "security store:")
		p.items(1, stored)
	}
}

func (p *printer) dictionary(s *history.Signature) {
	p.line(1, "holds %q: %s", s.Field, s.SubFilter)
	for _, span := range s.Ranges {
		p.line(2, "over %d bytes from byte %d", span.End-span.Start, span.Start)
	}
	if !s.Time.IsZero() {
		p.line(2, "claimed signing time: %s", exactTime(s.Time))
	}
	for _, claim := range [][2]string{{"name", s.Name}, {"reason", s.Reason}, {"location", s.Location}} {
		if claim[1] != "" {
			p.line(2, "%s: %q", claim[0], claim[1])
		}
	}
	if s.Permits < history.Content {
		p.line(2, "permits later changes up to: %s", s.Permits)
	}
	for _, lock := range s.Locks {
		if lock.AllBut {
			p.line(2, "locks all fields but %q", lock.Fields)
		} else {
			p.line(2, "locks %q", lock.Fields)
		}
	}
}

// storedIn returns the validation data of the security stores in a part.
func storedIn(whole *cover.Part) (items []cades.Item) {
	for part := range whole.All() {
		items = append(items, part.Stored...)
	}
	return items
}
