package render

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// hintFor names the flag to try on a file, where one could change its verdict.
func hintFor(file *verify.File, head *verify.Head) msg.Text {
	hint := flagHint(file, head)
	dropped := droppedLists(file, head)
	if hint.IsZero() || dropped == "" || !restsOnLists(file) {
		return hint
	}
	return msg.HintDroppedLists(dropped, hint)
}

// restsOnLists reports whether one more trusted list could change the verdict, by an anchor or a qualified status.
func restsOnLists(file *verify.File) bool {
	return file.Reason == policy.NoCertificateChainFound || hasUnanchoredTimestamp(file) ||
		file.Verdict == policy.Indeterminate && slices.ContainsFunc(file.Signatures, func(s policy.Signature) bool {
			return hasFailed(s.Checks, policy.CheckQualification) || hasFailed(s.Checks, policy.CheckTimestampQualified)
		})
}

func hasFailed(checks []policy.Check, id policy.CheckID) bool {
	return slices.ContainsFunc(checks, func(c policy.Check) bool { return c.ID == id && c.Status == policy.CheckFailed })
}

func flagHint(file *verify.File, head *verify.Head) msg.Text {
	orOnline := msg.HintOrOnline
	if head.Online {
		orOnline = func(hint msg.Text) msg.Text { return hint }
	}
	if metPrivateAddress(file, head) {
		orOnline = msg.HintOrPrivate
	}
	switch file.Reason {
	case policy.SignedDataNotFound:
		return msg.HintContent
	case policy.NoSigningCertificateFound:
		return msg.HintCertificate
	case policy.NoCertificateChainFound:
		if wantsEULists(file, head) {
			return msg.HintEU
		}
		if len(head.TrustAnchors) == 0 && len(head.TrustedLists) == 0 {
			return msg.HintNoTrust
		}
		return orOnline(msg.HintRoot)
	case policy.TryLater, policy.RevocationOutOfBoundsNoPOE:
		return orOnline(msg.HintStatus)
	case policy.RevokedNoPOE, policy.RevokedCANoPOE, policy.OutOfBoundsNoPOE, policy.OutOfBoundsNotRevoked:
		if hasUnanchoredTimestamp(file) {
			return msg.HintAuthority
		}
		return msg.HintDate
	case policy.CryptoConstraintsFailureNoPOE:
		return msg.HintLegacy
	case policy.ChainConstraintsFailure, policy.SigConstraintsFailure:
		if hasFailed(file.Checks, policy.CheckExpectedSigner) {
			return msg.HintSigner
		}
		return msg.HintPolicy
	case policy.CertificateChainGeneralFailure:
		return msg.HintChain
	}
	return msg.Text{}
}

// metPrivateAddress reports whether something that the file needed, or a list, lay at an address that was refused.
func metPrivateAddress(file *verify.File, head *verify.Head) bool {
	return msg.Mentions(file.Wording, msg.PrivateAddressCode) || slices.ContainsFunc(head.TrustedLists, func(list verify.TrustedList) bool {
		return msg.Mentions(list.Wording, msg.PrivateAddressCode)
	})
}

func hasUnanchoredTimestamp(file *verify.File) bool {
	return slices.ContainsFunc(file.Signatures, func(s policy.Signature) bool {
		tokens := slices.Concat(tokensIn(s.Timestamps, s.EvidenceRecords), looseTokens(file))
		return slices.ContainsFunc(tokens, func(t policy.Timestamp) bool { return t.Reason == policy.NoCertificateChainFound })
	})
}

// A reasonCount is the number of files with one verdict and reason.
type reasonCount struct {
	Verdict policy.Verdict
	Reason  policy.Reason
	Files   int
	Number  int // from 1, in the order met
}

type reasonCounts []reasonCount

// add counts a file, and returns the Number of its reason, or 0 where it has none.
func (counts *reasonCounts) add(outcome policy.Outcome) int {
	if outcome.Reason == "" {
		return 0
	}
	verdict := known(outcome.Verdict)
	reason := outcome.Reason
	find := func() int {
		return slices.IndexFunc(*counts, func(c reasonCount) bool { return c.Verdict == verdict && c.Reason == reason })
	}
	if find() < 0 && len(*counts) >= limits.ReportReasons.Max {
		reason = "other"
	}
	if find() < 0 {
		*counts = append(*counts, reasonCount{Verdict: verdict, Reason: reason, Number: len(*counts) + 1})
	}
	count := &(*counts)[find()]
	count.Files++
	return count.Number
}

// sorted puts the worst verdict first, and within it the commonest reason.
func (counts reasonCounts) sorted() reasonCounts {
	return slices.SortedFunc(slices.Values(counts), func(a, b reasonCount) int {
		return cmp.Or(slices.Index(verdicts, a.Verdict)-slices.Index(verdicts, b.Verdict), b.Files-a.Files, cmp.Compare(a.Reason, b.Reason))
	})
}
