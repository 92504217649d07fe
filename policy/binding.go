package policy

import (
	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// bindsCertificate reports whether the signature covers the hash of its certificate (RFC 5035, 2).
func bindsCertificate(s *cades.Signer) bool {
	references, _ := s.CertificateReferences() // With a faulty attribute, no certificate is found.
	return len(references) > 0
}

// judgeUnbound judges a certificate that the signature does not name. A key can be fitted to an old,
// timestamped signature value, and the key of an expired CA could certify it with any dates. So the
// certificate must be known from before each CA's end. A named anchor's own dates are not checked.
func (r *run) judgeUnbound(results *checkResults, found *chain, vc validationContext) {
	path := found.path
	results.warn(CheckCertificateBinding, msg.SignatureUnbound)
	if !found.valid {
		return
	}
	for i := 1; i < len(path); i++ {
		ca := path[i]
		end := endOf(ca)
		lack := msg.ChainUnboundUnderExpiredCA
		if i == len(path)-1 {
			if vc.anchors.named.Contains(ca) {
				return
			}
			// A listed anchor also ends when the lists cease to vouch for it.
			withdrawal := vouching(vc.anchors.services[holderOf(ca)], ca, r.listingTime(vc), vc.anchors.serves).lapse
			if withdrawal.before(end) {
				end = withdrawal
				lack = msg.ChainUnboundUnderWithdrawnCA
			}
		}
		known := r.namedByStatus(path, i, end, vc)
		for _, below := range path[:i] {
			if lapse, ok := r.meets(validationObject{object: &below.Signed}, end); ok {
				known.consider(lapse)
			}
		}
		if !known.found {
			results.fail(CheckCertificateBinding, doubt(OutOfBoundsNoPOE, lack(ca.String(), end.at, path[0].String(), vc.noun), msg.RemedyDateCertificate))
			return
		}
		results.lastsUntil(Require, known.lapse)
	}
}

// namedByStatus finds how long a status that can be believed names the path's first certificate, past the
// end of the CA path[ca]. A CRL names only those that it lists.
func (r *run) namedByStatus(path pkix.Path, ca int, end deadline, vc validationContext) lasting {
	var named lasting
	data, _ := r.revocationDataFor(path, caRevocation{}, vc)
	for _, rd := range data {
		source := rd.Sources[0]
		if !rd.sound() || source.Response == nil && rd.State == pkix.Good {
			continue
		}
		// Being sound says nothing of an anchor's end, after which its key could have made the status too.
		var byEnd deadline
		if ca == len(path)-1 && restsOn(source, path[ca]) {
			byEnd = end
		}
		lapse, older := r.meets(validationObject{object: source.Signed}, byEnd)
		if older {
			named.consider(earlier(rd.lapse, lapse))
		}
	}
	return named
}
