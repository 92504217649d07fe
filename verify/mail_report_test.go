package verify_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/format"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

func pageWithPicture(t *testing.T, file verify.File) string {
	t.Helper()
	var out strings.Builder
	report := &verify.Report{Files: []verify.File{file}}
	report.Summary.Add(file.Verdict)
	if err := render.Write(&out, render.HTML, report, render.Options{Picture: func(*verify.File) ([]byte, bool) { return tp.PNG(), false }}); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestAMailsReportListsItsAttachments(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	content := mixed(letter, encodedPart("image/png; name=box7.png", tp.PNG()))
	sum := format.SumOf(tp.PNG())
	picture := verify.Attachment{Name: "box7.png", Size: sum.Size, SHA256: sum.SHA256, Picture: true}
	detached := signedMail(content, pki.Signer, tp.Signer{})
	for _, mail := range []string{detached, withLF(detached), opaqueMail(envelop([]byte(content), pki.Signer).Encode())} {
		file := check(t, v, []byte(mail))
		if file.Mail == nil || slices.Index(file.Mail.Attachments, picture) != 1 || len(file.Mail.Attachments) != 2 {
			t.Fatalf("got %+v", file.Mail)
		}
		wantInReports(t, file, "signed mail (S/MIME), whose signature covers", "part 1", "box7.png")
		if page := pageWithPicture(t, file); !strings.Contains(page, "Preview of the attachment") || strings.Contains(page, "Preview of the scan") || strings.Contains(page, "CMS signature") {
			t.Errorf("the page does not speak of a mail")
		}
	}
	wantInReports(t, check(t, v, []byte(strings.Replace(detached, "EUR 100", "EUR 900", 1))), "not confirmed as signed", "box7.png")
	if file := check(t, v, envelop([]byte(content), pki.Signer).Encode()); file.Mail != nil {
		t.Error("a bare envelope is called a mail")
	}
}

func TestAFileUnderASidecarIsNamedByItsKind(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	folder := t.TempDir()
	scan := []byte("II*\x00 a scan")
	write(t, folder, "a.tif.p7s", signing(pki.Signer)(scan))
	file := newVerifier(t, usual(t, pki)).Verify(t.Context(), verify.Input{Path: write(t, folder, "a.tif", scan)})
	if page := pageWithPicture(t, file); file.LooksLike != "tiff" || !strings.Contains(page, "TIFF image") || strings.Contains(page, "Unknown format") {
		t.Errorf("it looks like %q", file.LooksLike)
	}
}
