package listload

import (
	"fmt"
	"slices"

	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// ReadSigners returns the certificates in files and folders, but for keys that trust settings reject.
func ReadSigners(paths []string) (signers []*pkix.Certificate, err error) {
	var named []bundle.Anchor
	for _, root := range paths {
		before := len(named)
		err := tree.Tree{}.EachFile(root, tree.SkipFolderLinks, func(path string, err error) error {
			if err != nil {
				return err
			}
			data, err := files.Read(path, limits.EvidenceBytes)
			anchors, _ := bundle.Anchors(data) // A folder may hold other files.
			named = append(named, anchors...)
			return err
		})
		if err == nil && len(named) == before {
			err = fmt.Errorf("%s: %w", root, msg.Error(msg.InputNoCertificate))
		}
		if err != nil {
			return nil, fmt.Errorf("trusted list signer: %w", err)
		}
	}
	for _, signer := range named {
		rejects := func(other bundle.Anchor) bool {
			return other.Certificate.Key.ID == signer.Certificate.Key.ID && other.Settings.RejectsSigners()
		}
		if !slices.ContainsFunc(named, rejects) {
			signers = append(signers, signer.Certificate)
		}
	}
	return signers, nil
}
