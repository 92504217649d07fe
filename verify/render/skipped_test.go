package render_test

import (
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

func TestFilesThatSeemSignedAreCountedApartAndFirst(t *testing.T) {
	report := &verify.Report{Summary: verify.Summary{Skipped: 3}}
	for _, like := range []verify.Likeness{{LooksLike: "tiff"}, {LooksLike: "xades", SeemsSigned: true}, {LooksLike: "unknown"}} {
		report.Skip(verify.SkippedFile{Path: like.LooksLike, Likeness: like})
	}
	for format, want := range map[render.Format]string{
		render.Text: "1 skipped that seems to be signed; 2 skipped, being of no known format",
		render.HTML: "it seems to be signed: 1 further file.</b> Skipped, being of no known format: 2 further files.",
	} {
		var out strings.Builder
		if err := render.Write(&out, format, report, render.Options{}); err != nil || !strings.Contains(out.String(), want) {
			t.Errorf("%s lacks %q: %v", format, want, err)
		}
	}
}
