package policy

// A CheckID names a rule, as area.name.
type CheckID string

// The checks of the container, which the caller of the Engine makes.
const (
	CheckMagic        CheckID = "container.magic"
	CheckOrder        CheckID = "container.order"
	CheckLength       CheckID = "container.length"
	CheckCRC          CheckID = "container.crc"
	CheckTrailingData CheckID = "container.trailing-data"
	CheckStructure    CheckID = "container.structure"
	CheckProfile      CheckID = "container.profile"
	CheckContent      CheckID = "container.content"
)

const (
	checkFormat        CheckID = "signature.format"
	checkCertificate   CheckID = "signature.certificate"
	checkDigest        CheckID = "signature.digest"
	checkValue         CheckID = "signature.value"
	checkAlgorithms    CheckID = "signature.algorithms"
	checkLevel         CheckID = "signature.level"
	checkPolicy        CheckID = "signature.policy"
	checkQualification CheckID = "signature.qualification"
	checkCounter       CheckID = "signature.countersignature"
	checkExpected      CheckID = "signature.expected-signer"
	checkQuorum        CheckID = "signature.must-pass"
	checkPath          CheckID = "chain.path"
	checkValidity      CheckID = "chain.validity"
	checkKeyUsage      CheckID = "chain.key-usage"
	checkEncoding      CheckID = "chain.encoding"
	checkStatus        CheckID = "revocation.status"
	checkAfterSigning  CheckID = "revocation.after-signing"
	checkImprint       CheckID = "timestamp.imprint"
	checkTokenTime     CheckID = "timestamp.time"
	checkIntact        CheckID = "timestamp.intact"
	checkTrusted       CheckID = "timestamp.trusted"
	checkQualified     CheckID = "timestamp.qualified"
	checkStampOrder    CheckID = "timestamp.order"
	checkSigningTime   CheckID = "signing-time.plausible"
	checkComment       CheckID = "comment.encoding"
)

var clauses = map[CheckID]string{
	CheckMagic:         "dSIG 1.1, 7.1.3",
	CheckOrder:         "dSIG 1.1, 7.1.3 and 7.2.2",
	CheckLength:        "dSIG 1.1, 7.1.4 and 7.2.2",
	CheckCRC:           "dSIG 1.1, 7.2.2",
	CheckTrailingData:  "dSIG 1.1, 7.1.3",
	CheckStructure:     "dSIG 1.1, 7.1.4; RFC 5652, 5.1",
	CheckProfile:       "dSIG 1.1, 7.1.4",
	CheckContent:       "RFC 5652, 5.2",
	checkFormat:        "RFC 5652, 5.3 and 11; RFC 6211",
	checkCertificate:   "ETSI EN 319 102-1, 5.2.3",
	checkDigest:        "ETSI EN 319 102-1, 5.2.7; RFC 5652, 5.4",
	checkValue:         "ETSI EN 319 102-1, 5.2.7; RFC 5652, 5.6",
	checkAlgorithms:    "ETSI EN 319 102-1, 5.2.8; ETSI TS 119 312",
	checkLevel:         "ETSI EN 319 122-1, 6",
	checkPolicy:        "ETSI EN 319 122-1, 5.2.9",
	checkQualification: "ETSI TS 119 615, 4.4 and 4.5",
	checkCounter:       "RFC 5652, 11.4",
	checkExpected:      "ETSI EN 319 102-1, 5.2.6",
	checkQuorum:        "dSIG 1.1, 7.2.2",
	checkPath:          "RFC 5280, 6.1",
	checkValidity:      "RFC 5280, 6.1.3; ETSI EN 319 102-1, 5.5 and 5.6",
	checkKeyUsage:      "RFC 5280, 4.2.1.3 and 4.2.1.12; RFC 3161, 2.3",
	checkEncoding:      "RFC 5280, 4.1",
	checkStatus:        "RFC 5280, 6.3; RFC 6960, 3.2; ETSI EN 319 102-1, 5.2.5",
	checkAfterSigning:  "ETSI EN 319 102-1, 5.2.5",
	checkImprint:       "RFC 3161, 2.4.2; ETSI EN 319 122-1, 5.3 and 5.5",
	checkTokenTime:     "ETSI EN 319 102-1, 5.4",
	checkIntact:        "dSIG 1.1, 7.2.2; ETSI EN 319 102-1, 5.4",
	checkTrusted:       "ETSI EN 319 102-1, 5.4 and 5.6",
	checkQualified:     "ETSI TS 119 615, 4.7",
	checkStampOrder:    "ETSI EN 319 102-1, 5.5.4",
	checkSigningTime:   "RFC 5652, 11.3; ETSI EN 319 102-1, 5.2.8",
	checkComment:       "dSIG 1.1, 9",
}

// Clause returns the clauses of the standards that the check enforces.
func (id CheckID) Clause() string { return clauses[id] }
