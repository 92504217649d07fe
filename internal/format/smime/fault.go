package smime

import "slices"

// A FaultKind is one way in which mail programs would read a message differently, or not at all.
type FaultKind string

// The kinds.
const (
	RepeatedHeader    FaultKind = "repeated-header"
	MalformedHeader   FaultKind = "malformed-header" // a bare CR, a NUL, a space before the colon or a line that is no field
	BadContentType    FaultKind = "bad-content-type"
	MisleadingComment FaultKind = "misleading-comment" // some programs take it for a media type or a parameter
	LinesBefore       FaultKind = "lines-before"       // the headers, such as an exporter's
	TextBeforePEM     FaultKind = "text-before-pem"
	BadEMLX           FaultKind = "bad-emlx"          // its count of bytes is wrong, or more than a property list follows
	BodyElsewhere     FaultKind = "body-elsewhere"    // Apple Mail keeps it in another file
	BadBoundary       FaultKind = "bad-boundary"      // none, several, or with letters that RFC 2046 rules out
	NearBoundary      FaultKind = "near-boundary"     // a line that only some programs take for a delimiter
	EncodedMultipart  FaultKind = "encoded-multipart" // RFC 2045, 6.4
	UnknownEncoding   FaultKind = "unknown-encoding"  // or one with stray marks by its name
	Undecodable       FaultKind = "undecodable"
	Unclosed          FaultKind = "unclosed" // no last delimiter
	PartAfterEnd      FaultKind = "part-after-end"
	SecondMessage     FaultKind = "second-message" // of an mbox
	MissingPart       FaultKind = "missing-part"
	WrongMediaType    FaultKind = "wrong-media-type" // the second part is not labelled as a signature
)

// A Place is where in a message a fault is.
type Place string

// The places. A fault InSigned is in bytes that the signature is over.
const (
	Top         Place = "top"
	InSigned    Place = "signed-part"
	InSignature Place = "signature-part"
	InEnvelope  Place = "envelope-part"
	InTimestamp Place = "timestamp-part"
)

// A Fault is a kind and a place. A message lists each once.
type Fault struct {
	Kind   FaultKind
	Place  Place
	Header string // in lower case, for RepeatedHeader
}

func (w *walk) note(f Fault) {
	if !slices.Contains(w.message.Faults, f) {
		w.message.Faults = append(w.message.Faults, f)
	}
}

func (w *walk) noteHeader(h header, place Place) {
	for _, f := range h.faults {
		f.Place = place
		w.note(f)
	}
}
