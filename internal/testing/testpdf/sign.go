package testpdf

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// A Signature holds the options of a signature or a document timestamp.
type Signature struct {
	Field     string
	SubFilter string
	// Make returns the value for the bytes of the ranges, which are good only during the call.
	Make func(signed []byte) []byte

	Into         int    // a field that is there already, to take the place of a new one
	Marked       bool   // gives a new field a mark on the page
	Entries      string // more for the signature dictionary
	FieldEntries string // more for a new field
	Room         int    // for the value, in bytes; default: 6000
	// Ranges may change the byte ranges before they are signed.
	Ranges func(ranges *[4]int)
}

// By returns the options of a PAdES signature that claims to be from 1 March 2020.
// Each finish may add to the signer, such as a timestamp.
func By(field string, id *testpki.Identity, finish ...func(*testpki.SignerInfo)) Signature {
	return Signature{Field: field, SubFilter: "ETSI.CAdES.detached", Entries: "/M (D:20200301000000Z)", Make: func(signed []byte) []byte {
		sd := testpki.Sign(signed, id, testpki.Signer{Omit: []string{testpki.OIDSigningTime}})
		for _, f := range finish {
			f(sd.Signers[0])
		}
		return sd.Encode()
	}}
}

// Timestamp returns the options of a document timestamp.
func Timestamp(field string, stamp testpki.Stamp) Signature {
	return Signature{Field: field, SubFilter: "ETSI.RFC3161", Make: stamp.Token}
}

// Certification returns the Entries of a signature that certifies at a level from 1 to 3.
func Certification(level int) string {
	return fmt.Sprintf("/Reference [<</TransformMethod /DocMDP /TransformParams <</P %d /V /1.2>>>>]", level)
}

// Sign commits a revision with the signature, and with any objects that were set.
func (f *File) Sign(s Signature) *File {
	const rangesRoom = 48
	kind := "Sig"
	if s.SubFilter == "ETSI.RFC3161" {
		kind = "DocTimeStamp"
	}
	room := cmp.Or(s.Room, 6000)
	value := f.Add(fmt.Sprintf("<</Type /%s /Filter /Adobe.PPKLite /SubFilter /%s %s /ByteRange %s/Contents <%s>>>",
		kind, s.SubFilter, s.Entries, strings.Repeat(" ", rangesRoom), strings.Repeat("00", room)))
	switch own := fmt.Sprintf("/FT /Sig /T (%s) /F 132 /V %s %s ", s.Field, Ref(value), s.FieldEntries); {
	case s.Into > 0:
		f.Insert(s.Into, "/V "+Ref(value))
	case s.Marked:
		f.AddField(own + "/Rect [20 160 120 184] /AP <</N " + Ref(f.Add(Look(s.Field))) + ">>")
	default:
		f.AddField(own + "/Rect [0 0 0 0]")
	}
	f.Commit()

	start := f.offsets[value]
	rangesAt := start + bytes.Index(f.Bytes[start:], []byte("/ByteRange ")) + len("/ByteRange ")
	hole := rangesAt + rangesRoom + len("/Contents ")
	after := hole + 2*room + len("<>")
	ranges := [4]int{0, hole, after, len(f.Bytes) - after}
	if s.Ranges != nil {
		s.Ranges(&ranges)
	}
	copy(f.Bytes[rangesAt:], fmt.Sprint(ranges))

	// The second range is moved up to the first for a moment, so that a large file needs no copy.
	end := ranges[0] + ranges[1]
	tail := bytes.Clone(f.Bytes[end:])
	copy(f.Bytes[end:], f.Bytes[ranges[2]:ranges[2]+ranges[3]])
	contents := s.Make(f.Bytes[ranges[0] : end+ranges[3]])
	copy(f.Bytes[end:], tail)
	if len(contents) > room {
		panic(fmt.Sprintf("testpdf: a signature of %d bytes needs more Room", len(contents)))
	}
	hex.Encode(f.Bytes[hole+1:], contents)
	body := start + bytes.IndexByte(f.Bytes[start:], '\n') + 1
	f.bodies[value] = string(f.Bytes[body : body+len(f.bodies[value])])
	return f
}

// Store sets a new document security store, in place of any other.
func (f *File) Store(e testpki.Evidence) *File {
	list := func(items [][]byte) (refs string) {
		for _, der := range items {
			refs += Ref(f.Add(Stream("/Filter /FlateDecode", Deflate(der)))) + " "
		}
		return refs
	}
	store := f.Add(fmt.Sprintf("<</Certs [%s] /CRLs [%s] /OCSPs [%s]>>", list(e.Certificates), list(e.CRLs), list(e.OCSP)))
	if before, rest, found := strings.Cut(f.bodies[Catalog], "/DSS "); found {
		_, rest, _ = strings.Cut(rest, "R")
		f.Set(Catalog, before+rest)
	}
	return f.Insert(Catalog, "/DSS "+Ref(store))
}
