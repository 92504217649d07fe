package render

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A revisionView is one line in the history of a PDF.
type revisionView struct {
	Number       int
	What, Answer msg.Text
	Forbidden    bool
}

// historyOf begins with the first revision that is signed or dated, and leaves out the middle of a long history.
func historyOf(file *verify.File) (views []revisionView) {
	const most = 24
	first := slices.IndexFunc(file.Revisions, func(r policy.Revision) bool { return len(r.Signatures)+len(r.Timestamps) > 0 })
	if first < 0 {
		return nil
	}
	revisions := file.Revisions[first:]
	isPlain := func(r policy.Revision) bool { return r.Kind == "invisible" && len(r.Timestamps) == 0 }
	for i, revision := range revisions {
		if len(revisions) > most && isPlain(revision) && i > 0 && isPlain(revisions[i-1]) {
			continue
		}
		views = append(views, revisionView{Number: revision.Number, What: deedsOf(revision), Answer: answerFor(revision), Forbidden: revision.Forbidden})
	}
	return views
}

func deedsOf(revision policy.Revision) msg.Text {
	var deeds []msg.Text
	for _, change := range slices.Backward(revision.Changes) {
		deeds = append(deeds, change.Wording)
	}
	if len(deeds) == 0 {
		for _, field := range revision.Signatures {
			deeds = append(deeds, msg.PDFFirstSigned(field))
		}
		if len(revision.Signatures) == 0 {
			deeds = append(deeds, msg.PDFFirstDated)
		}
	}
	return msg.PDFDeeds(deeds)
}

// answerFor says who answers for a revision.
func answerFor(revision policy.Revision) msg.Text {
	switch by := revision.SignedBy; {
	case revision.Forbidden && by != nil:
		return msg.PDFForbiddenAndSigned(nameOf(*by))
	case revision.Forbidden:
		return msg.PDFForbidden
	case by != nil:
		return msg.PDFSignedBy(nameOf(*by))
	case revision.Kind == "invisible":
		return msg.PDFNeedsNoSigner
	}
	return msg.PDFNoConfirmedSigner
}

// isChangedPDF reports whether a revision of the file breaks the rules for what may follow a signature.
func isChangedPDF(file *verify.File) bool {
	return slices.ContainsFunc(file.Revisions, func(r policy.Revision) bool { return r.Forbidden })
}

// laterOnPDF qualifies the answer that a passed PDF is unchanged.
func laterOnPDF(file *verify.File) msg.Text {
	switch isEdited := func(r policy.Revision) bool { return r.Kind == "form" || r.Kind == "annotations" }; {
	case slices.ContainsFunc(file.Revisions, isEdited):
		return msg.PDFAnswerEdited
	case slices.ContainsFunc(file.Revisions, func(r policy.Revision) bool { return r.Kind != "" }):
		return msg.PDFAnswerUpdated
	}
	return msg.Text{}
}

// history is left out where it says no more than the lines on the one signature.
func (w *textReport) history(file *verify.File) {
	views := historyOf(file)
	if len(views) == 0 || len(views) == 1 && !w.options.Verbose {
		return
	}
	w.say(1, msg.PDFLineHistory)
	for _, view := range views {
		w.say(2, msg.PDFLineRevision(view.Number, view.What, view.Answer))
	}
}

// pdfFacts are what a signature's dictionary says, and what came after it.
func pdfFacts(s *policy.Signature) (f facts) {
	if s.PDF == nil {
		return nil
	}
	f.add(msg.PDFShowReason, s.PDF.Reason)
	if s.PDF.Permits != "" {
		label := msg.PDFShowPermits
		if s.PDF.Certifies {
			label = msg.PDFShowCertification
		}
		f = append(f, fact{Label: label, Value: msg.PDFPermits(string(s.PDF.Permits))})
	}
	for _, lock := range s.PDF.Locks {
		switch {
		case !lock.AllBut:
			f.add(msg.PDFShowLocked, lock.Fields...)
		case len(lock.Fields) > 0:
			f.add(msg.PDFShowLockedBut, lock.Fields...)
		default:
			f = append(f, fact{Label: msg.PDFShowLocked, Value: msg.PDFAllFields})
		}
	}
	return append(f, fact{Label: msg.PDFShowLater, Value: msg.PDFLater(string(s.LaterChanges))})
}

func revisionOf(s policy.Signature) int {
	if s.PDF == nil {
		return 0
	}
	return s.PDF.Revision
}
