package batch

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/verify"
)

// savedName matches what --save-evidence writes.
var savedName = regexp.MustCompile(`^(index\.jsonl|[0-9a-f]{64}\.(cer|crl|ocsp|xml)(\.ers)?)$`)

// SetAside keeps a run's reports, and the saved evidence in some folders, from being found as its
// inputs. It refuses a report that would replace an input. Any other file in those folders is found.
func (r *Run) SetAside(ctx context.Context, reports, evidenceFolders []string) error {
	existing := slices.DeleteFunc(slices.Clone(reports), func(report string) bool { return !tree.Tree{}.IsRegular(report) })
	isReport := oneOf(reports)
	r.Ignore = func(path string) bool {
		return isReport(path) || savedName.MatchString(filepath.Base(path)) &&
			slices.ContainsFunc(evidenceFolders, func(folder string) bool { return SameFile(filepath.Dir(path), folder) })
	}
	for _, report := range existing {
		validate := r.Verifier.Verify
		if r.Certificates {
			validate = r.Verifier.VerifyCertificate
		}
		file := validate(ctx, verify.Input{FS: r.FS, Path: report})
		if file.Format != verify.Unknown {
			return fmt.Errorf("a report cannot replace %s, which is a %s file", report, file.Format)
		}
		guarded, err := pairing.Guarded(ctx, report)
		if err != nil {
			return fmt.Errorf("%s: %w", report, err)
		} else if len(guarded) > 0 {
			return fmt.Errorf("a report cannot replace %s, which %s signs", report, guarded[0])
		}
	}
	if len(existing) == 0 {
		return nil
	}
	for e := range r.Whole().Walk() {
		if err := ctx.Err(); err != nil {
			return err
		}
		content := pairing.Bare(e.Path)
		if !e.IsStream && isReport(content) && e.Err == nil && r.Verifier.Verify(ctx, verify.Input{FS: r.FS, Path: e.Path}).Content != nil {
			return fmt.Errorf("a report cannot replace %s, which %s signs", content, e.Path)
		}
	}
	return nil
}

// oneOf returns a test for being one of the files, which need not exist yet. Most paths cost it no system call.
func oneOf(files []string) func(path string) bool {
	all := slices.Clone(files)
	for _, file := range files {
		target, err := filepath.EvalSymlinks(file)
		if err == nil {
			all = append(all, target)
		}
	}
	return func(path string) bool {
		return slices.ContainsFunc(all, func(file string) bool {
			return strings.EqualFold(filepath.Base(path), filepath.Base(file)) && SameFile(path, file)
		})
	}
}

// SameFile reports whether both paths lead to one file that exists.
func SameFile(a, b string) bool {
	first, err := os.Stat(a)
	if err != nil {
		return false
	}
	second, err := os.Stat(b)
	return err == nil && os.SameFile(first, second)
}
