package browser

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

// packOfSpain exports the list of lists and the Spanish list, which vouches for the signed file.
func packOfSpain(t *testing.T) (pack, signed string) {
	folder := t.TempDir()
	for _, name := range []string{"eu-lotl.xml", "TSL_ES.xml"} {
		if err := os.Symlink(testenv.Shared(t, "corpus", "eu-lists", name), filepath.Join(folder, name)); err != nil {
			t.Fatal(err)
		}
	}
	store := t.TempDir()
	pack = filepath.Join(t.TempDir(), "eu.zip")
	for _, args := range [][]string{{"trust", "update", "--from", folder}, {"trust", "export", pack}} {
		command := exec.Command(program(t), args...)
		command.Env = append(os.Environ(), "PNGDSIG_TRUST_DIR="+store)
		if out, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
	}
	return pack, testenv.Shared(t, "corpus", "asic", "dss1984.asics")
}

func TestPackOfTrustedLists(t *testing.T) {
	pack, signed := packOfSpain(t)
	browser := startChromium(t)
	t.Run("dropped", func(t *testing.T) {
		d := openPage(t, browser, "file://"+standAlone(t))
		d.add(signed)
		d.wantVerdicts("indeterminate")
		d.add(pack)
		d.wantText("#trusted", "list of lists, no. 390")
		d.wantVerdicts("passed")
	})
	t.Run("built in", func(t *testing.T) {
		page := once("with-pack.html", "run", "./internal/tools/page", "-o", "OUT", "--trusted-list", pack)
		d := openPage(t, browser, "file://"+page(t))
		d.add(signed)
		d.wantVerdicts("passed")
		d.wantText("#trusted", "built-in.zip")
	})
}
