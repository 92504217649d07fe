package render

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify"
)

// otherFiles follows which of a head's OtherFiles the results rely on.
type otherFiles struct {
	pathOf map[string]string // by the SHA-256 of a certificate or a status
	relied map[string]bool
}

func otherFilesOf(head *verify.Head) otherFiles {
	o := otherFiles{pathOf: map[string]string{}, relied: map[string]bool{}}
	for _, file := range head.OtherFiles {
		for _, hash := range file.Holds {
			o.pathOf[hash] = file.Path
		}
	}
	return o
}

func (o otherFiles) add(file *verify.File) {
	for _, evidence := range file.Evidence {
		if o.pathOf[evidence.SHA256] != "" {
			o.relied[evidence.SHA256] = true
		}
	}
}

type otherFileView struct {
	verify.Document
	Use    msg.Text
	Relied bool
}

func (o otherFiles) views(head *verify.Head) (views []otherFileView) {
	for _, file := range head.OtherFiles {
		relied := slices.ContainsFunc(file.Holds, func(hash string) bool { return o.relied[hash] })
		views = append(views, otherFileView{Document: file.Document, Use: msg.TermUse(file.Use), Relied: relied})
	}
	return views
}
