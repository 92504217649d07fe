package msg

// What a file is that was given in place of a signature.
var (
	TypeEnvelopedCMS       = define("type.enveloped-cms", "an encrypted CMS message (enveloped data)")
	TypeAuthEnvelopedCMS   = define("type.auth-enveloped-cms", "an encrypted CMS message (authenticated-enveloped data)")
	TypeSignedEnvelopedCMS = define("type.signed-enveloped-cms", "an encrypted CMS message (signed-and-enveloped data)")
	TypeDigestedCMS        = define("type.digested-cms", "a CMS message with a digest and no signature (digested data)")
	TypeCompressedCMS      = define("type.compressed-cms", "a compressed CMS message (compressed data)")
	TypeAuthenticatedCMS   = define("type.authenticated-cms", "a CMS message with a MAC and no signature (authenticated data)")
	TypeDataCMS            = define("type.data-cms", "a CMS message with no signature (plain data)")
	TypeTimestampRequest   = define("type.timestamp-request", "a request for a timestamp")
	TypeCertificate        = define("type.certificate", "a certificate")
	TypeCertificateRequest = define("type.certificate-request", "a request for a certificate")
	TypeCRL                = define("type.crl", "a certificate revocation list (CRL)")
	TypeOCSPResponse       = define("type.ocsp-response", "an OCSP response")
	TypePrivateKey         = define("type.private-key", "a private key")
	TypePublicKey          = define("type.public-key", "a public key")
	TypePKCS12             = define("type.pkcs12", "a PKCS#12 key file")
)

// Formats that can hold an image as it stands.
var (
	TypeDICOM    = define("type.dicom", "a DICOM file")
	TypeWARC     = define("type.warc", "a web archive (WARC)")
	TypeFormData = define("type.form-data", "the body of a web form")
	TypeLHA      = define("type.lha", "an LHA archive")
	TypeZlib     = define("type.zlib", "a zlib or deflate stream")
)

// Signed mail.
var (
	TypeMailHolding     = define1[Text]("type.mail-holding", "an S/MIME message that holds {type}")
	TypeEncryptedMail   = define("type.encrypted-mail", "an encrypted mail")
	TypeOutlookMessage  = define("type.outlook-message", "an Outlook message (.msg)")
	TypeTNEF            = define("type.tnef", "an Outlook attachment (winmail.dat)")
	MailHeadersUnsealed = define1[string]("mail.headers-unsealed", "the mail headers outside the signature are unsealed, so anyone could have written them: {names}")
	MailExtraPart       = define2[string, string]("mail.extra-part", "the message has a further part that the signature does not seal (name {name|quoted}, type {type|quoted})")
	MailText            = define1[Text]("mail.text", "text stands {where}, and no signature seals it")
	MailUnsealed        = define2[Text, Text]("mail.unsealed", "{what} stands {where}, so another program may show something that this signature does not seal")
	MailPreamble        = define("mail.preamble", "before the message's first part")
	MailEpilogue        = define("mail.epilogue", "after the message's last part")
	MailAmongHeaders    = define("mail.among-headers", "among the message's unsealed headers")
	MailTwoContents     = define("mail.two-contents", "the signature part holds content of its own, so mail programs may check one content and show the other")
	MailBinaryConverted = define("mail.binary-converted", "the signed part holds binary data, and has the signed digest only once its line ends are converted to CR LF, which makes it other data")
	MailTokenUnreadable = define1[Text]("mail.token-unreadable", "the timestamp part cannot be read ({cause})")
	MailMissing         = define1[Text]("mail.missing", "{part} is missing from the message")
	MailAmbiguous       = define2[Text, Text]("mail.ambiguous", "{part} has {fault}, which mail programs read differently")
	MailRepeatedHeader  = define1[string]("mail.repeated-header", "more than one {name} header")

	MailPlace = defineTerms("mail.place", map[string]string{
		"top": "the message", "signed-part": "the signed part", "signature-part": "the signature part",
		"envelope-part": "the part with the envelope", "timestamp-part": "the timestamp part",
	})
	MailFault = defineTerms("mail.fault", map[string]string{
		"malformed-header":   "a malformed header",
		"bad-content-type":   "a malformed Content-Type header",
		"bad-boundary":       "a boundary that is missing, repeated or malformed",
		"near-boundary":      "a line that is nearly a boundary",
		"encoded-multipart":  "a transfer encoding on a multipart",
		"unknown-encoding":   "a transfer encoding whose name is unknown, or has stray quotes or a semicolon",
		"misleading-comment": "a comment in its Content-Type header that looks like a media type or a parameter",
		"lines-before":       "lines before its headers, such as an exporter or a server writes",
		"text-before-pem":    "text before its PEM block",
		"bad-emlx":           "a count of bytes (.emlx) that is wrong, or that more than a property list follows",
		"body-elsewhere":     "a body that Apple Mail has moved to another file (.partial.emlx)",
		"undecodable":        "a broken transfer encoding",
		"unclosed":           "a multipart with no last boundary",
		"part-after-end":     "a part after the last boundary",
		"second-message":     "a second message after it",
		"wrong-media-type":   "a media type that is not that of a signature",
	})
)

// What a mail store did to a mail, and whom the mail says that it is from.
var (
	MailQuotedFrom        = define("mail.quoted-from", "the signed part fits its signature only once the \">\" is taken off lines that begin \">From \", which an mbox adds and not every program takes off again")
	MailDoubledDots       = define("mail.doubled-dots", "the signed part fits its signature only once a full stop is taken off lines that begin with two, which a POP or SMTP transfer adds")
	MailSenderFits        = define1[string]("mail.sender-fits", "the mail says that it is from {address|quoted}, which is an address in the signer's certificate")
	MailSenderDiffers     = define2[string, string]("mail.sender-differs", "the mail's From is {address|quoted}, which is not an address in the certificate of {name}")
	MailSenderUncertified = define2[string, string]("mail.sender-uncertified", "the mail's From is {address|quoted}, and the certificate of {name} holds no address")
)

// How reports show a signed mail.
var (
	ShowMail                     = define("show.mail", "signed mail (S/MIME)")
	ShowSignedMailParts          = define("show.signed-mail-parts", "signed mail (S/MIME), whose signature covers these parts")
	ShowUnconfirmedMailParts     = define("show.unconfirmed-mail-parts", "mail (S/MIME) with these parts, which are not confirmed as signed")
	ShowUnnamedPart              = define1[int]("show.unnamed-part", "part {number}, which has no name")
	ShowNamedAttachment          = define1[string]("show.named-attachment", "the attachment {name|quoted}")
	ShowAttachment               = define2[Text, int64]("show.attachment", "{name}: {size|# byte|# bytes}")
	ShowAttachmentHash           = define2[Text, string]("show.attachment-hash", "{attachment}, SHA-256 {hash}")
	ShowMoreAttachments          = define1[int]("show.more-attachments", "and {parts|# further part|# further parts}, which the JSON report lists")
	CaptionAttachment            = define1[Text]("caption.attachment", "Preview of {attachment}, as it was examined.")
	CaptionUnconfirmedAttachment = define1[Text]("caption.unconfirmed-attachment", "Preview of {attachment}, as it was examined, not confirmed as genuine.")
)
