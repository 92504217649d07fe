package pkix

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"golang.org/x/crypto/cryptobyte"
	"golang.org/x/crypto/cryptobyte/asn1"
	"golang.org/x/crypto/ocsp"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// An OCSPResponse is a successful OCSP response (RFC 6960, 4.2.1).
type OCSPResponse struct {
	Signed
	ProducedAt   time.Time
	Certificates []*Certificate

	responderName    Name
	responderKeyHash []byte
	answers          map[string][]answer // by serial number
	flaw             error               // why it cannot be used
}

// An answer is a SingleResponse.
type answer struct {
	idDigest               Digest
	nameHash, keyHash      []byte
	good, revoked          bool
	revocation             revocation
	thisUpdate, nextUpdate time.Time
	archiveCutoff          time.Time
	certDigest             Digest
	certHash               []byte
	flaw                   error
}

// ParseOCSPResponse reads a whole OCSPResponse or a BasicOCSPResponse.
// A responder's refusal is returned as an [ocsp.ResponseError].
func ParseOCSPResponse(der []byte) (*OCSPResponse, error) {
	return (*Cache)(nil).ParseOCSPResponse(der)
}

// ParseOCSPResponse is the package's function of that name, remembering the certificates inside.
func (c *Cache) ParseOCSPResponse(der []byte) (*OCSPResponse, error) {
	r := ber.NewLimitedReader(der, limits.ResponseElements)
	basic := r.Enter(ber.Sequence, "response")
	r.End("response")
	bare := der
	if basic.Has(ber.Enumerated) {
		if status := ocsp.ResponseStatus(basic.Count(ber.Enumerated, "responseStatus")); status != ocsp.Success {
			return nil, ocsp.ResponseError{Status: status}
		}
		typed := basic.Enter(ber.Context(0), "responseBytes").Enter(ber.Sequence, "responseBytes")
		if typed.OID("responseType") != oidOCSP+".1" {
			r.Fail("responseType", msg.Error(msg.OCSPNotBasic))
		}
		bare = typed.Octets("response")
		basic = r.Open(bare).Enter(ber.Sequence, "BasicOCSPResponse")
	}
	response := &OCSPResponse{answers: map[string][]answer{}}
	var data *ber.Reader
	response.Signed, data = readSigned(basic, der)
	response.rawBasic = bare
	response.readData(data)
	for list := basic.EnterOptional(ber.Context(0), "certs").EnterOptional(ber.Sequence, "certs"); list.More(); {
		// One odd certificate does not spoil the answer.
		if certificate, err := c.ParseCertificate(list.Any("certificate").Raw); err == nil {
			response.Certificates = append(response.Certificates, certificate)
		}
		r.Fail("certs", limits.Certificates.Check(len(response.Certificates)))
	}
	if err := r.Err(); err != nil {
		return nil, msg.Wrap(msg.OCSPMalformed, err)
	}
	return response, nil
}

// Encodings returns each form in which a reference may have hashed the object. An OCSP response has
// two, whichever is stored: the BasicOCSPResponse, and the whole OCSPResponse (ETSI EN 319 122-1, A.1.2.1).
func (s *Signed) Encodings() [][]byte {
	switch {
	case s.rawBasic == nil:
		return [][]byte{s.Raw}
	case len(s.rawBasic) < len(s.Raw):
		return [][]byte{s.Raw, s.rawBasic}
	}
	var whole cryptobyte.Builder
	whole.AddASN1(asn1.SEQUENCE, func(b *cryptobyte.Builder) {
		b.AddASN1Enum(int64(ocsp.Success))
		b.AddASN1(asn1.Tag(0).Constructed().ContextSpecific(), func(b *cryptobyte.Builder) {
			b.AddASN1(asn1.SEQUENCE, func(b *cryptobyte.Builder) {
				b.AddASN1ObjectIdentifier([]int{1, 3, 6, 1, 5, 5, 7, 48, 1, 1}) // id-pkix-ocsp-basic
				b.AddASN1OctetString(s.rawBasic)
			})
		})
	})
	return [][]byte{s.Raw, whole.BytesOrPanic()} // Only a length past 4 GiB could fail.
}

