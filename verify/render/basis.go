package render

import (
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// dated stands in the place of a pass that only timestamps or records carry, wherever people read it.
const dated policy.Verdict = "dated"

// shownOutcome is the file's, with the verdict that people see.
func shownOutcome(file *verify.File) policy.Outcome {
	outcome := file.Outcome
	switch {
	case outcome.Verdict == dated:
		outcome.Verdict = policy.Error // No validation gives it.
	case outcome.Verdict == policy.Passed && file.Assurance == policy.Dated:
		outcome.Verdict = dated
	}
	return outcome
}

// Shown is the verdict that people see.
func (v fileView) Shown() policy.Verdict { return shownOutcome(v.File).Verdict }

// A stepView is one step of a basis in plain words, with the digest that an expert can repeat.
type stepView struct {
	What   msg.Text
	SHA256 string
}

func stepsOf(file *verify.File) (steps []stepView) {
	for _, step := range file.Basis {
		what := msg.TermStep(string(step.Kind))
		if step.By != nil {
			what = msg.BasisBy(what, nameOf(*step.By))
		}
		if step.Name != "" {
			what = msg.BasisNamed(what, step.Name)
		}
		if step.Count > 1 {
			what = msg.BasisCounted(what, step.Count)
		}
		if !step.ProvenTime.IsZero() {
			what = msg.BasisDated(what, step.ProvenTime)
		}
		steps = append(steps, stepView{What: what, SHA256: step.SHA256})
	}
	return steps
}

// Steps are those of the basis.
func (v fileView) Steps() []stepView { return stepsOf(v.File) }

// BasisTitle stands above them.
func (fileView) BasisTitle() msg.Text { return msg.BasisTitle }

func (w *textReport) basis(file *verify.File) {
	if len(file.Basis) > 0 {
		w.say(1, msg.LineBasis)
	}
	for i, step := range stepsOf(file) {
		w.say(2, msg.LineStep(i+1, step.What, step.SHA256))
	}
}

// basisLines give the steps to programs, as "step sha256".
func basisLines(file *verify.File) (lines []string) {
	for _, step := range file.Basis {
		lines = append(lines, string(step.Kind)+" "+step.SHA256)
	}
	return lines
}

func basisCells(file *verify.File) []cell {
	return []cell{{column: "assurance", value: string(file.Assurance)}, {column: "basis", value: strings.Join(basisLines(file), " | ")}}
}

func countedVerdict(verdict string) msg.Text {
	if policy.Verdict(verdict) == dated {
		return msg.ShowOnlyDated
	}
	return msg.TermVerdict(verdict)
}
