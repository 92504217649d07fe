package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/cover"
)

// An Assurance says what a pass rests on.
type Assurance string

// The assurances.
const (
	Signed Assurance = "signed"
	Dated  Assurance = "dated" // only timestamps or records cover the file, and anyone can get those
)

// A StepKind names one step of a basis, such as "file", "envelope-content" or "signature".
// docs/expert.md lists them.
type StepKind string

// A Step leads from the bytes of the step before it to other bytes, or to the signature or token over them.
// Where several share a container's entries, the steps to each follow one another.
type Step struct {
	Kind StepKind `json:"step"`
	// SHA256 is of the bytes that it arrives at. For a set of files it is of their sorted list, and for a
	// signature or a token it is of the signature value.
	SHA256 string `json:"sha256"`
	Size   int64  `json:"size,omitempty"`
	Count  int    `json:"count,omitempty"` // of the files in a set
	Name   string `json:"name,omitempty"`  // of the entry, attachment or sidecar
	// By is the signer or the timestamp authority, and ProvenTime the time by which that is proven.
	By         *Identity `json:"by,omitempty"`
	ProvenTime time.Time `json:"proven_time,omitzero"`
}

func (g *ground) basis() []Step {
	steps := make([]Step, len(g.chain))
	for i, step := range g.chain {
		steps[i] = Step{Kind: StepKind(step.Kind), SHA256: step.SHA256, Size: step.Size, Count: step.Count, Name: step.Name}
		switch step.Kind {
		case cover.BySignature:
			s := g.signatures[slices.IndexFunc(g.signatures, func(s *judged) bool { return s.seal.claim == step.Claim })]
			steps[i].describeSignature(s)
		case cover.ByTimestamp, cover.ByRecord:
			a := g.assertions[slices.IndexFunc(g.assertions, func(a *timeAssertion) bool { return a.claim == step.Claim })]
			steps[i].describeToken(a.Name, a.tokens[0].report)
		}
	}
	return steps
}

func (step *Step) describeSignature(s *judged) {
	step.SHA256 = s.ValueSHA256
	step.Name = s.Entry
	step.By = s.Signer
	if s.TimeProven {
		step.ProvenTime = s.BestSignatureTime
	}
}

func (step *Step) describeToken(name string, token Timestamp) {
	step.SHA256 = token.ValueSHA256
	step.Name = name
	step.By = token.Authority
	step.ProvenTime = token.Time
}

// SignedContent returns the SHA-256 of what a passed file's signature or token vouches for, with every wrapper
// on the way taken off. It is empty where there is no basis.
func (result *Result) SignedContent() (sha256 string) {
	for _, step := range result.Basis {
		switch cover.Kind(step.Kind) {
		case cover.Manifest, cover.SameBytes, cover.BySignature, cover.ByTimestamp, cover.ByRecord:
			return sha256
		}
		sha256 = step.SHA256
	}
	return sha256
}