func (o *OCSPResponse) readData(r *ber.Reader) {
	version := r.Optional(ber.Context(0), "version")
	if version.Raw != nil && !bytes.Equal(version.Body, ber.Encode(ber.Integer, []byte{0})) { // RFC 6960, 4.2.2.3
		o.quirk(msg.QuirkResponseVersion)
	}
	if r.Has(ber.Context(1)) {
		o.responderName = readName(r.Enter(ber.Context(1), "responderID"), "responderID")
	} else {
		o.responderKeyHash = r.Enter(ber.Context(2), "responderID").Octets("responderID")
	}
	o.ProducedAt = r.Time("producedAt")
	for list := r.Enter(ber.Sequence, "responses"); list.More(); {
		serial, a := o.readAnswer(list.Enter(ber.Sequence, "SingleResponse"))
		o.answers[serial] = append(o.answers[serial], a)
	}
	o.readUnique(r.EnterOptional(ber.Context(1), "responseExtensions"), func(e extension) {
		// No nonce is sent, so one that comes back says nothing: an answer is judged by its dates.
		if e.oid != oidOCSP+".2" {
			o.flaw = cmp.Or(o.flaw, e.notUnderstood())
		}
	})
	r.End("tbsResponseData")
}

func (o *OCSPResponse) readAnswer(r *ber.Reader) (serial string, a answer) {
	id := r.Enter(ber.Sequence, "certID")
	a.idDigest = algo.ReadIdentifier(id, "hashAlgorithm").Digest()
	a.nameHash = id.Octets("issuerNameHash")
	a.keyHash = id.Octets("issuerKeyHash")
	serial = string(id.IntBytes(ber.Integer, "serialNumber"))
	status := r.Any("certStatus")
	a.good = status.Tag == ber.Primitive(0)
	a.revoked = status.Tag == ber.Context(1)
	if a.revoked {
		info := r.Open(status.Body)
		a.revocation.date = info.Time("revocationTime")
		if info.More() {
			a.revocation.reason = info.Enter(ber.Context(0), "revocationReason").Count(ber.Enumerated, "revocationReason")
			a.revocation.hasReason = true
		}
	}
	a.thisUpdate = r.Time("thisUpdate")
	if r.Has(ber.Context(0)) {
		a.nextUpdate = r.Enter(ber.Context(0), "nextUpdate").Time("nextUpdate")
	}
	o.readUnique(r.EnterOptional(ber.Context(1), "singleExtensions"), func(e extension) {
		switch value := r.Open(e.value); {
		case e.oid == oidOCSP+".6": // RFC 6960, 4.4.4
			a.archiveCutoff = value.Time("archiveCutoff")
		case e.oid == "1.3.36.8.3.13": // Common PKI, part 4
			fields := value.Enter(ber.Sequence, "certHash")
			a.certDigest = algo.ReadIdentifier(fields, "certHash").Digest()
			a.certHash = fields.Octets("certHash")
		case !a.revocation.readExtension(e, r):
			a.flaw = cmp.Or(a.flaw, e.notUnderstood())
		}
	})
	r.End("SingleResponse")
	return serial, a
}

func (o *OCSPResponse) String() string { return o.Wording().String() }

// Wording names the response, for a report.
func (o *OCSPResponse) Wording() msg.Text { return msg.SourceOCSP(o.ProducedAt) }

// Concerns reports whether the response holds an answer about c, authentic or not.
func (o *OCSPResponse) Concerns(c, issuer *Certificate) bool { return len(o.answersFor(c, issuer)) > 0 }

// Knows reports whether the response calls the certificate good or revoked, and not unknown.
// Like [OCSPResponse.Concerns], it does not check that the response is authentic.
func (o *OCSPResponse) Knows(c, issuer *Certificate) bool {
	return slices.ContainsFunc(o.answersFor(c, issuer), func(a answer) bool { return a.good || a.revoked })
}

// answersFor matches the whole CertID (RFC 6960, 4.1.1).
func (o *OCSPResponse) answersFor(c, issuer *Certificate) []answer {
	var matching []answer
	for _, a := range o.answers[c.serial] {
		if !a.idDigest.Available() {
			continue
		}
		hashes := func(hash, data []byte) bool { return bytes.Equal(hash, a.idDigest.Sum(data)) }
		nameFits := hashes(a.nameHash, c.Issuer.Raw) || hashes(a.nameHash, issuer.Subject.Raw)
		if nameFits && hashes(a.keyHash, issuer.Key.Value) {
			matching = append(matching, a)
		}
	}
	return matching
}

// isFrom reports whether the responder id names c (RFC 6960, 4.2.2.3).
func (o *OCSPResponse) isFrom(c *Certificate) bool {
	if o.responderName.Raw != nil {
		return o.responderName.Equal(c.Subject)
	}
	return c.hasKeyID(o.responderKeyHash) || bytes.Equal(o.responderKeyHash, algo.SHA1.Sum(c.Key.Value))
}
