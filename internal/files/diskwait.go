package files

import "context"

type diskWaitKey struct{}

// OnDiskWait returns a context under which BeginDiskWait calls notice, so that a run can begin its next file meanwhile.
func OnDiskWait(ctx context.Context, notice func()) context.Context {
	return context.WithValue(ctx, diskWaitKey{}, notice)
}

// BeginDiskWait says that the caller's result has only to be checked and stored. The caller has no further use
// for a key, a server or another file.
func BeginDiskWait(ctx context.Context) {
	notice, asked := ctx.Value(diskWaitKey{}).(func())
	if asked {
		notice()
	}
}
