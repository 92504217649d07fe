// Package inspect shows what a file holds, and writes it out, with no verdict.
package inspect

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa"
)

// Options say what to inspect.
type Options struct {
	Name    string // of the file, for display
	Content format.Options
	Extract string // a new or empty folder, or nothing
}

// Run reads a file and describes it on out.
func Run(ctx context.Context, in io.Reader, out io.Writer, options Options) error {
	var chunks chunkList
	read := options.Content
	read.Chunk = chunks.add
	var folder *extraction
	if options.Extract != "" {
		var err error
		folder, err = newExtraction(options.Extract)
		if err != nil {
			return err
		}
		defer folder.discard()
		read.Tap = folder.tap
	}
	file, err := format.Read(ctx, in, read)
	if err != nil {
		return fmt.Errorf("%s: %w", options.Name, err)
	}
	if folder != nil && file.Format == format.ASiC {
		return fmt.Errorf("%s: %w", options.Name, errExtractContainer)
	}
	p := &printer{out: bufio.NewWriter(out)}
	p.line(0, "%s: %s, %d bytes, SHA-256 %s", options.Name, file.Format, file.Size, file.SHA256)
	chunks.print(p)
	p.entries(file.Container)
	p.facts(&file.Facts)
	if folder != nil {
		names, err := folder.finish(file)
		if err != nil {
			return err
		}
		p.line(0, "written to %s:", options.Extract)
		for _, name := range names {
			p.line(1, "%s", name)
		}
	}
	return p.out.Flush()
}

type printer struct{ out *bufio.Writer }

func (p *printer) line(depth int, format string, args ...any) {
	fmt.Fprintln(p.out, strings.Repeat("  ", depth)+plaintext.Line(fmt.Sprintf(format, args...)))
}

// A chunkList keeps runs of chunks of one type, up to a number that a person would read.
type chunkList struct {
	runs    []chunkRun
	further int
}

type chunkRun struct {
	dsig.Chunk
	count int
	bytes int64
}

func (l *chunkList) add(c dsig.Chunk) {
	const mostRuns = 1000
	switch last := len(l.runs) - 1; {
	case len(l.runs) == mostRuns:
		l.further++
	case last >= 0 && l.runs[last].Type == c.Type && c.Type != "dSIG":
		l.runs[last].count++
		l.runs[last].bytes += int64(c.Length)
	default:
		l.runs = append(l.runs, chunkRun{Chunk: c, count: 1, bytes: int64(c.Length)})
	}
}

func (l *chunkList) print(p *printer) {
	if len(l.runs) > 0 {
		p.line(0, "chunks (offset, type, bytes of data):")
	}
	for _, run := range l.runs {
		several := ""
		if run.count > 1 {
			several = fmt.Sprintf(" in %d chunks", run.count)
		}
		p.line(1, "%10d  %s  %d%s", run.Offset, run.Type, run.bytes, several)
	}
	if l.further > 0 {
		p.line(1, "and %d more", l.further)
	}
}

func (p *printer) facts(facts *policy.Case) {
	for _, check := range facts.Checks {
		if check.Status != policy.CheckPassed {
			p.line(0, "note: %s", check.Wording)
		}
	}
	if facts.Token != nil {
		p.tokenHead(0, "document", facts.Token)
		p.items(1, facts.Token.Data.Holdings().Items)
	}
	for _, stamp := range facts.Stamps {
		p.stamp(stamp)
	}
	for _, seal := range facts.Seals {
		if seal.Data == nil {
			p.line(0, "%s: not CMS SignedData", nameOf(seal))
			continue
		}
		p.line(0, "%s: %s SignedData over %s", nameOf(seal), seal.Form, attributeName(seal.Data.ContentType))
		for i, s := range seal.Data.Signers {
			p.signer(1, fmt.Sprintf("signer %d", i+1), s)
		}
		p.embedded(seal.Records)
		p.items(1, append(seal.Data.Holdings().Items, seal.Carried...))
	}
}

