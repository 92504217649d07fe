package format

import (
	"bufio"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/format/asic"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// A Format is what a file turned out to be, as reports name it. For an image it is the dsig.Format.
type Format string

// The formats that are not images.
const (
	CMS             Format = "cms"
	Timestamp       Format = "timestamp"
	EvidenceRecord  Format = "evidence-record"
	TimestampedData Format = "timestamped-data"
	Unknown         Format = "unknown"
)

// IsImage reports whether the format is one of the PNG family.
func (f Format) IsImage() bool { return dsig.Format(f).Magic() != "" }

// An entry is all that the program knows of one format.
type entry struct {
	name       Format
	extensions []string
	// sniff knows a file by its first dsig.HeadBytes, with any encoding taken off.
	sniff func(head []byte) bool
	// read states the facts of a stream in the walk. A wrapper gives its content to walk.nested.
	read func(*walk, *bufio.Reader, nesting) error

	// inside, if set, knows the format as a wrapper's content, given any OID that the wrapper states.
	inside func(head []byte, contentType string) bool
	// sidecar is true where such a file may lie beside the content that it is about.
	sidecar bool
	// armored is true where text may stand before its PEM block.
	armored bool
}

var (
	// table is tried in order, so formats with a fixed beginning stand before the images.
	table []entry
	// Extensions promise some format, so that such a file in a folder is never skipped.
	Extensions []string
	// SignatureExtensions are those of the formats that may lie beside their content.
	SignatureExtensions []string
	// ImageExtensions are those of the PNG family.
	ImageExtensions []string
)

// The readers consult the table, so it cannot be a variable's initial value.
func init() {
	table = []entry{
		{
			name: CMS, extensions: []string{".p7s", ".p7m", ".pkcs7", ".cms", ".csig", ".sig"},
			sniff: cades.Begins, read: (*walk).envelope, inside: beginsEnvelope, sidecar: true, armored: true,
		},
		{
			name: Timestamp, extensions: []string{".tsr", ".tst"},
			sniff: tsa.BeginsResponse, read: (*walk).response, sidecar: true, armored: true,
		},
		{name: EvidenceRecord, extensions: []string{".ers"}, sniff: ers.Begins, read: (*walk).record, sidecar: true},
		{
			name: TimestampedData, extensions: []string{".tsd"},
			sniff: ers.BeginsTimeStampedData, read: (*walk).timestamped, inside: timestampedInside,
		},
		mailEntry(),
		{name: ASiC, extensions: ASiCExtensions, sniff: asic.Begins, read: (*walk).container},
		imageEntry(dsig.PNG, ".png", ".apng"),
		imageEntry(dsig.JNG, ".jng"),
		imageEntry(dsig.MNG, ".mng"),
	}
	for _, e := range table {
		Extensions = append(Extensions, e.extensions...)
		if e.name.IsImage() {
			ImageExtensions = append(ImageExtensions, e.extensions...)
		}
		if e.sidecar {
			SignatureExtensions = append(SignatureExtensions, e.extensions...)
		}
	}
}

// Tell says what a file is, from its first dsig.HeadBytes with any encoding taken off. Every command goes by it.
func Tell(head []byte) Format { return entryOf(head).name }

func entryOf(head []byte) entry {
	hasMagic := dsig.Begins(head) // No other format begins so, and the usual case is spared their tests.
	return firstEntry(func(e entry) bool { return (!hasMagic || e.name.IsImage()) && e.sniff(head) })
}

func entryInside(head []byte, at nesting) entry {
	return firstEntry(func(e entry) bool { return e.inside != nil && e.inside(head, at.contentType) })
}

func firstEntry(fits func(entry) bool) entry {
	i := slices.IndexFunc(table, fits)
	if i < 0 {
		return entry{name: Unknown}
	}
	return table[i]
}
