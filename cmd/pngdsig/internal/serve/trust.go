package serve

import (
	"context"
	"crypto/sha256"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/policy"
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

// A Reading is what the operator's files gave at one time.
type Reading struct {
	Verifier *verify.Verifier
	Policies []*policy.Policy // that a request may choose; the first is the Verifier's
	Evidence []string         // the paths of the Verifier's evidence
}

// A snapshot is a Reading as a request gets it.
type snapshot struct {
	Reading
	at    time.Time
	crls  []crlStatus
	stale bool // a later reading failed
}

// A Trust is the operator's anchors, lists, evidence and policy, read again as they change or age.
// A request keeps the snapshot that it began with.
type Trust struct {
	load  func(context.Context) (Reading, error)
	paths []string
	now   func() time.Time

	mu       sync.Mutex
	inUse    snapshot
	loaded   stamp // of the files that inUse was read from
	seen     stamp // of the files when they were last tried
	nextLook time.Time
	nextLoad time.Time
	outdated time.Time // since when the files differ from loaded; zero if they do not
}

// A stamp changes with the name, size or time of any file.
type stamp [sha256.Size]byte

// NewTrust calls load, and calls it again when a file at or below one of the paths changes.
func NewTrust(ctx context.Context, paths []string, load func(context.Context) (Reading, error)) (*Trust, error) {
	t := &Trust{load: load, paths: paths, now: time.Now}
	files := t.stamp()
	first, err := t.read(ctx)
	t.record(files, first)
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

// record enters a reading of the files, which is nil if it failed.
func (t *Trust) record(files stamp, read *snapshot) {
	t.seen = files
	t.inUse.stale = true
	t.nextLoad = t.now().Add(retryAfter)
	if read != nil {
		t.inUse = *read
		t.loaded = files
		t.nextLoad = t.now().Add(maxAge)
	}
	if files == t.loaded {
		t.outdated = time.Time{}
	} else if t.outdated.IsZero() {
		t.outdated = t.now()
	}
}

func (t *Trust) read(ctx context.Context) (*snapshot, error) {
	reading, err := t.load(ctx)
	if err != nil {
		return nil, err
	}
	return &snapshot{Reading: reading, at: time.Now(), crls: newestCRLs(reading.Evidence)}, nil
}

// readAgain returns nil, and logs why, if it cannot.
func (t *Trust) readAgain(ctx context.Context, log *slog.Logger) *snapshot {
	read, err := t.read(ctx)
	if err != nil {
		log.Error("the trust could not be read again", "error", err)
	}
	return read
}

// current returns the trust for a request, and an error too if nothing may be validated under it. Requests
// wait while changed files are read, so that none is judged by a root that was taken away.
func (t *Trust) current(ctx context.Context, log *slog.Logger) (snapshot, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	began := t.now()
	if !began.Before(t.nextLook) {
		files := t.stamp()
		t.nextLook = began.Add(lookShare * t.now().Sub(began))
		if files != t.seen {
			t.record(files, t.readAgain(context.WithoutCancel(ctx), log))
		}
	}
	if !t.outdated.IsZero() && t.now().Sub(t.outdated) > mendTime {
		return t.inUse, refuse(http.StatusServiceUnavailable, "the service cannot read its trust or evidence; its log says why")
	}
	return t.inUse, nil
}

func (t *Trust) due() time.Time {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.nextLoad
}

func (t *Trust) reloadIfAged(ctx context.Context, log *slog.Logger) {
	if !t.now().Before(t.due()) {
		t.reload(ctx, log)
	}
}

// reload reports whether the files could be read. It holds no request up, though lists may take minutes to fetch.
func (t *Trust) reload(ctx context.Context, log *slog.Logger) bool {
	due := t.due()
	files := t.stamp()
	read := t.readAgain(ctx, log)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.nextLoad.Equal(due) { // Else a request has read later files meanwhile.
		t.record(files, read)
	}
	return read != nil
}
