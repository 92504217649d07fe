package policy

// A ChangeKind says how grave a change to a PDF is. From the least: "none", "invisible", "signatures", "form",
// "annotations" and "content". docs/formats.md says what each takes in.
type ChangeKind string

// A Revision is one step in the history of a PDF: the file up to Size.
type Revision struct {
	Number int   `json:"number"` // from 1
	Size   int64 `json:"size"`
	// Kind is the gravest of the Changes, of which a few of each kind are listed. There are none up to the first signature.
	Kind    ChangeKind `json:"kind,omitempty"`
	Changes []Change   `json:"changes,omitempty"`
	// Forbidden is true where a change keeps the file from passing.
	Forbidden bool `json:"forbidden,omitempty"`
	// Signatures and Timestamps name the fields of those that it adds.
	Signatures []string `json:"signatures,omitempty"`
	Timestamps []string `json:"timestamps,omitempty"`
	// SignedBy answers for it: the first signer from here on whose signature passes, but for what came later.
	SignedBy *Identity `json:"signed_by,omitempty"`
}

// A Change is one thing that a Revision did.
type Change struct {
	Kind    ChangeKind `json:"kind"`
	Message string     `json:"message"`
	Wording Wording    `json:"wording,omitzero"`
}

// A PDFSignature is what the dictionary of a signature in a PDF says.
type PDFSignature struct {
	Revision  int     `json:"revision"` // the Number of the one that it signs
	SubFilter string  `json:"sub_filter"`
	ByteRange []int64 `json:"byte_range,omitempty"` // an offset and a length for each range
	Reason    string  `json:"reason,omitempty"`
	Visible   bool    `json:"visible"` // it has a mark on a page
	Certifies bool    `json:"certifies,omitempty"`
	// Permits is the gravest later change that its certification or its lock allows, if they say.
	Permits ChangeKind  `json:"permits,omitempty"`
	Locks   []FieldLock `json:"locks,omitempty"`
}

// A FieldLock forbids later changes to the Fields, or to all but those.
type FieldLock struct {
	AllBut bool     `json:"all_but,omitempty"`
	Fields []string `json:"fields"`
}
