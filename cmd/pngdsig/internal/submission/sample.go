package submission

import (
	"context"
	"embed"
	"io"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify"
)

var (
	//go:embed sample/root.pem
	sampleRoot embed.FS
	//go:embed sample/scan.png
	sampleScan string
)

// answerSample has a verifier and a job of its own, so that the sample's root vouches for no other file.
func answerSample(ctx context.Context, language *msg.Language, to *delivery) error {
	verifier, err := verify.New(ctx, verify.Options{FS: sampleRoot, Trust: []string{"sample/root.pem"}})
	if err != nil {
		return err
	}
	job := &Job{Language: language, Notes: []msg.Text{msg.SubmissionSample}}
	job.Use(job.Files.Add("sample.png", io.NewSectionReader(strings.NewReader(sampleScan), 0, int64(len(sampleScan)))), Document)
	_, err = job.deliver(ctx, verifier, to)
	return err
}
