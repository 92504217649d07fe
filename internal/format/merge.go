package format

import (
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// stamps returns the file's stamps, a lone token among them.
func (f *File) stamps() []*policy.Stamp {
	facts := &f.Facts
	if facts.Token != nil {
		facts.Stamps = append(facts.Stamps, &policy.Stamp{Token: facts.Token, Over: []*cades.Content{facts.Content}})
		facts.Token = nil
		facts.Content = nil
	}
	return facts.Stamps
}

// loneStamp returns the token or record that the file is, if it is one.
func (f *File) loneStamp() *policy.Stamp {
	if f.Format != Timestamp && f.Format != EvidenceRecord || len(f.stamps()) == 0 {
		return nil
	}
	return f.stamps()[0]
}

// merge adds the facts of a sidecar to the file's. A damaged token counts as a broken one.
func (g *gathering) merge(name string, read *File) {
	facts := &g.file.Facts
	stamp := read.loneStamp()
	if stamp != nil {
		stamp.Name = name
		g.over = append(g.over, stamp)
	} else if read.Format == Timestamp || read.Format == EvidenceRecord {
		facts.Stamps = append(facts.Stamps, &policy.Stamp{Name: name, IsRecord: read.Format == EvidenceRecord, Faults: read.Facts.Checks})
		return
	}
	for _, check := range read.Facts.Checks {
		check.Wording = msg.SidecarFinding(name, check.Wording)
		facts.Checks = append(facts.Checks, check)
	}
	facts.Seals = append(facts.Seals, read.Facts.Seals...)
	facts.Stamps = append(facts.Stamps, read.stamps()...)
}

// cover lets the stamps over the file share one Content, within which lies all that the file itself holds.
func (g *gathering) cover(seals []*policy.Seal, stamps []*policy.Stamp) error {
	over := slices.DeleteFunc(g.over, func(s *policy.Stamp) bool { return len(s.Over) == 0 || s.Over[0] == nil })
	if len(over) == 0 {
		return nil
	}
	whole := over[0].Over[0]
	if len(over) > 1 {
		whole = &cades.Content{}
		if err := g.hashFor(over, whole); err != nil {
			return err
		}
	}
	for _, stamp := range over {
		stamp.Over = []*cades.Content{whole}
	}
	enclose(seals, stamps, whole)
	g.nameDocuments(stamps, whole)
	return nil
}

// nameDocuments keeps the verdict on an unsigned file about its data, where a record is over a token.
func (g *gathering) nameDocuments(own []*policy.Stamp, whole *cades.Content) {
	facts := &g.file.Facts
	if len(facts.Seals) > 0 || len(facts.Documents) > 0 {
		return
	}
	if len(own) == 0 {
		facts.Documents = []*cades.Content{whole}
	}
	for _, stamp := range own {
		facts.Documents = append(facts.Documents, stamp.Over...)
	}
}

func (g *gathering) hashFor(stamps []*policy.Stamp, whole *cades.Content) error {
	for _, stamp := range stamps {
		if stamp.Token != nil {
			whole.Want(stamp.Token.Digest)
		} else if stamp.Record != nil {
			whole.Want(stamp.Record.Digests()...)
		}
	}
	sum, err := passOver(g.ctx, g.files, g.path, copyingTo(whole))
	if err == nil && sum != g.file.Sum {
		return msg.Error(msg.InputChanged)
	}
	return err
}
