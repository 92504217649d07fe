//go:build !linux && !darwin && !windows

package atomicfile

import (
	"io/fs"
	"os"
)

// tryLock takes no lock, so the comparison before the rename has to do alone.
func tryLock(string) (unlock func(), busy bool) { return func() {}, false }

func copyAttributes(*os.File, string, fs.FileInfo) (notKept []string) { return nil }
