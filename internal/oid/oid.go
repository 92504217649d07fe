// Package oid names the CMS content types and attributes that are read and written.
package oid

const (
	pkcs9 = "1.2.840.113549.1.9."
	smime = pkcs9 + "16.2."
)

// Content types (RFC 5652).
const (
	Data       = "1.2.840.113549.1.7.1"
	SignedData = "1.2.840.113549.1.7.2"
	TSTInfo    = "1.2.840.113549.1.9.16.1.4"
)

// Signed attributes (RFC 5652, 5035, 5126 and 6211; ETSI EN 319 122-1; dSIG, 9).
const (
	ContentType          = pkcs9 + "3"
	MessageDigest        = pkcs9 + "4"
	SigningTime          = pkcs9 + "5"
	AlgorithmProtection  = pkcs9 + "52"
	SigningCertificate   = smime + "12"
	SigningCertificateV2 = smime + "47"
	OtherCertificate     = smime + "19"
	SignaturePolicy      = smime + "15"
	CommitmentType       = smime + "16"
	SignerLocation       = smime + "17"
	SignerAttributes     = smime + "18"
	SignerAttributesV2   = "0.4.0.19122.1.1"
	MIMEType             = "0.4.0.1733.2.1"
	ContentTimestamp     = smime + "20"
	SignedComment        = "1.3.6.1.4.1.31170.1.1.1"
)

// Unsigned attributes.
const (
	Countersignature    = pkcs9 + "6"
	SignatureTimestamp  = smime + "14"
	CertificateRefs     = smime + "21"
	RevocationRefs      = smime + "22"
	CertificateValues   = smime + "23"
	RevocationValues    = smime + "24"
	CompleteTimestamp   = smime + "25"
	ReferencesTimestamp = smime + "26"
	ArchiveTimestampV1  = smime + "27"
	ArchiveTimestampV2  = smime + "48"
	ArchiveTimestampV3  = "0.4.0.1733.2.4"
	HashIndex           = "0.4.0.1733.2.5"
	HashIndexV2         = "0.4.0.19122.1.4"
	HashIndexV3         = "0.4.0.19122.1.5"
	PolicyStore         = "0.4.0.19122.1.3"
	UnsignedComment     = "1.3.6.1.4.1.31170.1.2.1"
)

// RevocationArchival is Adobe's attribute of CRLs and OCSP responses (ISO 32000-1, 12.8.3.3.2).
const RevocationArchival = "1.2.840.113583.1.1.8"

// Formats of other revocation information (RFC 5940, RFC 6960).
const (
	OCSPResponse      = "1.3.6.1.5.5.7.16.2"
	BasicOCSPResponse = "1.3.6.1.5.5.7.48.1.1"
)

// Commitments names the commitment types of RFC 5126, 5.11.1.
var Commitments = map[string]string{
	pkcs9 + "16.6.1": "proof-of-origin",
	pkcs9 + "16.6.2": "proof-of-receipt",
	pkcs9 + "16.6.3": "proof-of-delivery",
	pkcs9 + "16.6.4": "proof-of-sender",
	pkcs9 + "16.6.5": "proof-of-approval",
	pkcs9 + "16.6.6": "proof-of-creation",
}
