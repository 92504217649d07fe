package render

import (
	"embed"
	"html/template"
	"strings"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

var (
	//go:embed page/*.html
	templateFiles embed.FS
	//go:embed page/style.css
	styleFile string
)

// styleSheet has the line ends that a browser hashes, however the source was checked out.
func (v voice) styleSheet() string {
	number := `"` + v.Clause(msg.CaptionSheet(`" counter(page) "`, `" counter(pages) "`)) + `"`
	return strings.NewReplacer("\r", "", "SHEET_NUMBER", strings.TrimSuffix(number, ` ""`)).Replace(styleFile)
}

// The templates hold no words. They get their own through "say", and show a msg.Text through "word".
func (p *page) parseTemplates() *template.Template {
	v := p.voice
	return template.Must(template.New("").Funcs(template.FuncMap{
		"say": v.say, "word": v.Clause, "when": v.When, "figure": v.figure, "figure64": v.Figure, "capital": msg.Capital,
		"known": known, "name": nameOf, "issuer": issuerOf, "place": placeOf, "status": statusOf,
		"qualification": qualificationOf, "citation": citationOf, "tally": tallyOf, "troubled": troubled, "visible": v.visible,
		"history": historyOf, "covers": coversOf, "recordTitle": recordTitle, "tokenTitle": titleOf, "consequence": consequenceOf, "moreChanges": msg.MishapMoreChanges,
		"relative":      func(path string) string { return p.folder.relative(path) },
		"sign":          p.sign,
		"withHints":     func() bool { return !p.options.OmitHints },
		"suppliedIn":    func(hash string) string { return p.others.pathOf[hash] },
		"indication":    func(verdict policy.Verdict) string { return indications[verdict] },
		"verdict":       term[policy.Verdict](v, msg.TermVerdict),
		"meaning":       term[policy.Verdict](v, msg.TermVerdictMeaning),
		"reason":        term[policy.Reason](v, msg.TermReason),
		"check":         term[policy.CheckStatus](v, msg.TermCheck),
		"format":        term[verify.Format](v, msg.TermFormat),
		"kind":          term[cades.ItemKind](v, msg.TermEvidence),
		"origin":        term[policy.Origin](v, msg.TermOrigin),
		"timestampName": term[cades.TimestampKind](v, msg.TermTimestampTitle),
	}).ParseFS(templateFiles, "page/*.html"))
}

func term[Value ~string](v voice, terms func(string) msg.Text) func(Value) string {
	return func(value Value) string { return v.Clause(terms(string(value))) }
}

// say words one of the page's entries. Those are HTML, so it escapes their arguments as html/template would.
func (v voice) say(name msg.Code, values ...any) (template.HTML, error) {
	for i, value := range values {
		if text, isText := value.(string); isText {
			values[i] = strings.ReplaceAll(template.HTMLEscapeString(text), "+", "&#43;")
		}
	}
	text, err := msg.Compose("page."+name, values...)
	return template.HTML(v.Clause(text)), err
}

func (p *page) sign(verdict policy.Verdict) string {
	if (verdict == policy.Passed || verdict == dated) && underSendersRoots(&p.head) {
		verdict = policy.Indeterminate
	}
	return signs[known(verdict)]
}

// signs tell a verdict where colour does not.
var signs = map[policy.Verdict]string{policy.Passed: "✓", dated: "◷", policy.Failed: "✕", policy.Indeterminate: "?", policy.Unsigned: "–", policy.Error: "!"}

// indications are those of ETSI EN 319 102-1, 5.1.3.
var indications = map[policy.Verdict]string{policy.Passed: "TOTAL-PASSED", policy.Failed: "TOTAL-FAILED", policy.Indeterminate: "INDETERMINATE"}
