package browser

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

// built holds the program and the stand-alone page, each made once for all tests.
var built string

func TestMain(m *testing.M) {
	var err error
	built, err = os.MkdirTemp("", "pngdsig-browser-")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(built) }()
	m.Run()
}

// once returns the path of what a go command makes. The path stands in place of OUT among its arguments.
func once(name string, args ...string) func(*testing.T) string {
	build := sync.OnceValue(func() error {
		command := exec.Command("go")
		for _, arg := range args {
			command.Args = append(command.Args, strings.ReplaceAll(arg, "OUT", filepath.Join(built, name)))
		}
		command.Dir = testenv.Root()
		command.Env = append(os.Environ(), "GOWORK=off")
		if out, err := command.CombinedOutput(); err != nil {
			return fmt.Errorf("%w\n%s", err, out)
		}
		return nil
	})
	return func(t *testing.T) string {
		if err := build(); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(built, name)
	}
}

var (
	program    = once("pngdsig.exe", "build", "-o", "OUT", "./cmd/pngdsig")
	standAlone = once("pngdsig.html", "run", "./internal/tools/page", "-o", "OUT")
	// withBuiltInRoot has one anchor built in, which vouches for no file of the corpus.
	withBuiltInRoot = once("built-in.html", "run", "./internal/tools/page", "-o", "OUT", "--trust", "testdata/sample/root.pem")
)

// startService returns the URL of a service on loopback that ends with the test.
func startService(t *testing.T, flags ...string) string {
	command := exec.CommandContext(t.Context(), program(t), append([]string{"serve", "--listen", "127.0.0.1:0"}, flags...)...)
	out, err := command.StdoutPipe()
	if err == nil {
		err = command.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = command.Wait() })
	line, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(line[strings.Index(line, "http"):]) + "/"
}
