package msg

import "time"

// Notes on a run as a whole.
var (
	RunAnchorRejected          = define1[string]("run.anchor-rejected", "the certificate of {name} is not used as a trust anchor: its OpenSSL trust settings reject that use")
	RunTimestampAnchorRejected = define1[string]("run.timestamp-anchor-rejected", "the certificate of {name} is not used as a timestamp anchor: its OpenSSL trust settings reject that use")
	RunListSignerRejected      = define1[string]("run.list-signer-rejected", "the certificate of {name} is not used as a trusted list signer: its OpenSSL trust settings reject that use")
	RunEvidenceIsDocument      = define1[string]("run.evidence-is-document", "the evidence {path} holds no certificate, CRL or OCSP response; it can only serve as a signature policy")
)

// What is said of a trusted list that was loaded, or could not be.
var (
	ListsIssue        = define2[string, int]("lists.issue", "{territory} no. {sequence}")
	ListsBoth         = define2[Text, Text]("lists.both", "{finding}; {further}")
	ListsSuperseded   = define("lists.superseded", "a later issue of this list was loaded")
	ListsClosed       = define2[Text, time.Time]("lists.closed", "trusted list {list} was closed on {date}, and vouches for nothing later")
	ListsOverdue      = define2[Text, time.Time]("lists.overdue", "trusted list {list} is past its next update ({date}): a later issue may withdraw services")
	ListsSavedCopy    = define2[Text, Text]("lists.saved-copy", "trusted list {list} is a saved copy, and a later issue may withdraw services; it could not be fetched: {cause}")
	ListsUnsureServer = define1[Text]("lists.unsure-server", "trusted list {list} came from a server whose TLS chain is incomplete or untrusted: its own signature is good, but it may not be the latest issue")

	ListsMissing       = define3[string, string, Text]("lists.missing", "trusted list of {territory|quoted} at {url|quoted}: {finding}")
	ListsOffline       = define("lists.offline", "it was not fetched")
	ListsNotHTTP       = define("lists.not-http", "its address is not an http or https URL")
	ListsSecretInURL   = define("lists.secret-in-url", "the server's TLS certificate has an unknown issuer, and the URL may hold a secret")
	ListsMissedAtStart = define("lists.missed-at-start", "it could not be loaded when the run began")
	ListsMisnamed      = define2[string, string]("lists.misnamed", "it calls itself the {type|quoted} list of {territory|quoted}, which is not what points to it")
	ListsCopyOverdue   = define2[Text, time.Time]("lists.copy-overdue", "{cause}, and the saved copy is past its next update ({date})")
	ListsUnsureOverdue = define1[time.Time]("lists.unsure-overdue", "its server's TLS chain is incomplete or untrusted, and it is past its next update ({date})")
	ListsUnsureOlder   = define1[Text]("lists.unsure-older", "its server's TLS chain is incomplete or untrusted, and it gave {list}, which is older than the saved copy")
)

// HintFetchList is what the command adds to ListsOffline.
var HintFetchList = define1[Text]("hint.fetch-list", "{finding}: that needs --online, or --evidence with a saved copy")
