package hashtree

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

func TestBouncyCastleAcceptsOurRecords(t *testing.T) {
	testenv.Slow(t, "starts Java")
	java := testenv.Tool(t, "java")
	testenv.Tool(t, "javac")
	jars := []string{"/usr/share/java/bcpkix.jar", "/usr/share/java/bcprov.jar", "/usr/share/java/bcutil.jar"}
	if _, err := os.Stat(jars[0]); err != nil {
		testenv.Missing(t, "Bouncy Castle (libbcpkix-java)")
	}
	folder := t.TempDir()
	var paths, want []string
	save := func(files []*file, verdict string) {
		for _, f := range files {
			path := filepath.Join(folder, fmt.Sprint(len(paths)))
			must(0, os.WriteFile(path, f.data, 0o600))
			must(0, os.WriteFile(path+".ers", f.record.Raw, 0o600))
			paths = append(paths, path)
			want = append(want, verdict)
		}
	}
	alone := preserve("alone", 1, algo.SHA256)
	files := slices.Concat(alone, preserve("a", 2, algo.SHA256), preserve("b", 11, algo.SHA256))
	save(files, "accepted 1")
	renewTimestamps(files, 2011)
	save(files, "accepted 2")
	renewHashTrees(files, 2012, algo.SHA512)
	save(files, "accepted 3")
	renewTimestamps(files, 2013)
	save(files, "accepted 4")
	renewHashTrees(alone, 2014, algo.SHA3_256)
	save(alone, "accepted 5")
	save([]*file{{data: []byte("forged"), record: files[5].record}}, "refused")

	args := []string{"-cp", strings.Join(jars, string(os.PathListSeparator)), filepath.Join("testdata", "CheckRecords.java")}
	command := exec.CommandContext(t.Context(), java, append(args, paths...)...)
	command.Stderr = t.Output()
	out, err := command.Output()
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	if err != nil || !slices.EqualFunc(lines, want, strings.HasPrefix) {
		t.Fatalf("%v\n%s", err, out)
	}
}
