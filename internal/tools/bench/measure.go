package main

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/verify"
)

// A trial is a command to measure.
type trial struct {
	label string
	args  []string
	stdin string
	// output is a file that the command makes. It is set aside before each round.
	output string
	// check judges the exit status, standard output and standard error. If it is nil the status must be 0.
	check func(status int, stdout, stderr []byte) error
	// other is true of a program whose memory is not of interest, or is below the launcher's own.
	other bool
	bound bound
	best  measurement
	runs  int
	spent time.Duration
}

// validation returns a trial of pngdsig verify that must end with the given counts.
func (b *bench) validation(label string, want verify.Summary, args ...string) *trial {
	return &trial{
		label: label, args: slices.Concat([]string{b.path("pngdsig"), "verify", "--format", "jsonl"}, args),
		check: func(_ int, stdout, _ []byte) error {
			lines := bytes.Split(bytes.TrimSpace(stdout), []byte("\n"))
			var last struct{ Summary verify.Summary }
			if err := json.Unmarshal(lines[len(lines)-1], &last); err != nil {
				return err
			}
			if last.Summary != want || len(lines) != want.Total()+2 {
				return fmt.Errorf("%d lines end with %+v, not %+v", len(lines), last.Summary, want)
			}
			return nil
		},
	}
}

// inParallel returns a trial that runs a command on the lines, in one process for each core.
func (b *bench) inParallel(label string, lines []string, command ...string) *trial {
	return &trial{
		label: fmt.Sprintf("%s, %d processes", label, b.cores), stdin: strings.Join(lines, "\n") + "\n", other: true,
		args: slices.Concat([]string{"xargs", "-P", strconv.Itoa(b.cores)}, command),
	}
}

// measure runs the trials in turn, round after round, so that a busy moment does not hit one alone.
func (b *bench) measure(trials ...*trial) error {
	for range b.rounds {
		for _, t := range trials {
			if t.spent > b.enough {
				continue
			}
			m, err := b.once(t)
			if err != nil {
				return fmt.Errorf("%s: %w", t.label, err)
			}
			if t.runs == 0 || m.Wall < t.best.Wall {
				t.best.Wall = m.Wall
			}
			if t.runs == 0 || m.CPU < t.best.CPU {
				t.best.CPU = m.CPU
			}
			t.best.Peak = max(t.best.Peak, m.Peak)
			t.runs++
			t.spent += m.Wall
		}
	}
	return nil
}

func (b *bench) once(t *trial) (m measurement, err error) {
	self, err := os.Executable()
	if err != nil {
		return m, err
	}
	if t.output != "" {
		if err := b.setAside(t.output); err != nil {
			return m, err
		}
	}
	_ = exec.Command("sync").Run() // Where there is none, earlier writes may slow this command down.
	// A file, since reading a pipe would take a core from the command.
	stdout, err := os.Create(b.path("stdout"))
	if err != nil {
		return m, err
	}
	defer func() { _ = stdout.Close() }()
	var stderr bytes.Buffer
	cmd := exec.Command(self, t.args...)
	cmd.Dir = b.folder
	cmd.Stdin = strings.NewReader(t.stdin)
	cmd.Stdout = stdout
	cmd.Stderr = &stderr
	cmd.Env = append(os.Environ(), launchVariable+"="+b.path("measurement"))
	if b.cores != runtime.NumCPU() {
		cmd.Env = append(cmd.Env, "GOMAXPROCS="+strconv.Itoa(b.cores))
	}
	err = cmd.Run()
	if err == nil {
		m, err = b.judge(t, stderr.Bytes())
	}
	if err != nil {
		err = fmt.Errorf("%w\n%.2000s", err, stderr.Bytes())
	}
	return m, err
}

// setAside empties an output and moves it away. For some seconds after a removal, ext4 searches past each
// freed inode for every new file, and that would be timed in place of the command.
func (b *bench) setAside(output string) error {
	err := filepath.WalkDir(b.path(output), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		return os.Truncate(path, 0)
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return os.Rename(b.path(output), b.path("old-"+rand.Text()))
}

func (b *bench) judge(t *trial, stderr []byte) (m measurement, err error) {
	encoded, err := os.ReadFile(b.path("measurement"))
	if err == nil {
		err = json.Unmarshal(encoded, &m)
	}
	switch {
	case err != nil:
		return m, err
	case t.check == nil && m.Status != 0:
		return m, fmt.Errorf("exit status %d", m.Status)
	case t.check == nil:
		return m, nil
	}
	stdout, err := os.ReadFile(b.path("stdout"))
	if err != nil {
		return m, err
	}
	return m, t.check(m.Status, stdout, stderr)
}

// compare measures and prints trials, with each time as a multiple of the first.
func (b *bench) compare(title string, trials ...*trial) error {
	if err := b.measure(trials...); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "\n%s\n", title)
	for _, t := range trials {
		ratio := fmt.Sprintf("%.2f x", t.best.Wall.Seconds()/trials[0].best.Wall.Seconds())
		memory := ""
		if !t.other && t.best.Peak > 0 {
			memory = mebibytes(t.best.Peak)
		}
		row := fmt.Sprintf("  %-72s %8.3f s %9s %11s", t.label, t.best.Wall.Seconds(), ratio, memory)
		if t.runs < b.rounds {
			row += fmt.Sprintf("  (%d of the rounds)", t.runs)
		}
		if t.bound != (bound{}) {
			row += "  " + t.bound.judge(t.best, trials[0].best)
		}
		fmt.Fprintln(b.out, strings.TrimRight(row, " "))
	}
	return nil
}

func mebibytes(n int64) string { return fmt.Sprintf("%.1f MiB", float64(n)/(1<<20)) }
