package main

import (
	"slices"
	"time"
)

// A stackResult is what the properties need of a file's result. It has its own types, so that any release's report fits.
type stackResult struct {
	Path, SHA256, Verdict, Message string
	Assurance                      string
	Basis                          []stackStep
	ProvenTime                     time.Time `json:"proven_time"`
	Content                        struct{ Path string }
	Sidecars                       []struct{ Path string }
	Timestamps                     []struct{ Time time.Time }
	Signatures                     []struct {
		Verdict, Scope string
		LaterChanges   string `json:"later_changes"`
		Signer         struct{ SHA256 string }
		TimeProven     bool      `json:"time_proven"`
		BestTime       time.Time `json:"best_signature_time"`
	}
}

// claims returns who a passed file is reported to be signed by, and each time by which it is reported to have existed.
func (r stackResult) claims() (signers []string, times []time.Time) {
	for _, s := range r.Signatures {
		// Of a signature in a PDF, the report may say that another signer has added to what is shown.
		isOverAll := slices.Contains([]string{"", "none", "invisible"}, s.LaterChanges)
		if s.Verdict != "passed" || s.Scope != "file" || !isOverAll {
			continue
		}
		signers = append(signers, s.Signer.SHA256)
		if s.TimeProven {
			times = append(times, s.BestTime)
		}
	}
	if carriers := r.carriers(); len(carriers) == 1 {
		signers = append(signers, carriers[0].By.SHA256)
		if !carriers[0].ProvenTime.IsZero() {
			times = append(times, carriers[0].ProvenTime)
		}
	}
	switch {
	case !r.ProvenTime.IsZero():
		times = append(times, r.ProvenTime)
	case len(r.Signatures) == 0 && len(r.Timestamps) > 0:
		times = append(times, r.Timestamps[0].Time)
	}
	return signers, times
}

// isOnlyCosignedAfter reports whether the signer signed a PDF to which others added nothing but their signatures.
func (r stackResult) isOnlyCosignedAfter(signer string) bool {
	for _, s := range r.Signatures {
		if s.Verdict == "passed" && s.Signer.SHA256 == signer && s.LaterChanges == "signatures" {
			return true
		}
	}
	return false
}

// A stackStep is one step of a basis.
type stackStep struct {
	Step, SHA256 string
	By           struct{ SHA256 string }
	ProvenTime   time.Time `json:"proven_time"`
}

// carriers returns the steps that are signatures, tokens or records. Only a container has several.
func (r stackResult) carriers() []stackStep {
	return slices.DeleteFunc(slices.Clone(r.Basis), func(step stackStep) bool { return step.By.SHA256 == "" })
}

// faultOfBasis says what is wrong with the basis or the assurance of a file with that SHA-256, if anything.
func (r stackResult) faultOfBasis(sha256 string) string {
	if r.Verdict != "passed" {
		if len(r.Basis) > 0 || r.Assurance != "" {
			return "a file that does not pass has a basis or an assurance"
		}
		return ""
	}
	switch {
	case len(r.Basis) == 0:
		return "a pass has no basis"
	case r.Basis[0].SHA256 != sha256 || r.SHA256 != sha256:
		return "a basis does not begin with the file's bytes"
	case r.Basis[len(r.Basis)-1].By.SHA256 == "":
		return "a basis does not end in a signature or a token"
	}
	for _, carrier := range r.carriers() {
		want := "dated"
		if carrier.Step == "signature" {
			want = "signed"
		}
		if r.Assurance != want {
			return "the assurance is not that of the basis"
		}
	}
	return ""
}