// nameOf gives a seal a name that is unique in its file, and fit for a file name.
func nameOf(seal *policy.Seal) string {
	switch {
	case seal.Entry != "":
		return nameInEntry(*seal)
	case seal.Form == policy.FormDetached:
		return "detached"
	case seal.Form == policy.FormEnveloping && seal.Image > 0:
		return fmt.Sprintf("image%d.envelope%d", seal.Image, seal.Depth+1)
	case seal.Form == policy.FormEnveloping:
		return fmt.Sprintf("envelope%d", seal.Depth+1)
	case seal.Image > 0:
		return fmt.Sprintf("image%d.layer%d", seal.Image, seal.Layer)
	}
	return fmt.Sprintf("layer%d", seal.Layer)
}

func (p *printer) signer(depth int, label string, s *cades.Signer) {
	p.line(depth, "%s: level %s, digest %s, signature %s", label, s.Level(), s.Digest, s.Scheme)
	depth++
	p.identifier(depth, s)
	if claimed, _ := s.SigningTime(); !claimed.IsZero() {
		p.line(depth, "claimed signing time: %s", exactTime(claimed))
	}
	p.line(depth, "signed attributes: %s", attributeNames(s.Signed))
	p.line(depth, "unsigned attributes: %s", attributeNames(s.Unsigned))
	for _, comment := range s.Comments() {
		if comment.Signed {
			p.line(depth, "signed comment: %q", comment.Text)
		} else {
			p.line(depth, "unsigned comment (anyone could have written it): %q", comment.Text)
		}
	}
	for _, claim := range [][2]string{
		{"commitment", strings.Join(s.Commitments(), ", ")}, {"location", s.Location()}, {"roles", strings.Join(s.Roles(), ", ")},
	} {
		if claim[1] != "" {
			p.line(depth, "%s: %q", claim[0], claim[1])
		}
	}
	if named, _ := s.Policy(); named != nil && named.ID != "" {
		p.line(depth, "signature policy: %s", named.ID)
	}
	for _, t := range s.Timestamps {
		token, err := tsa.Parse(t.Raw)
		if err != nil {
			p.line(depth, "%s timestamp: cannot be read: %v", t.Kind, err)
		} else {
			p.tokenHead(depth, string(t.Kind), token)
		}
	}
	for i, counter := range s.Countersigners {
		p.signer(depth, fmt.Sprintf("countersigner %d", i+1), counter)
	}
}

func (p *printer) identifier(depth int, s *cades.Signer) {
	if s.Serial == nil {
		p.line(depth, "certificate: key identifier %x", s.KeyID)
	} else {
		p.line(depth, "certificate: serial %x from %s", s.Serial, s.Issuer)
	}
}

func (p *printer) tokenHead(depth int, kind string, token *tsa.Token) {
	p.line(depth, "%s timestamp: %s, policy %s", kind, exactTime(token.Time), token.Policy)
	p.line(depth+1, "imprint: %s %x", token.Digest, token.Imprint)
	p.identifier(depth+1, token.Signer)
}

func (p *printer) items(depth int, items []cades.Item) {
	seen := map[string]bool{}
	for _, item := range items {
		name := itemName(item)
		if seen[name] {
			continue
		}
		seen[name] = true
		evidence, err := item.Evidence(nil)
		switch {
		case err != nil:
			p.line(depth, "%s: cannot be read: %v", name, err)
		case item.Kind == cades.Certificate:
			c := evidence.Certificates[0]
			p.line(depth, "%s: %s, serial %x, %s key, %s to %s", name, c.Subject, c.SerialNumber, c.Key, exactTime(c.NotBefore), exactTime(c.NotAfter))
		case item.Kind == cades.CRL:
			p.line(depth, "%s: %s", name, evidence.CRLs[0])
		case item.Kind == cades.OCSP:
			p.line(depth, "%s: %s", name, evidence.Responses[0])
		default:
			p.line(depth, "%s: of another kind, such as an attribute certificate", name)
		}
	}
}

func exactTime(t time.Time) string { return t.Format(time.RFC3339Nano) }
