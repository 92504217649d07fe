package listload

import "github.com/pngdsig/pngdsig/internal/msg"

// An age says how old a list may be where it does not come straight from an authenticated server.
// Whoever can disturb the network must not bring back an issue that grants what has since been withdrawn.
type age int

const (
	current age = iota // not past its next update
	anyAge             // for a pivot, which is old by nature
)

type opener func(data []byte) (*candidate, error)

// obtain opens what a source gave. Where the network gave no good list, a saved copy stands in, with a warning.
func (l *loader) obtain(source string, got download, allowed age, open opener) (*candidate, error) {
	var c *candidate
	err := got.err
	if err == nil {
		c, err = open(got.data)
	}
	if !got.live || err == nil && !got.unauthenticated {
		return c, err
	}
	saved := l.latestCopy(source, open)
	if err == nil {
		err = l.admit(c, allowed, msg.ListsUnsureServer(issue(c.List)), msg.ListsUnsureOverdue(day(c.List.NextUpdate)))
	}
	if err == nil && saved != nil && saved.List.Sequence > c.List.Sequence {
		err = msg.Error(msg.ListsUnsureOlder(issue(c.List)))
	}
	switch {
	case err == nil:
		return c, nil
	case saved == nil:
		return nil, err
	}
	cause := msg.Of(err)
	l.fetched[source] = download{err: err, live: true} // What came is not to be kept.
	return saved, l.admit(saved, allowed, msg.ListsSavedCopy(issue(saved.List), cause), msg.ListsCopyOverdue(cause, day(saved.List.NextUpdate)))
}

// admit lets in a list that may not be the latest issue, for as long as its age allows.
func (l *loader) admit(c *candidate, allowed age, doubt, lapse msg.Text) error {
	c.doubt = doubt
	if allowed == anyAge {
		return nil
	}
	c.lapse = lapse
	if isOverdue(c.List, l.Time) {
		return msg.Error(lapse)
	}
	return nil
}

// latestCopy returns the last saved copy that opens, or nil.
func (l *loader) latestCopy(url string, open opener) *candidate {
	if l.Copies == nil {
		return nil
	}
	for data := range l.Copies(url) {
		c, err := open(data)
		if err == nil {
			return c
		}
	}
	return nil
}
