package verify_test

import (
	"bytes"
	"crypto"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A trial is one stored case, as it is judged before a stranger touches it.
type trial struct {
	*storedCase
	t        *testing.T
	verifier *verify.Verifier
	before   verify.File
	rng      *rand.Rand
}

func eachTrial(t *testing.T, cases []*storedCase, run func(*trial)) {
	for _, c := range testenv.Sample(cases) {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			v := newVerifier(t, c.options)
			run(&trial{storedCase: c, t: t, verifier: v, before: c.judge(t, v, c.data), rng: c.random()})
		})
	}
}

// try demands that a change neither fails a passed file nor, unless it is excused, passes another.
func (tr *trial) try(what string, excused bool, change func([]bag)) {
	after := tr.judge(tr.t, tr.verifier, tr.edited(change))
	gained := tr.before.Verdict != policy.Passed && after.Verdict == policy.Passed
	accused := tr.before.Verdict == policy.Passed && after.Verdict == policy.Failed
	if gained && !excused || accused {
		tr.t.Errorf("%s\nbefore: %s: %s\nafter: %s: %s", what, tr.before.Verdict, tr.before.Message, after.Verdict, after.Message)
	}
}

func pick[T any](rng *rand.Rand, from []T) T { return from[rng.IntN(len(from))] }

// adding puts an item at a random place in a random bag of its kind.
func (tr *trial) adding(kind bagKind, item func(bag) []byte) func([]bag) {
	return func(bags []bag) {
		b := pick(tr.rng, slices.DeleteFunc(bags, func(b bag) bool { return b.kind != kind }))
		b.children = slices.Insert(b.children, tr.rng.IntN(len(b.children)+1), nodeOf(item(b)))
	}
}

func signaturesIn(signatures []policy.Signature) []policy.Signature {
	all := slices.Clone(signatures)
	for _, s := range signatures {
		all = append(all, signaturesIn(s.CounterSignatures)...)
	}
	return all
}

// revocationsIn returns each revocation or hold that a result knows, by certificate.
func revocationsIn(file verify.File) map[string]policy.Revocation {
	known := map[string]policy.Revocation{}
	note := func(chain []policy.Link) {
		for _, link := range chain {
			if link.Revocation.Status == pkix.Revoked || link.Revocation.Status == pkix.OnHold {
				known[link.SHA256] = link.Revocation
			}
		}
	}
	for _, s := range signaturesIn(file.Signatures) {
		note(s.Chain)
		for _, stamp := range s.Timestamps {
			note(stamp.Chain)
		}
	}
	return known
}

// The exceptions below are those of the threat model in docs/threats.md.

// tellsOfRevocation reports whether the item holds a status of the file's own that told of a revocation,
// or the certificate of that status's signer. For a supplied status, no removal is excused here.
func (tr *trial) tellsOfRevocation(item []byte) bool {
	for _, told := range revocationsIn(tr.before) {
		i := slices.IndexFunc(tr.before.Evidence, func(e policy.Evidence) bool { return e.SHA256 == told.SHA256 })
		if i < 0 || tr.before.Evidence[i].Origin != policy.FromFile {
			continue
		}
		c, err := pkix.ParseCertificate(item)
		if bytes.Contains(item, tr.before.Evidence[i].DER) || err == nil && c.Subject.String() == told.Issuer {
			return true
		}
	}
	return false
}

// issuedRevokedAnchor reports whether the item is the certificate that makes an anchor's revocation authentic.
func (tr *trial) issuedRevokedAnchor(item []byte) bool {
	issuer, err := pkix.ParseCertificate(item)
	if err != nil {
		return false
	}
	var links []policy.Link
	for _, s := range signaturesIn(tr.before.Signatures) {
		links = append(links, s.Chain...)
		for _, stamp := range s.Timestamps {
			links = append(links, stamp.Chain...)
		}
	}
	return slices.ContainsFunc(links, func(link policy.Link) bool {
		return link.Anchor && link.Revocation.Status == pkix.Revoked && link.Issuer == issuer.Subject.String()
	})
}

