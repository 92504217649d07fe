package inspect

import (
	"errors"
	"fmt"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// linksOf gives the tokens of a stamp. Those of a record are not compared with any data.
func linksOf(stamp *cover.TimeAssertion) []ers.Link {
	switch {
	case stamp.Envelope != nil:
		return stamp.Envelope.Check()
	case stamp.Record != nil:
		return stamp.Record.Check()
	case stamp.Token != nil:
		return []ers.Link{{Kind: ers.Initial, Token: stamp.Token, Items: stamp.Token.Data.Holdings().Items}}
	}
	return nil
}

func (p *printer) stamp(stamp *cover.TimeAssertion) {
	title := "timestamp"
	if stamp.Envelope != nil {
		title = "time-stamped data"
	} else if stamp.Record != nil || stamp.IsRecord {
		title = "evidence record"
	}
	if entry := stamp.In().EntryName(); entry != "" {
		title += fmt.Sprintf(" in %q", entry)
	}
	p.line(0, "%s:", title)
	if stamp.Envelope != nil {
		p.metadata(stamp.Envelope)
	}
	p.links(1, linksOf(stamp))
	if stamp.Record != nil {
		p.items(1, stamp.Record.Items)
	}
}

func (p *printer) metadata(data *ers.TimeStampedData) {
	const unsealed = " (anyone could have written it)"
	if data.URI != "" {
		p.line(1, "address of the content%s: %q", unsealed, data.URI)
	}
	caveat := unsealed
	if data.Protected {
		caveat = ""
	}
	if data.FileName != "" {
		p.line(1, "file name%s: %q", caveat, data.FileName)
	}
	if data.MediaType != "" {
		p.line(1, "media type%s: %q", caveat, data.MediaType)
	}
}

func (p *printer) links(depth int, links []ers.Link) {
	for _, link := range links {
		if link.Token == nil {
			p.line(depth, "%s timestamp: cannot be read: %v", link.Kind, link.Err)
			continue
		}
		p.tokenHead(depth, string(link.Kind), link.Token)
		if link.Err != nil && !errors.Is(link.Err, cades.ErrNoContent) {
			p.line(depth+1, "note: %v", link.Err)
		}
		p.items(depth+1, link.Items)
	}
}

func (p *printer) embedded(records []*ers.Embedded) {
	for i, record := range records {
		if record.Record == nil {
			p.line(1, "evidence record %d: cannot be read: %v", i+1, record.Err)
			continue
		}
		p.line(1, "evidence record %d:", i+1)
		p.links(2, record.Record.Check())
	}
}

// stamps writes each token that belongs to no signer, and its validation data.
func (x *extraction) stamps(stamps []*cover.TimeAssertion) {
	for i, stamp := range stamps {
		for j, link := range linksOf(stamp) {
			if link.Token != nil {
				x.write(fmt.Sprintf("stamp%d.token%d.tst", i+1, j+1), withContent(link.Token.Data))
			}
			x.items(link.Items)
		}
		if stamp.Record != nil {
			x.items(stamp.Record.Items)
		}
	}
}
