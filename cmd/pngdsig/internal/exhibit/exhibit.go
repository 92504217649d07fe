// Package exhibit packs validated files with all that their verdicts depend on into one ZIP, and
// replays such a ZIP. docs/evidence.md describes it.
//
// The reports in an exhibit are written by a replay of its other parts. So a later replay by the same
// build must give the same bytes, and need believe nothing that the sender says about the files.
//
// So each file is validated three times. The run finds the verdicts and their evidence. The draft shows that
// the packed parts alone give those verdicts, and writes the reports. The replay of the finished ZIP shows that
// it reads back within the limits, and that the reports come out the same.
package exhibit

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/virtualfs"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/version"
	"github.com/pngdsig/pngdsig/verify"
)

// The parts of an exhibit.
const (
	readmeName   = "README.txt"
	htmlName     = "report.html"
	jsonName     = "report.json"
	sumsName     = "SHA256SUMS"
	policyName   = "policy.yaml"
	manifestName = "exhibit.json"

	filesFolder        = "files/"
	evidenceFolder     = "evidence/"
	anchorsFolder      = "trust/anchors/"
	stampAnchorsFolder = "trust/timestamp-anchors/"
	listsFolder        = "trust/lists/"
	listSignersFolder  = "trust/list-signers/"
)

const schema = "pngdsig-exhibit/1"

// An Exhibit is an exhibit whose parts have the hashes that it states.
type Exhibit struct {
	manifest manifest
	files    *virtualfs.Files
	sums     map[string]string // of each part, by its name
}

// A manifest is what a verdict depends on, other than files.
type manifest struct {
	Schema      string       `json:"schema"`
	Build       string       `json:"build"`
	Time        time.Time    `json:"validation_time"`
	TimeAssumed bool         `json:"time_assumed"`
	Signers     []string     `json:"expected_signers,omitempty"`
	Online      bool         `json:"online"`
	Language    string       `json:"language"`
	Previews    bool         `json:"previews"`
	Inputs      []input      `json:"inputs"`
	Skips       verify.Skips `json:"left_out,omitzero"`
}

// An input is one result's file, and what goes with it other than by its name.
type input struct {
	Path    string   `json:"path"`
	Content string   `json:"content,omitempty"`
	Group   []string `json:"group,omitempty"`
	Records []string `json:"records,omitempty"`
	Except  []string `json:"except,omitempty"`
	All     bool     `json:"any_format,omitempty"`
}

// build names what must be the same for reports to have the same bytes. Go encodes the previews.
func build() string { return "pngdsig " + version.String() + ", " + runtime.Version() }

func (m *manifest) check() error {
	switch {
	case m.Schema != schema:
		return fmt.Errorf("its schema is %.40q, and not %s", m.Schema, schema)
	case m.Time.IsZero() || len(m.Inputs) == 0:
		return errors.New("it lacks the validation time or the inputs")
	case slices.ContainsFunc(m.Signers, func(signer string) bool { return !isHash(signer) }):
		return errors.New("an expected signer is no SHA-256")
	case slices.ContainsFunc(m.Skips.SkippedKinds, func(k verify.SkippedKind) bool { return k.Files < 1 || k.Files > 1<<30 }):
		return errors.New("a count of skipped files is out of range")
	}
	met := map[string]bool{}
	for _, in := range m.Inputs {
		named := slices.Concat([]string{in.Path}, in.Group, in.Records, in.Except)
		if in.Content != "" {
			named = append(named, in.Content)
		}
		if met[in.Path] || slices.ContainsFunc(named, func(name string) bool { return !isFileName(name) }) {
			return fmt.Errorf("the input %.200q is repeated, or names what is not below %s", in.Path, filesFolder)
		}
		met[in.Path] = true
	}
	return limits.ZIPEntries.Check(len(m.Inputs))
}

func isFileName(name string) bool {
	return strings.HasPrefix(name, filesFolder) && fs.ValidPath(name) && len(name) <= limits.ZIPNameBytes.Max && !strings.ContainsFunc(name, files.IsUnsafe)
}

func isHash(text string) bool { return len(text) == 64 && strings.Trim(text, "0123456789abcdef") == "" }

// hasPlace reports whether an exhibit can have a part of that name.
func hasPlace(name string) bool {
	folder, base := path.Split(name)
	hash, extension, _ := strings.Cut(base, ".")
	switch folder {
	case "":
		return slices.Contains([]string{readmeName, htmlName, jsonName, policyName, manifestName}, name)
	case anchorsFolder, stampAnchorsFolder, listSignersFolder:
		return isHash(hash) && extension == "pem"
	case listsFolder:
		return isHash(hash) && extension == "xml"
	case evidenceFolder:
		return isHash(hash) && slices.Contains([]string{"cer", "crl", "ocsp", "policy", "dated", "dated.ers"}, extension)
	}
	return isFileName(name)
}

// below returns the parts in a folder, sorted.
func (e *Exhibit) below(folder string) (names []string) {
	for name := range e.sums {
		if strings.HasPrefix(name, folder) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (m *manifest) repetitions() (files []batch.Repetition) {
	for _, in := range m.Inputs {
		files = append(files, batch.Repetition(in))
	}
	return files
}
