package batch

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/sign"
)

// detachedSuffix ends the name of a detached signature that is made.
const detachedSuffix = ".p7s"

// Places say where the results of signing go.
type Places struct {
	Job     sign.Job // all but its input and output
	Output  string   // a file, a folder, Stdin for Stdout, or nothing for beside the input
	InPlace bool
	Spared  []string // other inputs, such as the key, which no result may replace
	Stdin   io.Reader
	Stdout  io.Writer
}

// JobFor returns the job for one input. Relative is its name below the Output, or empty where that is no folder.
func (p Places) JobFor(path, relative string) (sign.Job, error) {
	job := p.Job
	job.In = path
	suffix := ""
	if path == walk.Stdin {
		job.In = "standard input"
		job.Reader = p.Stdin
	}
	if job.Detached {
		suffix = detachedSuffix
	}
	switch {
	case p.InPlace:
		job.Out = path
		job.OnlyIfChanged = true
		return job, nil
	case p.Output == walk.Stdin:
		job.Writer = p.Stdout
		return job, nil
	case p.Output == "":
		job.Out = path + suffix
	case relative != "":
		job.Out = filepath.Join(p.Output, filepath.FromSlash(relative)) + suffix
		job.MakeFolders = true
	default:
		job.Out = p.Output
	}
	return job, p.spare(path, job.Out)
}

func (p Places) spare(in, out string) error {
	_, absent := os.Stat(out)
	isOut := func(path string) bool {
		return filepath.Clean(path) == filepath.Clean(out) || absent == nil && SameFile(path, out)
	}
	if isOut(in) {
		return fmt.Errorf("%s is the same file; only --in-place replaces the input", out)
	}
	for _, input := range p.Spared {
		if input != "" && isOut(input) {
			return fmt.Errorf("%s is the same file as %s", out, input)
		}
	}
	return nil
}
