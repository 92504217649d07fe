package submission

import (
	"bytes"
	"context"
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/virtualfs"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A kind is what a dropped file turned out to be.
type kind int

const (
	kindDocument     kind = iota
	kindCertificates      // and no status
	kindStatus            // CRLs, OCSP responses, or a signature policy
	kindUnreadable        // named as evidence, and none
	kindPolicy
	kindPack // of trusted lists
)

var (
	evidenceExtensions = []string{".pem", ".crt", ".cer", ".cert", ".crl", ".der", ".p7b", ".p7c", ".ocsp", ".ors", ".resp"}
	policyExtensions   = []string{".yaml", ".yml", ".json"}
)

// NamesEvidence reports whether a file's name promises certificates or statuses, which are read whole.
func NamesEvidence(name string) bool {
	return slices.Contains(evidenceExtensions, strings.ToLower(path.Ext(name)))
}

// sniff tells a file's kind by its content. Whatever can hold a signature is a document.
func sniff(ctx context.Context, files *virtualfs.Files, name string) (kind, pkix.Evidence) {
	if isPack(files.Section(name)) {
		return kindPack, pkix.Evidence{}
	}
	extension := strings.ToLower(path.Ext(name))
	promised := NamesEvidence(name)
	limit := limits.PolicyBytes // A larger file is read whole only if its name promises evidence.
	if promised {
		limit = limits.EvidenceBytes
	}
	if slices.Contains(format.Extensions, extension) || !promised && files.Section(name).Size() > int64(limit.Max) {
		return kindDocument, pkix.Evidence{}
	}
	data, err := tree.Tree{FS: files}.ReadFile(name, limit)
	if err == nil && isSigned(ctx, data) {
		return kindDocument, pkix.Evidence{}
	}
	evidence, err := bundle.Parse(data)
	if !promised && !pairing.BeginsAsASN1(data) {
		err = bundle.ErrNothing // A picture or a letter that holds a PEM block is still a document.
	}
	switch {
	case err == nil && len(evidence.Certificates) == len(evidence.Objects()):
		return kindCertificates, evidence
	case err == nil:
		return kindStatus, evidence
	case promised && servesAsEvidence(ctx, files, name):
		return kindStatus, pkix.Evidence{}
	case promised:
		return kindUnreadable, pkix.Evidence{}
	case slices.Contains(policyExtensions, extension) && isPolicy(name, data):
		return kindPolicy, pkix.Evidence{}
	}
	return kindDocument, pkix.Evidence{}
}

func servesAsEvidence(ctx context.Context, files *virtualfs.Files, name string) bool {
	_, err := verify.New(ctx, verify.Options{FS: files, Evidence: []string{name}})
	return err == nil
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

// firstKey finds the first key of YAML or JSON, past comments and the mark of a document.
var firstKey = regexp.MustCompile(`\A(?:\s|---|#.*\n|\{)*["']?([\w-]+)["']?\s*:`)

// isPolicy goes by the first key, so that a mistake further down is shown, and other YAML is left alone.
func isPolicy(name string, data []byte) bool {
	key := firstKey.FindSubmatch(bytes.ToLower(armor.Text(data)))
	if key == nil || !bytes.Contains(policy.Default().YAML(), slices.Concat([]byte("\n"), key[1], []byte(":"))) {
		return false
	}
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
	case k == kindPack && ownTrust:
		return []Role{Unused, Lists}
	case k == kindPolicy, k == kindPack:
		return []Role{Unused}
	case k == kindUnreadable:
		return []Role{Unused, Evidence}
	}
	return []Role{Evidence}
}

func areRoots(certificates []*pkix.Certificate) bool {
	return !slices.ContainsFunc(certificates, func(c *pkix.Certificate) bool { return !c.Subject.Equal(c.Issuer) })
}
