package verify

import (
	"context"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/online/listload"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/pkix"
)

// A TrustStore says how old the store of the EU's lists was, by the clock, when it was used.
type TrustStore struct {
	Updated time.Time `json:"updated"`
	AgeDays int       `json:"age_days"`
}

func trustStoreAt(updated, now time.Time) *TrustStore {
	return &TrustStore{Updated: updated, AgeDays: max(int(now.Sub(updated)/(24*time.Hour)), 0)}
}

// openStore updates the store first, if it is due and there is a network. A resumed run gets the issues that it began with.
func (v *Verifier) openStore(ctx context.Context, options Options, signers []*pkix.Certificate) (*liststore.Store, error) {
	var begunWith []string
	onDisk := liststore.Store{Folder: options.TrustStore}
	for _, list := range options.ResumeLists {
		_, err := onDisk.Read(list.SHA256) // A list with two sources stands under the first alone.
		if err == nil || strings.HasPrefix(list.Source, liststore.SourcePrefix) && list.SHA256 != "" {
			begunWith = append(begunWith, list.SHA256)
		}
	}
	if v.network != nil && begunWith == nil {
		err := listload.Update{Folder: options.TrustStore, Signers: signers, Client: v.network}.Run(ctx)
		if err != nil {
			v.head.note(msg.StoreNotUpdated(msg.Of(err)))
		}
	}
	store, err := liststore.Open(options.TrustStore)
	if err != nil {
		return nil, err
	}
	v.head.TrustStore = trustStoreAt(store.Updated, time.Now())
	if begunWith != nil {
		store = store.Holding(begunWith)
	}
	return store, nil
}
