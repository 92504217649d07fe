package exhibit

import (
	"bufio"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/verify"
)

// stepMark begins each line of the recipe. No other line can begin so, since prose is never indented.
const stepMark = "    $ "

// A readme writes README.txt. The buffer keeps any error for Flush.
type readme struct {
	out      *bufio.Writer
	exhibit  *Exhibit
	language *msg.Language
	hasGiven bool // there are certificates in work/given.pem
	hasClimb bool // work/climb has been written
}

func newReadme(out io.Writer, e *Exhibit, head *verify.Head, language *msg.Language) *readme {
	r := &readme{out: bufio.NewWriter(out), exhibit: e, language: language}
	r.heading(msg.ReadmeTitle)
	anchors, _ := e.sendersAnchors(head)
	r.say(msg.ReadmePurpose(head.Tool, head.ValidationTime), anchors,
		msg.ExhibitSendersRules(head.Policy.Name, head.Policy.SHA256, head.ValidationTime), msg.ReadmeContents)
	r.print("\n")
	r.heading(msg.ReadmeReplay)
	r.print("\n    pngdsig replay EXHIBIT.zip\n    pngdsig replay EXHIBIT.zip --trust ROOT.pem\n")
	r.say(msg.ReadmeHow)
	r.print("\n")
	r.heading(msg.ReadmeOpenSSL)
	r.say(msg.ReadmeSteps, msg.ReadmeScope)
	r.print("\n")
	r.step("sha256sum -c %s", sumsName)
	r.step("mkdir work && : >work/given.pem")
	r.givenCertificates()
	r.revocationData()
	return r
}

func (r *readme) givenCertificates() {
	e := r.exhibit
	for _, name := range slices.Concat(e.below(anchorsFolder), e.below(stampAnchorsFolder), e.below(evidenceFolder)) {
		form := map[string]string{".pem": "PEM", ".cer": "DER"}[path.Ext(name)]
		if form != "" {
			r.hasGiven = true
			r.step("openssl x509 -inform %s -in %s >>work/given.pem", form, name)
		}
	}
}

func (r *readme) revocationData() {
	printers := map[string]string{".crl": "openssl crl -inform DER -noout -text -in %s", ".ocsp": "openssl asn1parse -inform DER -in %s"}
	names := slices.DeleteFunc(r.exhibit.below(evidenceFolder), func(name string) bool { return printers[path.Ext(name)] == "" })
	if len(names) > 0 {
		r.say(msg.ReadmeEvidence)
	}
	for _, name := range names {
		r.step(printers[path.Ext(name)], name)
	}
}

func (r *readme) print(text string) { _, _ = r.out.WriteString(text) }

func (r *readme) heading(text msg.Text) { r.title(r.language.Clause(text), "=") }

func (r *readme) title(words, rule string) {
	r.print(words + "\n" + strings.Repeat(rule, min(utf8.RuneCountInString(words), width)) + "\n")
}

const width = 78

// say writes paragraphs.
func (r *readme) say(texts ...msg.Text) {
	for _, text := range texts {
		column := width
		for word := range strings.FieldsSeq(plaintext.Line(r.language.Sentence(text))) {
			length := utf8.RuneCountInString(word)
			if column+1+length > width {
				r.print("\n" + word)
				column = length
			} else {
				r.print(" " + word)
				column += 1 + length
			}
		}
		r.print("\n")
	}
}

func (r *readme) step(command string, arguments ...any) {
	r.print(stepMark + fmt.Sprintf(command, arguments...) + "\n")
}

// quoted makes a name one word of a shell. It begins with its folder, so is no option, and has no line break.
func quoted(name string) string { return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'" }
