package web

import (
	"errors"
	"net/http"
	"time"
)

// A Version is what a server calls one state of a resource (RFC 9110, 8.8).
type Version struct {
	ETag     string    `json:"etag,omitempty"`
	Modified time.Time `json:"modified,omitzero"`
}

// ErrUnchanged is the reply to a request whose Version is still the current one.
var ErrUnchanged = errors.New("it has not changed")

func (v *Version) isKnown() bool { return v != nil && *v != Version{} }

// makeConditional is RFC 9110, 13.1.2 and 13.1.3.
func (v *Version) makeConditional(header http.Header) {
	if v != nil && v.ETag != "" {
		header.Set("If-None-Match", v.ETag)
	}
	if v != nil && !v.Modified.IsZero() {
		header.Set("If-Modified-Since", v.Modified.UTC().Format(http.TimeFormat))
	}
}

// read leaves out a date in the future, which would hide every change until then.
func (v *Version) read(header http.Header) {
	const longestTag = 200
	if v == nil {
		return
	}
	*v = Version{}
	if tag := header.Get("ETag"); len(tag) <= longestTag {
		v.ETag = tag
	}
	modified, err := http.ParseTime(header.Get("Last-Modified"))
	if err == nil && modified.Before(time.Now()) {
		v.Modified = modified
	}
}
