package submission

import (
	"archive/zip"
	"bytes"
	"encoding/base64"
	"io/fs"
	"slices"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func TestOnlyWhatPassedOrWasRecoveredCanBeSaved(t *testing.T) {
	pki := tp.New()
	deed := []byte("a deed")
	scan := tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{})
	signed := tp.Sign(deed, pki.Signer, tp.Signer{})
	signed.Enveloping = true
	envelope := signed.Encode()
	members := []tp.Member{{Name: "a.txt", Data: deed}, {Name: "empty.txt"}, {Name: "inner/b.png", Data: tp.PNG()}}
	part := "Content-Type: application/octet-stream; name=will.txt\r\nContent-Disposition: attachment; filename=will.txt\r\n\r\na deed"
	mail := "From: a@example.org\r\nContent-Type: multipart/signed; protocol=\"application/pkcs7-signature\"; micalg=sha-256; boundary=B\r\n\r\n--B\r\n" + part +
		"\r\n--B\r\nContent-Type: application/pkcs7-signature\r\nContent-Transfer-Encoding: base64\r\n\r\n" +
		base64.StdEncoding.EncodeToString(tp.Sign([]byte(part), pki.Signer, tp.Signer{}).Encode()) + "\r\n--B--\r\n"
	files := map[string][]byte{
		"deed.txt.p7m": envelope, "box.asice": tp.ZIP("", tp.SignedASiC(pki.Signer, tp.Signer{}, members...)...), "mail.eml": []byte(mail),
		"bag.zip":  tp.ZIP("", tp.Member{Name: "data/x.txt.p7m", Data: envelope}, tp.Member{Name: "data/y.png", Data: append(slices.Clone(scan), 0)}),
		"scan.png": scan, "altered.p7m": bytes.Replace(envelope, deed, []byte("a DEED"), 1),
	}
	want := map[string]struct {
		name string
		data []byte
	}{
		"deed.txt.p7m": {"deed.txt", deed}, "mail.eml": {"will.txt", deed}, "box.asice": {name: "box-documents.zip"},
		"bag.zip!/data/x.txt.p7m": {"x.txt", deed}, "bag.zip!/data/y.png": {"y-original.png", scan},
	}
	offered, _ := ask(t, pki, files, nil)
	if len(offered.Saves) != len(want) {
		t.Errorf("%s: %+v", offered.Problem, offered.Saves)
	}
	for _, save := range offered.Saves {
		answer, data := ask(t, pki, files, &save)
		if answer.SavedName != want[save.Of].name || save.Of != "box.asice" && !bytes.Equal(data, want[save.Of].data) {
			t.Errorf("%s gives %q: %.40q %s", save.Of, answer.SavedName, data, answer.Problem)
		}
		if save.Of == "box.asice" {
			wantMembers(t, data, members)
		}
		save.SHA256 = "of an earlier file"
		if answer, _ := ask(t, pki, files, &save); answer.Problem == "" {
			t.Errorf("%s is saved, though it is no longer the file of the report", save.Of)
		}
	}
}

func wantMembers(t *testing.T, data []byte, members []tp.Member) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil || len(archive.File) != len(members) {
		t.Fatalf("no ZIP of %d files: %v", len(members), err)
	}
	for _, member := range members {
		if got, err := fs.ReadFile(archive, member.Name); err != nil || !bytes.Equal(got, member.Data) {
			t.Errorf("%s: %v", member.Name, err)
		}
	}
}
