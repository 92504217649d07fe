package policy

// A CheckID names a rule, as area.name.
type CheckID string

// The checks of the container, which the caller of the Engine makes.
const (
	CheckMagic          CheckID = "container.magic"
	CheckOrder          CheckID = "container.order"
	CheckLength         CheckID = "container.length"
	CheckCRC            CheckID = "container.crc"
	CheckTrailingData   CheckID = "container.trailing-data"
	CheckStructure      CheckID = "container.structure"
	CheckProfile        CheckID = "container.profile"
	CheckContent        CheckID = "container.content"
	CheckUnsealed       CheckID = "container.unsealed"
	CheckInnerContent   CheckID = "container.inner-content"
	CheckLineEnds       CheckID = "container.line-ends"
	CheckZIP            CheckID = "container.zip"
	CheckEntries        CheckID = "container.entries"
	CheckReference      CheckID = "container.reference"
	CheckReferenceFound CheckID = "container.reference-found"
	CheckSidecar        CheckID = "container.sidecar"
)

// The checks of a PDF.
const (
	CheckPDFStructure CheckID = "pdf.structure"
	CheckByteRange    CheckID = "pdf.byte-range"
	CheckPDFValue     CheckID = "pdf.value"
	CheckLaterChanges CheckID = "pdf.later-changes"
	CheckPermissions  CheckID = "pdf.permissions"
)

// CheckBaseline compares a file with an earlier report. The caller of the Engine makes it.
const CheckBaseline CheckID = "baseline.unchanged"

// The checks that the Engine makes.
const (
	CheckFormat             CheckID = "signature.format"
	CheckCertificate        CheckID = "signature.certificate"
	CheckCertificateBinding CheckID = "signature.certificate-binding"
	CheckDigest             CheckID = "signature.digest"
	CheckValue              CheckID = "signature.value"
	CheckAlgorithms         CheckID = "signature.algorithms"
	CheckLevel              CheckID = "signature.level"
	CheckCompleteReferences CheckID = "signature.references"
	CheckSignaturePolicy    CheckID = "signature.policy"
	CheckQualification      CheckID = "signature.qualification"
	CheckCountersignature   CheckID = "signature.countersignature"
	CheckExpectedSigner     CheckID = "signature.expected-signer"
	CheckSignatureRequired  CheckID = "signature.required"
	CheckSender             CheckID = "signature.sender"
	CheckQuorum             CheckID = "signature.must-pass"
	CheckPath               CheckID = "chain.path"
	CheckValidity           CheckID = "chain.validity"
	CheckKeyUsage           CheckID = "chain.key-usage"
	CheckEncoding           CheckID = "chain.encoding"
	CheckRevocation         CheckID = "revocation.status"
	CheckAfterSigning       CheckID = "revocation.after-signing"
	CheckHold               CheckID = "revocation.hold"
	CheckLaterCompromise    CheckID = "revocation.later-compromise"
	CheckImprint            CheckID = "timestamp.imprint"
	CheckTimestampTime      CheckID = "timestamp.time"
	CheckTimestampIntact    CheckID = "timestamp.intact"
	CheckTimestampTrusted   CheckID = "timestamp.trusted"
	CheckTimestampQualified CheckID = "timestamp.qualified"
	CheckTimestampOrder     CheckID = "timestamp.order"
	CheckRecordNode         CheckID = "record.node"
	CheckSigningTime        CheckID = "signing-time.plausible"
	CheckComment            CheckID = "comment.encoding"
	CheckCoverage           CheckID = "container.coverage"
)

