package policy

import (
	"cmp"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// A deadline is a time by which something must have existed. The zero deadline never comes.
type deadline struct {
	at        time.Time
	inclusive bool     // its own second still counts
	demands   strength // the least of a proof that can meet it
	cause     Wording  // what happens then
	overdue   bool     // it has gone by, and the pass stands all the same
	// restampAt, if set, is a later time. Newer statuses will do until then, and only then is a timestamp needed.
	restampAt    time.Time
	restampCause Wording
}

// restamp is the deadline for a new timestamp, given that newer statuses are fetched in time.
func (d deadline) restamp() deadline {
	if d.restampAt.IsZero() {
		return deadline{at: d.at, cause: d.cause}
	}
	return deadline{at: d.restampAt, cause: d.restampCause}
}

func (d deadline) withRestamp(restamp deadline) deadline {
	d.restampAt = restamp.at
	d.restampCause = restamp.cause
	return d
}

// ofStatus marks the deadline of a status that a newer one can replace. A CA has to give statuses
// until the certificate's end, and no longer (RFC 5280, 3.3).
func (d deadline) ofStatus(c *pkix.Certificate) deadline {
	if d.restamp().end().Before(c.NotAfter) {
		return d.withRestamp(endOf(c))
	}
	return d
}

func endOf(c *pkix.Certificate) deadline {
	return deadline{at: c.NotAfter, inclusive: true, cause: msg.RenewCertificateEnds(c.String())}
}

func (d deadline) never() bool { return d.at.IsZero() }

func (d deadline) admits(t time.Time) bool {
	return d.never() || t.Before(d.at) || d.inclusive && !t.Truncate(time.Second).After(d.at)
}

// end sorts the deadline that never comes after all others.
func (d deadline) end() time.Time { return cmp.Or(d.at.UTC(), time.Unix(1<<62, 0)) }

func (d deadline) before(other deadline) bool { return d.end().Before(other.end()) }

// earlier is when the first of two needs arises. The need for a timestamp is followed on its own.
func earlier(a, b deadline) deadline {
	if b.before(a) {
		a, b = b, a
	}
	if b.restamp().before(a.restamp()) {
		return a.withRestamp(b.restamp())
	}
	return a
}

// lasting finds the longest that any proof which is good enough lasts.
type lasting struct {
	lapse deadline
	found bool
}

func (l *lasting) consider(lapse deadline) {
	if !l.found || l.lapse.before(lapse) {
		*l = lasting{lapse: lapse, found: true}
	}
}
