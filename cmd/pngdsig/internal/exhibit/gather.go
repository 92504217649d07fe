package exhibit

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/pem"
	"fmt"
	"maps"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/unpack"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// needs are what the results name outside their own files.
type needs struct {
	relied       map[string]policy.Evidence
	territories  []string // whose trusted lists bear on them
	withPolicies []string // the files in which a signature policy may be named that was at hand
}

func (n *needs) add(file *verify.File) {
	for _, e := range file.Evidence {
		if known, met := n.relied[e.SHA256]; !met || known.Origin == policy.FromFile {
			e.DER = slices.Clone(e.DER) // Else all of its file would be held.
			n.relied[e.SHA256] = e
		}
	}
	for _, territory := range file.Territories {
		if !slices.Contains(n.territories, territory) {
			n.territories = append(n.territories, territory)
		}
	}
	if namesPolicy(file.Signatures) {
		n.withPolicies = append(n.withPolicies, file.Path)
		for _, sidecar := range file.Sidecars {
			n.withPolicies = append(n.withPolicies, sidecar.Path)
		}
	}
}

func namesPolicy(signatures []policy.Signature) bool {
	return slices.ContainsFunc(signatures, func(s policy.Signature) bool {
		return s.SignaturePolicy != nil && s.SignaturePolicy.HashChecked || namesPolicy(s.CounterSignatures)
	})
}

// eachFile reads what the paths of verify.Options lead to, as the Verifier did. A URL leads to nothing.
func (p *Packer) eachFile(paths []string, links tree.Links, visit func(path string, data []byte)) error {
	read := func(path string, err error) error {
		if err != nil || !(tree.Tree{}).IsRegular(path) {
			return err
		}
		if batch.SameFile(path, p.Path) {
			return fmt.Errorf("%s: %w", path, errInput)
		}
		data, err := files.Read(path, limits.EvidenceBytes)
		if err == nil {
			visit(path, data)
		}
		return err
	}
	for _, root := range paths {
		if err := (tree.Tree{}).EachFile(root, links, read); err != nil {
			return err
		}
	}
	return nil
}

func (p *Packer) evidencePaths() []string {
	if p.options.Network == nil {
		return p.options.Evidence
	}
	return append(slices.Clone(p.options.Evidence), p.options.Network.SaveEvidence)
}

// certificates gives only certificates, since a key may stand in the same file.
func (p *Packer) certificates(paths []string) (all []bundle.Anchor, err error) {
	err = p.eachFile(paths, tree.SkipFolderLinks, func(_ string, data []byte) {
		anchors, _ := bundle.Anchors(data) // The run has refused what is damaged.
		all = append(all, anchors...)
	})
	return all, err
}

func hashOf(object *pkix.Signed) string { return hex.EncodeToString(object.SHA256[:]) }

func pemOf(der []byte) []byte { return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}) }

// trust returns the parts below trust/: every anchor that was named and admitted, and the system's roots that were used.
func (p *Packer) trust(head *verify.Head) (map[string][]byte, error) {
	named, err := p.certificates(slices.Concat(p.options.Trust, p.options.TSATrust))
	if err != nil {
		return nil, err
	}
	known := map[string][]byte{}
	for _, anchor := range named {
		known[hashOf(&anchor.Certificate.Signed)] = anchor.Certificate.Raw
	}
	parts := map[string][]byte{}
	for _, anchor := range head.TrustAnchors {
		der := known[anchor.SHA256]
		if der == nil {
			der = p.needs.relied[anchor.SHA256].DER
		}
		folder := anchorsFolder
		if anchor.TimestampsOnly {
			folder = stampAnchorsFolder
		}
		if der != nil {
			parts[folder+anchor.SHA256+".pem"] = pemOf(der)
		}
	}
	return parts, nil
}

var extensions = map[cades.ItemKind]string{cades.Certificate: ".cer", cades.CRL: ".crl", cades.OCSP: ".ocsp"}

// addEvidence adds the evidence that the results name, or all that the run had. Of other files
// among it, it takes only the signature policies that are named, and the records that date what it takes.
func (p *Packer) addEvidence(ctx context.Context, parts map[string][]byte, all bool) error {
	for hash, e := range p.needs.relied {
		if e.Origin != policy.FromFile && e.Origin != policy.FromAnchors {
			parts[evidenceFolder+hash+extensions[e.Kind]] = e.DER
		}
	}
	policies := p.needs.policies(ctx, &p.finder)
	records := map[string][]byte{}
	wanted := map[string][]byte{}
	err := p.eachFile(p.evidencePaths(), tree.FollowFolderLinks, func(path string, data []byte) {
		evidence, err := bundle.Parse(data)
		switch {
		case err == nil:
			if p.take(parts, evidence, all) && !bytes.Contains(bytes.ReplaceAll(data, []byte{0}, nil), []byte("KEY--")) {
				wanted[path] = data
			}
		case pairing.IsRecord(path):
			records[pairing.Bare(path)] = data
		case slices.ContainsFunc(policies, func(named *cades.SignaturePolicy) bool { return named.Names(data) }):
			parts[evidenceFolder+format.SumOf(data).SHA256+".policy"] = data
		}
	})
	for _, path := range slices.Sorted(maps.Keys(wanted)) {
		if records[path] != nil {
			name := evidenceFolder + format.SumOf(slices.Concat(wanted[path], records[path])).SHA256 + ".dated"
			parts[name] = wanted[path]
			parts[name+pairing.RecordExtension] = records[path]
		}
	}
	return err
}

// take reports whether any of the objects belongs in the exhibit.
func (p *Packer) take(parts map[string][]byte, evidence pkix.Evidence, all bool) (wanted bool) {
	add := func(kind cades.ItemKind, object *pkix.Signed) {
		_, relied := p.needs.relied[hashOf(object)]
		wanted = wanted || relied || all
		if all {
			parts[evidenceFolder+hashOf(object)+extensions[kind]] = object.Raw
		}
	}
	for _, c := range evidence.Certificates {
		add(cades.Certificate, &c.Signed)
	}
	for _, crl := range evidence.CRLs {
		add(cades.CRL, &crl.Signed)
	}
	for _, response := range evidence.Responses {
		add(cades.OCSP, &response.Signed)
	}
	return wanted
}

// policies returns the signature policies that the signers name. A result does not give their hashes.
func (n *needs) policies(ctx context.Context, finder *unpack.Finder) (named []*cades.SignaturePolicy) {
	var visit func([]*cades.Signer)
	visit = func(signers []*cades.Signer) {
		for _, signer := range signers {
			if one, _ := signer.Policy(); one != nil { // The result tells of one that is malformed.
				named = append(named, one)
			}
			visit(signer.Countersigners)
		}
	}
	for _, path := range n.withPolicies {
		file, err := finder.TreeOf(path).Open(path)
		if err != nil {
			continue // It is in the exhibit already, whose report then says that the policy is not at hand.
		}
		source := format.Stream(ctx, file)
		read, _ := format.Read(source)
		source.Close()
		_ = file.Close()
		for _, seal := range read.Signatures {
			if seal.Data != nil {
				visit(seal.Data.Signers)
			}
		}
	}
	return named
}
