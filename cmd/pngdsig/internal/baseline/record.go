package baseline

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A record is all that a comparison needs of a result.
type record struct {
	Path   string `json:"p"`
	SHA256 string `json:"h,omitempty"`
	// Verdict is that of the result which held the file.
	Verdict policy.Verdict `json:"o,omitempty"`
	// Content is the SHA-256 of the data outside the file that it was checked against.
	Content string `json:"c,omitempty"`
	// Sidecar is set where the file had no result, and was the content in that of this path.
	Sidecar string `json:"s,omitempty"`
	// Marks stand for the signatures and timestamps, and for how each fits what it is over.
	Marks []byte `json:"m,omitempty"`
	// Apart stand for the tokens that lie in other files, and so can go while the file stays as it is.
	Apart []byte `json:"a,omitempty"`
	// Beside stand for the signatures of a file that was validated with sidecars.
	Beside []byte `json:"d,omitempty"`
	// Recorded is true where a record in another file counted.
	Recorded bool `json:"r,omitempty"`
	// Entries stand for the data of a container, which can gain some under a further signature and keep every mark.
	Entries []byte `json:"e,omitempty"`
	// Bound is true where the marks tie down the whole content.
	Bound bool `json:"b,omitempty"`
	// Vague is true where the report has no digests of signatures, so that the marks only say who and when.
	Vague bool `json:"v,omitempty"`
}

// A mark is a short digest, for which no second input can be found.
type mark [16]byte

func markOf(text string) mark {
	sum := sha256.Sum256([]byte(text))
	return mark(sum[:])
}

// seals are the marks of a result.
type seals struct {
	exact, vague, apart []mark
	bound, unnamed      bool
}

func recordOf(file *verify.File) record {
	r := record{Path: file.Path, SHA256: file.SHA256, Verdict: file.Verdict, Content: contentOf(file), Entries: entriesOf(file)}
	found := sealsOf(file)
	r.Marks = pack(found.exact)
	if found.unnamed {
		r.Marks = pack(found.vague)
	}
	r.Apart = pack(found.apart)
	r.Beside = pack(signaturesBeside(file))
	r.Recorded = slices.ContainsFunc(file.EvidenceRecords, func(e policy.EvidenceRecord) bool { return e.Name != "" })
	r.Bound = found.bound
	r.Vague = found.unnamed
	return r
}

func contentOf(file *verify.File) string {
	if file.Content == nil {
		return ""
	}
	return file.Content.SHA256
}

func sealsOf(file *verify.File) (found seals) {
	for i := range file.Signatures {
		s := &file.Signatures[i]
		found.signature(s)
		found.bound = found.bound || s.Scope == policy.ScopeFile && (s.Intact || s.ContentDigest != "")
	}
	for i := range file.Timestamps {
		found.timestamp(&file.Timestamps[i])
		found.bound = found.bound || file.Timestamps[i].ImprintOK
		if file.Timestamps[i].Name != "" {
			found.apart = append(found.apart, markOf(file.Timestamps[i].ValueSHA256))
		}
	}
	found.records(file.EvidenceRecords)
	for _, r := range file.EvidenceRecords {
		found.bound = found.bound || r.Intact
	}
	found.bound = found.bound && !slices.ContainsFunc(file.Entries, func(e policy.Entry) bool { return e.SHA256 == "" })
	return found
}

// signaturesBeside marks the signatures that may lie in other files.
func signaturesBeside(file *verify.File) (marks []mark) {
	if len(file.Sidecars) == 0 {
		return nil
	}
	for i := range file.Signatures {
		marks = append(marks, markOf(file.Signatures[i].ValueSHA256))
	}
	return marks
}

// entriesOf stands for the names and bytes of a container's data entries, in any order.
func entriesOf(file *verify.File) []byte {
	if len(file.Entries) == 0 {
		return nil
	}
	var entries []string
	for _, e := range file.Entries {
		entries = append(entries, e.SHA256+" "+e.Name)
	}
	slices.Sort(entries)
	return pack([]mark{markOf(fmt.Sprintf("%q", entries))})
}

func (found *seals) records(records []policy.EvidenceRecord) {
	for _, r := range records {
		for i, t := range r.Timestamps {
			found.timestamp(&r.Timestamps[i])
			if r.Intact {
				found.add("record", t.ValueSHA256)
			}
			if r.Name != "" {
				found.apart = append(found.apart, markOf(t.ValueSHA256))
			}
			if r.Name != "" && r.Intact {
				found.apart = append(found.apart, markOf("intact "+t.ValueSHA256))
			}
		}
	}
}

func (found *seals) add(parts ...string) {
	found.exact = append(found.exact, markOf(fmt.Sprintf("%q", parts)))
}

// signature adds a further mark for each thing that is known, so that a later result may know more, and never less.
func (found *seals) signature(s *policy.Signature) {
	found.unnamed = found.unnamed || s.ValueSHA256 == "" && s.DigestAlgorithm != ""
	if s.ValueSHA256 != "" {
		found.add("signature", s.ValueSHA256, string(s.Scope))
	}
	if s.ContentDigest != "" {
		found.add("content", s.ValueSHA256, s.DigestAlgorithm, s.ContentDigest)
	}
	if s.Intact && s.Signer != nil {
		found.add("intact", s.ValueSHA256, s.Signer.SHA256)
		found.vague = append(found.vague, markOf(fmt.Sprint("signature", s.Signer.SHA256, s.ClaimedSigningTime.Unix())))
	}
	for i := range s.Timestamps {
		found.timestamp(&s.Timestamps[i])
	}
	found.records(s.EvidenceRecords)
	for i := range s.CounterSignatures {
		found.signature(&s.CounterSignatures[i])
	}
}

func (found *seals) timestamp(t *policy.Timestamp) {
	if t.Time.IsZero() {
		return // It could not be read.
	}
	found.unnamed = found.unnamed || t.ValueSHA256 == ""
	found.vague = append(found.vague, markOf(fmt.Sprint("timestamp", t.Time.Unix())))
	found.add("timestamp", t.ValueSHA256)
	if t.ImprintOK {
		found.add("imprint", t.ValueSHA256)
	}
	if t.SignatureOK && t.Authority != nil {
		found.add("intact", t.ValueSHA256, t.Authority.SHA256)
	}
}

func pack(marks []mark) (packed []byte) {
	for _, m := range marks {
		packed = append(packed, m[:]...)
	}
	return packed
}

// allAmong reports whether each of the packed marks is in one of the lists.
func allAmong(packed []byte, lists ...[]mark) bool {
	present := map[mark]bool{}
	for _, m := range slices.Concat(lists...) {
		present[m] = true
	}
	for m := range slices.Chunk(packed, len(mark{})) {
		if !present[mark(m)] {
			return false
		}
	}
	return true
}
