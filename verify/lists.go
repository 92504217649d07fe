package verify

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"io/fs"
	"slices"

	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/online"
	"github.com/pngdsig/pngdsig/internal/online/listload"
)

// loadLists verifies the trusted lists. Offline, a URL gives what the evidence folders have saved of it.
func (v *Verifier) loadLists(ctx context.Context, options Options, stores []*online.Saved) (listload.Result, error) {
	if len(options.TrustedLists) == 0 && options.TrustStore == "" {
		if len(options.ListSigners) > 0 {
			return listload.Result{}, errors.New("a trusted list's signer is named, but no trusted list")
		}
		return listload.Result{}, nil
	}
	files := tree.Tree{FS: options.FS}
	named, err := readAnchors(files, "trusted list signer", options.ListSigners)
	if err != nil {
		return listload.Result{}, err
	}
	signers := v.admit(msg.RunListSignerRejected, named, bundle.Settings.RejectsSigners)
	config := listload.Config{Sources: options.TrustedLists, Files: files, Signers: signers, Time: v.head.ValidationTime}
	if options.TrustStore != "" {
		config.Store, err = v.openStore(ctx, options, signers)
		if err != nil {
			return listload.Result{}, err
		}
	}
	if v.network != nil {
		return fetchLists(ctx, config, options, v.network, stores)
	}
	shelf := online.ShelfOf(stores...)
	config.Saved = func(url string) ([]byte, error) { return shelf.List(url, config.Time), nil }
	return listload.Load(ctx, config)
}

// fetchLists loads the lists from the network, and keeps what was fetched.
func fetchLists(ctx context.Context, config listload.Config, options Options, client *online.Client, stores []*online.Saved) (listload.Result, error) {
	evidence, err := shelfWith(stores, options.Network.SaveEvidence)
	if err != nil {
		return listload.Result{}, err
	}
	config.Copies = evidence.Copies
	if len(options.ResumeLists) > 0 {
		kept, err := shelfWith(nil, options.KeepLists)
		if err != nil {
			return listload.Result{}, err
		}
		config.Saved = begunWith(options.ResumeLists, slices.Concat(evidence, kept))
	}
	getter := func(unauthenticated bool) func(context.Context, string) ([]byte, error) {
		return func(ctx context.Context, url string) ([]byte, error) {
			return client.List(ctx, url, online.ListRoute{Named: slices.Contains(options.TrustedLists, url), Unauthenticated: unauthenticated})
		}
	}
	config.Get = getter(false)
	if options.Network.Transport == nil {
		config.GetUnauthenticated = getter(true)
	}
	fetched := map[string][]byte{}
	config.Keep = func(url string, data []byte) { fetched[url] = data }
	result, err := listload.Load(ctx, config)
	if err != nil {
		return result, err
	}
	return result, online.KeepLists(cmp.Or(options.Network.SaveEvidence, options.KeepLists), fetched)
}

// shelfWith adds a folder that need not exist.
func shelfWith(stores []*online.Saved, folder string) (online.Shelf, error) {
	saved, err := online.OpenSaved(tree.Tree{}, folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return online.ShelfOf(append(slices.Clip(stores), saved)...), nil
}

var errMissingAtStart = msg.Error(msg.ListsMissedAtStart)

// begunWith gives a URL what it gave to the run that loaded the lists, so that one report rests on one set of them.
func begunWith(lists []TrustedList, shelf online.Shelf) func(url string) ([]byte, error) {
	return func(url string) ([]byte, error) {
		var hashes []string
		for _, list := range lists {
			switch {
			case list.Source == url && list.SHA256 == "":
				return nil, errMissingAtStart
			case list.Source == url:
				return shelf.Issue(url, []string{list.SHA256}), nil
			}
			hashes = append(hashes, list.SHA256) // A list with two sources stands under the first alone.
		}
		return shelf.Issue(url, hashes), nil
	}
}

func describeLists(lists listload.Result) []TrustedList {
	described := []TrustedList{}
	for _, loaded := range lists.Lists {
		entry := describeList(loaded)
		entry.Message = entry.Wording.String()
		described = append(described, entry)
	}
	return described
}

func describeList(loaded listload.Loaded) TrustedList {
	list := loaded.List
	if list == nil {
		return TrustedList{Source: loaded.Source, Territory: loaded.Territory, Wording: msg.Of(loaded.Problem)}
	}
	return TrustedList{
		Source: loaded.Source, Used: !loaded.Superseded, Wording: loaded.Warning, Territory: list.Territory, Sequence: list.Sequence,
		Issued: list.Issued, NextUpdate: list.NextUpdate, SHA256: hex.EncodeToString(list.SHA256[:]), ListOfLists: list.IsListOfLists(),
	}
}
