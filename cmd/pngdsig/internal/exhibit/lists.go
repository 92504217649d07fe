package exhibit

import (
	"fmt"
	"slices"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/online/listload"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/verify"
)

// addLists adds the lists of lists, and the national lists that bear on the results or else all of them.
func (p *Packer) addLists(parts map[string][]byte, lists []verify.TrustedList, all bool) error {
	lists = slices.DeleteFunc(slices.Clone(lists), func(list verify.TrustedList) bool { return list.SHA256 == "" })
	needed := slices.DeleteFunc(slices.Clone(lists), func(list verify.TrustedList) bool {
		return !list.ListOfLists && (!list.Used || !slices.Contains(p.needs.territories, list.Territory))
	})
	if all || len(needed) == 0 {
		needed = lists
	}
	if len(needed) == 0 {
		return nil
	}
	signers, err := listload.ReadSigners(p.options.ListSigners)
	if err != nil {
		return err
	}
	hasNamedSigners := len(signers) > 0
	found, err := p.findLists(needed)
	if err != nil {
		return err
	}
	for _, list := range needed {
		data := found[list.SHA256]
		if data == nil {
			return fmt.Errorf("%s: %w", list.Source, errChanged)
		}
		parts[listsFolder+list.SHA256+".xml"] = data
		if hasNamedSigners && list.ListOfLists { // The built-in signers may then not count unless they are named too.
			signers = append(signers, listload.BuiltInSigners(data)...)
		}
	}
	for _, signer := range signers {
		parts[listSignersFolder+hashOf(&signer.Signed)+".pem"] = pemOf(signer.Raw)
	}
	return nil
}

// findLists returns the bytes of the lists by their hashes, from wherever the run had them.
func (p *Packer) findLists(wanted []verify.TrustedList) (map[string][]byte, error) {
	found := map[string][]byte{}
	take := func(data []byte) {
		sum := liststore.HashOf(data)
		if slices.ContainsFunc(wanted, func(list verify.TrustedList) bool { return list.SHA256 == sum }) {
			found[sum] = data
		}
	}
	if p.options.TrustStore != "" {
		store := liststore.Store{Folder: p.options.TrustStore}
		for _, list := range wanted {
			data, _ := store.Read(list.SHA256) // It may be one from elsewhere.
			take(data)
		}
	}
	err := p.eachFile(slices.Concat(p.options.TrustedLists, p.evidencePaths()), tree.FollowFolderLinks, func(path string, data []byte) {
		take(data)
		if slices.Contains(p.options.TrustedLists, path) && liststore.IsZIP(data) {
			packed, _ := liststore.ReadPack(path, data) // The run could read it, so it has changed, and its lists are not found.
			for _, file := range packed {
				take(file.Data)
			}
		}
	})
	return found, err
}
