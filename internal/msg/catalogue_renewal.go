package msg

import (
	"encoding/hex"
	"strings"
	"time"
)

// What a pass needs in order to last: a newer status, or a new timestamp.
var (
	LineFetchStatus    = define2[time.Time, Text]("line.fetch-status", "fetch a status before: {time}, when {cause}")
	LineRestamp        = define2[time.Time, Text]("line.restamp", "get a timestamp before: {time}, when {cause}")
	LineOverdue        = define("line.overdue", "overdue")
	ShowOverdue        = define2[time.Time, Text]("show.overdue", "a new timestamp was needed before {time}, when {cause}")
	ShowOverdueRisk    = define("show.overdue-risk", "The file still passes, but if that key was stolen, nothing shows that the timestamp is genuine. A new timestamp now guards only against a later theft.")
	AnswerFetchStatus  = define1[string]("answer.fetch-status", "when {cause}, unless a revocation comes to light. After that it needs a newer revocation status.")
	AnswerRestamp      = define1[string]("answer.restamp", "when {cause}, unless a revocation comes to light. To pass after that, it needs a new timestamp before then.")
	AnswerRestampLater = define2[time.Time, string]("answer.restamp-later", "It needs a new timestamp before {time}, when {cause}.")
	CaptionFetchStatus = define("caption.fetch-status", "Fetch a status before")
	CaptionRestamp     = define("caption.restamp", "Get a timestamp before")
	CaptionOverdue     = define("caption.overdue", "Timestamp overdue since")
	CaptionRestampsDue = define2[int, int]("caption.restamps-due", "A new timestamp is needed within a year for {due|# file|# files}, and is overdue for {overdue|#} of these.")
)

// The dates of a revocation, and why one leaves a pass standing.
var (
	RevocationInvalidEarlier      = define2[Text, time.Time]("revocation.invalid-earlier", "{finding}, with effect from the invalidity date {time}")
	RevocationAfterProvenTime     = define3[Text, Text, time.Time]("revocation.after-proven-time", "{revocation}; this does not affect {subject}, which a trusted timestamp proves to have existed earlier, by {time}")
	RevocationAfterValidationTime = define1[Text]("revocation.after-validation-time", "{revocation}; this does not count, only because the validation time is earlier")
	ShowStatusInvalid             = define3[Text, time.Time, time.Time]("show.status-invalid", "{status} on {time} (invalidity date: {invalid})")
	CaptionInvalidity             = define1[Text]("caption.invalidity", "Invalidity date of the certificate of {name}")
)

// The digests on the two sides of a mismatch.
var (
	DigestsAside      = define2[Text, Text]("digests.aside", "{finding} ({digests})")
	digestsSigned     = define2[string, string]("digests.signed", "signed digest {signed}, found {found}")
	DigestsOfContents = define2[string, string]("digests.of-contents", "SHA-256 of what was signed {signed}, found {found}")
	digestsListed     = define2[string, string]("digests.listed", "the record lists {listed}; found {found}")
)

// WithDigests adds the two digests to a mismatch. A signed one that is longer than any hash is cut.
func WithDigests(mismatch Text, signed, found []byte) Text {
	const longest = 64
	shown := hex.EncodeToString(signed[:min(len(signed), longest)])
	if len(signed) > longest {
		shown += "…"
	}
	return DigestsAside(mismatch, digestsSigned(shown, hex.EncodeToString(found)))
}

// RecordDigests gives the first few leaves of a hash tree, since nothing tells which of them is the data's.
func RecordDigests(leaves [][]byte, found []byte) Text {
	const few = 4
	var shown []string
	for _, leaf := range leaves[:min(len(leaves), few)] {
		shown = append(shown, hex.EncodeToString(leaf))
	}
	if len(leaves) > few {
		shown = append(shown, "…")
	}
	return digestsListed(strings.Join(shown, ", "), hex.EncodeToString(found))
}
