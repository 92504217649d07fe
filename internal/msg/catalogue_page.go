package msg

// What the validator says to the page for people with no terminal, and to a caller of the service.
var (
	LanguageUnknown = define2[string, []Text]("language.unknown", "the language {tag|quoted} is not one of these: {tags|, }")

	SubmissionSample             = define("submission.sample", "this is a made-up sample; its root is trusted for this sample alone, and never for your own files")
	SubmissionTrustedByYou       = define("submission.trusted-by-you", "you added it, and it is forgotten when you close this page")
	SubmissionTrustedByMaker     = define("submission.trusted-by-maker", "whoever made this copy of the page built it in")
	SubmissionTrustedByOperator  = define("submission.trusted-by-operator", "the operator of this service named it")
	SubmissionTrustedList        = define("submission.trusted-list", "the operator of this service relies on this trusted list, and so on the services in it")
	SubmissionForTimestamps      = define1[Text]("submission.for-timestamps", "for timestamps only: {why}")
	SubmissionServiceCertificate = define("submission.service-certificate", "it may complete a chain, but is not trusted: only the operator of this service chooses roots")
	SubmissionServicePolicy      = define("submission.service-policy", "only the operator of this service chooses the policy")
	SubmissionAdviceRoot         = define("submission.advice-root", "this page trusts nobody yet, so nothing can pass; ask the signer's certification authority for its root certificate, and add that file by itself")
	SubmissionAdviceChoose       = define("submission.advice-choose", "a root certificate came with the files, and is not trusted; if you have confirmed its fingerprint with its owner, set it to “Trusted root” above")
	SubmissionAdviceEvidence     = define("submission.advice-evidence", "if the report misses a root, a certificate, a revocation list or the signed content, add that file; this page cannot fetch it")
	SubmissionAdviceContent      = define("submission.advice-content", "a signature, timestamp or record fits none of these files, so its document is missing or was changed; to compare it with one file, keep only those two and set that file to “The signed content”")
	SubmissionAdviceService      = define("submission.advice-service", "if the report misses a certificate, a revocation list or the signed content, add that file; for another root, ask the operator or use the stand-alone page")
	SubmissionOnePolicy          = define("submission.one-policy", "only one policy can be used at a time")
	SubmissionPolicyRefused      = define2[string, []Text]("submission.policy-refused", "the policy {name|quoted} cannot be chosen here, but only these: {names|, }")
	SubmissionEmpty              = define("submission.empty", "this file is empty")
	SubmissionUnreadable         = define("submission.unreadable", "it is named like a certificate or a revocation list, but cannot be read as one")
	SubmissionNotSaved           = define("submission.not-saved", "the check no longer finds that file")
	SubmissionContentOfOne       = define("submission.content-of-one", "content or a record can be named for one file only")

	UploadUnreadableEvidence = define1[[]Text]("upload.unreadable-evidence", "not used, since they cannot be read as certificates or revocation data: {files|, }; a damaged revocation list may have listed a revocation")
	UploadOperatorsAnchors   = define("upload.operators-anchors", "the roots and the policy are those of this service's operator, and the exhibit's own count for nothing")

	ServiceTrustStale = define("service.trust-stale", "the service could not read its trust and evidence again, and used what it had read before")
	LimitUploadParts  = define("limit.upload-parts", "files in one request to the service")
	LimitUploadName   = define("limit.upload-name", "bytes in the name of an uploaded file")
	LimitPageRequest  = define("limit.page-request", "bytes in which the served page lists its files")
)

