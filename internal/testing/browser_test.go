package testing_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

// TestInChromium runs the tests of the module in the folder browser, which "go test ./..." does not enter.
func TestInChromium(t *testing.T) {
	testenv.Slow(t, "builds the page and drives a browser")
	testenv.Tool(t, "chromium", "chromium-browser", "google-chrome")
	// The go command keeps a test's result until something that the test has read changes.
	err := filepath.WalkDir(testenv.Root(), func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && entry.Name() == ".git" {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	folder := testenv.Root("internal", "testing", "browser")
	command := exec.CommandContext(t.Context(), "go", "test", "-count=1", "-v", "./...")
	command.Dir = folder
	command.Env = append(os.Environ(), "GOWORK="+filepath.Join(folder, "go.work"))
	out, err := command.CombinedOutput()
	t.Logf("%s", out)
	if err != nil {
		t.Fatal(err)
	}
}
