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
	// SidecarTokens stand for the tokens that lie in other files, and so can go while the file stays as it is.
	SidecarTokens []byte `json:"a,omitempty"`
	// SidecarSignatures stand for the signatures of a file that was validated with sidecars.
	SidecarSignatures []byte `json:"d,omitempty"`
	// Recorded is true where a record in another file counted.
	Recorded bool `json:"r,omitempty"`
	// Entries stand for the data of a container, which can gain some under a further signature and keep every mark.
	Entries []byte `json:"e,omitempty"`
	// Signed is the SHA-256 of the signed content, where the result has a basis.
	Signed string `json:"g,omitempty"`
	// HasOutermostProof is what can stand in for that.
	HasOutermostProof bool `json:"b,omitempty"`
	// LacksDigests is true where the report has no digests of signatures, so that the marks only say who and when.
	LacksDigests bool `json:"v,omitempty"`
}

// A mark is a short digest, for which no second input can be found.
type mark [16]byte

func markOf(text string) mark {
	sum := sha256.Sum256([]byte(text))
	return mark(sum[:])
}

// proofs are the marks of a result.
type proofs struct {
	exact, byNameAndTime, inSidecars []mark
	lacksDigests                     bool
}

func recordOf(file *verify.File) record {
	r := record{Path: file.Path, SHA256: file.SHA256, Verdict: file.Verdict, Content: contentOf(file), Entries: entriesOf(file)}
	found := proofsOf(file)
	r.Marks = pack(found.exact)
	if found.lacksDigests {
		r.Marks = pack(found.byNameAndTime)
	}
	r.SidecarTokens = pack(found.inSidecars)
	r.SidecarSignatures = pack(signaturesBeside(file))
	r.Recorded = slices.ContainsFunc(file.EvidenceRecords, func(e policy.EvidenceRecord) bool { return e.Name != "" })
	r.Signed = file.SignedContent()
	r.HasOutermostProof = hasOutermostProof(file)
	r.LacksDigests = found.lacksDigests
	return r
}

func contentOf(file *verify.File) (digests string) {
	if file.Content != nil {
		digests = file.Content.SHA256
	}
	for _, other := range file.Group {
		digests += " " + other.SHA256
	}
	return digests
}

func proofsOf(file *verify.File) (found proofs) {
	for i := range file.Signatures {
		found.signature(&file.Signatures[i])
	}
	for i := range file.Timestamps {
		found.timestamp(&file.Timestamps[i])
		if file.Timestamps[i].Name != "" {
			found.inSidecars = append(found.inSidecars, markOf(file.Timestamps[i].ValueSHA256))
		}
	}
	found.records(file.EvidenceRecords)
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

func (found *proofs) records(records []policy.EvidenceRecord) {
	for _, r := range records {
		for i, t := range r.Timestamps {
			found.timestamp(&r.Timestamps[i])
			if r.Intact {
				found.add("record", t.ValueSHA256)
			}
			if r.Name != "" {
				found.inSidecars = append(found.inSidecars, markOf(t.ValueSHA256))
			}
			if r.Name != "" && r.Intact {
				found.inSidecars = append(found.inSidecars, markOf("intact "+t.ValueSHA256))
			}
		}
	}
}

func markOfParts(parts ...string) mark { return markOf(fmt.Sprintf("%q", parts)) }

func (found *proofs) add(parts ...string) { found.exact = append(found.exact, markOfParts(parts...)) }

// signature adds a further mark for each thing that is known, so that a later result may know more, and never less.
func (found *proofs) signature(s *policy.Signature) {
	found.lacksDigests = found.lacksDigests || s.ValueSHA256 == "" && s.DigestAlgorithm != ""
	if s.ValueSHA256 != "" {
		found.add("signature", s.ValueSHA256, string(s.Scope))
	}
	if s.ContentDigest != "" {
		found.add("content", s.ValueSHA256, s.DigestAlgorithm, s.ContentDigest)
	}
	if s.Intact && s.Signer != nil {
		found.add("intact", s.ValueSHA256, s.Signer.SHA256)
		found.byNameAndTime = append(found.byNameAndTime, markOf(fmt.Sprint("signature", s.Signer.SHA256, s.ClaimedSigningTime.Unix())))
	}
	for i := range s.Timestamps {
		found.timestamp(&s.Timestamps[i])
	}
	found.records(s.EvidenceRecords)
	for i := range s.CounterSignatures {
		found.signature(&s.CounterSignatures[i])
	}
}

func (found *proofs) timestamp(t *policy.Timestamp) {
	if t.Time.IsZero() {
		return // It could not be read.
	}
	found.lacksDigests = found.lacksDigests || t.ValueSHA256 == ""
	found.byNameAndTime = append(found.byNameAndTime, markOf(fmt.Sprint("timestamp", t.Time.Unix())))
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

func marksIn(packed []byte) (marks []mark) {
	for m := range slices.Chunk(packed, len(mark{})) {
		marks = append(marks, mark(m))
	}
	return marks
}

// allAmong reports whether each of the packed marks is in one of the lists.
func allAmong(packed []byte, lists ...[]mark) bool {
	present := map[mark]bool{}
	for _, m := range slices.Concat(lists...) {
		present[m] = true
	}
	return !slices.ContainsFunc(marksIn(packed), func(m mark) bool { return !present[m] })
}
