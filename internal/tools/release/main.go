// Command release builds the archives for Linux, macOS and Windows, and the stand-alone page, with checksums.
// The same commit, version and Go toolchain give the same bytes. From the repository's top folder:
//
//	go run ./internal/tools/release -version v1.2.3
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
)

var targets = []string{"darwin/amd64", "darwin/arm64", "linux/amd64", "linux/arm64", "windows/amd64"}

func main() {
	version := flag.String("version", "", "the release's version, such as v1.2.3")
	out := flag.String("out", "dist", "the folder to write to")
	flag.Parse()
	log.SetFlags(0)
	if err := release(*version, *out); err != nil {
		log.Fatal("release: ", err)
	}
}

// A builder runs programs in an environment that does not depend on the machine.
type builder struct {
	version, scratch string
	date             time.Time
}

func (b builder) output(env []string, program string, args ...string) ([]byte, error) {
	command := exec.Command(program, args...)
	command.Env = append(os.Environ(), "CGO_ENABLED=0", "GOFLAGS=-buildvcs=false", "GOAMD64=v1", "GOARM64=v8.0",
		"TZ=UTC", fmt.Sprint("SOURCE_DATE_EPOCH=", b.date.Unix()))
	command.Env = append(command.Env, env...)
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", program, strings.Join(args, " "), err)
	}
	return out, nil
}

func (b builder) compile(env []string, tags string) (string, error) {
	binary := filepath.Join(b.scratch, "pngdsig.exe")
	_, err := b.output(env, "go", "build", "-trimpath", "-tags", tags, "-o", binary,
		"-ldflags", "-s -w -X github.com/pngdsig/pngdsig/internal/version.release="+b.version, "./cmd/pngdsig")
	return binary, err
}

func release(version, out string) error {
	if !regexp.MustCompile(`^v\d+\.\d+\.\d+[\w.-]*$`).MatchString(version) {
		return errors.New("-version must be given, as in v1.2.3")
	}
	scratch, err := os.MkdirTemp("", "pngdsig-release-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	b := builder{version: version, scratch: scratch}
	committed, err := b.output(nil, "git", "log", "-1", "--format=%ct")
	if err != nil {
		return err
	}
	seconds, err := strconv.ParseInt(strings.TrimSpace(string(committed)), 10, 64)
	if err != nil {
		return err
	}
	b.date = time.Unix(seconds, 0).UTC()
	common, err := b.commonMembers()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	page, err := b.page(out)
	if err != nil {
		return err
	}
	common = append(common, page)
	sums := fmt.Appendf(nil, "%x  %s\n", sha256.Sum256(page.data), page.name)
	for _, target := range targets {
		name, archive, err := b.archive(target, common)
		if err == nil {
			err = atomicfile.Write(filepath.Join(out, name), archive)
		}
		if err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	fmt.Print(string(sums))
	return atomicfile.Write(filepath.Join(out, "SHA256SUMS"), sums)
}

// page writes the stand-alone page, with no anchor built in, for those who want no archive.
func (b builder) page(out string) (member, error) {
	page := member{name: "pngdsig.html"}
	path := filepath.Join(out, page.name)
	_, err := b.output(nil, "go", "run", "./internal/tools/page", "-version", b.version, "-o", path)
	if err == nil {
		page.data, err = os.ReadFile(path)
	}
	return page, err
}

// commonMembers returns the manual, the sample, the man pages and the completions.
func (b builder) commonMembers() ([]member, error) {
	tool, err := b.compile(nil, "manpages")
	if err != nil {
		return nil, err
	}
	var members []member
	for shell, name := range map[string]string{"bash": "pngdsig.bash", "zsh": "_pngdsig", "fish": "pngdsig.fish", "powershell": "pngdsig.ps1"} {
		script, err := b.output(nil, tool, "completion", shell)
		if err != nil {
			return nil, err
		}
		members = append(members, member{name: "completions/" + name, data: script})
	}
	if err := os.Mkdir(filepath.Join(b.scratch, "man"), 0o777); err != nil {
		return nil, err
	}
	if _, err := b.output(nil, tool, "manpages", filepath.Join(b.scratch, "man")); err != nil {
		return nil, err
	}
	for name, root := range map[string]string{"man": b.scratch, "README.md": ".", "docs": ".", "testdata/sample": "."} {
		tree := os.DirFS(root)
		err := fs.WalkDir(tree, name, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := fs.ReadFile(tree, name)
			members = append(members, member{name: name, data: data})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return members, nil
}

func (b builder) archive(target string, common []member) (name string, archive []byte, err error) {
	system, architecture, _ := strings.Cut(target, "/")
	binary, err := b.compile([]string{"GOOS=" + system, "GOARCH=" + architecture}, "")
	if err != nil {
		return "", nil, err
	}
	program := member{name: "pngdsig", executable: true}
	program.data, err = os.ReadFile(binary)
	if err != nil {
		return "", nil, err
	}
	pack := packTar
	extension := ".tar.gz"
	if system == "windows" {
		pack = packZip
		extension = ".zip"
		program.name = "pngdsig.exe"
	}
	folder := strings.Join([]string{"pngdsig", b.version, system, architecture}, "_")
	archive, err = pack(arrange(folder, append([]member{program}, common...)), b.date)
	return folder + extension, archive, err
}
