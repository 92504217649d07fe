package submission

// A Request is what the page asks, as JSON. It asks again, with all its files, at each change.
type Request struct {
	Language string `json:"language"`
	At       string `json:"at"`     // as with --at
	Policy   string `json:"policy"` // the name of one that an Answer offered
	Items    []Item `json:"items"`
	// Sample asks for the report on the sample in place of that on the items.
	Sample bool `json:"sample"`
	// Save asks for one of an earlier Answer's Saves, as the attachment.
	Save *Save `json:"save"`
}

// A Save is a file that lies within a validated one, and can be saved by itself.
type Save struct {
	Kind        SaveKind `json:"kind"`
	Of          string   `json:"of"`          // the path of the validated file
	SHA256      string   `json:"sha256"`      // of that file
	Unconfirmed bool     `json:"unconfirmed"` // an original that does not pass
}

// A SaveKind says what a Save is.
type SaveKind string

// The kinds.
const (
	SaveOriginal SaveKind = "original" // within an altered file
	SaveSigned   SaveKind = "signed"   // the documents of a file that passed
	SaveDated    SaveKind = "dated"    // those of one that is only dated
)

// An Item is one file of a Request.
type Item struct {
	Name string `json:"name"`
	Role Role   `json:"role"` // empty for a file that has just been added
	Drop int    `json:"drop"` // the same for files that were added together
	// Parted says that a file of the same Drop was removed. It may have been a document.
	Parted bool `json:"parted"`
}

// An Answer is all that the page shows. Its texts are worded, and plain but for HTML.
// The JSON report goes beside it as an attachment, since that has no bound.
type Answer struct {
	Items     []Sorted  `json:"items"` // in the order of the Request's
	Trusted   []Trusted `json:"trusted"`
	Senders   []Trusted `json:"senders"`           // the roots of an exhibit, where they decided
	Policy    string    `json:"policy"`            // the one in use
	Policies  []string  `json:"policies"`          // those that could take its place; none where it is fixed
	Problem   string    `json:"problem,omitempty"` // why there is no report
	Advice    string    `json:"advice,omitempty"`  // what to do next on the page
	HTML      string    `json:"html,omitempty"`
	Subject   string    `json:"subject,omitempty"` // for the name of a saved report
	Saves     []Save    `json:"saves"`
	SavedName string    `json:"savedName,omitempty"` // of the attachment, where the Request had a Save
}

// Sorted says what an Item is used for, and what else it could be.
type Sorted struct {
	Path         string    `json:"path"`
	Role         Role      `json:"role"`
	Roles        []Role    `json:"roles"`
	Offered      bool      `json:"offered,omitempty"` // a root or policy that waits for the user's word
	Note         string    `json:"note,omitempty"`
	Certificates []Trusted `json:"certificates,omitempty"`
}

// Trusted is a certificate or a list, and why it is trusted, if it is.
type Trusted struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	Why    string `json:"why,omitempty"`
}
