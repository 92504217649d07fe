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
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/tsa"
)

// Options say what to inspect.
type Options struct {
	Name    string // of the file, for display
	Content pairing.Options
	Extract string // a new or empty folder, or nothing
}

// Run reads a file and describes it on out.
func Run(ctx context.Context, in io.Reader, out io.Writer, options Options) error {
	file, err := pairing.Read(ctx, in, options.Content)
	defer file.Close() //nolint:staticcheck // Read returns a File to close with any error.
	if kind, isUnread := unreadContainer(err); isUnread {
		err = errExtractContainer
		if options.Extract == "" {
			err = listUnread(ctx, file, kind, options.Name, out)
		}
		if err == nil {
			return nil
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", options.Name, err)
	}
	if options.Extract != "" && file.Format == reader.ASiC {
		return fmt.Errorf("%s: %w", options.Name, errExtractContainer)
	}
	chunks, err := listChunks(file)
	if err != nil {
		return fmt.Errorf("%s: %w", options.Name, err)
	}
	p := &printer{out: bufio.NewWriter(out)}
	p.line(0, "%s: %s, %d bytes, SHA-256 %s", options.Name, file.Format, file.Root.Size(), file.Root.SHA256())
	chunks.print(p)
	p.entries(file)
	p.pdf(file)
	p.facts(file)
	if options.Extract != "" {
		names, err := extract(file, options.Extract)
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

// listChunks lists those of the image that the file is, or has for all its content.
func listChunks(file *pairing.File) (*chunkList, error) {
	chunks := &chunkList{}
	for _, part := range file.Path() {
		if format.IsImage(format.Format(part.Format)) {
			return chunks, part.ReadWith(func(in io.Reader) error {
				_, err := dsig.Scan(bufio.NewReaderSize(in, dsig.HeadBytes), dsig.Visitor{Chunk: chunks.add})
				return err
			})
		}
	}
	return chunks, nil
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

func (p *printer) facts(file *pairing.File) {
	for _, finding := range file.Findings {
		if finding.Status != cover.Passed {
			p.line(0, "note: %s", finding.Wording())
		}
	}
	for _, assertion := range file.TimeAssertions {
		if token := loneToken(file); token != nil {
			p.tokenHead(0, "document", token)
			p.items(1, token.Data.Holdings().Items)
		} else {
			p.stamp(assertion)
		}
	}
	for _, signature := range file.Signatures {
		name := nameOf(signature)
		if entry := signature.In().EntryName(); entry != "" {
			name = fmt.Sprintf("%q, %s", entry, name)
		}
		if signature.Data == nil {
			p.line(0, "%s: not CMS SignedData", name)
			continue
		}
		p.line(0, "%s: %s SignedData over %s", name, signature.Form, attributeName(signature.Data.ContentType))
		for i, s := range signature.Data.Signers {
			p.signer(1, fmt.Sprintf("signer %d", i+1), s)
		}
		p.embedded(signature.Records())
		p.items(1, append(signature.Data.Holdings().Items, signature.Carried...))
	}
}

// loneToken returns the token that the file is, if it is one.
func loneToken(file *pairing.File) *tsa.Token {
	if file.Format != reader.Timestamp || len(file.TimeAssertions) != 1 {
		return nil
	}
	return file.TimeAssertions[0].Token
}

// nameOf gives a signature a name that is fit for a file name.
func nameOf(s *cover.Signature) string {
	switch {
	case s.Form == cover.FormDetached:
		return "detached"
	case s.Form == cover.FormEnveloping:
		return fmt.Sprintf("envelope%d", s.In().Envelopes()+1)
	case s.InPDF != nil:
		return fmt.Sprintf("revision%d", s.InPDF.Revision+1)
	case s.Image > 0:
		return fmt.Sprintf("image%d.layer%d", s.Image, s.Layer)
	}
	return fmt.Sprintf("layer%d", s.Layer)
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
