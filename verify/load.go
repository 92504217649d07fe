package verify

import (
	"encoding/hex"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/online"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
)

var errNoCertificate = msg.Error(msg.InputNoCertificate)

// eachFile reads what the root leads to.
func eachFile(files tree.Tree, root string, links tree.Links, visit func(path string, data []byte, named bool) error) error {
	return files.EachFile(root, links, func(path string, err error) error {
		if err != nil {
			return err
		}
		data, err := files.ReadFile(path, limits.EvidenceBytes)
		if err != nil {
			return err
		}
		if err := visit(path, data, path == root); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		return nil
	})
}

// isForeign reports whether a file that gave no objects was never meant to. A damaged CRL must
// stop the run, since it may have listed a revocation.
func isForeign(path string, data []byte, err error) bool {
	ours := []string{".pem", ".crt", ".cer", ".cert", ".crl", ".der", ".p7b", ".p7c", ".ocsp", ".ors", ".resp"}
	cutOff := len(data) > 1 && ber.Tag(data[0]) == ber.Sequence && data[1] >= 0x80
	return errors.Is(err, bundle.ErrNothing) && !cutOff && !slices.Contains(ours, strings.ToLower(filepath.Ext(path)))
}

// readAnchors reads files that must each give a certificate, and folders that must give one in all.
func readAnchors(files tree.Tree, what string, paths []string) ([]bundle.Anchor, error) {
	var all []bundle.Anchor
	for _, root := range paths {
		before := len(all)
		err := eachFile(files, root, tree.SkipFolderLinks, func(path string, data []byte, named bool) error {
			anchors, err := bundle.Anchors(data)
			all = append(all, anchors...)
			switch {
			case len(data) == 0 && named:
				return errors.New("the file is empty")
			case isForeign(path, data, err):
				return nil
			case errors.Is(err, bundle.ErrNothing):
				return errNoCertificate
			}
			return err
		})
		if err == nil && len(all) == before {
			err = fmt.Errorf("%s: %w", root, errNoCertificate)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", what, err)
		}
	}
	return all, nil
}

// readSigners takes fingerprints as tools print them, and of a file with a chain only the lowest certificate.
func readSigners(files tree.Tree, names []string) ([]pkix.Hash, error) {
	var hashes []pkix.Hash
	for _, name := range names {
		digits := strings.NewReplacer(":", "", " ", "").Replace(strings.TrimPrefix(strings.ToLower(name), "sha256"))
		hash, err := hex.DecodeString(digits)
		if err == nil && len(hash) == len(pkix.Hash{}) {
			hashes = append(hashes, pkix.Hash(hash))
			continue
		}
		named, err := readAnchors(files, "expected signer (a certificate or its SHA-256)", []string{name})
		if err != nil {
			return nil, err
		}
		for _, c := range bundle.Leaves(certificatesOf(named)) {
			hashes = append(hashes, c.SHA256)
		}
	}
	return hashes, nil
}

// supplies is all that the evidence paths gave.
type supplies struct {
	pkix.Evidence
	documents [][]byte
	stores    []*online.Saved
	notes     []msg.Text
	files     tree.Tree

	records    []policy.Preserved          // not yet paired
	byPath     map[string]policy.Preserved // each file that gave evidence
	unreadable []msg.Text                  // of records
}

func readEvidence(files tree.Tree, paths []string) (supplies, error) {
	s := supplies{files: files, byPath: map[string]policy.Preserved{}}
	for _, root := range paths {
		saved, err := online.OpenSaved(files, root)
		if err == nil {
			err = eachFile(files, root, tree.FollowFolderLinks, s.add)
		}
		if err != nil {
			return supplies{}, fmt.Errorf("evidence: %w", err)
		}
		s.stores = append(s.stores, saved)
	}
	s.notes = append(s.notes, msg.Few(s.unreadable)...)
	return s, nil
}

func (s *supplies) add(path string, data []byte, named bool) error {
	if isRecord(path, data) {
		s.addRecord(path, data)
		return nil
	}
	own, err := online.IsBookkeeping(s.files, path, data)
	if own || err != nil {
		return err
	}
	if len(data) == 0 && named {
		return errors.New("the file is empty")
	}
	evidence, err := bundle.Parse(data)
	isDocument := isForeign(path, data, err) || errors.Is(err, bundle.ErrNothing) && isSignaturePolicy(data)
	if !isDocument {
		s.Append(evidence)
		s.byPath[path] = policy.Preserved{Data: data, Evidence: evidence}
		return err
	}
	s.documents = append(s.documents, data)
	if named {
		s.notes = append(s.notes, msg.RunEvidenceIsDocument(path))
	}
	return nil
}

// isSignaturePolicy knows the ASN.1 form of RFC 3125, 3.1.
func isSignaturePolicy(data []byte) bool {
	r := ber.NewReader(data).Enter(ber.Sequence, "SignaturePolicy")
	r.Enter(ber.Sequence, "signPolicyHashAlg").OID("algorithm")
	r.Enter(ber.Sequence, "signPolicyInfo").OID("signPolicyIdentifier")
	return r.Err() == nil
}
