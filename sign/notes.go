package sign

import (
	"fmt"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// A NoteKind is something about a result that the user may not expect.
type NoteKind int

// The kinds of note.
const (
	InnerProtected     NoteKind = iota + 1 // the outermost signature passes, and its timestamps date those inside
	InnerUnprotected                       // it does not, so they date nothing inside
	InnerUnjudged                          // with no anchors, neither is known
	ClaimedTimeOff                         // a new signature's claimed time is far from its timestamp
	NotPassing                             // the subject does not pass today
	Undated                                // no timestamp that passes covers the subject
	EndsEarly                              // the subject passes only until At
	WillNotLast                            // the subject passes today, and not at At
	AuthorityUnchecked                     // the file holds no status for the subject's authority
	MadeBinary                             // the input was PEM or base64
	RecordUnchecked                        // records were renewed with no status for the authority of their timestamp of At
	RecordStillDue                         // the new timestamp of the records lapses before At
	SidecarOutdated                        // Force replaced a file under the signature, timestamp or record whose path is the Cause
	SignedAgain                            // the key had already made the subject
	AttributesNotKept                      // what replaced a file could not take over the owner, group or extended attribute that the Cause names
	StatusInEachRecord                     // a large status went into each record, at the cost that the Cause gives
)

// A Note is a kind with its facts.
type Note struct {
	Kind    NoteKind
	Subject Subject
	At      time.Time
	// Code names what the validator found, if anything, and Cause says it in English.
	Code  policy.Code
	Cause string
}

func (n Note) String() string {
	const outermost = "Only the outermost signature was extended. It covers every byte of those inside it, so they cannot change; "
	switch n.Kind {
	case InnerProtected:
		return outermost + "its timestamps protect them too."
	case InnerUnprotected:
		return outermost + "it does not pass with a proven time, so its timestamps do not protect them."
	case InnerUnjudged:
		return outermost + "its timestamps protect them only if it passes, which cannot be told without trust anchors."
	case NotPassing:
		return fmt.Sprintf("In the result, %s does not pass: %s", n.Subject, n.Cause)
	case Undated:
		return fmt.Sprintf("In the result, no timestamp that passes covers %s. Its own lack a status, or would be broken by a further signature timestamp.", n.Subject)
	case EndsEarly:
		return fmt.Sprintf("In the result, %s lasts only until %s, when %s.", n.Subject, msg.English.When(n.At), n.Cause)
	case WillNotLast:
		return fmt.Sprintf("In the result, %s passes today, but will not on %s: %s", n.Subject, msg.English.When(n.At), n.Cause)
	case AuthorityUnchecked:
		return fmt.Sprintf("The result holds no lasting status for the authority of %s, so a policy that demands one will set that timestamp aside: %s", n.Subject, n.Cause)
	case RecordUnchecked:
		return fmt.Sprintf("The records hold no status for the authority of their timestamp of %s, so a policy that demands one will set it aside: %s", msg.English.When(n.At), n.Cause)
	case RecordStillDue:
		return fmt.Sprintf("The new timestamp will not last until %s either: %s", msg.English.When(n.At), n.Cause)
	case SidecarOutdated:
		return fmt.Sprintf("%q was made for the file that the result replaces, and does not cover the result.", n.Cause)
	case SignedAgain:
		return fmt.Sprintf("The file already had %s, so that key has now signed it again.", n.Subject)
	case AttributesNotKept:
		return fmt.Sprintf("What was replaced lost attributes that this user may not set: %s.", n.Cause)
	case StatusInEachRecord:
		return fmt.Sprintf("The status of a timestamp authority is large, and each record takes a copy at each renewal: %s.", n.Cause)
	case MadeBinary:
		return "The input is PEM or base64 text, and the result is binary."
	}
	return n.Cause
}

// A Subject is a signature or countersignature in a file, or one of its timestamps.
type Subject struct {
	policy.Place
	Signer  string // empty if unknown
	Counter bool
	// Timestamp is empty for the signature itself.
	Timestamp     cades.TimestampKind
	TimestampTime time.Time
}

func subjectOf(signature policy.Signature) Subject {
	subject := Subject{Place: signature.Place}
	if signature.Signer != nil {
		subject.Signer = signature.Signer.Name
	}
	return subject
}

func (s Subject) withTimestamp(timestamp policy.Timestamp) Subject {
	s.Timestamp = timestamp.Type
	s.TimestampTime = timestamp.Time
	return s
}

func (s Subject) String() string {
	noun := "signature"
	if s.Counter {
		noun = "countersignature"
	}
	name := "a " + noun
	if s.Signer != "" {
		name = fmt.Sprintf("the %s of %q", noun, s.Signer)
	}
	if s.Image > 0 {
		name += fmt.Sprintf(" on embedded image %d", s.Image)
	} else if s.Form == policy.FormDSIG {
		name += fmt.Sprintf(" in layer %d", s.Layer)
	}
	if s.Timestamp != "" {
		return fmt.Sprintf("the %s timestamp of %s on %s", s.Timestamp, msg.English.When(s.TimestampTime), name)
	}
	return name
}

// A part is a signature or countersignature as one validation found it.
type part struct {
	policy.Signature
	subject   Subject
	outermost bool
}

// parts lists them all, in an order that depends only on the file.
func (d *draft) parts(found *policy.Result) (all []part) {
	var add func(signature policy.Signature, counter, outermost bool)
	add = func(signature policy.Signature, counter, outermost bool) {
		subject := subjectOf(signature)
		subject.Counter = counter
		all = append(all, part{Signature: signature, subject: subject, outermost: outermost})
		for _, countersignature := range signature.CounterSignatures {
			add(countersignature, true, false)
		}
	}
	for i, signature := range found.Signatures {
		add(signature, false, i < len(d.cms.Signers))
	}
	return all
}

// notes are on the result as it stands today.
func (s *Sealer) notes(d *draft, found *policy.Result) (notes []Note) {
	if d.existing && d.changed && len(d.others(found)) > 0 {
		notes = append(notes, Note{Kind: s.protection(d, found)})
	}
	notes = append(notes, s.repeatNotes(d, found)...)
	for _, signature := range d.own(found) {
		for _, check := range signature.Checks {
			if !d.existing && check.ID == policy.CheckSigningTime && check.Status == policy.CheckWarning {
				notes = append(notes, Note{Kind: ClaimedTimeOff, Subject: subjectOf(signature), Code: check.Code, Cause: check.Message})
			}
		}
		wasExtended := d.existing && !d.notDue
		if wasExtended && s.judgesTimestamps() && !signature.TimeProven {
			notes = append(notes, Note{Kind: Undated, Subject: subjectOf(signature)})
		}
	}
	for _, p := range d.parts(found) {
		missesPass := s.anchored() && p.Verdict != policy.Passed // With no anchors, nothing could pass.
		if missesPass || p.Verdict == policy.Failed {
			notes = append(notes, Note{Kind: NotPassing, Subject: p.subject, Code: p.Code, Cause: p.Message})
		}
	}
	return notes
}

// protection follows the validator, for which only a signature that passes dates what is inside it.
func (s *Sealer) protection(d *draft, found *policy.Result) NoteKind {
	if !s.anchored() {
		return InnerUnjudged
	}
	for _, signature := range d.outermost(found) {
		if signature.Verdict == policy.Passed && signature.TimeProven {
			return InnerProtected
		}
	}
	return InnerUnprotected
}
