package listload

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"net/url"

	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// Pack returns the lists that a store gave, as a pack. Each is verified with no cache, as its recipient will do.
func Pack(store *liststore.Store, loaded Result) ([]byte, error) {
	var files []liststore.File
	for _, one := range loaded.Lists {
		list := one.List
		if list == nil {
			continue
		}
		data, err := store.Read(hex.EncodeToString(list.SHA256[:]))
		if err == nil {
			_, err = trustlist.Parse(data, []*pkix.Certificate{list.Signer})
		}
		if err != nil {
			return nil, fmt.Errorf("%w: trusted list %s: %w", liststore.ErrDamaged, list, err)
		}
		files = append(files, liststore.File{Name: fmt.Sprintf("%s-%d.xml", url.PathEscape(list.Territory), list.Sequence), Data: data})
	}
	var packed bytes.Buffer
	err := liststore.WritePack(&packed, files)
	return packed.Bytes(), err
}
