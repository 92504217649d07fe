package submission

// A Request is what the page asks, as JSON. It asks again, with all its files, at each change.
type Request struct {
	Language string `json:"language"`
	At       string `json:"at"`     // as with --at
	Policy   string `json:"policy"` // the name of a built-in one
	Items    []Item `json:"items"`
	// Sample asks for the report on the sample in place of that on the items.
	Sample bool `json:"sample"`
}

// An Item is one file of a Request.
type Item struct {
	Name string `json:"name"`
	Role Role   `json:"role"` // empty for a file that has just been added
	Drop int    `json:"drop"` // the same for files that were added together
	// Parted says that a file of the same Drop was removed. It may have been a document.
	Parted bool `json:"parted"`
}

// An Answer is all that the page shows. Its texts are worded, and plain but for HTML.
type Answer struct {
	Items   []Sorted  `json:"items"` // in the order of the Request's
	Trusted []Trusted `json:"trusted"`
	Policy  string    `json:"policy"`
	Problem string    `json:"problem,omitempty"` // why there is no report
	Advice  string    `json:"advice,omitempty"`  // what to do next on the page
	HTML    string    `json:"html,omitempty"`
	JSON    string    `json:"json,omitempty"`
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
