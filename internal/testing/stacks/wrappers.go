package stacks

import (
	"encoding/base64"
	"slices"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// A format is one way to make an artefact of another.
type format struct {
	name       string
	extension  string // empty to keep the content's
	imagesOnly bool   // it takes an image, and gives one
	// encode signs or stamps m.sealed, and then stores m.held and any m.extra.
	encode func(m *maker) []byte
}

// wrappers hold their content, with a signature or a token over it.
var wrappers = []format{
	{name: "envelope", extension: ".p7m", encode: envelope},
	{name: "envelope", extension: ".p7m", encode: envelope}, // The most common wrapper has two chances.
	{name: "tsd", extension: ".tsd", encode: timeStampedData},
	{name: "m7m", extension: ".m7m", encode: m7m},
	{name: "stamped part", extension: ".m7m", encode: stampedPart},
	{name: "opaque mail", extension: ".eml", encode: opaqueMail},
	{name: "clear mail", extension: ".eml", encode: clearMail},
	{name: "ASiC-S", extension: ".asics", encode: simpleContainer},
	{name: "ASiC-E", extension: ".asice", encode: extendedContainer},
	{name: "PDF", extension: ".pdf", encode: signedPDF},
	{name: "dSIG", imagesOnly: true, encode: dsigPair},
	{name: "dSIG", imagesOnly: true, encode: dsigPair},
}

// detached formats are over content that they do not hold.
var detached = []format{
	{name: "signature", extension: ".p7s", encode: func(m *maker) []byte { return m.sign(m.sealed()).Encode() }},
	{name: "token", extension: ".tst", encode: func(m *maker) []byte { return m.token(m.sealed()) }},
	{name: "response", extension: ".tsr", encode: func(m *maker) []byte { return tp.TimestampResponse(0, m.token(m.sealed())) }},
	{name: "record", extension: ".ers", encode: func(m *maker) []byte { return m.record(m.sealed()).Encode() }},
	{name: "detached tsd", extension: ".tsd", encode: detachedTimeStampedData},
}

// packings sign nothing, and give a stranger room for something else beside the content.
var packings = []format{
	{name: "parts", extension: ".eml", encode: mixedParts},
	{name: "parts", extension: ".eml", encode: mixedParts},
	{name: "parts", extension: ".eml", encode: mixedParts},
	{name: "ZIP", extension: ".zip", encode: plainZIP},
	{name: "followed", encode: func(m *maker) []byte { return slices.Concat(m.held(), m.extra(1, "after")) }},
	{name: "preceded", encode: func(m *maker) []byte { return slices.Concat(m.extra(1, "before"), m.held()) }},
	{name: "MNG", extension: ".mng", imagesOnly: true, encode: animation},
	{name: "chunk", imagesOnly: true, encode: addedChunk},
	{name: "base64", encode: inBase64},
}

// encodings are the spellings of an envelope in text.
var encodings = []format{
	{name: "PEM", encode: func(m *maker) []byte { return tp.PEM(pick(m.World, "PKCS7", "CMS"), m.held()) }},
	{name: "base64", encode: inBase64},
}

// Sealing returns the names of the formats that sign or stamp.
func Sealing() (names []string) {
	for _, f := range slices.Concat(wrappers, detached) {
		names = append(names, f.name)
	}
	return slices.Compact(names)
}

func inBase64(m *maker) []byte { return base64.StdEncoding.AppendEncode(nil, m.held()) }

func (m *maker) token(data []byte) []byte { return m.stamp().Token(data) }

// record may be renewed over the held content, which need not be what it began with.
func (m *maker) record(data []byte) *tp.Record {
	record := tp.NewRecord(m.stamp(), data)
	if m.cheats(4) {
		m.toSeal = m.toHold
		renewed := m.sealed()
		record.RenewHashTree(m.stamp(), renewed)
	}
	return record
}

func envelope(m *maker) []byte { return m.envelop(m.sealed(), m.held) }

// envelop signs some bytes, and only then takes those to store.
func (m *maker) envelop(sealed []byte, held func() []byte) []byte {
	sd := m.sign(sealed)
	sd.Enveloping = true
	return m.swap(sd, held()).Encode()
}

func stamped(m *maker) *tp.TimeStampedData {
	d := &tp.TimeStampedData{Content: m.sealed()}
	if m.oneIn(3) {
		d.Record = m.record(d.Content)
		return d
	}
	return d.Stamp(m.stamp(), nil)
}

func timeStampedData(m *maker) []byte {
	d := stamped(m)
	d.Content = m.held()
	if d.Record == nil && m.oneIn(4) {
		d.Stamp(m.stamp(), nil)
	}
	return d.Encode()
}

func detachedTimeStampedData(m *maker) []byte {
	d := stamped(m)
	d.Detached = true
	return d.Encode()
}

func dsigPair(m *maker) []byte {
	sd := m.sign(tp.Covered(m.sealed()))
	image := m.held()
	return tp.Wrap(image, m.swap(sd, tp.Covered(image)))
}

// animation shows the content, and a true or a forged image before or after it.
func animation(m *maker) []byte {
	other := pick(m.World, m.documents[0], m.forgeries[0], m.forgeries[0])
	return tp.MNG(shuffled(m, m.held(), m.store(other, "and "+other.Recipe))...)
}

func addedChunk(m *maker) []byte {
	magic, chunks := tp.Split(m.held())
	chunk := tp.Chunk(pick(m.World, "IDAT", "tEXt", "prVt"), m.extra(1, "in a chunk"))
	return tp.Join(magic, slices.Insert(chunks, 1+m.chance.IntN(len(chunks)-1), chunk)...)
}

func shuffled[T any](m *maker, items ...T) []T {
	m.chance.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}
