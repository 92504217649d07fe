package format

import (
	"errors"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/format/smime"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// readMultipart reads a multipart/signed (RFC 8551, 3.5.3). Its content lies in the file, as an envelope's does.
func (m *mailReading) readMultipart(in io.Reader) error {
	stored, storedTap, err := m.meetEnvelope(m.at)
	if err != nil {
		return err
	}
	canonical, canonicalTap, err := m.meetEnvelope(m.at)
	if err != nil {
		return err
	}
	facts := &m.file.Facts
	before := len(facts.Seals)
	stampsBefore := len(facts.Stamps)
	facts.Seals = append(facts.Seals, stored)
	parts := m.newAttachments(nesting{outer: stored, depth: m.at.depth + 1})
	message, err := smime.Read(in, smime.Handler{Attachment: parts.read, Sealed: func(announced []algo.Digest) (io.Writer, io.Writer) {
		stored.Content.Want(announced...)
		canonical.Content.Want(announced...)
		return io.MultiWriter(stored.Content, storedTap), io.MultiWriter(canonical.Content, canonicalTap)
	}})
	if err != nil {
		return err
	}
	parts.finish()
	m.judgeSurroundings(message)
	if message.Signature != nil {
		stored.Data, err = cades.Parse(m.cutElement(message.Signature))
		m.noteHidden(message.Signature, stored.Data)
	}
	if stored.Data == nil {
		facts.Seals = facts.Seals[:before] // What lay inside must not speak for the message.
		facts.Stamps = facts.Stamps[:stampsBefore]
		m.file.HasPayload = false
		if err == nil {
			return nil
		}
		return m.unreadable(err, m.at.depth)
	}
	enclose(nil, facts.Stamps[stampsBefore:], stored.Content, canonical.Content)
	if stored.Data.Attached { // Programs differ on which of the two they check, and which they show.
		m.noteUnsealed(msg.MailTwoContents)
	}
	if message.CanonicalDiffers {
		canonical.Data = stored.Data
		m.chooseForm(stored, canonical, message.Binary)
	}
	return m.grow(len(message.Signature))
}

// chooseForm puts the canonical form in the stored one's place where that is what was signed. If micalg
// did not announce the signers' digests, the choice waits for the second pass.
func (m *mailReading) chooseForm(stored, canonical *policy.Seal, isBinary bool) {
	choose := func() {
		asStored := fit(stored)
		asCanonical := fit(canonical)
		switch {
		case asCanonical < asStored, asCanonical == asStored && (asStored != untold || isBinary):
		case isBinary: // With other line ends it is another file.
			m.note(policy.CheckLineEnds, policy.CheckFailed, msg.MailBinaryConverted, stored)
		default:
			m.replaceSeal(stored, canonical)
		}
	}
	isWaiting := func(s *cades.Signer) bool {
		_, err := stored.Content.Sum(s.Digest)
		return err != nil || !s.HasSignedAttributes()
	}
	if slices.ContainsFunc(stored.Data.Signers, isWaiting) {
		m.pending = append(m.pending, choose)
	} else {
		choose()
	}
}

func (w *walk) replaceSeal(old, with *policy.Seal) {
	content := with.Content
	*with = *old
	with.Content = content
	for i, seal := range w.file.Facts.Seals {
		if seal == old {
			w.file.Facts.Seals[i] = with
		} else if seal.Outer == old {
			seal.Outer = with
		}
	}
}

// A fitness says how well a content suits the first signer of a seal. The engine judges it afterwards.
type fitness int

const (
	unfit fitness = iota
	untold
	fitting
)

func fit(seal *policy.Seal) fitness {
	if len(seal.Data.Signers) == 0 {
		return untold
	}
	certificates := slices.DeleteFunc(slices.Clone(seal.Data.Items), func(item cades.Item) bool { return item.Kind != cades.Certificate })
	err := checkContent(seal.Data.Signers[0], certificates, seal.Content)
	switch {
	case err == nil:
		return fitting
	case errors.Is(err, cades.ErrNoContent):
		return untold
	}
	return unfit
}

// cutElement returns the ASN.1 element that a part begins with, and judges what follows it.
func (w *walk) cutElement(der []byte) []byte {
	element, rest, err := ber.Split(der)
	if err != nil {
		return der
	}
	w.noteEnd(readerOf(rest))
	return element.Raw
}