// heldBackByAttribute reports whether an unsigned timestamp or countersignature kept the file from passing.
func (tr *trial) heldBackByAttribute() bool {
	ids := []policy.CheckID{policy.CheckTimestampIntact, policy.CheckTimestampOrder, policy.CheckCountersignature}
	return slices.ContainsFunc(tr.before.Signatures, func(s policy.Signature) bool {
		tooEarly := len(s.Chain) > 0 && slices.ContainsFunc(s.Timestamps, func(stamp policy.Timestamp) bool { return stamp.Time.Before(s.Chain[0].NotBefore) })
		return tooEarly || slices.ContainsFunc(s.Checks, func(c policy.Check) bool { return c.Status == policy.CheckFailed && slices.Contains(ids, c.ID) })
	})
}

// mayRemove reports whether taking the item out is one of the exceptions. A token without its
// certificates is as good as removed.
func (tr *trial) mayRemove(b bag, item int) bool {
	raw := b.children[item].raw
	return tr.tellsOfRevocation(raw) || tr.issuedRevokedAnchor(raw) || (b.kind == attributeBag || b.inToken) && tr.heldBackByAttribute()
}

// mayAdd reports whether the item is authentic evidence that the file lacked. A token from another
// file is that only if it is over the same signature value.
func (tr *trial) mayAdd(item []byte) bool {
	return tr.lackedEvidence() || slices.ContainsFunc(bagsOf(nodeOf(tr.cms)), func(b bag) bool {
		return b.kind == attributeBag && bytes.Contains(item, tp.Digest(crypto.SHA256, tp.Contents(b.value)))
	})
}

// lackedEvidence reports whether the file wanted only for a certificate or a status.
func (tr *trial) lackedEvidence() bool {
	lacks := []policy.Reason{policy.TryLater, policy.RevocationOutOfBoundsNoPOE, policy.NoCertificateChainFound, policy.NoSigningCertificateFound}
	return slices.Contains(lacks, tr.before.Reason)
}

func TestRemovingUnsignedMaterial(t *testing.T) {
	t.Parallel()
	eachTrial(t, storedCases(t), func(tr *trial) {
		if same := tr.judge(tr.t, tr.verifier, tr.edited(func([]bag) {})); same.Verdict != tr.before.Verdict {
			tr.t.Fatalf("the editor itself changes the verdict: %s", same.Message)
		}
		for i, b := range bagsOf(nodeOf(tr.cms)) {
			for _, j := range tr.rng.Perm(len(b.children))[:min(len(b.children), 6)] {
				tr.try(fmt.Sprintf("without item %d of bag %d (%s)", j, i, b.kind), tr.mayRemove(b, j), func(bags []bag) {
					bags[i].children = slices.Delete(bags[i].children, j, j+1)
				})
			}
		}
	})
}

func TestAddingAndSwappingOtherFilesMaterial(t *testing.T) {
	t.Parallel()
	cases := storedCases(t)
	donated := map[bagKind][][]byte{}
	seen := map[string]bool{}
	for _, c := range cases {
		for _, b := range bagsOf(nodeOf(c.cms)) {
			for _, item := range b.children {
				if !seen[string(item.raw)] {
					donated[b.kind] = append(donated[b.kind], item.raw)
				}
				seen[string(item.raw)] = true
			}
		}
	}
	eachTrial(t, cases, func(tr *trial) {
		for _, kind := range []bagKind{certificateBag, statusBag, attributeBag} {
			item := pick(tr.rng, donated[kind])
			tr.try("with one more of the "+string(kind), tr.mayAdd(item), tr.adding(kind, func(bag) []byte { return item }))
		}
		for i, b := range bagsOf(nodeOf(tr.cms)) {
			if len(b.children) == 0 {
				continue
			}
			j := tr.rng.IntN(len(b.children))
			item := pick(tr.rng, donated[b.kind])
			excused := tr.mayAdd(item) || tr.mayRemove(b, j)
			tr.try(fmt.Sprintf("with item %d of bag %d (%s) swapped", j, i, b.kind), excused, func(bags []bag) {
				bags[i].children[j] = nodeOf(item)
			})
		}
		tr.try("with every bag shuffled", false, func(bags []bag) {
			for _, b := range bags {
				tr.rng.Shuffle(len(b.children), func(i, j int) { b.children[i], b.children[j] = b.children[j], b.children[i] })
			}
		})
	})
}
