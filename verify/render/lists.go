package render

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// territories are those whose trusted lists bear on some file of a report.
type territories map[string]bool

func (t *territories) addAll(head *verify.Head) {
	for _, list := range head.TrustedLists {
		t.add(list.Territory)
	}
}

func (t *territories) add(names ...string) {
	for _, territory := range names {
		if *t == nil {
			*t = territories{}
		}
		(*t)[territory] = true
	}
}

// listNotes gives a note of its own to each faulty list that bears on a file, and one to all the others.
func listNotes(head *verify.Head, bearing territories) (notes []msg.Text) {
	var others []verify.TrustedList
	for _, list := range head.TrustedLists {
		isPivot := list.ListOfLists && !list.Used
		switch {
		case list.Used && list.Message == "", isPivot:
		case list.ListOfLists || bearing[list.Territory]:
			notes = append(notes, listNote(list))
		default:
			others = append(others, list)
		}
	}
	if len(others) == 1 {
		return append(notes, listNote(others[0]))
	}
	unused := namesOf(slices.DeleteFunc(slices.Clone(others), func(list verify.TrustedList) bool { return list.Used }))
	doubted := namesOf(slices.DeleteFunc(others, func(list verify.TrustedList) bool { return !list.Used }))
	switch {
	case unused != "" && doubted != "":
		notes = append(notes, msg.ShowListsUnusedAndStale(unused, doubted))
	case unused != "":
		notes = append(notes, msg.ShowListsUnused(unused))
	case doubted != "":
		notes = append(notes, msg.ShowListsStale(doubted))
	}
	return notes
}

// eachListNote gives every faulty list a note of its own.
func eachListNote(head *verify.Head) (notes []msg.Text) {
	for _, list := range head.TrustedLists {
		if !list.Used || list.Message != "" {
			notes = append(notes, listNote(list))
		}
	}
	return notes
}

func listNote(list verify.TrustedList) msg.Text {
	if list.Used {
		return msg.ShowListNote(list.Source, list.Message)
	}
	return msg.ShowListUnused(list.Source, list.Message)
}

func namesOf(lists []verify.TrustedList) string {
	var names []string
	for _, list := range lists {
		names = append(names, plaintext.Line(cmp.Or(list.Territory, list.Source)))
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ", ")
}

// storeNote says how old the trust store is, and which list of lists it holds.
func storeNote(head *verify.Head) msg.Text {
	list := euListOfLists(head)
	return msg.ShowStoreAge(head.TrustStore.Updated, head.TrustStore.AgeDays, list.Sequence, list.Issued)
}

// euListOfLists returns the zero value where none is in use.
func euListOfLists(head *verify.Head) verify.TrustedList {
	for _, list := range head.TrustedLists {
		if list.Used && list.Territory == "EU" {
			return list
		}
	}
	return verify.TrustedList{}
}

// listsOf names the issues of the lists that bear on a file.
func listsOf(file *verify.File, head *verify.Head) (issues []msg.Text) {
	for _, list := range head.TrustedLists {
		if list.Used && slices.Contains(file.Territories, list.Territory) {
			issues = append(issues, msg.ShowListIssue(msg.ListsIssue(list.Territory, list.Sequence), list.Issued))
		}
	}
	return issues
}

// droppedLists names the territories for which a list was pointed to, but none is in use. Where
// some of them bear on the file, it names only those.
func droppedLists(file *verify.File, head *verify.Head) string {
	var dropped, bearing []verify.TrustedList
	for _, list := range head.TrustedLists {
		inUse := func(other verify.TrustedList) bool { return other.Used && other.Territory == list.Territory }
		if list.SHA256 != "" || slices.ContainsFunc(head.TrustedLists, inUse) {
			continue
		}
		dropped = append(dropped, list)
		if slices.Contains(file.Territories, list.Territory) {
			bearing = append(bearing, list)
		}
	}
	if len(bearing) == 0 && len(listsOf(file, head)) == 0 {
		return namesOf(dropped) // Nothing tells which list it would be.
	}
	return namesOf(bearing)
}

// wantsEULists reports whether a certificate with no known root says that it is qualified, and the EU's lists were not asked.
func wantsEULists(file *verify.File, head *verify.Head) bool {
	claims := func(chain []policy.Link) bool { return len(chain) > 0 && chain[0].ClaimsQualified }
	claimed := claims(file.Chain) || slices.ContainsFunc(file.Signatures, func(s policy.Signature) bool {
		return s.Reason == policy.NoCertificateChainFound && claims(s.Chain)
	})
	return claimed && !euListOfLists(head).Used
}

// lacksOnlyARoot reports whether all of a file matches its signatures, and nothing is against them but an unknown root.
func lacksOnlyARoot(file *verify.File) bool {
	aboutTrust := []policy.CheckID{
		policy.CheckPath, policy.CheckQuorum, policy.CheckExpectedSigner, policy.CheckLevel, policy.CheckTimestampTrusted, policy.CheckTimestampQualified,
	}
	isAgainst := func(c policy.Check) bool { return c.Status == policy.CheckFailed && !slices.Contains(aboutTrust, c.ID) }
	isPartial := func(s policy.Signature) bool {
		return !s.Intact || s.Scope != policy.ScopeFile || slices.ContainsFunc(s.Checks, isAgainst)
	}
	return file.Reason == policy.NoCertificateChainFound && len(file.Signatures) > 0 &&
		!slices.ContainsFunc(file.Checks, isAgainst) && !slices.ContainsFunc(file.Signatures, isPartial)
}
