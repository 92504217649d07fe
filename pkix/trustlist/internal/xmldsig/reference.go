package xmldsig

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// checkReferences checks every reference (XMLDSig 1.1, 3.2.1), and returns the canonical form of
// the root element as it was hashed. Exactly one reference must cover that (TS 119 612, B.1).
func (s signature) checkReferences() ([]byte, error) {
	references := s.signedInfo.All(nsSignature, "Reference")
	if err := limits.ListReferences.Check(len(references)); err != nil {
		return nil, err
	}
	var toRoot []Node
	for _, reference := range references {
		target, err := s.resolve(reference)
		if err != nil {
			return nil, err
		}
		if target == s.root {
			toRoot = append(toRoot, reference)
		} else if _, err := s.checkDigest(reference, target); err != nil {
			return nil, err
		}
	}
	if len(toRoot) != 1 {
		return nil, msg.Error(msg.XMLDSigRootUncovered)
	}
	return s.checkDigest(toRoot[0], s.root)
}

// resolve finds what a reference names: the root element, or a part of the signature.
func (s signature) resolve(reference Node) (Node, error) {
	uri := reference.Attribute("URI")
	if uri == "" {
		return s.root, nil
	}
	id, isLocal := strings.CutPrefix(uri, "#")
	if !isLocal {
		return Node{}, msg.Error(msg.XMLDSigOutsideReference(fmt.Sprintf("%.200s", uri)))
	}
	var targets []Node
	s.root.Walk(func(n Node) {
		if id != "" && slices.Contains([]string{n.Attribute("Id"), n.Attribute("ID"), n.Attribute("id")}, id) {
			targets = append(targets, n)
		}
	})
	if len(targets) != 1 {
		return Node{}, msg.Error(msg.XMLDSigAmbiguousId(fmt.Sprintf("%.200s", id), len(targets)))
	}
	allowed := targets[0] == s.root
	s.node.Walk(func(n Node) { allowed = allowed || n == targets[0] })
	if !allowed {
		return Node{}, msg.Error(msg.XMLDSigInnerElement(fmt.Sprintf("%.200s", id)))
	}
	return targets[0], nil
}

// checkDigest returns the canonical form of the target, if that has the reference's digest.
func (s signature) checkDigest(reference, target Node) ([]byte, error) {
	digest, err := readDigest(reference)
	if err != nil {
		return nil, err
	}
	enveloped, method, err := readTransforms(reference)
	if err != nil {
		return nil, err
	}
	if enveloped != (target == s.root) {
		return nil, msg.Error(msg.XMLDSigNotEnveloped)
	}
	changed := msg.XMLDSigPropertiesChanged
	var leftOut Node
	if enveloped {
		changed = msg.XMLDSigContentChanged
		leftOut = s.node
	}
	canonical := s.canonical
	if !enveloped || canonical == nil {
		canonical, err = method.apply(target, leftOut)
		if err != nil {
			return nil, err
		}
	}
	var before, after []byte
	if reference.Attribute("URI") == "" {
		before, after = surroundings(s.root)
	}
	if !bytes.Equal(digest.Sum(before, canonical, after), reference.One(nsSignature, "DigestValue").Base64()) {
		return nil, msg.Error(changed)
	}
	return canonical, nil
}

// readTransforms allows the removal of the signature and then one canonicalisation. Any other
// transform could leave a part of the content unsigned.
func readTransforms(reference Node) (enveloped bool, method canonicalisation, err error) {
	transforms := reference.All(nsSignature, "Transforms", "Transform")
	if len(transforms) > 0 && transforms[0].Attribute("Algorithm") == nsSignature+"enveloped-signature" {
		enveloped = true
		transforms = transforms[1:]
	}
	if len(transforms) > 0 {
		method, err = readCanonicalisation(transforms[0])
	}
	if err == nil && len(transforms) > 1 {
		err = msg.Error(msg.XMLDSigLateTransform)
	}
	return enveloped, method, err
}
