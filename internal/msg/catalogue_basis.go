package msg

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
