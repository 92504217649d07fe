package listload

import (
	"context"
	"errors"
	"io/fs"
	"strings"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	network "github.com/pngdsig/pngdsig/internal/web"
)

const fetchesAtOnce = 4

type download struct {
	data            []byte
	files           []liststore.File // in place of data, for a folder or a pack
	err             error
	live            bool // it was asked of the network in this run
	unauthenticated bool // its server's TLS certificate has an unknown issuer
}

func isURL(source string) bool {
	scheme, _, found := strings.Cut(strings.ToLower(source), "://")
	return found && (scheme == "http" || scheme == "https")
}

// read returns a source that the user named. Only such a one may be a local file.
func (l *loader) read(source string) download {
	if isURL(source) {
		return l.fetched[source]
	}
	if info, err := l.Files.Stat(source); err == nil && info.IsDir() {
		files, err := liststore.ReadFolder(l.Files, source)
		return download{files: files, err: err}
	}
	data, err := l.Files.ReadFile(source, limits.ListBytes)
	if liststore.IsZIP(data) {
		files, err := liststore.ReadPack(source, data)
		return download{files: files, err: err}
	}
	pathError, ok := errors.AsType[*fs.PathError](err)
	if ok {
		err = pathError.Err // The caller names the file.
	} else if limits.Exceeded(err) {
		err = limits.ListBytes
	}
	return download{data: data, err: err}
}

// fetch puts every URL into l.fetched. Each is asked for once in a run.
func (l *loader) fetch(ctx context.Context, urls []string) {
	var wanted []string
	for _, url := range urls {
		if _, done := l.fetched[url]; done {
			continue
		}
		got := l.withoutNetwork(url)
		l.fetched[url] = got
		if got.data == nil && got.err == nil {
			wanted = append(wanted, url)
		}
	}
	downloads := make([]download, len(wanted))
	inParallel(fetchesAtOnce, len(wanted), func(i int) { downloads[i] = l.download(ctx, wanted[i]) })
	for i, url := range wanted {
		l.fetched[url] = downloads[i]
	}
}

// withoutNetwork returns neither data nor an error where the URL is to be fetched.
func (l *loader) withoutNetwork(url string) (got download) {
	if !isURL(url) {
		return download{err: msg.Error(msg.ListsNotHTTP)}
	}
	if l.Saved != nil {
		got.data, got.err = l.Saved(url)
	}
	if l.Get == nil && got.data == nil && got.err == nil {
		got.err = ErrOffline
	}
	return got
}

func (l *loader) download(ctx context.Context, url string) download {
	got := download{live: true}
	got.data, got.err = l.Get(ctx, url)
	if l.GetUnauthenticated != nil && network.IsUnknownIssuer(got.err) {
		got.unauthenticated = true
		got.data, got.err = l.GetUnauthenticated(ctx, url)
	}
	return got
}

func (l *loader) keep(source string) {
	if got := l.fetched[source]; got.live && got.err == nil && l.Keep != nil {
		l.Keep(source, got.data)
	}
}
