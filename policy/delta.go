package policy

import (
	"errors"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// A MissingDeltaError, among a Case's FetchFailures, says that a CRL was fetched but not the delta CRL
// that is named for it. The base then speaks until its own nextUpdate, with a warning.
type MissingDeltaError struct {
	Certificate *pkix.Certificate
	Causes      []error // each with its URL
}

func (e *MissingDeltaError) Error() string { return e.Wording().String() }

// Wording is the error as a code with its arguments.
func (e *MissingDeltaError) Wording() Wording {
	return msg.FetchNoDelta(e.Certificate.String(), wordings(e.Causes))
}

// deltaWarnings are of the fetching and not of the file, so a replay does not have them.
func (c *Case) deltaWarnings() (warnings []Check) {
	for _, failures := range c.FetchFailures {
		for _, failure := range failures {
			missing, ok := errors.AsType[*MissingDeltaError](failure)
			if ok {
				warnings = append(warnings, NewCheck(CheckRevocation, CheckWarning, msg.FetchMayMiss(missing.Wording())))
			}
		}
	}
	slices.SortFunc(warnings, func(a, b Check) int { return strings.Compare(a.Message, b.Message) })
	return slices.Compact(warnings)
}
