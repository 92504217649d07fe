package submission

import (
	"bytes"
	"context"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/virtualfs"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
)

// A kind is what a dropped file turned out to be.
type kind int

const (
	kindDocument     kind = iota
	kindCertificates      // and no status
	kindStatus            // CRLs, OCSP responses, or what is named so and damaged
	kindPolicy
)

var (
	evidenceExtensions = []string{".pem", ".crt", ".cer", ".cert", ".crl", ".der", ".p7b", ".p7c", ".ocsp", ".ors", ".resp"}
	policyExtensions   = []string{".yaml", ".yml", ".json"}
)

// sniff tells a file's kind by its content. Whatever can hold a signature is a document.
func sniff(ctx context.Context, files *virtualfs.Files, name string) (kind, []*pkix.Certificate) {
	extension := strings.ToLower(path.Ext(name))
	promised := slices.Contains(evidenceExtensions, extension)
	limit := limits.PolicyBytes // A larger file is read whole only if its name promises evidence.
	if promised {
		limit = limits.EvidenceBytes
	}
	if slices.Contains(format.Extensions, extension) || !promised && files.Section(name).Size() > int64(limit.Max) {
		return kindDocument, nil
	}
	data, err := tree.Tree{FS: files}.ReadFile(name, limit)
	if err == nil && isSigned(ctx, data) {
		return kindDocument, nil
	}
	evidence, err := bundle.Parse(data)
	if !promised && !beginsAsEvidence(data) {
		err = bundle.ErrNothing // A picture or a letter that holds a PEM block is still a document.
	}
	switch {
	case err == nil && len(evidence.Certificates) == len(evidence.Objects()):
		return kindCertificates, evidence.Certificates
	case err == nil || promised: // A damaged CRL must stop the run, since it may have listed a revocation.
		return kindStatus, nil
	case slices.Contains(policyExtensions, extension) && isPolicy(name, data):
		return kindPolicy, nil
	}
	return kindDocument, nil
}

// beginsAsEvidence knows DER, PEM and base64.
func beginsAsEvidence(data []byte) bool {
	text := bytes.TrimSpace(armor.Text(data))
	return len(data) > 0 && ber.Tag(data[0]) == ber.Sequence || bytes.HasPrefix(text, []byte("-----BEGIN")) || bytes.HasPrefix(text, []byte("MI"))
}

// isSigned is false for a SignedData with no signer, which is how certificates are bundled.
func isSigned(ctx context.Context, data []byte) bool {
	read, err := format.Read(format.Stream(ctx, bytes.NewReader(data)))
	if errors.Is(err, reader.ErrUnknownFormat) {
		return false
	}
	bundled := read.Format == reader.CMS && len(read.Signatures) == 1 && !read.Signatures[0].HasSigners()
	return !bundled
}

// isPolicy takes YAML for one even if it has a mistake, so that the mistake is shown.
func isPolicy(name string, data []byte) bool {
	_, err := policy.Parse(name, data)
	return err == nil || !strings.EqualFold(path.Ext(name), ".json")
}

// roles returns what a file of the kind may be used for, the most cautious use first.
func (k kind) roles(ownTrust bool) []Role {
	switch {
	case k == kindDocument:
		return []Role{Document, Content, Evidence} // The last is for the text of a signature policy.
	case k == kindCertificates && ownTrust:
		return []Role{Evidence, Anchor, TimestampAnchor, Signer}
	case k == kindPolicy && ownTrust:
		return []Role{Unused, Policy}
	case k == kindPolicy:
		return []Role{Unused}
	}
	return []Role{Evidence}
}

func areRoots(certificates []*pkix.Certificate) bool {
	return !slices.ContainsFunc(certificates, func(c *pkix.Certificate) bool { return !c.Subject.Equal(c.Issuer) })
}
