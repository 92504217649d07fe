package msg

import "time"

// What stands between a file and a pass.
var (
	VerdictNoChain           = define("verdict.no-chain", "no signature or timestamp that passes is over all that the file shows")
	VerdictInnerUnproven     = define1[Text]("verdict.inner-unproven", "the signed content has signatures of its own, and among them {finding}")
	VerdictOnlyDated         = define1[Text]("verdict.only-dated", "{finding}; that proves a time, and no signer")
	VerdictSignatureRequired = define("verdict.signature-required", "the policy demands a signature, and only timestamps cover the file")
	RemedySignedCopy         = remedy("remedy.signed-copy", "ask for the signed file, or for its detached signature")
	ContainerOwnUnread       = define1[Text]("container.own-unread", "the file is {type}; that signature is not validated here, and a timestamp says nothing of it")
	ContainerInnerLeftUnread = define1[Text]("container.inner-left-unread", "the content seems to hold signatures of its own, which were not validated ({cause}); save it, and validate it apart")
	LimitInnerSigners        = define("limit.inner-signers", "signers and timestamps in the containers and signed entries inside one file")
)

// The basis of a pass, and a pass that is only dated, as people read them.
var (
	BasisTitle       = define("basis.title", "What the pass rests on, step by step")
	BasisBy          = define2[Text, Text]("basis.by", "{step}, by {name}")
	BasisNamed       = define2[Text, string]("basis.named", "{step} ({name|quoted})")
	BasisCounted     = define2[Text, int]("basis.counted", "{step} ({count} in all)")
	BasisDated       = define2[Text, time.Time]("basis.dated", "{step}, no later than {time}")
	LineBasis        = define("line.basis", "basis:")
	LineStep         = define3[int, Text, string]("line.step", "{number}. {step}: SHA-256 {sum}")
	LeadOnlyDated    = define("lead.only-dated", "Only as to its age.")
	AnswerOnlyDated  = define("answer.only-dated", "It is proven to have existed by then, unchanged. Anyone can have any file timestamped, so nothing shows who made it, or that it is genuine.")
	CaptionWithDated = define2[Text, int]("caption.with-dated", "{tally} (only dated, not signed: {count})")
)

// TermStep words each kind of step in a basis.
var TermStep = defineTerms("term.step", map[string]string{
	"file":             "the file, as it was given",
	"decoded":          "the same, with its text encoding taken off",
	"envelope-content": "all the content of that envelope",
	"covered-chunks":   "all of that image but its outermost signature",
	"mail-body":        "the body of that mail, without its headers",
	"signed-part":      "the signed part of that mail, without the headers outside it",
	"attachment":       "the one attachment that is all of it",
	"entries":          "every entry of that container",
	"detached-content": "the content that it was checked against",
	"manifest":         "a list that names entries by their digests",
	"same-bytes":       "an envelope that holds the very same bytes",
	"line-ends":        "the same text, with the line ends of mail",
	"pdf-revision":     "the signed revision of the PDF, after which nothing that is shown has changed",
	"signature":        "a signature over that",
	"timestamp":        "a timestamp over that",
	"evidence-record":  "an evidence record over that",
})

// A dated pass among the totals, which commas part.
var (
	ShowOnlyDated = define("show.only-dated", "dated but not signed")
)
