package atomicfile

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/windows"
)

// tryLock makes a file beside the one at path, since Windows does not replace a file that is open.
// The system deletes it when it is closed.
func tryLock(path string) (unlock func(), busy bool) {
	name := fmt.Sprintf("%slock-%.12x", TempPrefix, sha256.Sum256([]byte(strings.ToLower(filepath.Base(path)))))
	held, err := os.OpenFile(filepath.Join(filepath.Dir(path), name), os.O_WRONLY|os.O_CREATE|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o666)
	if err == nil {
		return func() { _ = held.Close() }, false // Nothing was written.
	}
	// Package os shares no file for deletion, so a second open fails. Access is denied while the deletion is pending.
	return func() {}, errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_ACCESS_DENIED)
}

// copyAttributes copies none: the new file takes the access list that its folder hands down.
func copyAttributes(*os.File, string, fs.FileInfo) (notKept []string) { return nil }
