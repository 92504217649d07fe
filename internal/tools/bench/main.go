// Command bench builds pngdsig, makes an archive to try it on, and prints its time and memory beside
// OpenSSL's and Bouncy Castle's. Run it from the repository, on a quiet machine with openssl, xargs and dd:
//
//	go run ./internal/tools/bench
//
// It stops at a verdict that is not the expected one. At full size it needs 5 GiB of disk.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// A bench is one run of the benchmark.
type bench struct {
	out    io.Writer
	folder string // where the inputs are made and the commands run
	lists  string // the folder of the EU's lists
	rounds int
	cores  int
	load   time.Duration
	enough time.Duration

	signedPDFs string // a folder of them

	scans, largeMiB, crlEntries, baselineFiles int
}

// A part makes its inputs and prints its tables.
type part struct {
	name string
	run  func(*bench) error
}

var parts = []part{
	{name: "scans", run: (*bench).manyScans}, {name: "large", run: (*bench).largeScan}, {name: "sign", run: (*bench).signLarge},
	{name: "folder", run: (*bench).signFolder},
	{name: "pdf", run: (*bench).pdfs},
	{name: "wrappers", run: (*bench).wrappers}, {name: "entries", run: (*bench).manyEntries},
	{name: "files", run: (*bench).moreFiles}, {name: "crl", run: (*bench).largeCRL}, {name: "growth", run: (*bench).growth}, {name: "limits", run: (*bench).refusals},
	{name: "failed", run: (*bench).failedScans},
	{name: "load", run: (*bench).serviceLoad}, {name: "upload", run: (*bench).largeUpload},
	{name: "store", run: (*bench).coldStart},
	{name: "preserve", run: (*bench).preserve}, {name: "renewal", run: (*bench).renewal},
	{name: "baseline", run: (*bench).largeBaseline},
	{name: "exhibit", run: (*bench).exhibits}, {name: "list", run: (*bench).jumpingList},
}

func main() {
	launchIfAsked()
	if err := run(os.Args[1:], os.Stdout); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(args []string, out io.Writer) error {
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	b := &bench{out: out}
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	chosen := flags.String("parts", strings.Join(names, ","), "the parts to run")
	keep := flags.String("keep", "", "make the inputs in this new `folder` and leave them there, with the program")
	flags.StringVar(&b.lists, "lists", "../shared/corpus/eu-lists", "a `folder` or pack of the EU's trusted lists")
	flags.StringVar(&b.signedPDFs, "pdfs", "../shared/corpus/pdf", "a `folder` of signed PDFs")
	flags.IntVar(&b.rounds, "rounds", 5, "how often each command runs; the best time counts")
	flags.IntVar(&b.cores, "cores", 2, "the cores for pngdsig, and the processes for OpenSSL")
	flags.IntVar(&b.scans, "scans", 2_000, "the number of scans")
	flags.IntVar(&b.largeMiB, "large", 1_024, "the size of the large scan in `MiB`")
	flags.IntVar(&b.crlEntries, "crl", 1_000_000, "the entries of the large CRL")
	flags.IntVar(&b.baselineFiles, "baseline", 1_000_000, "the files in the large baseline")
	flags.DurationVar(&b.load, "load", time.Minute, "how long the service is under load")
	flags.DurationVar(&b.enough, "enough", 15*time.Second, "a command that has run this long in all sits out the further rounds")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if flags.NArg() > 0 || min(b.rounds, b.cores, b.scans, b.largeMiB, b.crlEntries, b.baselineFiles-1) < 1 || b.enough <= 0 {
		return errors.New("it takes only flags, and each number must be at least 1")
	}
	wanted := strings.Split(*chosen, ",")
	for _, name := range wanted {
		if !slices.Contains(names, name) {
			return fmt.Errorf("-parts: %q is not one of %s", name, strings.Join(names, ", "))
		}
	}
	if err := b.makeFolder(*keep); err != nil {
		return err
	}
	if *keep == "" {
		defer func() { _ = os.RemoveAll(b.folder) }() // Only scratch files are left otherwise.
	}
	return b.runParts(wanted)
}

func (b *bench) makeFolder(keep string) (err error) {
	if keep == "" {
		b.folder, err = os.MkdirTemp("", "pngdsig-bench-")
		return err
	}
	b.folder, err = filepath.Abs(keep)
	if err != nil {
		return err
	}
	return os.Mkdir(b.folder, 0o777)
}

func (b *bench) runParts(wanted []string) error {
	build := exec.Command("go", "build", "-o", b.path("pngdsig"), "github.com/pngdsig/pngdsig/cmd/pngdsig")
	build.Env = append(os.Environ(), "CGO_ENABLED=0") // as a release is built
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, output)
	}
	openssl, err := exec.Command("openssl", "version").Output()
	if err != nil {
		return fmt.Errorf("openssl: %w", err)
	}
	fmt.Fprintf(b.out, "%s %s/%s, %d of %d cores, %s", runtime.Version(), runtime.GOOS, runtime.GOARCH, b.cores, runtime.NumCPU(), openssl)
	fmt.Fprintf(b.out, "Best wall time and highest peak memory of %d rounds, with the files in the page cache.\n", b.rounds)
	for _, p := range parts {
		if slices.Contains(wanted, p.name) {
			if err := p.run(b); err != nil {
				return fmt.Errorf("%s: %w", p.name, err)
			}
		}
	}
	return nil
}

func (b *bench) path(name string) string { return filepath.Join(b.folder, name) }

// files maps names in the folder to their contents.
type files map[string][]byte

func (b *bench) write(all files) error {
	for name, data := range all {
		if err := os.MkdirAll(filepath.Dir(b.path(name)), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(b.path(name), data, 0o600); err != nil {
			return err
		}
	}
	return nil
}
