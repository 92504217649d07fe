package inspect

import (
	"errors"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/asic"
	"github.com/pngdsig/pngdsig/internal/pairing"
)

var errExtractContainer = errors.New("it is an ASiC container, so extract its entries with an unzip program")

var states = map[cover.State]string{cover.Holds: "holds", cover.Differs: "differs", cover.Missing: "missing", cover.Unsupported: "unsupported"}

// entries lists all of a container, and what each signature, token and record in it claims to be over.
func (p *printer) entries(file *pairing.File) {
	read, isContainer := file.Reader.(*asic.Reader)
	if !isContainer || read.Container == nil {
		return
	}
	p.line(0, "%s entries (bytes, role, SHA-256, name):", read.Container.Form)
	for _, e := range read.Container.Entries {
		p.entry(e, read.Parts[e].SHA256())
	}
	for _, claim := range read.Container.Claims {
		p.line(0, "the %s %q:", claim.Entry.Role, claim.Entry.Name)
		for _, e := range claim.Over {
			p.line(1, "is over %q", e.Name)
		}
		if claim.Manifest == nil {
			continue
		}
		for _, r := range read.Parts[claim.Manifest].References() {
			p.line(1, "its manifest names %q by %s: %s", r.URI, r.Digest, states[r.State()])
		}
	}
}

func (p *printer) entry(e *asic.Entry, sha256 string) {
	p.line(1, "%10d  %-16s  %s  %q", e.Size, e.Role, sha256, e.Name)
}
