package cover

// A Kind says what a part is to the one before it, and so names the step to it. The list is closed.
// Reports give these names.
type Kind string

// Whole is the file as it was given. Every chain begins with it.
const Whole Kind = "file"

// The steps down the path. Each leaves some bytes out, and a reader may state one only where they
// cannot change what a viewer shows. It notes a failed Finding where they might, which ends the path there.
const (
	// Decoded is the bytes without their PEM, base64 or MIME transfer encoding. That leaves out white space,
	// and a few lines of plain text before a PEM block.
	Decoded Kind = "decoded"

	// EnvelopeContent is all the content of a SignedData that has signers (RFC 5652, 5.2), or of a
	// TimeStampedData (RFC 5544, 2). That leaves out the envelope's other fields, which no viewer shows, and which
	// are searched for the marks of other formats. A few lines of plain text may follow only the outermost envelope.
	EnvelopeContent Kind = "envelope-content"

	// CoveredChunks is an image's chunks without the outermost dSIG pair (dSIG, 7.1.3). That leaves out the
	// magic, which is fixed, and the pair, which viewers skip and which is searched as an envelope's fields are.
	CoveredChunks Kind = "covered-chunks"

	// MailBody is the part of a message that holds its envelope, and SignedPart is the first part of a
	// multipart/signed (RFC 8551, 3.5). That leaves out the headers and a few lines of plain text. A mail
	// program does show those, so each brings a warning. Any further part is a failed Finding.
	MailBody   Kind = "mail-body"
	SignedPart Kind = "signed-part"

	// Attachment is the decoded body of a MIME entity. It is a step only where the entity has no parts, and no
	// headers but the few that say how to read it.
	Attachment Kind = "attachment"
)

// The steps that end the path. Each leads to a set of parts, and every one of them needs a claim of its own.
const (
	// Entry is each entry of a container that a person could open (ETSI EN 319 162-1, 4.4). That leaves out
	// the ZIP's own structure, which must allow one reading only, and the Control entries.
	Entry Kind = "entries"

	// DetachedContent is each file that a detached signature, a token or a record was checked against.
	// Such a file shows nothing itself, so a claim over its own bytes carries no pass.
	DetachedContent Kind = "detached-content"
)

// The steps from a part on the path to the bytes that a claim is directly over. Check tests the first two by digest.
const (
	// Manifest is a list that names the part by its digest (ETSI EN 319 162-1, A.4).
	Manifest Kind = "manifest"

	// SameBytes is content in another envelope that equals the part, or has an equal one on its own path.
	SameBytes Kind = "same-bytes"

	// LineEnds is a signed part of a mail with each line ending in CR LF (RFC 8551, 3.1.1). That leaves the
	// line ends unsigned, so it is a step only where the part is text.
	LineEnds Kind = "line-ends"

	// Revision is the byte ranges of a signature in a PDF (ISO 32000-2, 12.8.1). That leaves out the signature's own
	// value, in hexadecimal digits that no other object takes in, and all later revisions. So it is a step only where those
	// change nothing that is shown, and no viewer would have to repair the file.
	Revision Kind = "pdf-revision"
)

// The claims, one of which ends each branch of a chain.
const (
	BySignature Kind = "signature"
	ByTimestamp Kind = "timestamp"
	ByRecord    Kind = "evidence-record"
)

// Control is an entry that holds a container's signature, token, record or manifest. No step leads to it.
const Control Kind = "control"

func (k Kind) endsPath() bool { return k == Entry || k == DetachedContent }
