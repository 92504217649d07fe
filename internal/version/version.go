// Package version says which release this is.
package version

import (
	"runtime/debug"
	"sync"
)

const module = "github.com/pngdsig/pngdsig"

// release is set by the linker in a release build.
var release string

// String returns the release, else the module's version as Go recorded it, else "devel".
var String = sync.OnceValue(func() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
})
