package msg

// The words for the values of a report's fields, by the value as JSON has it.
var (
	TermVerdict = defineTerms("term.verdict", map[string]string{
		"passed":        "passed",
		"dated":         "dated, not signed",
		"failed":        "failed",
		"indeterminate": "indeterminate",
		"unsigned":      "unsigned",
		"error":         "error",
	})
	TermVerdictMeaning = defineTerms("term.verdict-meaning", map[string]string{
		"passed":        "Every check that the policy requires succeeded",
		"dated":         "A timestamp proves its age, and no signer",
		"failed":        "Shown to be altered or invalid",
		"indeterminate": "Neither confirmed nor shown to be invalid",
		"unsigned":      "There is no signature to check",
		"error":         "Could not be read or examined",
	})
	TermReason = defineTerms("term.reason", map[string]string{
		"FORMAT_FAILURE":                    "The file or its signature is not in the required form",
		"HASH_FAILURE":                      "The content is not what was signed",
		"SIG_CRYPTO_FAILURE":                "The signature does not verify",
		"REVOKED":                           "Signed after the certificate was revoked",
		"EXPIRED":                           "Signed after the certificate expired",
		"NOT_YET_VALID":                     "Signed before the certificate was valid",
		"SIGNED_DATA_NOT_FOUND":             "The signed content is missing",
		"NO_SIGNING_CERTIFICATE_FOUND":      "The signing certificate is missing",
		"NO_CERTIFICATE_CHAIN_FOUND":        "No trusted authority vouches for the certificate",
		"CERTIFICATE_CHAIN_GENERAL_FAILURE": "The chain of certificates breaks the rules",
		"REVOKED_NO_POE":                    "The certificate is revoked",
		"REVOKED_CA_NO_POE":                 "An issuing authority's certificate is revoked",
		"OUT_OF_BOUNDS_NO_POE":              "A certificate has expired or is not yet valid",
		"OUT_OF_BOUNDS_NOT_REVOKED":         "A certificate is outside its validity, though not revoked",
		"REVOCATION_OUT_OF_BOUNDS_NO_POE":   "The revocation status can no longer be trusted",
		"TRY_LATER":                         "It is not known whether a certificate is in good standing",
		"CRYPTO_CONSTRAINTS_FAILURE":        "An algorithm cannot be checked",
		"CRYPTO_CONSTRAINTS_FAILURE_NO_POE": "An algorithm or key is too weak by now",
		"CHAIN_CONSTRAINTS_FAILURE":         "The certificate is not a suitable or expected one",
		"TIMESTAMP_ORDER_FAILURE":           "The timestamps contradict each other",
		"SIG_CONSTRAINTS_FAILURE":           "A demand of the validation policy is not met",
		anyOther:                            "",
	})
	TermCheck = defineTerms("term.check", map[string]string{
		"passed":  "passed",
		"failed":  "failed",
		"warning": "warning",
		"skipped": "skipped",
	})
	TermForm = defineTerms("term.form", map[string]string{
		"detached":   "detached",
		"enveloping": "enveloping",
	})
	TermFormat = defineTerms("term.format", map[string]string{
		"png":              "PNG image",
		"jng":              "JNG image",
		"mng":              "MNG image",
		"cms":              "CMS signature",
		"timestamp":        "Timestamp token",
		"evidence-record":  "Evidence record",
		"timestamped-data": "Time-stamped data",
		"asic":             "ASiC container",
		"pdf":              "PDF document",
		"certificate":      "Certificate",
		anyOther:           "Unknown format",
	})
	TermLevel = defineTerms("term.level", map[string]string{
		"B-B":    "a basic signature",
		"B-T":    "a timestamped signature",
		"B-LT":   "a timestamped signature that carries the evidence to check it later",
		"B-LTA":  "a signature whose evidence is preserved by archive timestamps",
		anyOther: "",
	})
	TermQualification = defineTerms("term.qualification", map[string]string{
		"qualified-signature":            "Qualified electronic signature.",
		"qualified-seal":                 "Qualified electronic seal.",
		"advanced-qualified-certificate": "Advanced, with a qualified certificate.",
		"advanced":                       "Advanced, not qualified.",
		"qualified-timestamp":            "Qualified electronic timestamp.",
		"timestamp":                      "Not qualified.",
		anyOther:                         "Not determined.",
	})
	TermStatus = defineTerms("term.status", map[string]string{
		"good":       "not revoked",
		"revoked":    "revoked",
		"on-hold":    "on hold",
		"unknown":    "revocation status not known",
		"not-needed": "no revocation status needed",
	})
	TermStatusSource = defineTerms("term.status-source", map[string]string{
		"crl":  "the CRL",
		"ocsp": "the OCSP response",
	})
	TermEvidence = defineTerms("term.evidence", map[string]string{
		"certificate": "certificate",
		"crl":         "CRL",
		"ocsp":        "OCSP response",
		"other":       "other",
	})
	TermOrigin = defineTerms("term.origin", map[string]string{
		"anchor":   "trust anchors",
		"file":     "the file itself",
		"supplied": "supplied with it",
		"fetched":  "the network",
	})
	TermTimestamp = defineTerms("term.timestamp", map[string]string{
		"content":    "content timestamp",
		"signature":  "signature timestamp",
		"references": "references timestamp",
		"archive":    "archive timestamp",
		"document":   "document timestamp",
		"record":     "record timestamp",
	})
	TermTimestampTitle = defineTerms("term.timestamp-title", map[string]string{
		"content":    "Timestamp on the content",
		"signature":  "Timestamp on the signature",
		"references": "Timestamp on the references",
		"archive":    "Archive timestamp (renewal)",
		"record":     "Timestamp of the evidence record",
		anyOther:     "Timestamp",
	})
	TermPart = defineTerms("term.part", map[string]string{
		"magic":              "Fixed marker of the file type",
		"header":             "Image header",
		"introductory-chunk": "Opening of the signature",
		"image":              "Image data and metadata",
		"terminating-chunk":  "Signature, certificates and timestamps",
		"trailer":            "End marker",
		"extra":              "Stray bytes that are no part of the image",
	})
)
