package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// judgeReferences holds the references of CAdES-C and -X (RFC 5126, 6.2) against the signer's valid path.
// They are unsigned, and the verdict does not rest on them, so a wrong one only warns.
func (r *run) judgeReferences(results *checkResults, s *cades.Signer, path pkix.Path) {
	references := s.CompleteReferences()
	if references.Err != nil {
		results.warn(CheckCompleteReferences, msg.ReferencesMalformed(msg.Of(references.Err)))
	}
	if len(references.Certificates)+len(references.Statuses) == 0 {
		return
	}
	ofSigner, atHand := r.objectsAtHand(results, path)
	if unknown := r.countUnnamed(references.Certificates, atHand); unknown > 0 {
		results.warn(CheckCompleteReferences, msg.ReferencesUnknownCertificates(unknown))
	} else if r.omitsIssuer(references.Certificates, path) {
		results.warn(CheckCompleteReferences, msg.ReferencesOmitIssuer(path[1].String()))
	}
	mustNameStatus := len(references.Statuses) > 0 && references.Unhashed == 0 && len(path) > 1 && path[0].NeedsStatus()
	if unknown := r.countUnnamed(references.Statuses, atHand); unknown > 0 {
		results.warn(CheckCompleteReferences, msg.ReferencesUnknownStatuses(unknown))
	} else if mustNameStatus && !r.namesAny(references.Statuses, ofSigner) {
		results.warn(CheckCompleteReferences, msg.ReferencesOmitStatus(path[0].String()))
	}
	if results.clean(CheckCompleteReferences) {
		results.pass(CheckCompleteReferences, msg.ReferencesSound)
	}
}

// objectsAtHand returns the signer's own statuses, and all that a right reference may name: what the
// file holds, the path, its statuses with their signers, and what its timestamps rest on.
func (r *run) objectsAtHand(results *checkResults, path pkix.Path) (ofSigner, all []*pkix.Signed) {
	for _, objects := range r.parsed {
		all = append(all, objects...)
	}
	for _, object := range slices.Concat(r.relied, results.relied) {
		all = append(all, object.Signed)
	}
	for i, c := range path {
		all = append(all, &c.Signed)
		all = append(all, r.withNameOf(c)...)
		statuses, _ := r.validator.ListedStatuses(path[i:], r.engine.signers.named, r.listedFor(path[i:]).listing())
		for _, status := range statuses {
			for _, source := range status.Sources {
				all = append(all, source.Signed)
				all = append(all, pkix.Evidence{Certificates: source.Signer}.Objects()...)
				if i == 0 {
					ofSigner = append(ofSigner, source.Signed)
				}
			}
		}
	}
	return ofSigner, all
}

// withNameOf returns every certificate at hand with c's subject. The signer may have used another for the same CA.
func (r *run) withNameOf(c *pkix.Certificate) (objects []*pkix.Signed) {
	for _, pool := range r.pools {
		objects = append(objects, pkix.Evidence{Certificates: pool.WithSubject(c.Subject)}.Objects()...)
	}
	return objects
}

// omitsIssuer is false for an issuer that is the anchor, which producers differ on naming.
func (r *run) omitsIssuer(references []cades.Reference, path pkix.Path) bool {
	return len(references) > 0 && len(path) > 2 && !r.namesAny(references, r.withNameOf(path[1]))
}

func (r *run) namesAny(references []cades.Reference, objects []*pkix.Signed) bool {
	return r.countUnnamed(references, objects) < len(references)
}

// countUnnamed counts the references that name none of the objects.
func (r *run) countUnnamed(references []cades.Reference, objects []*pkix.Signed) (n int) {
	sums := map[pkix.Digest]map[string]bool{}
	for _, reference := range references {
		digest := reference.Digest
		if sums[digest] == nil && digest.Available() {
			sums[digest] = map[string]bool{}
			for _, object := range objects {
				for _, sum := range r.sumsOf(validationObject{object: object}, digest) {
					sums[digest][sum] = true
				}
			}
		}
		if !sums[digest][string(reference.Sum)] {
			n++
		}
	}
	return n
}
