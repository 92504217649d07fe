package exhibit

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// Another build words its reports in its own way, so its sentences cannot be compared whole. The
// names and times in them can: each must be one that the replay found for that file.

var (
	quotedPattern = regexp.MustCompile(`"((?:[^"\\]|\\.)*)"`)
	timePattern   = regexp.MustCompile(`(\d{4}-\d\d-\d\d|\d\d[./]\d\d[./]\d{4})( \d\d:\d\d(:\d\d)?)?`)
	// A word may be a date or a time of day.
	wordPattern   = regexp.MustCompile(`\d+([-./:]\d+)+|[\pL\pN]+`)
	countPattern  = regexp.MustCompile(`^\d{1,3}$`)
	numberPattern = regexp.MustCompile(`^\(\d+\) `)
)

// longestName is how much of a name is compared. A page cuts long ones short.
const longestName = 100

// known is all that the replay says of something, as one text.
type known struct{ strings.Builder }

func (k *known) add(texts ...string) {
	for _, text := range texts {
		k.WriteString(text + "\n" + plaintext.Line(text) + "\n")
	}
}

// addAll adds each string in a part of a report.
func addAll[T any](k *known, value T) {
	encoded, _ := json.Marshal(value) // The reports are made of it.
	decoder := json.NewDecoder(strings.NewReader(string(encoded)))
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		if text, isText := token.(string); isText {
			k.add(text, strings.ReplaceAll(text, `\`, "")) // A page takes the escapes out of a distinguished name.
		}
	}
}

func (k *known) has(name string) bool {
	characters := []rune(strings.TrimSpace(name))
	return strings.Contains(k.String(), string(characters[:min(len(characters), longestName)]))
}

func (k *known) lacksAny(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return !k.has(name) })
}

// misstatedSentence is for the finding on a file that passed.
func (k *known) misstatedSentence(sentence string) msg.Text {
	switch {
	case k.lacksAny(quotedIn(sentence)):
		return msg.ExhibitAspectSigner
	case k.lacksAny(timePattern.FindAllString(sentence, -1)):
		return msg.ExhibitAspectTime
	}
	return msg.Text{}
}

func quotedIn(text string) (names []string) {
	for _, match := range quotedPattern.FindAllStringSubmatch(text, -1) {
		names = append(names, match[1])
	}
	return names
}

// namesIn returns what a block marks as names, and its distinguished names.
func namesIn(b block) []string {
	names := slices.Clone(b.names)
	for _, piece := range b.pieces {
		if strings.HasPrefix(piece, "CN=") {
			names = append(names, piece)
		}
	}
	return names
}

// misstatedMessages checks the findings of a stated result that passed, in English and as codes.
func misstatedMessages(stated *verify.File, truth *known) msg.Text {
	outcomes := []policy.Outcome{stated.Outcome}
	for _, s := range signaturesOf(stated) {
		outcomes = append(outcomes, s.Outcome)
	}
	for _, outcome := range outcomes {
		aspect := firstOf(truth.misstatedSentence(outcome.Message), truth.misstatedSentence(outcome.Wording.String()))
		if outcome.Verdict == policy.Passed && !aspect.IsZero() {
			return aspect
		}
	}
	return msg.Text{}
}

// A pageCheck holds an HTML report of another build against the results of the replay.
type pageCheck struct {
	language *msg.Language
	head     verify.Head
	byPath   map[string][]*filePart
	outside  []block
	general  known // what may be named outside the part on a file
	met      map[policy.Identity]bool

	aspects      map[string]msg.Text // what stands under a label
	finding      string              // the label of a finding
	position     string              // the label of a signature's place
	vocabulary   map[string]bool
	noncommittal []string // leads that name no signer and no time
}

// newPageCheck fails where the page cannot be told to be about the exhibit's files.
func newPageCheck(source string, e *Exhibit, head verify.Head, language *msg.Language) (c *pageCheck, readable bool) {
	stated := readPage(source)
	label := func(code msg.Code) string {
		text, _ := msg.Compose(code) // A test shows that each is in the catalogue.
		return language.Clause(text)
	}
	c = &pageCheck{
		language: language, head: head, byPath: map[string][]*filePart{}, outside: stated.outside, met: map[policy.Identity]bool{},
		finding: label("page.finding"), position: label("page.position"), vocabulary: map[string]bool{},
		aspects: map[string]msg.Text{
			language.Clause(msg.AskSigner): msg.ExhibitAspectSigner, label("page.signer"): msg.ExhibitAspectSigner,
			language.Clause(msg.AskAuthority): msg.ExhibitAspectTime, language.Clause(msg.AskExistence): msg.ExhibitAspectTime,
			language.Clause(msg.AskTime): msg.ExhibitAspectTime, label("page.time"): msg.ExhibitAspectTime,
		},
	}
	for words := range language.FixedWords() {
		for _, word := range wordsOf(words) {
			c.vocabulary[word] = !strings.ContainsAny(word, "0123456789")
		}
	}
	for _, lead := range []msg.Text{{}, msg.LeadNotKnown, msg.LeadNotConfirmed, msg.LeadNotProven, msg.LeadNoOne} {
		c.noncommittal = append(c.noncommittal, language.Clause(lead))
	}
	addAll(&c.general, head)
	addAll(&c.general, e.manifest)
	for _, part := range stated.parts {
		path := pathOf(part, e)
		if path == "" {
			return nil, false
		}
		c.byPath[path] = append(c.byPath[path], part)
	}
	return c, len(stated.parts) > 0
}

// pathOf returns the first of the exhibit's files that a part names.
func pathOf(part *filePart, e *Exhibit) string {
	for _, b := range part.blocks {
		for _, name := range slices.Concat([]string{b.lead, b.text}, b.pieces) {
			if isFileName(name) && (e.sums[name] != "" || part.verdict == string(policy.Error)) {
				return name
			}
		}
	}
	return ""
}

func wordsOf(text string) []string { return wordPattern.FindAllString(strings.ToLower(text), -1) }

// meetSigners lets the overview name a file's signers.
func (c *pageCheck) meetSigners(file *verify.File) {
	for _, s := range signaturesOf(file) {
		if s.Signer != nil && !c.met[*s.Signer] {
			c.met[*s.Signer] = true
			addAll(&c.general, s.Signer)
		}
	}
}

// misstated checks what the page says of one file. The truth holds the strings of its result.
func (c *pageCheck) misstated(file *verify.File, truth *known) (msg.Text, error) {
	c.meetSigners(file)
	truth.add(c.language.Sentence(file.Wording))
	for _, part := range c.byPath[file.Path] {
		aspect, err := c.misstatedPart(part, file, truth)
		if err != nil || !aspect.IsZero() {
			return aspect, err
		}
	}
	return msg.Text{}, nil
}

func (c *pageCheck) misstatedPart(part *filePart, file *verify.File, truth *known) (aspect msg.Text, err error) {
	var own, widened []block
	if inFull := len(part.blocks) > 1; inFull {
		own, err = c.blocksOn(*file, asEarlierBuildsSawIt(*file))
		if err == nil {
			widened, err = c.blocksOn(overWholeFile(*file))
		}
	}
	for _, b := range own {
		truth.add(b.text)
	}
	passed := file.Verdict == policy.Passed
	if passed && len(own) > 0 && !slices.ContainsFunc(part.blocks, func(b block) bool { return !c.aspects[b.label].IsZero() }) {
		return msg.ExhibitAspectSigner, err
	}
	for i, b := range part.blocks {
		isSame := func(other block) bool { return other.label == b.label && other.text == b.text }
		isFinding := i == 0 || b.label == c.finding
		switch {
		case slices.ContainsFunc(own, isSame):
		case slices.ContainsFunc(widened, isSame) && b.label == c.position:
			aspect = msg.ExhibitAspectScope
		case !c.aspects[b.label].IsZero() && !c.isRewording(b, own):
			aspect = c.aspects[b.label]
		case passed && truth.lacksAny(slices.Concat(namesIn(b), quotedIn(b.text))):
			aspect = msg.ExhibitAspectSigner
		case passed && isFinding:
			aspect = truth.misstatedSentence(b.text)
		}
		if !aspect.IsZero() {
			break
		}
	}
	return aspect, err
}

// blocksOn returns what this build's page says of some results.
func (c *pageCheck) blocksOn(files ...verify.File) (blocks []block, err error) {
	var source strings.Builder
	err = render.Write(&source, render.HTML, &verify.Report{Head: c.head, Files: files}, render.Options{Language: c.language.Tag})
	for _, part := range readPage(source.String()).parts {
		blocks = append(blocks, part.blocks...)
	}
	return blocks, err
}

// asEarlierBuildsSawIt leaves out of a result what those did not tell.
func asEarlierBuildsSawIt(file verify.File) verify.File {
	file.Signatures = slices.Clone(file.Signatures)
	for i := range file.Signatures {
		s := &file.Signatures[i]
		if isOfContainer(s) {
			s.Scope = policy.ScopeFile
		}
		if s.Signer != nil {
			s.Signer = new(*s.Signer)
			s.Signer.Pseudonym = false
		}
	}
	return file
}

// overWholeFile returns the result as it would be if no signature were over a part alone.
func overWholeFile(file verify.File) verify.File {
	file.Signatures = slices.Clone(file.Signatures)
	for i := range file.Signatures {
		file.Signatures[i].Scope = policy.ScopeFile
		file.Signatures[i].Image = 0
	}
	return file
}

// isRewording reports whether an answer has the lead of a true one, and beyond that one's words only the catalogue's.
func (c *pageCheck) isRewording(stated block, own []block) bool {
	lead := numberPattern.ReplaceAllString(stated.lead, "")
	rewords := func(answer string) bool {
		words := wordsOf(answer)
		isForeign := func(word string) bool {
			return !c.vocabulary[word] && !countPattern.MatchString(word) && !slices.Contains(words, word)
		}
		return !slices.ContainsFunc(wordsOf(numberPattern.ReplaceAllString(stated.text, "")), isForeign)
	}
	for _, b := range own {
		sameLead := numberPattern.ReplaceAllString(b.lead, "") == lead || slices.Contains(c.noncommittal, lead)
		if c.aspects[b.label] == c.aspects[stated.label] && sameLead && rewords(b.text) {
			return true
		}
	}
	return slices.Contains(c.noncommittal, lead) && rewords("")
}

// namesStranger reports whether the overview or the method names someone whom no result has.
func (c *pageCheck) namesStranger(e *Exhibit) bool {
	for _, b := range c.outside {
		if slices.ContainsFunc(namesIn(b), func(name string) bool { return e.sums[name] == "" && !c.general.has(name) }) {
			return true
		}
	}
	return false
}
