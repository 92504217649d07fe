package serve

import (
	"context"
	"crypto/sha256"
	"fmt"
	"log"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/verify"
)

const (
	maxAge     = time.Hour   // after which everything is read again, changed or not
	retryAfter = time.Minute // a reading that failed
	// mendTime is how long changed files may be unreadable, as while they are copied, before requests
	// are refused. The change may have been to remove a root or to add a revocation.
	mendTime = time.Minute
	// lookShare keeps the looking for changes to one part in so many of the time, however large a folder is.
	lookShare = 20
)

// A Trust is the operator's anchors, lists, evidence and policy, read again as they change or age.
// A request keeps the Verifier that it began with.
type Trust struct {
	load  func(context.Context) (*verify.Verifier, error)
	paths []string
	now   func() time.Time

	mu       sync.Mutex
	verifier *verify.Verifier
	loaded   stamp // of the files that verifier was read from
	seen     stamp // of the files when they were last tried
	nextLook time.Time
	nextLoad time.Time
	failing  bool      // the last reading failed
	outdated time.Time // since when the files differ from loaded; zero if they do not
}

// A stamp changes with the name, size or time of any file.
type stamp [sha256.Size]byte

// NewTrust calls load, and calls it again when a file at or below one of the paths changes.
func NewTrust(ctx context.Context, paths []string, load func(context.Context) (*verify.Verifier, error)) (*Trust, error) {
	t := &Trust{load: load, paths: paths, now: time.Now}
	files := t.stamp()
	verifier, err := load(ctx)
	t.settle(files, verifier)
	return t, err
}

func (t *Trust) stamp() stamp {
	hash := sha256.New()
	for _, root := range t.paths {
		resolved, _ := filepath.EvalSymlinks(root) // A URL or a name has no file, and a missing file is a change like any other.
		_ = tree.Tree{}.EachFile(resolved, tree.FollowFolderLinks, func(path string, unexamined error) error {
			info, err := os.Stat(path)
			if err == nil {
				fmt.Fprintln(hash, path, info.Size(), info.ModTime().UnixNano(), info.Mode())
			}
			fmt.Fprintln(hash, unexamined, err)
			return nil // A later file may still have changed.
		})
	}
	return stamp(hash.Sum(nil))
}

// settle enters a reading of the files. Its verifier is nil if it failed.
func (t *Trust) settle(files stamp, verifier *verify.Verifier) {
	t.seen = files
	t.failing = verifier == nil
	t.nextLoad = t.now().Add(retryAfter)
	if verifier != nil {
		t.verifier = verifier
		t.loaded = files
		t.nextLoad = t.now().Add(maxAge)
	}
	if files == t.loaded {
		t.outdated = time.Time{}
	} else if t.outdated.IsZero() {
		t.outdated = t.now()
	}
}

func (t *Trust) read(ctx context.Context, to *log.Logger) *verify.Verifier {
	verifier, err := t.load(ctx)
	if err != nil {
		to.Print("pngdsig: the trust could not be read again: ", plaintext.Line(err.Error()))
	}
	return verifier
}

// current returns the verifier for a request, and what its report must say of it. Requests wait
// while changed files are read, so that none is judged by a root that was taken away.
func (t *Trust) current(ctx context.Context, to *log.Logger) (*verify.Verifier, []msg.Text, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	began := t.now()
	if !began.Before(t.nextLook) {
		files := t.stamp()
		t.nextLook = began.Add(lookShare * t.now().Sub(began))
		if files != t.seen {
			t.settle(files, t.read(context.WithoutCancel(ctx), to))
		}
	}
	switch {
	case !t.outdated.IsZero() && t.now().Sub(t.outdated) > mendTime:
		return nil, nil, refuse(http.StatusServiceUnavailable, "the service cannot read its trust or evidence; its log says why")
	case t.failing:
		return t.verifier, []msg.Text{msg.ServiceTrustStale}, nil
	}
	return t.verifier, nil, nil
}

func (t *Trust) keepFresh(ctx context.Context, to *log.Logger) {
	ticker := time.NewTicker(retryAfter / 4)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			t.renewIfAged(ctx, to)
		case <-ctx.Done():
			return
		}
	}
}

// renewIfAged holds no request up, though lists may take minutes to fetch.
func (t *Trust) renewIfAged(ctx context.Context, to *log.Logger) {
	t.mu.Lock()
	due := t.nextLoad
	t.mu.Unlock()
	if t.now().Before(due) {
		return
	}
	files := t.stamp()
	verifier := t.read(ctx, to)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.nextLoad.Equal(due) { // Else a request has read later files meanwhile.
		t.settle(files, verifier)
	}
}
