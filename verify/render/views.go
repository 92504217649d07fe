package render

import (
	"cmp"
	"html/template"
	"path"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A pageView is what the page as a whole is made from.
type pageView struct {
	Folder         string // that paths are relative to
	Provenance     string // of the translation
	Head           *verify.Head
	Language       string
	Notes          []msg.Text
	Overview       overview
	Changes        changesView
	Skips          skippedView
	OtherFiles     []otherFileView
	Groups         []*group // those with files
	Only           *fullEntry
	Files, Skipped int
	Style          template.CSS
	SecurityPolicy string
}

// FirstNotes are the notes that fit above the answers. The method has them all.
func (v pageView) FirstNotes() []msg.Text {
	const few = 4
	if len(v.Notes) <= few {
		return v.Notes
	}
	return append(slices.Clone(v.Notes[:few-1]), msg.CaptionMoreNotes(len(v.Notes)-few+1))
}

// subject is what each printed sheet names: the file, else the folder, else the count.
func (v pageView) subject(in voice) string {
	if v.Only != nil {
		return v.Only.Entry.Path
	}
	return cmp.Or(v.Folder, in.Clause(v.Headline()))
}

// underSendersRoots is true of the replay of an exhibit under its own anchors, whose passes mean nothing yet.
func underSendersRoots(head *verify.Head) bool {
	code := msg.ExhibitSendersAnchors(nil).Code()
	return slices.ContainsFunc(head.NoteWordings, func(note msg.Text) bool { return note.Code() == code })
}

func (v pageView) UnderSendersRoots() bool { return underSendersRoots(v.Head) }

// Headline says how many passed, and under whose roots if they are not the reader's.
func (v pageView) Headline() msg.Text {
	if v.UnderSendersRoots() {
		return msg.CaptionUnderSenders(v.tally())
	}
	return v.tally()
}

func (v pageView) tally() msg.Text {
	for _, t := range v.Tiles() {
		if t.Verdict == dated {
			return msg.CaptionWithDated(v.passes(), t.Files)
		}
	}
	return v.passes()
}

func (v pageView) passes() msg.Text {
	problems := v.Files
	for _, g := range v.Groups {
		if g.Verdict == policy.Passed || g.Verdict == dated {
			problems -= g.Files
		}
	}
	switch {
	case v.Files == 0:
		return msg.CaptionNoFiles
	case problems == 0:
		return msg.CaptionAllPassed(v.Files)
	}
	return msg.CaptionNotPassed(problems, v.Files)
}

// A fileView is what the part on one file is made from.
type fileView struct {
	*verify.File
	Head  *verify.Head
	found string
	previewView
	OfOriginal previewView
}

func (v fileView) Questions() []question {
	questions := questionsOn(v.File, v.found, v.Head.ValidationTime)
	for i, q := range questions {
		if q.Asked == msg.AskReliance && v.passedForSender() {
			questions[i] = ask(q.Asked, answer{Lead: msg.LeadNotYet, Detail: msg.AnswerSendersRoots})
		}
	}
	return questions
}

func (v fileView) passedForSender() bool {
	return v.Verdict == policy.Passed && underSendersRoots(v.Head)
}

func (v fileView) Warnings() []string { return furtherWarnings(v.File) }
func (v fileView) ByteMap() byteMap   { return byteMapOf(v.File) }
func (v fileView) Hint() msg.Text     { return hintFor(v.File, v.Head) }

// Headline is the verdict in a few plain words.
func (v fileView) Headline() msg.Text {
	switch {
	case v.passedForSender():
		return msg.CaptionSendersRoots
	case v.Original != nil && (v.Original.FoundIn != nil || v.Format == verify.Unknown): // It may be no picture.
		return msg.CaptionOriginalFound
	case v.Verdict == policy.Failed && v.Original != nil && v.Original.AffectsPicture:
		return msg.CaptionAffected
	case v.Verdict == policy.Failed && v.Original != nil:
		return msg.CaptionRecovered
	case v.Verdict != policy.Passed:
		return cmp.Or(msg.TermReason(string(v.Reason)), msg.TermVerdictMeaning(string(known(v.Verdict))))
	case v.Format == verify.Certificate:
		return msg.CaptionValidCertificate
	case restsOnTokens(v.File) && len(v.Timestamps) == 0:
		return msg.CaptionValidRecord
	case restsOnTokens(v.File):
		return msg.CaptionValidTimestamp
	}
	return msg.CaptionValidSignature
}

// A signatureView is a signature or a countersignature under its title.
type signatureView struct {
	*policy.Signature
	Title msg.Text
	file  fileView
}

// SignatureViews are in the order of signing, as the answers number them.
func (v fileView) SignatureViews() []signatureView {
	signatures := slices.Clone(v.Signatures)
	slices.SortStableFunc(signatures, signingOrder)
	return v.viewsOf(signatures, msg.CaptionSignature)
}

func (v signatureView) Counters() []signatureView {
	return v.file.viewsOf(v.CounterSignatures, msg.CaptionCountersignature)
}

func (v fileView) viewsOf(signatures []policy.Signature, title msg.Text) []signatureView {
	views := make([]signatureView, len(signatures))
	for i := range signatures {
		views[i] = signatureView{Signature: &signatures[i], Title: title, file: v}
		if len(signatures) > 1 {
			views[i].Title = msg.CaptionOneOf(title, i+1, len(signatures))
		}
	}
	return views
}

func (v signatureView) Timeline() timeline {
	return timelineOfSignature(v.Signature, looseTokens(v.file.File), v.file.Head.ValidationTime)
}

func (v signatureView) Time() msg.Text {
	return timeOf(v.Signature, proofOf(v.file.File, v.Signature).latest())
}

// Timeline is that of a token or a certificate that stands alone.
func (v fileView) Timeline() timeline {
	if restsOnTokens(v.File) {
		var moments []moment
		for _, t := range looseTokens(v.File) {
			moments = append(moments, momentOf(&t))
		}
		return draw(witnessOf(v.File).Chain, moments, v.Head.ValidationTime, v.Renewal)
	}
	return draw(v.Chain, nil, v.Head.ValidationTime, v.Renewal)
}

// Facts also explain the level, which comes first where there is one.
func (v signatureView) Facts() facts {
	f := factsOf(v.Signature)
	form := msg.TermLevel(string(v.Level))
	if !form.IsZero() {
		f[0].Value = msg.CaptionLevelForm(string(v.Level), form)
	}
	return f
}

type qualificationView struct {
	answer
	Basis facts
}

func qualificationOf(q policy.Qualification) qualificationView {
	status := q.Status
	if strings.Contains(status, "://") {
		status = path.Base(status) // A list gives it as a URI.
	}
	view := qualificationView{answer: answer{Lead: msg.TermQualification(string(q.Level)), Detail: msg.Verbatim(q.Message)}}
	view.Basis.add(msg.CaptionList, q.List)
	view.Basis.add(msg.CaptionProvider, q.Provider)
	view.Basis.add(msg.CaptionService, q.Service)
	view.Basis.add(msg.CaptionServiceStatus, status)
	return view
}

func troubled(checks []policy.Check) bool {
	return slices.ContainsFunc(checks, func(c policy.Check) bool { return c.Status == policy.CheckFailed || c.Status == policy.CheckWarning })
}

// tallyOf counts checks by how they ended.
func tallyOf(checks []policy.Check) msg.Text {
	counts := map[policy.CheckStatus]int{}
	for _, check := range checks {
		counts[check.Status]++
	}
	var parts []msg.Text
	for _, status := range []policy.CheckStatus{policy.CheckFailed, policy.CheckWarning, policy.CheckPassed, policy.CheckSkipped} {
		n := counts[status]
		if n > 0 && status == policy.CheckWarning {
			parts = append(parts, msg.ShowWarnings(n))
		} else if n > 0 {
			parts = append(parts, msg.ShowCount(n, msg.TermCheck(string(status))))
		}
	}
	return msg.ShowCommas(parts)
}
