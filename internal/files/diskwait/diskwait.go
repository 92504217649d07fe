// Package diskwait lets work on a file say that its result has only to be checked and stored, so that
// a run can begin its next file meanwhile.
package diskwait

import "context"

type key struct{}

// Notify returns a context under which Begin calls notice.
func Notify(ctx context.Context, notice func()) context.Context {
	return context.WithValue(ctx, key{}, notice)
}

// Begin says that the caller has no further use for a key, a server or another file.
func Begin(ctx context.Context) {
	notice, asked := ctx.Value(key{}).(func())
	if asked {
		notice()
	}
}
