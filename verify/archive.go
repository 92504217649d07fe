package verify

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
)

// A Root is a folder below which the files of a report lie.
type Root struct {
	Path string `json:"folder"`
	// Listed is true where the folder was not walked, and files below it were named.
	Listed bool `json:"listed,omitempty"`
}

// A Baseline identifies the earlier report with which the files were compared.
type Baseline struct {
	Path           string    `json:"path"`
	SHA256         string    `json:"sha256"`
	ValidationTime time.Time `json:"validation_time"`
}

// A Change is what became of a file since a Baseline.
type Change string

// The changes.
const (
	Same    Change = "same"
	Added   Change = "new"
	Renewed Change = "renewed" // the same signed content, with every earlier signature and timestamp
	Changed Change = "changed" // its verdict is at best indeterminate
	Missing Change = "missing" // its verdict is error
)

// Skips are the files that were met in a folder and have no result.
type Skips struct {
	SkippedFiles []SkippedFile `json:"skipped_files,omitempty"` // the first 1,000
	SkippedKinds []SkippedKind `json:"skipped_kinds,omitempty"` // all of them
}

// A Likeness is what a skipped file seems to be. Nothing in it is validated.
type Likeness struct {
	LooksLike   string `json:"looks_like"` // a stable name, such as "pdf", "tiff" or "unknown"
	SeemsSigned bool   `json:"seems_signed,omitempty"`
	// HoldsSigned is true of a ZIP or a mail with signed files in it, which a Walk can unpack.
	HoldsSigned bool `json:"holds_signed,omitempty"`
}

// A SkippedFile names one skipped file.
type SkippedFile struct {
	Path string `json:"path"`
	Likeness
}

// A SkippedKind counts the skipped files of one Likeness.
type SkippedKind struct {
	Likeness
	Files int `json:"files"`
}

// Skip counts a file, and names it if it is among the first.
func (s *Skips) Skip(file SkippedFile) {
	s.Join(Skips{SkippedFiles: []SkippedFile{file}, SkippedKinds: []SkippedKind{{Likeness: file.Likeness, Files: 1}}})
}

// Join adds the skipped files of another part of the archive.
func (s *Skips) Join(more Skips) {
	room := max(0, limits.SkippedNames.Max-len(s.SkippedFiles))
	s.SkippedFiles = append(s.SkippedFiles, more.SkippedFiles[:min(room, len(more.SkippedFiles))]...)
	for _, kind := range more.SkippedKinds {
		at := slices.IndexFunc(s.SkippedKinds, func(k SkippedKind) bool { return k.Likeness == kind.Likeness })
		if at >= 0 {
			s.SkippedKinds[at].Files += kind.Files
		} else if len(s.SkippedKinds) < limits.SkippedKinds.Max {
			s.SkippedKinds = append(s.SkippedKinds, kind)
		}
	}
}
