package serve

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"runtime"

	"golang.org/x/sync/semaphore"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/submission"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
)

// FileMemory is the most memory that the validation of one file takes, inside the limits.
const FileMemory = 300 << 20

const (
	// A dSIG image with no preview takes imageMemory, and imageFactor times its size.
	imageMemory = 24 << 20
	imageFactor = 128
	// Evidence is held whole, and takes evidenceFactor times its size once it is parsed.
	evidenceFactor = 4
	// validationsPerCore bounds the validations at once, however little memory they need.
	validationsPerCore = 4
)

// A budget is the memory that all validations share. A request reserves the most that it can need,
// and waits until that is free, in the order of arrival. Its upload and its report are on disk.
type budget struct {
	total int64
	free  *semaphore.Weighted
}

func newBudget(total int64) budget { return budget{total: total, free: semaphore.NewWeighted(total)} }

// A demand is what decides how much memory a request can need.
type demand struct {
	documents, evidence []*io.SectionReader
	previews            bool
}

func (d *demand) add(role submission.Role, data *io.SectionReader) {
	if role == submission.Evidence {
		d.evidence = append(d.evidence, data)
	} else {
		d.documents = append(d.documents, data)
	}
}

// forFiles is the need of the costliest document, since a request validates one at a time.
// The size of a compressed file or of a picture that is drawn says nothing of that need.
func (d demand) forFiles() int64 {
	var most int64
	for _, document := range d.documents {
		if d.previews || !isImage(document) {
			return FileMemory
		}
		most = max(most, imageMemory+imageFactor*document.Size())
	}
	return min(most, FileMemory)
}

func (d demand) forEvidence() int64 {
	var size int64
	for _, file := range d.evidence {
		size += file.Size()
	}
	return evidenceFactor * size
}

func isImage(document *io.SectionReader) bool {
	head := make([]byte, dsig.HeadBytes)
	n, _ := document.ReadAt(head, 0) // A file that cannot be read is no image.
	_, known := dsig.Sniff(head[:n])
	return known
}

// within does the work once the memory for it is free.
func (b budget) within(ctx context.Context, d demand, work func() error) error {
	if d.forEvidence() > b.total {
		return refuse(http.StatusRequestEntityTooLarge, fmt.Sprintf("the evidence is larger than the %s that this service has memory for", sizeInWords(b.total/evidenceFactor)))
	}
	least := b.total / int64(validationsPerCore*runtime.GOMAXPROCS(0))
	need := min(max(d.forFiles()+d.forEvidence(), least), b.total)
	if err := b.free.Acquire(ctx, need); err != nil {
		return err
	}
	defer b.free.Release(need)
	return work()
}

// sizeInWords gives a size in the largest unit that it is a whole number of, as an operator would have typed it.
func sizeInWords(size int64) string {
	for _, unit := range []struct {
		name  string
		bytes int64
	}{{"GiB", 1 << 30}, {"GB", 1e9}, {"MiB", 1 << 20}, {"MB", 1e6}, {"KiB", 1 << 10}, {"kB", 1e3}} {
		if size%unit.bytes == 0 {
			return fmt.Sprintf("%d %s", size/unit.bytes, unit.name)
		}
	}
	return fmt.Sprintf("%d bytes", size)
}
