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
		p.line(1, "%10d  %-16s  %s  %q", e.Size, e.Role, read.Parts[e].SHA256(), e.Name)
	}
	for _, seal := range read.Container.Seals {
		p.line(0, "the %s %q:", seal.Entry.Role, seal.Entry.Name)
		for _, e := range seal.Over {
			p.line(1, "is over %q", e.Name)
		}
		if seal.Manifest == nil {
			continue
		}
		for _, r := range read.Parts[seal.Manifest].References() {
			p.line(1, "its manifest names %q by %s: %s", r.URI, r.Digest, states[r.State()])
		}
	}
}