// The words of that page, which reach it through [Language.ScreenWords]. They are plain text.
func init() {
	for name, english := range map[Code]string{
		"language-name": "English",
		"language":      "Language",
		"title":         "Check a signed scan",
		"purpose":       "See whether a file is intact, who signed it, and when.",
		"private":       "Your files stay on this computer: this page is forbidden to use the network.",
		"uploaded":      "Your files are sent to the service that shows this page. It keeps nothing of them.",
		"no-script":     "This page needs JavaScript.",

		"drop":          "Drop files or a folder here",
		"drop-detail":   "Add a scan, a PDF, a mail or a ZIP, and any signature, timestamp or revocation list that came with it. They pair up by themselves.",
		"choose-files":  "Choose files",
		"choose-folder": "Choose a folder",
		"sample":        "Try the sample",

		"your-files":            "Your files",
		"clear":                 "Remove all",
		"clear-documents":       "Check other files",
		"remove":                "Remove",
		"role-document":         "To be checked",
		"role-content":          "The signed content",
		"role-evidence":         "Evidence, not trusted",
		"role-anchor":           "Trusted root",
		"role-timestamp-anchor": "Trusted for timestamps only",
		"role-signer":           "The expected signer",
		"role-policy":           "The policy",
		"role-unused":           "Not used",
		"role-offered":          "This came with the files, so their sender may have chosen it. Rely on it only if you have confirmed it by another way.",

		"trust":              "Whom this page trusts",
		"trust-service":      "Whom this service trusts",
		"trust-none":         "Nobody yet, so no file can pass.",
		"trust-none-service": "Nobody, so no file can pass.",
		"trust-how":          "To trust a root certificate, or to use a policy, add that file by itself.",
		"trust-how-service":  "Only the operator chooses the roots and the policy. Adding a file here changes neither.",
		"options":            "Options",
		"at":                 "Judge as of this day, at 00:00 UTC (leave empty for now)",
		"policy":             "Policy",
		"policy-default":     "Default",
		"policy-strict":      "Strict",
		"policy-legacy":      "Legacy",

		"token":       "This service needs a token. Ask its operator for it.",
		"token-wrong": "That token is not right.",
		"token-odd":   "A token has only plain letters, digits and signs. Leave out any quotation marks that were copied with it.",
		"token-use":   "Use the token",

		"starting":             "Starting the validator…",
		"checking":             "Checking…",
		"sending":              "Sending…",
		"cancel":               "Stop",
		"stopped":              "Stopped. Nothing was checked.",
		"retry":                "Check again",
		"stopped-kept":         "Stopped. The report stays as it was.",
		"unreachable":          "The service did not answer. Try again later, or tell its operator.",
		"frozen":               "The service has stopped answering. Try again later, or tell its operator.",
		"busy":                 "The service is busy, or not ready. Try again in a moment.",
		"broken":               "The validator stopped, or this browser cannot run it. Try fewer files, or a current browser.",
		"bad-date":             "The date under “Options” is not complete, or lies before 1970.",
		"fault-empty-folder":   "The folder is empty.",
		"senders":              "Roots that the exhibit’s sender chose",
		"senders-detail":       "This page does not trust them. The report below uses them, so it proves nothing until you have confirmed them. To use a root of your own, add it by itself.",
		"save-signed":          "Save the signed document",
		"save-dated":           "Save the dated document",
		"unconfirmed-original": "Its original does not pass either.",
		"save-original":        "Save the original",
		"report":               "Report",
		"save-html":            "Save the report",
		"save-json":            "Save as JSON",
		"print":                "Print",
	} {
		enter("screen."+name, english)
	}
	enter("screen.checked", "Checked {done} of {total}…", kindString, kindString)
	enter("screen.more", "Show the rest ({count})", kindString)
	enter("screen.and-more", "Not listed here: {count}", kindString)
	enter("screen.remove-file", "Remove {name}", kindString)
	enter("screen.use-of", "Use of {name}", kindString)
	enter("screen.policy-in-use", "The policy in use is “{name}”.", kindString)
	enter("screen.problem", "Nothing was checked. {cause} Remove or replace what is at fault.", kindString)
	enter("screen.refused", "The service said: {cause}.", kindString)
	enter("screen.unchecked", "Nothing was checked. {cause}", kindString)
	enter("screen.unsaved", "Nothing was saved. {cause}", kindString)
	enter("screen.untranslated", "The report stays in its former language. {cause}", kindString)
	enter("screen.fault-changed", "“{name}” was changed, moved or deleted after you chose it. Add it again, or remove it.", kindString)
	enter("screen.fault-unreadable-folder", "The browser could not read the folder “{name}”. Use “Choose a folder” for it, or remove it.", kindString)
	enter("screen.too-many", "These are {count} files, and this service takes {most} at once.", kindString, kindString)
	enter("screen.too-large", "This service takes {most} at once. {sizes}", kindString, kindString)
	enter("screen.refused-size", "The upload is too large for this service. {sizes}", kindString)
	enter("screen.sizes", "Your files have {total} in all, and the largest is “{name}”, with {size}.", kindString, kindString, kindString)
}
