package render

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// textReport writes for a terminal, with one write a file.
type textReport struct {
	voice
	out      io.Writer
	head     verify.Head
	options  Options
	reasons  reasonCounts
	mishaps  mishapCounts
	changes  changeCounts
	language translation
	buffer   bytes.Buffer
}

// The colours, as parameters of a terminal's escape sequence.
const (
	red    = "1;31"
	green  = "1;32"
	yellow = "1;33"
	blue   = "1;34"
)

func colourOf(verdict policy.Verdict) string {
	switch known(verdict) {
	case policy.Passed:
		return green
	case dated:
		return blue
	case policy.Failed, policy.Error:
		return red
	}
	return yellow
}

// line is the only way into the report, so that no text from a file can act on the terminal or begin a line.
func (w *textReport) line(depth int, before, colour, coloured, after string) {
	coloured = plaintext.Line(coloured)
	if w.options.Color && colour != "" {
		coloured = "\x1b[" + colour + "m" + coloured + "\x1b[0m"
	}
	fmt.Fprintf(&w.buffer, "%*s%s%s%s\n", 2*depth, "", plaintext.Line(before), coloured, plaintext.Line(after))
}

func (w *textReport) say(depth int, text msg.Text) { w.line(depth, w.Clause(text), "", "", "") }

func (w *textReport) verdict(depth int, subject msg.Text, outcome policy.Outcome) {
	reason := ""
	if outcome.Reason != "" {
		reason = " (" + string(outcome.Reason) + ")"
	}
	w.line(depth, w.Clause(subject)+": ", colourOf(outcome.Verdict), w.Clause(msg.TermVerdict(string(outcome.Verdict))), reason)
}

func (w *textReport) flush() error {
	_, err := w.buffer.WriteTo(w.out)
	return err
}

func (w *textReport) Write(file *verify.File) error {
	file = w.forReader(file, w.options)
	w.language.add(file)
	w.reasons.add(file.Outcome)
	w.mishaps.add(file)
	w.verdict(0, msg.Verbatim(file.Path), shownOutcome(file))
	w.say(1, msg.Verbatim(file.Message))
	if lacksOnlyARoot(file) {
		w.say(1, msg.LineMatches)
	}
	w.original(file.Original)
	w.change(file)
	for _, content := range contentsOf(file) {
		w.say(1, msg.LineContent(content.Path))
	}
	for _, sidecar := range file.Sidecars {
		w.say(1, msg.LineSidecar(sidecar.Path))
	}
	if w.options.Verbose {
		w.fileInFull(file)
	} else {
		w.fileInShort(file)
	}
	w.history(file)
	w.entries(file)
	w.mail(file)
	if issues := listsOf(file, &w.head); issues != nil {
		w.say(1, msg.LineLists(issues))
	}
	w.needs(file)
	hint := hintFor(file, &w.head)
	if !hint.IsZero() && !w.options.OmitHints {
		w.say(1, msg.LineHint(hint))
	}
	return w.flush()
}

func (w *textReport) fileInShort(file *verify.File) {
	if len(file.Signatures) == 1 && file.Signatures[0].Scope == policy.ScopeFile {
		w.signer(1, &file.Signatures[0])
	} else {
		w.signatures(file)
	}
	for i := range file.Timestamps {
		w.authority(1, &file.Timestamps[i])
	}
	w.records(1, file.EvidenceRecords)
	if len(file.Chain) > 0 {
		w.say(1, msg.LineCertificate(file.Chain[0].Subject))
		w.say(1, msg.LineStatus(statusOf(file.Chain[0])))
	}
	for _, warning := range furtherWarnings(file) {
		w.line(1, "", yellow, w.Clause(msg.LineWarning), ": "+warning)
	}
}

func (w *textReport) fileInFull(file *verify.File) {
	if file.SHA256 != "" {
		w.say(1, msg.LineFile(cmp.Or(file.LooksLike, string(file.Format)), file.Size, file.SHA256))
	}
	for _, content := range contentsOf(file) {
		w.say(1, msg.LineContentHash(content.SHA256))
	}
	w.basis(file)
	w.chain(1, file.Chain)
	w.checks(1, file.Checks)
	w.signatures(file)
	for i := range file.Timestamps {
		w.timestamp(1, &file.Timestamps[i])
	}
	w.records(1, file.EvidenceRecords)
}

func (w *textReport) signatures(file *verify.File) {
	for i := range file.Signatures {
		s := &file.Signatures[i]
		w.signature(1, msg.LineSignature(i+1, placeOf(s.Place)), s)
	}
}

func (w *textReport) signature(depth int, title msg.Text, s *policy.Signature) {
	w.verdict(depth, title, s.Outcome)
	if w.options.Verbose {
		w.say(depth+1, msg.Verbatim(s.Message))
	}
	w.signer(depth+1, s)
}

