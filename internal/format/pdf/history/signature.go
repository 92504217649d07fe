package history

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// The sub-filters of ISO 32000-2, 12.8.3 and 12.8.5.
const (
	CAdESDetached = "ETSI.CAdES.detached"
	PKCS7Detached = "adbe.pkcs7.detached"
	PKCS7SHA1     = "adbe.pkcs7.sha1"
	X509RSASHA1   = "adbe.x509.rsa_sha1"
	RFC3161       = "ETSI.RFC3161"
)

// A Signature is a signature dictionary (12.8.1), as its own revision has it.
type Signature struct {
	Field     string // the first that has it as its value
	SubFilter string
	Contents  []byte   // with any padding
	Certs     [][]byte // for X509RSASHA1

	// Ranges are the bytes that it says it is over. They are nil unless they lie in order within the file.
	Ranges []syntax.Span
	// Hole is where the Contents stand.
	Hole syntax.Span
	// IsWhole says that the Ranges are all of its Revision but the Hole.
	IsWhole bool
	// Revision is an index: of the revision that it is over if IsWhole, and else of the first that holds it.
	Revision int

	Time                   time.Time // as claimed; zero if absent
	Name, Reason, Location string
	HasMark                bool

	// Certifies says that it has a DocMDP transform (12.8.2.2).
	Certifies bool
	// Permits is the gravest change that its certification and its locks allow; Content if they say nothing.
	Permits Kind
	Locks   []Lock
}

// IsTimestamp reports whether it is a document timestamp. Its /Type may be wrong or absent, and is not asked.
func (s *Signature) IsTimestamp() bool { return s.SubFilter == RFC3161 }

// A Lock forbids changes to the Fields, or to all but those (12.8.2.4).
type Lock struct {
	AllBut bool
	Fields []string
}

// Forbids reports whether the lock bears on a field. A field stands for all below it.
func (l Lock) Forbids(field string) bool {
	isWithin := func(inner, outer string) bool { return inner == outer || strings.HasPrefix(inner, outer+".") }
	if l.AllBut {
		return !slices.ContainsFunc(l.Fields, func(open string) bool { return isWithin(field, open) })
	}
	return slices.ContainsFunc(l.Fields, func(locked string) bool { return isWithin(field, locked) || isWithin(locked, field) })
}

// A signatureKey is the same for a signature in each revision, and in each field that shares it.
type signatureKey [sha256.Size]byte

// A signatureValue is a signature dictionary, with the field that has it, if any.
type signatureValue struct {
	dict  syntax.Dict
	field *node
}

// signatureValues returns the values of the signature fields, and a certification that is in no field.
func (o *outline) signatureValues() (values []signatureValue) {
	if o.view == nil {
		return nil
	}
	for _, n := range o.nodes {
		dict := o.view.Dict(n.value)
		isSignature := n.isSignatureField() && len(dict) > 0 || dict.Has("ByteRange")
		if isSignature && !o.grantsUsageRights(dict) {
			values = append(values, signatureValue{dict: dict, field: n})
		}
	}
	if dict := o.view.Dict(o.view.Dict(o.catalog["Perms"])["DocMDP"]); dict.Has("ByteRange") {
		values = append(values, signatureValue{dict: dict})
	}
	return values
}

// transforms returns the parameters of each transform with one of these methods (12.8.2).
func (o *outline) transforms(signature syntax.Dict, methods ...syntax.Name) (parameters []syntax.Dict) {
	v := o.view
	references := v.Array(signature["Reference"])
	o.file.Spend(len(references))
	for _, reference := range references {
		if dict := v.Dict(reference); slices.Contains(methods, v.Name(dict["TransformMethod"])) {
			parameters = append(parameters, v.Dict(dict["TransformParams"]))
		}
	}
	return parameters
}

// grantsUsageRights reports whether the signature only turns on features of a viewer (12.8.2.3).
func (o *outline) grantsUsageRights(signature syntax.Dict) bool {
	return len(o.transforms(signature, "UR", "UR3")) > 0
}

// byteRanges returns nil unless the ranges are in order, and within the file as far as the numbers go.
func byteRanges(v *syntax.View, signature syntax.Dict) (ranges []syntax.Span) {
	const mostNumbers, largest = 16, 1 << 60
	numbers := v.Array(signature["ByteRange"])
	if len(numbers)%2 != 0 || len(numbers) > mostNumbers {
		return nil
	}
	end := int64(0)
	for pair := range slices.Chunk(numbers, 2) {
		start, hasStart := v.Resolve(pair[0]).(syntax.Integer)
		length, hasLength := v.Resolve(pair[1]).(syntax.Integer)
		if !hasStart || !hasLength || int64(start) < end || length < 0 || start > largest || length > largest {
			return nil
		}
		end = int64(start + length)
		ranges = append(ranges, syntax.Span{Start: int64(start), End: end})
	}
	return ranges
}

