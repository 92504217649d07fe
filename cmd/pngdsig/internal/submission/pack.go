package submission

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/virtualfs"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/verify"
)

// builtInPack is the name under which a page's own pack stands in reports.
const builtInPack = "built-in.zip"

func isPack(data *io.SectionReader) bool {
	head := make([]byte, 64)
	n, _ := data.ReadAt(head, 0) // What cannot be read is no pack.
	return liststore.IsPack(head[:n])
}

// A LastTrust remembers what a stand-alone page trusted in its last answer, since a pack takes seconds to verify.
// It is not safe for concurrent use.
type LastTrust struct {
	files    [sha256.Size]byte
	verifier *verify.Verifier
}

// ownTrust loads what a stand-alone page has built in, and what its user added.
func (p Page) ownTrust(ctx context.Context, job *Job) (*verify.Verifier, error) {
	var files virtualfs.Files
	hash := sha256.New()
	add := func(role Role, name string, data *io.SectionReader) (string, error) {
		fmt.Fprintf(hash, "%s %q %d\n", role, name, data.Size())
		_, err := io.Copy(hash, io.NewSectionReader(data, 0, data.Size()))
		return files.Add(name, data), err
	}
	paths := map[Role][]string{}
	for _, role := range []Role{Anchor, TimestampAnchor, Lists} {
		for _, name := range job.paths[role] {
			path, err := add(role, name, job.Files.Section(name))
			if err != nil {
				return nil, err
			}
			paths[role] = append(paths[role], path)
		}
	}
	if p.Pack != nil {
		paths[Lists] = append(paths[Lists], files.Add(builtInPack, p.Pack))
	}
	sum := [sha256.Size]byte(hash.Sum(nil))
	if p.Last != nil && p.Last.verifier != nil && p.Last.files == sum {
		return p.Last.verifier, nil
	}
	verifier, err := verify.New(ctx, verify.Options{FS: &files, Anchors: p.Anchors, Trust: paths[Anchor], TSATrust: paths[TimestampAnchor], TrustedLists: paths[Lists]})
	if p.Last != nil {
		*p.Last = LastTrust{files: sum, verifier: verifier}
	}
	return verifier, err
}

// trustedLists gives one entry for the EU's list of lists and all that it vouches for, or else one for each list.
func (p Page) trustedLists(head verify.Head, language *msg.Language) (all []Trusted) {
	used := slices.DeleteFunc(slices.Clone(head.TrustedLists), func(list verify.TrustedList) bool { return !list.Used })
	for _, list := range used {
		switch {
		case p.Service != nil:
			all = append(all, Trusted{Name: plaintext.Line(list.Source), SHA256: list.SHA256, Why: language.Sentence(msg.SubmissionTrustedList)})
		case list.ListOfLists:
			pack, _, _ := strings.Cut(plaintext.Line(list.Source), "!/")
			name := language.Clause(msg.SubmissionEULists(list.Sequence, list.Issued))
			all = append(all, Trusted{Name: name, SHA256: list.SHA256, Why: language.Sentence(msg.SubmissionTrustedPack(pack, len(used)-1))})
		}
	}
	return all
}
