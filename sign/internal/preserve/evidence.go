package preserve

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/online"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
)

// keep leaves out the anchors, and what the file holds itself, which its own record covers.
func (r *run) keep(relied []policy.Evidence) {
	for _, evidence := range relied {
		if r.keeper != nil && (evidence.Origin == policy.FromEvidence || evidence.Origin == policy.FromNetwork) {
			r.keeper.Keep(evidence.Kind, evidence.SHA256, evidence.DER)
		}
	}
}

func (r *run) keeperFailure() error {
	if r.keeper == nil {
		return nil
	}
	return r.keeper.Failure()
}

// isSavedEvidence is true of the objects and the index of an evidence folder.
func isSavedEvidence(path string) bool {
	name := filepath.Base(path)
	return (online.IsObjectName(name) || online.IsIndexName(name)) && online.IsEvidenceFolder(filepath.Dir(path))
}

// prepareEvidence goes on until the folders hold nothing new, since renewing one of their records
// may add a large status to them.
func (r *run) prepareEvidence(ctx context.Context, met map[string]bool) (all []*item, err error) {
	prepared := map[string]bool{}
	for {
		items, err := r.evidenceItems(met)
		items = slices.DeleteFunc(items, func(it *item) bool { return prepared[it.file] })
		if err != nil || len(items) == 0 {
			return all, err
		}
		if err := r.prepare(ctx, items); err != nil {
			return nil, err
		}
		for _, it := range items {
			prepared[it.file] = true
		}
		all = append(all, items...)
	}
}

// evidenceItems lists each object of the folder that takes evidence, and those of other folders that have a record.
func (r *run) evidenceItems(met map[string]bool) (items []*item, err error) {
	var seen []fs.FileInfo
	for i, folder := range slices.Concat([]string{r.SaveEvidence}, r.EvidenceFolders, slices.Sorted(maps.Keys(met))) {
		own := i == 0 && folder != ""
		if !own && !r.Renew {
			continue
		}
		info, err := os.Stat(folder)
		if err != nil && own {
			return nil, fmt.Errorf("evidence: %w", err)
		}
		isFolder := err == nil && info.IsDir()
		if !isFolder || slices.ContainsFunc(seen, func(other fs.FileInfo) bool { return os.SameFile(info, other) }) {
			continue
		}
		seen = append(seen, info)
		found, err := listEvidence(folder, own)
		if err != nil {
			return nil, fmt.Errorf("evidence: %w", err)
		}
		items = append(items, found...)
	}
	return items, nil
}

func listEvidence(folder string, unrecordedToo bool) (items []*item, err error) {
	entries, err := os.ReadDir(folder)
	listed := map[string]bool{}
	for _, entry := range entries {
		name, recorded := strings.CutSuffix(entry.Name(), pairing.RecordExtension)
		wanted := recorded || unrecordedToo
		if !wanted || listed[name] || !online.IsObjectName(name) {
			continue
		}
		listed[name] = true
		path := filepath.Join(folder, name)
		items = append(items, &item{file: path, record: pairing.RecordPath(path, "", ""), evidence: true})
	}
	return items, err
}

var errMisnamed = errors.New("it no longer has the SHA-256 that it is named by")
