package policy

import (
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// A Code is the stable name of a finding, such as "chain.expired".
type Code = msg.Code

// A Wording is a code with its arguments, which can be worded in any language of the catalogue.
// Its String method gives an English clause.
type Wording = msg.Text

// An Outcome is a verdict with its reason.
type Outcome struct {
	Verdict Verdict `json:"verdict"`
	Reason  Reason  `json:"reason,omitempty"` // only with Failed and Indeterminate
	Message string  `json:"message"`          // what was found, and what would settle it
	Code    Code    `json:"code,omitempty"`   // names what was found
	Remedy  string  `json:"remedy,omitempty"` // what would settle it, as an English sentence
	// Wording is what was found, without the remedy, and RemedyWording is the remedy.
	Wording       Wording `json:"wording,omitzero"`
	RemedyWording Wording `json:"remedy_wording,omitzero"`
}

func newOutcome(verdict Verdict, reason Reason, what Wording, advice msg.Remedy) Outcome {
	remedy := Wording(advice)
	whole := what
	if !remedy.IsZero() {
		whole = msg.WithRemedy(what, remedy)
	}
	return Outcome{
		Verdict: verdict, Reason: reason, Message: msg.English.Sentence(whole),
		Code: what.Code(), Remedy: msg.English.Sentence(remedy), Wording: what, RemedyWording: remedy,
	}
}

// A Renewal says until when a pass lasts on the evidence at hand. It is empty where there is no
// pass, or nothing ends it.
type Renewal struct {
	// RenewBefore is the earlier of RestampBefore and the date by which a newer status is needed.
	RenewBefore  time.Time `json:"renew_before,omitzero"`
	RenewCause   string    `json:"renew_cause,omitempty"`
	RenewWording Wording   `json:"renew_wording,omitzero"` // of the cause
	// RestampBefore is the date by which a new timestamp is needed, whatever statuses are fetched until then.
	RestampBefore  time.Time `json:"restamp_before,omitzero"`
	RestampCause   string    `json:"restamp_cause,omitempty"`
	RestampWording Wording   `json:"restamp_wording,omitzero"`
	// Overdue is true where these dates lie before the validation time.
	Overdue bool `json:"overdue,omitempty"`
}

// A Result is the judgement of one file. Its lists are never nil.
type Result struct {
	Outcome
	Renewal
	// Assurance and Basis are set where the file passes. The Basis leads from its bytes to what carries the pass.
	Assurance Assurance `json:"assurance,omitempty"`
	Basis     []Step    `json:"basis,omitempty"`
	// ProvenTime is by when all of the data existed, where the file passes with no signature.
	ProvenTime time.Time   `json:"proven_time,omitzero"`
	Checks     []Check     `json:"checks"`
	Signatures []Signature `json:"signatures"` // outermost first
	Timestamps []Timestamp `json:"timestamps"` // those that belong to no signer
	// EvidenceRecords are those that lie in no signature.
	EvidenceRecords []EvidenceRecord `json:"evidence_records,omitzero"`
	Chain           []Link           `json:"chain"`    // for a certificate that stands alone
	Evidence        []Evidence       `json:"evidence"` // all that the judgement relied on
	// Territories are those whose trusted lists bear on the file, such as "IT": each that lists a certificate
	// of a path, and that of an issuer which was not found. There are none where no list is trusted.
	Territories []string `json:"territories,omitempty"`
	Entries     []Entry  `json:"entries,omitempty"` // the data entries of a container
	// Revisions are those of the signed PDF that the file is, or that is all of its content.
	Revisions []Revision `json:"revisions,omitempty"`
}

// Refusal returns the Result of a file that could not be judged.
func Refusal(message string) Result { return RefusalOf(msg.Verbatim(message)) }

// RefusalOf is Refusal for a cause that has a Wording.
func RefusalOf(cause Wording) Result {
	result := emptyResult()
	result.Outcome = newOutcome(Error, "", cause, msg.Remedy{})
	return result
}

func emptyResult() Result {
	return Result{Checks: []Check{}, Signatures: []Signature{}, Timestamps: []Timestamp{}, Chain: []Link{}, Evidence: []Evidence{}, EvidenceRecords: []EvidenceRecord{}}
}

// A CheckStatus is how one check ended.
type CheckStatus string

// The statuses of a check.
const (
	CheckPassed  CheckStatus = "passed"
	CheckFailed  CheckStatus = "failed"
	CheckWarning CheckStatus = "warning"
	CheckSkipped CheckStatus = "skipped"
)

// A Check is one rule, applied once. One that goes into a [Case] needs only a Wording or a Message, as a clause.
type Check struct {
	ID      CheckID     `json:"id"`
	Status  CheckStatus `json:"status"`
	Message string      `json:"message"`          // what was found
	Code    Code        `json:"code,omitempty"`   // names what was found
	Remedy  string      `json:"remedy,omitempty"` // what would settle it, as an English sentence
	// Wording is what was found, without the remedy, and RemedyWording is the remedy.
	Wording       Wording `json:"wording,omitzero"`
	RemedyWording Wording `json:"remedy_wording,omitzero"`
	// WeakAlgorithm is set where the check found an algorithm past its sunset.
	WeakAlgorithm *WeakAlgorithm `json:"weak_algorithm,omitempty"`
}

// A WeakAlgorithm is one whose use is not proven to be older than its sunset.
type WeakAlgorithm struct {
	Algorithm string    `json:"algorithm"`          // as the policy names it
	KeyBits   int       `json:"key_bits,omitempty"` // where it is a key's
	Sunset    time.Time `json:"sunset"`
	// SHA256 names the certificate or status that is signed with it, if one is.
	SHA256 string `json:"sha256,omitempty"`
}

// NewCheck returns a Check as a report holds it.
func NewCheck(id CheckID, status CheckStatus, what Wording) Check {
	return Check{ID: id, Status: status, Message: msg.English.Sentence(what), Code: what.Code(), Wording: what}
}

// A Scope says what a signature is over.
type Scope string

// The scopes.
const (
	ScopeFile     Scope = "file"
	ScopeEmbedded Scope = "embedded" // only a part: an image inside an MNG, one attachment, some of the entries
)

// A Form says where a signature lies.
type Form string

// The forms (dSIG, 5).
const (
	FormDSIG       Form = "dsig"
	FormDetached   Form = "detached"
	FormEnveloping Form = "enveloping"
	FormPDF        Form = "pdf" // ISO 32000-2, 12.8
)

// A Place says where in a file a signature is.
type Place struct {
	Layer int    `json:"layer"` // 1 is the innermost dSIG pair, and any signature outside dSIG
	Scope Scope  `json:"scope"`
	Form  Form   `json:"form"`
	Image int    `json:"image,omitempty"` // which image of an MNG, from 1
	Depth int    `json:"depth,omitempty"` // how many CMS envelopes lie around it
	Entry string `json:"entry,omitempty"` // of a container, that holds it
	// Field holds a signature in a PDF, and LaterChanges is the gravest change in any revision after its own.
	Field        string     `json:"field,omitempty"`
	LaterChanges ChangeKind `json:"later_changes,omitempty"`
}

// A Signature is the judgement of one signer.
type Signature struct {
	Place
	Outcome
	Renewal
	// Intact is true when the digest and the signature value both verify, whatever the trust.
	Intact             bool        `json:"intact"`
	Level              cades.Level `json:"level,omitempty"`
	Signer             *Identity   `json:"signer,omitempty"`
	DigestAlgorithm    string      `json:"digest_algorithm,omitempty"`
	SignatureAlgorithm string      `json:"signature_algorithm,omitempty"`
	// ValueSHA256 is of the signature value, and so names the signature through every renewal.
	ValueSHA256 string `json:"value_sha256,omitempty"`
	// AttributesDigest is of the signed attributes, under DigestAlgorithm.
	AttributesDigest string `json:"attributes_digest,omitempty"`
	// ContentDigest is of the content as it was read, under DigestAlgorithm.
	ContentDigest string `json:"content_digest,omitempty"`
	// SignedDigest is the one that the signature states for the content, where that is another.
	SignedDigest       string    `json:"signed_digest,omitempty"`
	ClaimedSigningTime time.Time `json:"claimed_signing_time,omitzero"`
	// BestSignatureTime is the earliest proven time, else the validation time.
	BestSignatureTime time.Time `json:"best_signature_time"`
	TimeProven        bool      `json:"time_proven"` // a timestamp gives that time
	// UncheckedAuthority is true where a pass rests on a timestamp authority that has no status.
	UncheckedAuthority bool             `json:"unchecked_authority,omitempty"`
	SignedComments     []string         `json:"signed_comments"`
	UnsignedComments   []string         `json:"unsigned_comments"` // anyone could have written these
	CommitmentTypes    []string         `json:"commitment_types"`
	SignerLocation     string           `json:"signer_location,omitempty"`
	SignerRoles        []string         `json:"signer_roles"`
	SignaturePolicy    *SignaturePolicy `json:"signature_policy,omitempty"`
	PDF                *PDFSignature    `json:"pdf,omitempty"`
	Qualification      Qualification    `json:"qualification"`
	Checks             []Check          `json:"checks"`
	Chain              []Link           `json:"chain"` // signer first
	Timestamps         []Timestamp      `json:"timestamps"`
	CounterSignatures  []Signature      `json:"counter_signatures"`
	EvidenceRecords    []EvidenceRecord `json:"evidence_records,omitzero"`
}

// A SignaturePolicy is the policy that a signer named. Its rules are not applied.
type SignaturePolicy struct {
	ID  string `json:"id"` // dotted, or "implied"
	URL string `json:"url,omitempty"`
	// HashChecked is true where a policy document at hand has the hash that the signer signed.
	HashChecked bool `json:"hash_checked"`
}

// An EvidenceRecord is the judgement of one RFC 4998 record. It passes if all of its tokens do.
type EvidenceRecord struct {
	Name string `json:"name,omitempty"` // of its file or entry, if that is not the file under judgement
	Outcome
	Renewal
	// Intact is true when the data is in the tree, every tree and renewal is sound and every token's
	// signature verifies, whatever the trust.
	Intact bool `json:"intact"`
	// ProvenTime is the time of its first token, where it passes.
	ProvenTime time.Time `json:"proven_time,omitzero"`
	// Dates then has the SHA-256 of each file or entry that it is over, and the ValueSHA256 of each signature in them.
	Dates      []string    `json:"dates,omitempty"`
	Checks     []Check     `json:"checks"`
	Timestamps []Timestamp `json:"timestamps"` // oldest first
}

// A Timestamp is the judgement of one token.
type Timestamp struct {
	Name string `json:"name,omitempty"` // of its file or entry, if that is not the file under judgement
	// Renews is set where it renews the tokens before it.
	Renews ers.Kind            `json:"renews,omitempty"`
	Type   cades.TimestampKind `json:"type"`
	Time   time.Time           `json:"time,omitzero"` // absent where the token cannot be read
	// AccuracySeconds is how far the true time may lie on either side, where the token says.
	AccuracySeconds float64 `json:"accuracy_seconds,omitempty"`
	// ProvenTime is the earliest time by which the token itself is proven to have existed, if anything else dates it.
	ProvenTime time.Time `json:"proven_time,omitzero"`
	Outcome
	ImprintOK       bool          `json:"imprint_ok"`
	SignatureOK     bool          `json:"signature_ok"`
	DigestAlgorithm string        `json:"digest_algorithm,omitempty"` // of the imprint
	ValueSHA256     string        `json:"value_sha256,omitempty"`     // of the token's signature value
	Authority       *Identity     `json:"authority,omitempty"`
	Qualification   Qualification `json:"qualification"`
	Checks          []Check       `json:"checks"`
	Chain           []Link        `json:"chain"`
}

// An Identity names a certificate.
type Identity struct {
	Name    string `json:"name"` // the common name, for short
	Subject string `json:"subject"`
	Issuer  string `json:"issuer"`
	Serial  string `json:"serial"`
	SHA256  string `json:"sha256"`
	// Pseudonym is true where the certificate says that the name is not the holder's own.
	Pseudonym bool `json:"pseudonym,omitempty"`
}

// A Link is one certificate of a chain.
type Link struct {
	Identity
	NotBefore  time.Time  `json:"not_before"`
	NotAfter   time.Time  `json:"not_after"`
	Anchor     bool       `json:"anchor"`
	Revocation Revocation `json:"revocation"`
	// ClaimsQualified is the certificate's own word. Only a trusted list makes it so.
	ClaimsQualified bool `json:"claims_qualified,omitempty"`
}

// Beside those of pkix, the states of a Revocation.
const (
	StatusUnknown   pkix.State = "unknown"
	StatusNotNeeded pkix.State = "not-needed"
)

// A Revocation is the status that was used for a certificate.
type Revocation struct {
	Status     pkix.State     `json:"status"`
	Source     cades.ItemKind `json:"source,omitempty"` // crl or ocsp
	Issuer     string         `json:"issuer,omitempty"` // who signed it
	ThisUpdate time.Time      `json:"this_update,omitzero"`
	NextUpdate time.Time      `json:"next_update,omitzero"`
	// RevokedAt is the date that counts: the earlier of the next two, which are as the CA stated them.
	RevokedAt      time.Time `json:"revoked_at,omitzero"`
	RevocationDate time.Time `json:"revocation_date,omitzero"`
	InvalidityDate time.Time `json:"invalidity_date,omitzero"`
	Reason         string    `json:"reason,omitempty"`
	SHA256         string    `json:"sha256,omitempty"`
}

// An Origin says where a piece of evidence came from.
type Origin string

// The origins.
const (
	FromAnchors  Origin = "anchor"
	FromFile     Origin = "file"
	FromEvidence Origin = "supplied"
	FromNetwork  Origin = "fetched"
)

// Evidence is a certificate, CRL or OCSP response that a judgement relied on.
type Evidence struct {
	Kind   cades.ItemKind `json:"kind"`
	SHA256 string         `json:"sha256"`
	Origin Origin         `json:"origin"`
	// ProvenTime is the earliest time by which it is proven to have existed, if anything dates it.
	ProvenTime time.Time `json:"proven_time,omitzero"`
	DER        []byte    `json:"-"`
}
