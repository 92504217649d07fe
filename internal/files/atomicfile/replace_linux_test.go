package atomicfile

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

func attribute(path, name string) []byte {
	value, _ := readSized(func(into []byte) (int, error) { return unix.Getxattr(path, name, into) })
	return value
}

// listFor lets the user read, in the form in which Linux stores an ACL.
func listFor(user uint32) []byte {
	const none = 0xffffffff
	list := binary.LittleEndian.AppendUint32(nil, 2)
	for _, entry := range [][3]uint32{{0x01, 4, none}, {0x02, 4, user}, {0x04, 0, none}, {0x10, 4, none}, {0x20, 0, none}} {
		list = binary.LittleEndian.AppendUint32(list, entry[0]|entry[1]<<16)
		list = binary.LittleEndian.AppendUint32(list, entry[2])
	}
	return list
}

func TestExtendedAttributesAreKept(t *testing.T) {
	for name, value := range map[string][]byte{"user.shelf": []byte("B 12"), "user.empty": {}, accessList: listFor(4321)} {
		t.Run(name, func(t *testing.T) {
			path := oldFile(t)
			if err := unix.Setxattr(path, name, value, 0); err != nil {
				t.Skipf("the temporary folder does not take it: %v", err)
			}
			mode := statOf(t, path).Mode()
			if err := Write(path, []byte("new")); err != nil {
				t.Fatal(err)
			}
			_, err := unix.Getxattr(path, name, nil)
			if err != nil || !bytes.Equal(attribute(path, name), value) || statOf(t, path).Mode() != mode {
				t.Errorf("got %q, %v, %v", attribute(path, name), statOf(t, path).Mode(), err)
			}
		})
	}
}

func TestTheFolderGrantsNoNewAccess(t *testing.T) {
	path := oldFile(t)
	if err := unix.Setxattr(filepath.Dir(path), "system.posix_acl_default", listFor(4321), 0); err != nil {
		t.Skipf("the temporary folder takes no ACL: %v", err)
	}
	if err := Write(path, []byte("new")); err != nil || attribute(path, accessList) != nil {
		t.Errorf("got the list %x, %v", attribute(path, accessList), err)
	}
}

func TestOwnerAndGroupAreKept(t *testing.T) {
	path := oldFile(t)
	if err := os.Chown(path, 4321, 4322); err != nil {
		t.Skipf("only root can give a file away: %v", err)
	}
	if err := Write(path, []byte("new")); err != nil {
		t.Fatal(err)
	}
	if now := statOf(t, path).Sys().(*syscall.Stat_t); now.Uid != 4321 || now.Gid != 4322 {
		t.Errorf("it belongs to %d:%d", now.Uid, now.Gid)
	}
}
