package serve

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

// Anchors are read past a link to a folder, so nothing behind one may hide that a root was taken away.
func TestAChangeIsSeenPastWhatCannotBeRead(t *testing.T) {
	anchors := t.TempDir()
	elsewhere := t.TempDir()
	root := filepath.Join(anchors, "root.pem")
	err := errors.Join(
		os.Symlink(elsewhere, filepath.Join(anchors, "more")),
		os.Symlink("absent", filepath.Join(elsewhere, "broken")),
	)
	if err != nil {
		t.Skipf("no symbolic links: %v", err)
	}
	if err := os.WriteFile(root, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	trust := &Trust{paths: []string{anchors}}
	before := trust.stamp()
	if err := os.Remove(root); err != nil {
		t.Fatal(err)
	}
	if trust.stamp() == before {
		t.Error("the removal of a root went unseen")
	}
}
