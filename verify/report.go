package verify

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// Schema names the version of the report format.
const Schema = "pngdsig-report/1"

// A Report is the result of a run. Every format of report is made from it alone.
type Report struct {
	Head
	Files   []File  `json:"files"`
	Summary Summary `json:"summary"`
	Skips
}

// A Head says how the files of a report were validated.
type Head struct {
	Schema          string           `json:"schema"`
	Tool            string           `json:"tool"`
	ValidationTime  time.Time        `json:"validation_time"`
	TimeAssumed     bool             `json:"time_assumed"` // it was given, and not read from the clock
	Online          bool             `json:"online"`
	Policy          PolicyID         `json:"policy"`
	TrustAnchors    []Anchor         `json:"trust_anchors"`
	TrustedLists    []TrustedList    `json:"trusted_lists"`
	TrustStore      *TrustStore      `json:"trust_store,omitempty"`
	ExpectedSigners []string         `json:"expected_signers"`        // SHA-256 of certificates
	Notes           []string         `json:"notes"`                   // what a reader should know about the run as a whole
	NoteWordings    []policy.Wording `json:"note_wordings,omitempty"` // the Notes as codes with arguments
	Shard           string           `json:"shard,omitempty"`         // "I/N", where this is one part of a run
	Replay          string           `json:"replay,omitempty"`        // a command line that repeats the run offline
	Roots           []Root           `json:"roots,omitempty"`         // where the files were looked for
	Baseline        *Baseline        `json:"baseline,omitempty"`
	OtherFiles      []OtherFile      `json:"other_files,omitempty"` // in a report of the page
}

// An OtherFile was supplied with the files of a report, and has no result of its own.
type OtherFile struct {
	Document
	Use   string   `json:"use"`             // evidence, anchor, timestamp-anchor, signer, policy or unused
	Holds []string `json:"holds,omitempty"` // the SHA-256 of its certificates and statuses, as in a File's Evidence
}

func (h *Head) note(notes ...msg.Text) {
	for _, note := range notes {
		h.Notes = append(slices.Clip(h.Notes), msg.English.Sentence(note))
		h.NoteWordings = append(slices.Clip(h.NoteWordings), note)
	}
}

// A PolicyID identifies a policy.
type PolicyID struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
}

// An Anchor is a certificate that the user named as trusted.
type Anchor struct {
	policy.Identity
	TimestampsOnly bool `json:"timestamps_only"`
}

// A TrustedList is a list that was loaded, or that could not be.
type TrustedList struct {
	Source      string         `json:"source"`
	Used        bool           `json:"used"`
	Message     string         `json:"message,omitempty"` // why not, or a warning
	Wording     policy.Wording `json:"wording,omitzero"`  // the Message as a code with arguments
	Territory   string         `json:"territory,omitempty"`
	Sequence    int            `json:"sequence,omitempty"`
	Issued      time.Time      `json:"issued,omitzero"`
	NextUpdate  time.Time      `json:"next_update,omitzero"`
	SHA256      string         `json:"sha256,omitempty"`
	ListOfLists bool           `json:"list_of_lists,omitempty"`
}

// A Format is what a file turned out to be, by its content.
type Format string

// The formats.
const (
	PNG             Format = "png"
	JNG             Format = "jng"
	MNG             Format = "mng"
	CMS             Format = "cms"
	Timestamp       Format = "timestamp"
	EvidenceRecord  Format = "evidence-record"
	TimestampedData Format = "timestamped-data"
	ASiC            Format = "asic"
	PDF             Format = "pdf"
	Certificate     Format = "certificate"
	Unknown         Format = "unknown"
)

// A Document identifies a file as it was given.
type Document struct {
	Path   string `json:"path"`
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"` // empty where the file was refused before its end
}

// A File is the result for one file.
type File struct {
	Document
	Format Format `json:"format"`
	// LooksLike names the kind of a file whose Format is Unknown and that has sidecars, such as "tiff".
	LooksLike string `json:"looks_like,omitempty"`
	Mail      *Mail  `json:"mail,omitempty"`
	policy.Result
	// Content is the other file that a detached signature or a token was checked against.
	Content *Document `json:"content,omitempty"`
	// Group are the contents after the first that an evidence record was checked against.
	Group []Document `json:"group,omitempty"`
	// Sidecars are the other files whose signatures, timestamps and records are in this result.
	Sidecars []Document `json:"sidecars,omitempty"`
	// Regions cover an image from its first byte to its last. Other files have none.
	Regions []Region `json:"regions"`
	// SinceBaseline is set where the file was compared with an earlier report.
	SinceBaseline Change `json:"since_baseline,omitempty"`
	// VerdictBefore is the file's verdict in that report, if it was there.
	VerdictBefore policy.Verdict `json:"verdict_before,omitempty"`
	// RenamedFrom is set on a new file that has the bytes of a missing one, and RenamedTo on that one.
	RenamedFrom string `json:"renamed_from,omitempty"`
	RenamedTo   string `json:"renamed_to,omitempty"`
	// Mishap is set on a dSIG image that failed because it is not as it was signed, and Original
	// too where the file that was signed was found in it.
	Mishap   *Mishap   `json:"mishap,omitempty"`
	Original *Original `json:"original,omitempty"`
	// Err is the cause of the verdict [policy.Error], where a Verifier met one. It is not saved.
	Err error `json:"-"`
}

// A Part is what a Region holds.
type Part string

// The parts of an image.
const (
	PartMagic      Part = "magic"
	PartHeader     Part = "header"
	PartIntro      Part = "introductory-chunk"
	PartImage      Part = "image"
	PartTerminator Part = "terminating-chunk"
	PartTrailer    Part = "trailer"
	PartExtra      Part = "extra" // bytes that belong to no chunk
)

// A Region is a run of bytes, with the layers whose digests take it in.
type Region struct {
	Part     Part  `json:"part"`
	Offset   int64 `json:"offset"`
	Length   int64 `json:"length"`
	Layer    int   `json:"layer,omitempty"` // of a dSIG chunk
	SealedBy []int `json:"sealed_by"`
}

// A Summary counts files by verdict.
type Summary struct {
	Passed int `json:"passed"`
	// Dated counts those among the Passed that only timestamps or records cover.
	Dated         int `json:"dated"`
	Failed        int `json:"failed"`
	Indeterminate int `json:"indeterminate"`
	Unsigned      int `json:"unsigned"`
	Error         int `json:"error"`
	// Skipped counts files of no known format that were met in a folder. They have no result.
	Skipped int `json:"skipped"`
}

// AddResult counts one file.
func (s *Summary) AddResult(result *policy.Result) {
	s.Add(result.Verdict)
	if result.Assurance == policy.Dated {
		s.Dated++
	}
}

// Add is AddResult for a bare verdict, which does not tell a dated file. A verdict that is not known counts as an error.
func (s *Summary) Add(verdict policy.Verdict) {
	switch verdict {
	case policy.Passed:
		s.Passed++
	case policy.Failed:
		s.Failed++
	case policy.Indeterminate:
		s.Indeterminate++
	case policy.Unsigned:
		s.Unsigned++
	default:
		s.Error++
	}
}

// Total is the number of files with a result.
func (s Summary) Total() int { return s.Passed + s.Failed + s.Indeterminate + s.Unsigned + s.Error }
