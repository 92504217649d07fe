package msg

import "time"

// The age of a status, and the standing of timestamp authorities.
var (
	RevocationTooOld              = define3[Text, string, time.Time]("revocation.too-old", "the signer's latest status, {source}, was more than {span} old at {time}, which the policy does not allow")
	RevocationTooOldForQualified  = define2[Text, time.Time]("revocation.too-old-for-qualified", "the qualified level rests on {source}, which was more than 24 hours old at {time}; Implementing Regulation (EU) 2025/1945 allows no older status")
	RenewStatusTooOld             = define2[Text, string]("renew.status-too-old", "{source} becomes more than {span} old")
	RemedyLaterStatus             = Remedy(define("remedy.later-status", "a later CRL or OCSP response would settle it"))
	RevocationAuthorityIsAnchor   = define1[string]("revocation.authority-is-anchor", "the timestamp authority {name} is named or listed, and is trusted with no status: a revocation that is not at hand goes unseen")
	ListingRestsOnWithdrawn       = define("listing.rests-on-withdrawn", "the qualified level rests on a timestamp whose authority has since been withdrawn, and no other shows that it was not backdated")
	ListingNotQualifiedWhenProven = define1[time.Time]("listing.not-qualified-when-proven", "at the earliest time that the token is known to have existed ({known|day}) the trusted list no longer showed its authority as qualified, so its own time may have been written in later")
)

// What reports show of pseudonyms, trusted lists and the trust store.
var (
	ShowPseudonym           = define1[Text]("show.pseudonym", "{name} (a pseudonym)")
	LinePseudonym           = define("line.pseudonym", "this name is a pseudonym, and not the signer's own")
	LineMatches             = define("line.matches", "the content matches its signature, but nothing trusted says whose key that is")
	LineLists               = define1[[]Text]("line.lists", "trusted lists: {issues|; }")
	ShowListIssue           = define2[Text, time.Time]("show.list-issue", "{list} of {issued|day}")
	ShowListsUnused         = define1[string]("show.lists-unused", "Trusted lists that are missing or not used: {territories}.")
	ShowListsStale          = define1[string]("show.lists-stale", "Trusted lists that are closed or may be out of date: {territories}.")
	ShowListsUnusedAndStale = define2[string, string]("show.lists-unused-and-stale", "Trusted lists that are missing or not used: {unused}; closed or perhaps out of date: {stale}.")
	ShowStoreAge            = define4[time.Time, int, int, time.Time]("show.store-age", "The EU trust store was updated on {updated|day} and was {days|# day|# days} old, with list of lists no. {sequence} of {issued|day}.")
	HintEU                  = define("hint.eu", "the certificate says that it is qualified, so try the EU's lists: run \"pngdsig trust update\", and then \"pngdsig verify --trust-eu --online\" on this file")
)

func init() { enter("page.pseudonym", "This name is a pseudonym.") }
