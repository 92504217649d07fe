package pkix

import (
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Path is a certificate, then its issuer, and so on to a trust anchor.
type Path []*Certificate

// Anchor returns the path's last certificate.
func (p Path) Anchor() *Certificate { return p[len(p)-1] }

// Key returns the first certificate's working key, with any parameters that it inherits.
func (p Path) Key() *Key {
	if !algo.Inherits(p[0].Key) || len(p) == 1 {
		return p[0].Key
	}
	return algo.WithIssuerParameters(p[0].Key, p[1:].Key())
}

// A PathFault is a reason why no path was found. Of several, the greatest is reported.
type PathFault int

// The kinds of PathFault.
const (
	NoIssuer             PathFault = iota // the chain ends short of an anchor
	BadSignature                          // a named issuer's key did not sign the certificate
	Violation                             // the chain reaches an anchor, but breaks RFC 5280
	UnsupportedAlgorithm                  // it breaks nothing else, but a signature cannot be checked
)

// A PathError says why a search found no path.
type PathError struct {
	Fault PathFault
	Chain Path // as far as it was built
	cause error
}

func (e *PathError) Error() string { return e.Wording().String() }

// Wording is the error as a text of the catalogue.
func (e *PathError) Wording() msg.Text { return msg.Of(e.cause) }

// validate is RFC 5280, 6.1, but for validity periods and revocation, which depend on the time.
func (v *Validator) validate(path Path, inputs PolicyInputs) *PathError {
	violation := func(c *Certificate, err error) *PathError {
		return &PathError{Fault: Violation, Chain: path, cause: msg.Error(msg.PathViolation(c.Subject.Short(), msg.Of(err)), err)}
	}
	if len(path) == 1 {
		return nil
	}
	anchor := path.Anchor()
	if err := anchor.checkMayIssue(); err != nil {
		return violation(anchor, err)
	}
	var unchecked *PathError
	policies := newPolicyGraph(inputs, len(path)-1)
	maxPathLength := len(path)              // 6.1.2 k
	if anchor.constraints.pathLength >= 0 { // RFC 5937, 3.2
		maxPathLength = anchor.constraints.pathLength
	}
	for i := len(path) - 2; i >= 0; i-- {
		c := path[i]
		if err := v.checkSignature(&c.Signed, path[i+1:].Key()); algo.IsUnsupported(err) { // 6.1.3 a 1
			unchecked = &PathError{Fault: UnsupportedAlgorithm, Chain: path, cause: msg.Error(msg.PathUncheckable(c.Subject.Short(), msg.Of(err)), err)}
		} else if err != nil {
			return violation(c, msg.Error(msg.CertificateNotSignedBy(path[i+1].Subject.Short(), msg.Of(err)), err))
		}
		if err := v.process(path[i:], i == 0, policies, &maxPathLength); err != nil {
			return violation(c, err)
		}
	}
	return unchecked
}

// process takes the first certificate of path through RFC 5280, 6.1.3 and then 6.1.4 or 6.1.5.
func (v *Validator) process(path Path, last bool, policies *policyGraph, maxPathLength *int) error {
	c := path[0]
	if c.flaw != nil { // 6.1.4 o, 6.1.5 f
		return c.flaw
	}
	if algo.Unsound(path.Key()) != nil {
		return msg.Wrap(msg.CertificateKeyUnusable, algo.Unsound(path.Key()))
	}
	if last || !c.selfIssued() { // 6.1.3 b, c
		for _, ca := range path[1:] {
			if err := v.checkNames(c, ca); err != nil {
				return err
			}
		}
	}
	if !v.step(len(c.Policies) + len(c.constraints.mappings) + len(policies.nodes)) {
		return v.exhausted
	}
	if err := policies.descend(c, last); err != nil {
		return err
	}
	if last {
		return policies.wrapUp(c)
	}
	if !c.constraints.isCA || c.version < 3 { // 6.1.4 k
		return errNotCA
	}
	if c.KeyUsage&keyCertSign == 0 { // 6.1.4 n
		return errNoCertSign
	}
	if !c.selfIssued() { // 6.1.4 l
		if *maxPathLength == 0 {
			return msg.Error(msg.CertificatePastPathLength)
		}
		*maxPathLength--
	}
	if c.constraints.pathLength >= 0 { // 6.1.4 m
		*maxPathLength = min(*maxPathLength, c.constraints.pathLength)
	}
	return policies.prepare(c)
}

var (
	errNotCA      = msg.Error(msg.CertificateNotCA)
	errNoCertSign = msg.Error(msg.CertificateMayNotCertify)
)

// checkMayIssue keeps a trusted signer's own certificate from vouching for others.
// Old roots say nothing of being a CA, and are taken for one.
func (c *Certificate) checkMayIssue() error {
	isOldRoot := !c.constraints.hasBasic && (c.selfIssued() || c.HasKeyUsage)
	switch {
	case c.KeyUsage&keyCertSign == 0:
		return errNoCertSign
	case c.constraints.isCA, isOldRoot:
		return nil
	}
	return errNotCA
}
