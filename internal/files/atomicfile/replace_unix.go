//go:build linux || darwin

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// tryLock locks the file itself. A writer that waited for it then finds another file under the name.
// Where the file cannot be opened, or its file system has no locks, the comparison has to do alone.
func tryLock(path string) (unlock func(), busy bool) {
	// NFS locks only what is open for writing. Elsewhere that would tell watchers of a change.
	for _, access := range []int{unix.O_RDONLY, unix.O_WRONLY} {
		fd, err := unix.Open(path, access|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
		if err != nil {
			continue
		}
		err = unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB)
		if err == nil {
			return func() { _ = unix.Close(fd) }, false // Nothing was written.
		}
		_ = unix.Close(fd)
		if errors.Is(err, unix.EWOULDBLOCK) {
			return nil, true
		}
	}
	return func() {}, false
}

// accessList is the attribute in which Linux keeps a POSIX ACL.
const accessList = "system.posix_acl_access"

// contentAttributes vouch for the old bytes, or give them rights, and would be wrong on the new ones.
var contentAttributes = []string{"security.ima", "security.evm", "security.capability", "com.apple.decmpfs"}

// copyAttributes gives the file the extended attributes, the group and the owner of the one at path.
// It returns the names of those that it could not set.
func copyAttributes(to *os.File, path string, old fs.FileInfo) (notKept []string) {
	fd := int(to.Fd())
	list, _ := readSized(func(into []byte) (int, error) { return unix.Listxattr(path, into) }) // The file system may have none.
	names := strings.FieldsFunc(string(list), func(c rune) bool { return c == 0 })
	if i := slices.Index(names, accessList); i >= 0 {
		names = append(slices.Delete(names, i, i+1), accessList) // It may take away the right to set the others.
	} else {
		_ = unix.Fremovexattr(fd, accessList) // The folder may have handed one down.
	}
	for _, name := range names {
		if slices.Contains(contentAttributes, name) {
			continue
		}
		value, err := readSized(func(into []byte) (int, error) { return unix.Getxattr(path, name, into) })
		if err != nil || unix.Fsetxattr(fd, name, value, 0) != nil {
			notKept = append(notKept, "extended attribute "+name)
		}
	}
	was := old.Sys().(*syscall.Stat_t)
	var is unix.Stat_t
	unknown := unix.Fstat(fd, &is) != nil
	const unchanged = -1
	if (unknown || is.Gid != was.Gid) && to.Chown(unchanged, int(was.Gid)) != nil {
		notKept = append(notKept, "group")
	}
	if (unknown || is.Uid != was.Uid) && to.Chown(int(was.Uid), unchanged) != nil {
		notKept = append(notKept, "owner")
	}
	return notKept
}

// readSized makes a call that tells the size of its answer when it is given no room.
func readSized(read func(into []byte) (int, error)) ([]byte, error) {
	size, err := read(nil)
	if err != nil || size == 0 {
		return nil, err
	}
	data := make([]byte, size)
	size, err = read(data)
	if err != nil {
		return nil, err
	}
	return data[:size], nil
}
