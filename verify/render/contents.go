package render

import (
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// contentsOf returns the other files that a signature, a token or a record was checked against.
func contentsOf(file *verify.File) []verify.Document {
	if file.Content == nil {
		return nil
	}
	return append([]verify.Document{*file.Content}, file.Group...)
}

// namedContent is the subject of the answer on whether those files are unchanged. Of a group it blames
// only the file that the finding is about.
func namedContent(file *verify.File) msg.Text {
	contents := contentsOf(file)
	if len(contents) == 1 {
		return msg.AnswerTheNamedFile(contents[0].Path)
	}
	var paths []msg.Text
	for _, content := range contents {
		paths = append(paths, msg.Verbatim(content.Path))
	}
	paths = msg.Few(paths)
	missed := msg.MissedObject(file.Wording)
	switch {
	case file.Verdict == policy.Passed:
		return msg.AnswerEachFile(paths)
	case file.Reason != policy.HashFailure:
		return msg.AnswerTheGroup(paths)
	case missed >= 1 && missed <= len(contents):
		return msg.AnswerTheNamedFile(contents[missed-1].Path)
	}
	return msg.AnswerSomeFile(paths)
}

// Contents are each named with their digest.
func (v fileView) Contents() []verify.Document { return contentsOf(v.File) }