// collectSignatures notes the signatures in the newest of r.Revisions.
func (r *reader) collectSignatures(o *outline, revision syntax.Revision) {
	index := len(r.Revisions) - 1
	for _, value := range o.signatureValues() {
		contents := o.view.String(value.dict["Contents"])
		ranges := byteRanges(o.view, value.dict)
		if !r.file.Spend(len(contents.Bytes) / 64) {
			return
		}
		if len(ranges) > 0 && ranges[len(ranges)-1].End > r.size {
			ranges = nil
		}
		key := signatureKey(sha256.Sum256(append(fmt.Append(nil, ranges), contents.Bytes...)))
		isWhole := len(ranges) == 2 && ranges[0].Start == 0 && revision.EndsAt(ranges[1].End) &&
			contents.Hex.End > 0 && contents.Hex == syntax.Span{Start: ranges[0].End, End: ranges[1].Start}

		s := r.signatures[key]
		isNew := s == nil
		// Two signatures cannot each be over the other's value.
		isWhole = isWhole && (!isNew && s.IsWhole || contents.Hex.Start >= r.signedEnd)
		if isNew {
			s = &Signature{}
			r.signatures[key] = s
			r.Signatures = append(r.Signatures, s)
			r.file.Stop(limits.PDFSignatures.Check(len(r.Signatures)))
		}
		if isNew || isWhole && !s.IsWhole {
			*s = Signature{Contents: []byte(contents.Bytes), Ranges: ranges, Hole: contents.Hex, IsWhole: isWhole, Revision: index}
			o.describe(s, value.dict)
			r.hold(len(s.Contents) + len(slices.Concat(s.Certs...)))
		}
		if isWhole {
			o.added[s.Hole] = s
			r.Revisions[index].End = ranges[1].End
			r.signedEnd = ranges[1].End
		}
		if s.Revision == index && value.field != nil {
			o.addField(s, value.field)
		}
	}
}

// hold counts bytes that stay in memory.
func (r *reader) hold(size int) {
	r.heldBytes += size
	r.file.Stop(limits.PDFHeldBytes.Check(r.heldBytes))
}

func (o *outline) describe(s *Signature, dict syntax.Dict) {
	v := o.view
	text := func(key syntax.Name) string {
		const mostBytes = 2000
		whole := v.Text(dict[key])
		return strings.Clone(strings.ToValidUTF8(whole[:min(len(whole), mostBytes)], ""))
	}
	s.SubFilter = syntax.Excerpt(string(v.Name(dict["SubFilter"])))
	s.Time = v.Date(dict["M"])
	s.Name = text("Name")
	s.Reason = text("Reason")
	s.Location = text("Location")
	certificates := v.Array(dict["Cert"])
	if certificates == nil {
		certificates = syntax.Array{dict["Cert"]}
	}
	for _, certificate := range certificates[:min(len(certificates), limits.PathLength.Max)] {
		if der := v.String(certificate).Bytes; der != "" {
			s.Certs = append(s.Certs, []byte(der))
		}
	}

	s.Permits = Content
	for _, parameters := range o.transforms(dict, "DocMDP") {
		s.Certifies = true
		s.Permits = min(s.Permits, o.permitted(parameters, Form))
	}
	for _, parameters := range o.transforms(dict, "FieldMDP") {
		o.addLock(s, parameters)
	}
}

func (o *outline) addField(s *Signature, field *node) {
	if s.Field == "" {
		s.Field = field.name
	}
	s.HasMark = s.HasMark || field.hasMark
	if lock := o.view.Dict(field.dict["Lock"]); lock != nil {
		o.addLock(s, lock)
	}
}

// permitted reads the /P of Table 257. A value that is not listed there permits the least.
func (o *outline) permitted(dict syntax.Dict, ifAbsent Kind) Kind {
	switch level, isNumber := o.view.Number(dict["P"]); {
	case !isNumber && dict["P"] == nil:
		return ifAbsent
	case level == 2:
		return Form
	case level == 3:
		return Annotations
	}
	return Invisible
}

// addLock reads the parameters of a FieldMDP transform, or a field's /Lock. An unknown action locks all.
func (o *outline) addLock(s *Signature, dict syntax.Dict) {
	v := o.view
	s.Permits = min(s.Permits, o.permitted(dict, Content))
	action := v.Name(dict["Action"])
	if action == "" {
		return
	}
	lock := Lock{AllBut: action != "Include"}
	if action == "Include" || action == "Exclude" {
		for _, field := range v.Array(dict["Fields"]) {
			if o.file.Spend(256) {
				lock.Fields = append(lock.Fields, syntax.Excerpt(v.Text(field)))
			}
		}
	}
	isKnown := slices.ContainsFunc(s.Locks, func(known Lock) bool { return known.AllBut == lock.AllBut && slices.Equal(known.Fields, lock.Fields) })
	if o.file.Spend(256*len(s.Locks)) && !isKnown {
		s.Locks = append(s.Locks, lock)
	}
}