// signer says who signed, when, and what they stated.
func (w *textReport) signer(depth int, s *policy.Signature) {
	signer := msg.LineSigner
	signed := msg.LineComment
	if s.Verdict != policy.Passed {
		signer = msg.LineClaimedSigner
		signed = msg.LineUnconfirmedComment
	}
	if s.Signer != nil {
		w.say(depth, signer(s.Signer.Subject))
		if s.Signer.Pseudonym {
			w.say(depth, msg.LinePseudonym)
		}
	} else {
		w.say(depth, msg.LineNoSigner)
	}
	w.say(depth, msg.LineSigningTime(timeOf(s, s.BestSignatureTime)))
	for _, comment := range s.SignedComments {
		w.say(depth, signed(comment))
	}
	for _, comment := range s.UnsignedComments {
		w.say(depth, msg.LineUnsignedComment(comment))
	}
	w.qualification(depth, s.Qualification)
	if w.options.Verbose {
		for _, fact := range factsOf(s) {
			w.say(depth, msg.Labelled(fact.Label, fact.Value))
		}
		w.chain(depth, s.Chain)
		w.checks(depth, s.Checks)
		for i := range s.Timestamps {
			w.timestamp(depth, &s.Timestamps[i])
		}
	}
	w.records(depth, s.EvidenceRecords)
	for i := range s.CounterSignatures {
		w.signature(depth, msg.LineCountersignature, &s.CounterSignatures[i])
	}
}

func (w *textReport) qualification(depth int, q policy.Qualification) {
	if w.options.Verbose && len(w.head.TrustedLists) > 0 || isDetermined(q) {
		w.say(depth, msg.LineQualification(q.Message))
	}
}

func (w *textReport) timestamp(depth int, t *policy.Timestamp) {
	title := msg.TermTimestamp(string(t.Type))
	if t.Renews != "" {
		title = msg.Labelled(title, titleOf(t))
	}
	w.verdict(depth, title, t.Outcome)
	w.say(depth+1, msg.Verbatim(t.Message))
	w.authority(depth+1, t)
	w.chain(depth+1, t.Chain)
	w.checks(depth+1, t.Checks)
}

func (w *textReport) authority(depth int, t *policy.Timestamp) {
	authority := msg.LineAuthority
	when := msg.LineTime
	if t.Verdict != policy.Passed {
		authority = msg.LineClaimedAuthority
		when = msg.LineClaimedTime
	}
	if t.Authority != nil {
		w.say(depth, authority(t.Authority.Subject))
	}
	if !t.Time.IsZero() {
		w.say(depth, when(t.Time))
	}
	w.qualification(depth, t.Qualification)
}

func (w *textReport) chain(depth int, chain []policy.Link) {
	if len(chain) > 0 {
		w.say(depth, msg.LineChain)
	}
	for i, link := range chain {
		w.say(depth+1, msg.LineLink(i+1, link.Subject))
		w.say(depth+1, msg.LineValidity(link.NotBefore, link.NotAfter, statusOf(link)))
	}
}

var checkColours = map[policy.CheckStatus]string{policy.CheckPassed: green, policy.CheckFailed: red, policy.CheckWarning: yellow}

func (w *textReport) checks(depth int, checks []policy.Check) {
	if len(checks) > 0 {
		w.say(depth, msg.LineChecks)
	}
	width := 0
	for _, status := range []policy.CheckStatus{policy.CheckPassed, policy.CheckFailed, policy.CheckWarning, policy.CheckSkipped} {
		width = max(width, utf8.RuneCountInString(w.Clause(msg.TermCheck(string(status)))))
	}
	for _, check := range checks {
		w.line(depth+1, "", checkColours[check.Status], fmt.Sprintf("%-*s", width, w.Clause(msg.TermCheck(string(check.Status)))), fmt.Sprintf(" %s: %s", check.ID, check.Message))
	}
}

func (w *textReport) Close(summary verify.Summary) error { return w.finish(closing{Summary: summary}) }

func (w *textReport) finish(c closing) error {
	summary := c.Summary
	w.skippedFiles(c)
	several := summary.Total() != 1 || summary.Skipped > 0
	if several && summary.Total() > 0 {
		w.say(0, msg.Text{})
	}
	if w.options.Verbose {
		w.say(0, msg.LineValidated(w.head.ValidationTime, w.head.Tool, w.head.Policy.Name))
		w.language.bearing.addAll(&w.head)
	}
	for _, note := range w.language.notes(w.voice, &w.head) {
		w.say(0, msg.LineNote(note))
	}
	if w.provenance() != "" {
		w.say(0, msg.LineNote(msg.Verbatim(w.provenance())))
	}
	w.countLost()
	if several {
		w.count(c)
	}
	w.skippedKinds(c)
	w.countChanges()
	return w.flush()
}

func (w *textReport) count(c closing) {
	summary := c.Summary
	line := msg.ShowFiles(summary.Total())
	counts := counted(verdicts, byVerdict(summary), countedVerdict)
	if !counts.IsZero() {
		line = msg.Labelled(line, counts)
	}
	if c.seemSigned() > 0 {
		line = msg.LineSkippedSigned(line, c.seemSigned())
	}
	if c.otherSkipped() > 0 {
		line = msg.LineSkipped(line, c.otherSkipped())
	}
	w.say(0, line)
	width := utf8.RuneCountInString(w.figure(summary.Total()))
	for _, count := range w.reasons.sorted() {
		verdict := w.Clause(msg.TermVerdict(string(count.Verdict)))
		w.line(1, fmt.Sprintf("%*s ", width, w.figure(count.Files)), colourOf(count.Verdict), verdict, " ("+string(count.Reason)+")")
	}
	w.countMishaps(width)
}