var clauses = map[CheckID]string{
	CheckMagic:              "dSIG 1.1, 7.1.3",
	CheckOrder:              "dSIG 1.1, 7.1.3 and 7.2.2",
	CheckLength:             "dSIG 1.1, 7.1.4 and 7.2.2",
	CheckCRC:                "dSIG 1.1, 7.2.2",
	CheckTrailingData:       "dSIG 1.1, 7.1.3",
	CheckStructure:          "dSIG 1.1, 7.1.4; RFC 5652, 5.1",
	CheckProfile:            "dSIG 1.1, 7.1.4",
	CheckContent:            "RFC 5652, 5.2",
	CheckUnsealed:           "RFC 5652, 5.4",
	CheckInnerContent:       "RFC 5652, 5.2",
	CheckLineEnds:           "RFC 5652, 5.4; RFC 8551, 3.1.1",
	CheckZIP:                "ETSI EN 319 162-1, 4.2; PKWARE APPNOTE 6.3, 4.3",
	CheckEntries:            "ETSI EN 319 162-1, 4.3 and 4.4",
	CheckReference:          "ETSI EN 319 162-1, 4.4.4.2 and A.4",
	CheckReferenceFound:     "ETSI EN 319 162-1, A.4 and A.6",
	CheckCoverage:           "ETSI EN 319 162-1, 4.3 and 4.4",
	CheckSidecar:            "RFC 5652, 5.2",
	CheckPDFStructure:       "ISO 32000-2, 7.3 and 7.5",
	CheckByteRange:          "ISO 32000-2, 12.8.1; ETSI EN 319 142-1, 6.3",
	CheckPDFValue:           "ISO 32000-2, 12.8.3 and 12.8.5",
	CheckLaterChanges:       "ISO 32000-2, 7.5.6 and 12.8.1",
	CheckPermissions:        "ISO 32000-2, 12.8.2.2 and 12.8.2.4",
	CheckFormat:             "RFC 5652, 5.3 and 11; RFC 6211",
	CheckCertificate:        "ETSI EN 319 102-1, 5.2.3",
	CheckCertificateBinding: "RFC 5035, 2; ETSI EN 319 122-1, 5.2.2",
	CheckDigest:             "ETSI EN 319 102-1, 5.2.7; RFC 5652, 5.4",
	CheckValue:              "ETSI EN 319 102-1, 5.2.7; RFC 5652, 5.6",
	CheckAlgorithms:         "ETSI EN 319 102-1, 5.2.8; ETSI TS 119 312",
	CheckLevel:              "ETSI EN 319 122-1, 6",
	CheckCompleteReferences: "RFC 5126, 6.2",
	CheckSignaturePolicy:    "ETSI EN 319 122-1, 5.2.9",
	CheckQualification:      "ETSI TS 119 615, 4.4 and 4.5",
	CheckCountersignature:   "RFC 5652, 11.4",
	CheckExpectedSigner:     "ETSI EN 319 102-1, 5.2.6",
	CheckSignatureRequired:  "ETSI EN 319 102-1, 5.2.8",
	CheckSender:             "RFC 8550, 3",
	CheckQuorum:             "dSIG 1.1, 7.2.2",
	CheckPath:               "RFC 5280, 6.1",
	CheckValidity:           "RFC 5280, 6.1.3; ETSI EN 319 102-1, 5.5 and 5.6",
	CheckKeyUsage:           "RFC 5280, 4.2.1.3 and 4.2.1.12; RFC 3161, 2.3",
	CheckEncoding:           "RFC 5280, 4.1",
	CheckRevocation:         "RFC 5280, 6.3; RFC 6960, 3.2; ETSI EN 319 102-1, 5.2.5",
	CheckAfterSigning:       "ETSI EN 319 102-1, 5.2.5",
	CheckLaterCompromise:    "ETSI EN 319 102-1, 5.5.4",
	CheckHold:               "RFC 5280, 5.3.1; ETSI EN 319 102-1, 5.5.4",
	CheckImprint:            "RFC 3161, 2.4.2; ETSI EN 319 122-1, 5.3 and 5.5",
	CheckTimestampTime:      "ETSI EN 319 102-1, 5.4",
	CheckTimestampIntact:    "dSIG 1.1, 7.2.2; ETSI EN 319 102-1, 5.4",
	CheckTimestampTrusted:   "ETSI EN 319 102-1, 5.4 and 5.6",
	CheckTimestampQualified: "ETSI TS 119 615, 4.7",
	CheckTimestampOrder:     "ETSI EN 319 102-1, 5.5.4",
	CheckRecordNode:         "RFC 4998, 4.2",
	CheckSigningTime:        "RFC 5652, 11.3; ETSI EN 319 102-1, 5.2.8",
	CheckComment:            "dSIG 1.1, 9",
}

// Clause returns the clauses of the standards that the check enforces.
func (id CheckID) Clause() string { return clauses[id] }
