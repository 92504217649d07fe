package etsi

import (
	"cmp"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/oid"
)

// The beginnings of identifiers.
const (
	standard = "urn:etsi:019102:"
	own      = "urn:pngdsig:"
	ofOID    = "urn:oid:"
)

// An objectType is one of TS 119 102-2, 4.4.4.
type objectType string

const (
	certificateObject objectType = "certificate"
	crlObject         objectType = "CRL"
	responseObject    objectType = "OCSPResponse"
	timestampObject   objectType = "timestamp"
	recordObject      objectType = "evidencerecord"
	dataObject        objectType = "signedData"
	otherObject       objectType = "other"
)

var itemTypes = map[cades.ItemKind]objectType{cades.Certificate: certificateObject, cades.CRL: crlObject, cades.OCSP: responseObject}

// timestampAttributes lacks the token over references: a report does not say which of the two kinds it is.
var timestampAttributes = map[cades.TimestampKind]string{
	cades.ContentTimestamp:   "AllDataObjectsTimeStamp",
	cades.SignatureTimestamp: "SignatureTimeStamp",
	cades.ArchiveTimestamp:   "ArchiveTimeStamp",
}

// digestURIs are those of RFC 9231.
var digestURIs = map[algo.Digest]string{
	algo.MD5:       "http://www.w3.org/2001/04/xmldsig-more#md5",
	algo.RIPEMD160: "http://www.w3.org/2001/04/xmlenc#ripemd160",
	algo.SHA1:      "http://www.w3.org/2000/09/xmldsig#sha1",
	algo.SHA224:    "http://www.w3.org/2001/04/xmldsig-more#sha224",
	algo.SHA256:    "http://www.w3.org/2001/04/xmlenc#sha256",
	algo.SHA384:    "http://www.w3.org/2001/04/xmldsig-more#sha384",
	algo.SHA512:    "http://www.w3.org/2001/04/xmlenc#sha512",
	algo.SHA3_224:  "http://www.w3.org/2007/05/xmldsig-more#sha3-224",
	algo.SHA3_256:  "http://www.w3.org/2007/05/xmldsig-more#sha3-256",
	algo.SHA3_384:  "http://www.w3.org/2007/05/xmldsig-more#sha3-384",
	algo.SHA3_512:  "http://www.w3.org/2007/05/xmldsig-more#sha3-512",
}

const sha256 = string(algo.SHA256)

func digestURI(name algo.Digest) string { return cmp.Or(digestURIs[name], uri(ofOID, name.OID())) }

// keyURIs name the types of key by their identifiers in certificates (RFC 3279, 2.3).
var keyURIs = map[string]string{"rsa": ofOID + "1.2.840.113549.1.1.1", "dsa": ofOID + "1.2.840.10040.4.1", "ecdsa": ofOID + "1.2.840.10045.2.1"}

// algorithmURI takes the name of a digest or of a type of key, as a policy has it.
func algorithmURI(name string) string {
	return cmp.Or(digestURIs[algo.Digest(name)], keyURIs[name], uri(own+"algorithm:", name))
}

// commitmentURI takes a name, or a dotted identifier.
func commitmentURI(commitment string) string {
	for dotted, name := range oid.Commitments {
		if name == commitment {
			return ofOID + dotted
		}
	}
	return uri(ofOID, commitment)
}

func signaturePolicyURI(id string) string {
	if id == "implied" {
		return own + "signature-policy:implied"
	}
	return uri(ofOID, id)
}
