package format

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/files/beside"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// A pairing is the outcome of a search for a sidecar's content.
type pairing struct {
	content string
	misfits []string // where there is no content: the neighbours that were tried
}

// pair finds the content of a sidecar. The long spelling names it, whether or not it fits, so that
// an altered file is told as such. The short one names no file, so only a digest can pair it.
func pair(ctx context.Context, files tree.Tree, sidecar string) (pairing, error) {
	var named string
	if files.IsRegular(beside.Bare(sidecar)) {
		named = beside.Bare(sidecar)
	}
	if filepath.Ext(named) != "" {
		return pairing{content: named}, nil
	}
	neighbours, err := beside.Neighbours(files, sidecar)
	if err != nil {
		return pairing{}, err
	}
	if len(neighbours) == 1 && neighbours[0] == named {
		return pairing{content: named}, nil
	}
	for _, neighbour := range neighbours {
		read, err := readAgainst(ctx, files, sidecar, neighbour)
		if err == nil && read.fits() {
			return pairing{content: neighbour}, nil
		}
	}
	if named != "" {
		return pairing{content: named}, ctx.Err()
	}
	return pairing{misfits: slices.DeleteFunc(neighbours, HasSidecarName)}, ctx.Err()
}

// ContentOf returns the path of the content that lies beside a sidecar, if any does.
func ContentOf(ctx context.Context, files tree.Tree, sidecar string) (string, error) {
	found, err := pair(ctx, files, sidecar)
	return found.content, err
}

// HasSidecarName reports whether a path ends in one of the SignatureExtensions, in any letter case.
func HasSidecarName(path string) bool {
	return slices.Contains(SignatureExtensions, beside.Fold(filepath.Ext(path)))
}

// locate seeks the content beside the file, once the file proves to need one.
func (w *walk) locate() error {
	if w.ContentPath != "" || w.Path == "" {
		return nil
	}
	found, err := pair(w.ctx, w.Files, w.Path)
	w.ContentPath = found.content
	var names []msg.Text
	for _, misfit := range found.misfits {
		names = append(names, msg.Verbatim(filepath.Base(misfit)))
	}
	if len(names) > 0 {
		w.note(policy.CheckSidecar, policy.CheckFailed, msg.SidecarNoneFits(names))
	}
	return err
}

func readAgainst(ctx context.Context, files tree.Tree, sidecar, content string) (*File, error) {
	in, err := files.Open(sidecar)
	if err != nil {
		return &File{Format: Unknown}, err
	}
	defer func() { _ = in.Close() }()
	return Read(ctx, in, Options{Files: files, ContentPath: content, ContentNamed: true})
}

func (f *File) noted(id policy.CheckID, status policy.CheckStatus) bool {
	return slices.ContainsFunc(f.Facts.Checks, func(c policy.Check) bool { return c.ID == id && c.Status == status })
}

// fits reports whether the file is shown to be about the outside content, whatever the trust.
func (f *File) fits() bool {
	facts := &f.Facts
	stamp := f.loneStamp()
	switch {
	case f.Content.SHA256 == "" || f.noted(policy.CheckContent, policy.CheckFailed):
		return false
	case f.noted(policy.CheckContent, policy.CheckPassed) || f.noted(policy.CheckLineEnds, policy.CheckFailed):
		return true
	case stamp != nil && stamp.Token != nil:
		return stamp.Token.CheckImprint(stamp.Over[0]) == nil
	case stamp != nil && stamp.Record != nil:
		return slices.ContainsFunc(stamp.Record.Check(stamp.Over[0]), func(link ers.Link) bool { return link.CoversData })
	case len(facts.Seals) == 0:
		return false
	}
	seal := facts.Seals[0]
	return seal.Form == policy.FormDetached && slices.ContainsFunc(seal.Data.Signers, func(s *cades.Signer) bool {
		return signs(s, seal.Data, seal.Content)
	})
}

// signs reports whether the content is the signer's.
func signs(s *cades.Signer, data *cades.SignedData, content *cades.Content) bool {
	return checkContent(s, data.Items, content) == nil
}

// checkContent compares the content with what was signed. With no signed attributes only the signer's
// key can tell, so it returns cades.ErrNoContent where its certificate is not among the items.
func checkContent(s *cades.Signer, items []cades.Item, content *cades.Content) error {
	if s.HasSignedAttributes() {
		return s.CheckDigest(content)
	}
	var carried pkix.Evidence
	for _, item := range items {
		certificate, err := pkix.ParseCertificate(item.DER)
		if err == nil {
			carried.Certificates = append(carried.Certificates, certificate)
		}
	}
	own, _ := s.Certificates(pkix.NewPool(carried)) // The engine tells why there is none.
	if len(own) == 0 {
		return cades.ErrNoContent
	}
	return s.CheckValue(own[0].Key, content)
}
