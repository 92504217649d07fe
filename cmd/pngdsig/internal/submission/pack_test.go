package submission

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

func packOf(t *testing.T, lists ...string) string {
	var files []liststore.File
	for _, list := range lists {
		files = append(files, liststore.File{Name: liststore.HashOf([]byte(list)) + ".xml", Data: []byte(list)})
	}
	var pack bytes.Buffer
	if err := liststore.WritePack(&pack, files); err != nil {
		t.Fatal(err)
	}
	return pack.String()
}

func answerTo(t *testing.T, page Page, items []Item, contents ...string) *Answer {
	t.Helper()
	var data []*io.SectionReader
	for _, content := range contents {
		data = append(data, section(content))
	}
	answer, err := page.Answer(t.Context(), &Job{}, Request{At: "2026-08-22", Items: items}, data, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

func TestAStrangersPackIsRefused(t *testing.T) {
	pack := packOf(t, string(testlist.List{Type: testlist.OfLists, Sequence: 999}.Sign(t, testpki.SelfSigned(testpki.Cert{}))))
	answer := answerTo(t, Page{Last: &LastTrust{}}, []Item{{Name: "eu.zip"}}, pack)
	if !strings.Contains(answer.Problem, "no pivot leads to it") || len(answer.Trusted) > 0 {
		t.Errorf("%+v", answer)
	}
	nobody, err := verify.New(t.Context(), verify.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if item := answerTo(t, Page{Service: nobody}, []Item{{Name: "eu.zip"}}, pack).Items[0]; item.Role != Unused || len(item.Roles) != 1 {
		t.Errorf("on a service: %+v", item)
	}
}

func TestAPackOfPublishedLists(t *testing.T) {
	read := func(set, name string) string {
		data, err := os.ReadFile(testenv.Shared(t, "corpus", set, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	pack := packOf(t, read("eu-lists", "eu-lotl.xml"), read("eu-lists", "TSL_ES.xml"))
	signed := read("asic", "dss1984.asics")
	page := Page{Last: &LastTrust{}}
	qualified := func(answer *Answer) bool {
		return strings.Contains(answer.HTML, msg.TermQualification("qualified-signature").String())
	}
	apart := []Item{{Name: "eu.zip"}, {Name: "deed.asics", Drop: 1}}
	answer := answerTo(t, page, apart, pack, signed)
	if !qualified(answer) || len(answer.Trusted) != 1 || !strings.Contains(answer.Trusted[0].Name, "no. 390") {
		t.Errorf("dropped by itself: %s, %+v", answer.Problem, answer.Trusted)
	}
	verifier := page.Last.verifier
	if !qualified(answerTo(t, page, apart, pack, signed)) || page.Last.verifier != verifier {
		t.Error("the pack was verified again")
	}
	// A sender could choose an issue from before a withdrawal.
	answer = answerTo(t, page, []Item{{Name: "eu.zip"}, {Name: "deed.asics"}}, pack, signed)
	if qualified(answer) || !answer.Items[0].Offered {
		t.Errorf("dropped with the document: %+v", answer.Items)
	}
	if !qualified(answerTo(t, Page{Pack: section(pack)}, []Item{{Name: "deed.asics"}}, signed)) {
		t.Error("a pack that is built in is not trusted")
	}
}
