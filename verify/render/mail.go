package render

import (
	"slices"
	"strconv"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A mailView lists the parts of a signed mail, which it calls signed only where the mail passed.
type mailView struct {
	Title msg.Text
	Parts []msg.Text
}

func mailViewOf(file *verify.File, most int, inFull bool) *mailView {
	if file.Mail == nil {
		return nil
	}
	all := file.Mail.Attachments
	view := &mailView{Title: msg.ShowUnconfirmedMailParts}
	switch {
	case len(all) == 0:
		view.Title = msg.ShowMail
	case file.Verdict == policy.Passed:
		view.Title = msg.ShowSignedMailParts
	}
	for i, part := range all[:min(most, len(all))] {
		line := msg.ShowAttachment(attachmentName(all, i), part.Size)
		if inFull && part.SHA256 != "" {
			line = msg.ShowAttachmentHash(line, part.SHA256)
		}
		view.Parts = append(view.Parts, line)
	}
	if len(all) > most {
		view.Parts = append(view.Parts, msg.ShowMoreAttachments(len(all)-most))
	}
	return view
}

func attachmentName(all []verify.Attachment, i int) msg.Text {
	if all[i].Name == strconv.Itoa(i+1) {
		return msg.ShowUnnamedPart(i + 1)
	}
	return msg.ShowNamedAttachment(all[i].Name)
}

func (w *textReport) mail(file *verify.File) {
	most := 10
	if w.options.Verbose && file.Mail != nil {
		most = len(file.Mail.Attachments)
	}
	view := mailViewOf(file, most, w.options.Verbose)
	if view == nil {
		return
	}
	w.say(1, view.Title)
	for _, part := range view.Parts {
		w.say(2, part)
	}
}

func (v fileView) MailParts() *mailView { return mailViewOf(v.File, 200, true) }

// MailCaption is that of a preview of one of a mail's attachments.
func (v fileView) MailCaption() msg.Text {
	if v.Mail == nil {
		return msg.Text{}
	}
	i := slices.IndexFunc(v.Mail.Attachments, func(a verify.Attachment) bool { return a.Picture })
	switch {
	case i < 0:
		return msg.Text{}
	case v.Verdict == policy.Passed:
		return msg.CaptionAttachment(attachmentName(v.Mail.Attachments, i))
	}
	return msg.CaptionUnconfirmedAttachment(attachmentName(v.Mail.Attachments, i))
}

// FormatName says what the file is, more exactly than its Format where the report knows more.
func (v fileView) FormatName() msg.Text {
	switch {
	case v.Mail != nil:
		return msg.ShowMail
	case v.LooksLike != "":
		return nounOf(verify.Likeness{LooksLike: v.LooksLike})
	}
	return msg.TermFormat(string(v.Format))
}
