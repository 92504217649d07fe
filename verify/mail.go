package verify

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/format/smime"
	"github.com/pngdsig/pngdsig/internal/pairing"
)

// A Mail describes a signed S/MIME message, whose Format is CMS.
type Mail struct {
	// Attachments are the parts of what its signature claims to be over, its text among them. They are
	// as signed only if the file passed.
	Attachments []Attachment `json:"attachments"`
}

// An Attachment is one part of a mail, without its transfer encoding.
type Attachment struct {
	Name    string `json:"name"` // the file name that it suggests, or else its number, from 1
	Size    int64  `json:"size"`
	SHA256  string `json:"sha256"`            // empty where it cannot be decoded
	Picture bool   `json:"picture,omitempty"` // it is or holds one. A preview shows the first.
}

// mailOf returns nil for a file that is no mail.
func mailOf(read *pairing.File) *Mail {
	message, isMIME := read.Reader.(*smime.Reader)
	if !isMIME || message.Kind == smime.M7M || read.Format != reader.CMS {
		return nil
	}
	mail := &Mail{Attachments: []Attachment{}}
	for _, entity := range read.Path() {
		for _, part := range entity.Parts() {
			if part.Kind == cover.Attachment {
				isPicture := slices.ContainsFunc(slices.Collect(part.All()), pairing.IsPicture)
				mail.Attachments = append(mail.Attachments, Attachment{Name: part.Name, Size: part.Size(), SHA256: part.SHA256(), Picture: isPicture})
			}
		}
		if len(mail.Attachments) > 0 {
			break
		}
	}
	return mail
}

// looksOf names the kind of a file that no reader takes, and that only its sidecars speak for.
func looksOf(read *pairing.File) string {
	if read.Format != reader.Unknown || read.Root.Content() == nil {
		return ""
	}
	head, _ := read.Root.Content().Head()
	kind, _ := filetype.Of(head)
	return string(kind.Type)
}
