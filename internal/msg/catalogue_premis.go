package msg

// What a PREMIS report says beside the findings.
var (
	EventPolicy      = define2[string, string]("event.policy", "validated under the policy {policy}, SHA-256 {fingerprint}")
	EventTimeAssumed = define1[Text]("event.time-assumed", "{detail}, as of a time that was given and not read from the clock")
	EventSkipped     = define1[Text]("event.skipped", "skipped, and not validated: {kind}")
	EventAnchor      = define1[Text]("event.anchor", "trust anchor: {anchor}")
	EventList        = define2[string, string]("event.list", "trusted list: {source}, SHA-256 {fingerprint}")
)
