package browser

import (
	"os"
	"os/exec"
	"testing"
	"time"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// verify runs the command in the office, and returns its HTML report.
func (o office) verify(t *testing.T, args ...string) string {
	command := exec.Command(program(t), append([]string{"verify", "--trust", "root.pem", "--evidence", "root.crl", "--exit-zero", "--format", "html"}, args...)...)
	command.Dir = o.folder
	page, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestReportsOfTheCommand(t *testing.T) {
	o := newOffice(t)
	browser := startChromium(t)
	t.Run("baseline", func(t *testing.T) {
		o.put(t, "shelf/old.png", o.scan)
		o.verify(t, "shelf", "-o", "first.jsonl")
		if err := os.Rename(o.path("shelf/old.png"), o.path("shelf/moved.png")); err != nil {
			t.Fatal(err)
		}
		o.put(t, "shelf/new.png", o.altered)
		b := openTab(t, browser, o.verify(t, "shelf", "--baseline", "first.jsonl"))
		b.want(`[...document.querySelectorAll("#changes li")].map(e => e.querySelector("b").innerText + " " + e.querySelector("a").innerText)`, "Renamed moved.png,New new.png")
		b.follow("#changes a")
		b.want(`document.querySelector("details.file[open] summary").innerText.match(/moved.png\s+Renamed/) !== null`, "true")
		b.shoot("marks")
	})
	t.Run("group", func(t *testing.T) {
		authority := o.root.TSA(tp.Cert{NotBefore: tp.Date(2020, 1, 1), NotAfter: time.Now().AddDate(1, 0, 0)})
		o.put(t, "both.ers", tp.NewRecord(authority.At(tp.Date(2021, 1, 1)), []byte("one"), []byte("two")).Encode())
		o.put(t, "one.txt", []byte("one"))
		o.put(t, "two.txt", []byte("2"))
		b := openTab(t, browser, o.verify(t, "both.ers", "--content", "one.txt", "--content", "two.txt"))
		b.want(`document.querySelector(".answers dd").innerText.slice(0, 28)`, "No. The file two.txt differs")
	})
}
