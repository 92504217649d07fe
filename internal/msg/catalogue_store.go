package msg

import "time"

// What the limits on a folder, a pack or a store of trusted lists count.
var (
	LimitCollectionLists = define("limit.collection-lists", "trusted lists in one folder or store, or entries in one pack")
	LimitCollectionBytes = define("limit.collection-bytes", "bytes of all trusted lists in one folder, pack or store")
)

// The EU trust store.
var (
	StoreListDamaged    = define("store.list-damaged", "its file in the store is damaged or lost")
	StoreListAbsent     = define("store.list-absent", "it is not in the store")
	StoreListNotOffered = define("store.list-not-offered", "it was not among the lists that the store was updated from")
	StoreOfferedOlder   = define("store.offered-older", "an earlier issue was offered, and not taken")
	StoreListKept       = define2[Text, Text]("store.list-kept", "trusted list {list} was not confirmed by the last update, and a later issue may withdraw services: {cause}")
	StoreNotUpdated     = define1[Text]("store.not-updated", "the EU trust store could not be updated, and is used as it was: {cause}")
)

// A pack of trusted lists on the page.
var (
	SubmissionServicePack = define("submission.service-pack", "only the operator of this service chooses the trusted lists")
	SubmissionEULists     = define2[int, time.Time]("submission.eu-lists", "The EU's list of lists, no. {sequence} of {issued|day}")
	SubmissionTrustedPack = define2[string, int]("submission.trusted-pack", "it is in {source} with {lists|# national list|# national lists}, and leads back to the Commission's signers, whose fingerprints are built into this page")
)

func init() {
	enter("screen.role-lists", "The EU’s trusted lists")
	enter("screen.policy-qualified", "Qualified (EU)")
}

// What a replay says where an exhibit names no anchor and no signer of lists.
var (
	ExhibitEULists = define("exhibit.eu-lists", "trust rests on the EU's lists alone, whose signers are built in; the sender chose which lists and which issues, so compare with the current lists")
)
