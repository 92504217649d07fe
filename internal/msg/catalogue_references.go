package msg

// Findings on the references of CAdES-C and -X.
var (
	ReferencesSound               = define("references.sound", "each reference to a certificate or a status (CAdES-C) names one that is at hand")
	ReferencesMalformed           = define1[Text]("references.malformed", "the references to certificates and statuses (CAdES-C) cannot be read: {cause}")
	ReferencesUnknownCertificates = define1[int]("references.unknown-certificates", "the signature has {references|# reference|# references} to a certificate (CAdES-C) whose hash fits none in the file or on the signer's path, so the hash is wrong or the certificate is missing")
	ReferencesUnknownStatuses     = define1[int]("references.unknown-statuses", "the signature has {references|# reference|# references} to a CRL or an OCSP response (CAdES-C) whose hash fits none in the file or for the signer's path, so the hash is wrong or that status is missing")
	ReferencesOmitIssuer          = define1[string]("references.omit-issuer", "the signature's references to certificates (CAdES-C) leave out its issuer, {name}")
	ReferencesOmitStatus          = define1[string]("references.omit-status", "the signature's references to CRLs and OCSP responses (CAdES-C) name no status of {name}")
)

// Findings on the certificate of a timestamp authority.
var (
	TimestampCertificateFound  = define1[string]("timestamp.certificate-found", "the timestamp authority's certificate is that of {name}")
	TimestampCertificateAbsent = define("timestamp.certificate-absent", "the timestamp authority's certificate is neither in the token nor among the evidence")

	RemedySupplyAuthority = remedy("remedy.supply-authority", "supplying that authority's certificate as evidence would settle it")
)
