package msg

import "time"

// What each limit on exhibits counts.
var (
	LimitExhibitIndexBytes    = define("limit.exhibit-index-bytes", "bytes in an exhibit's SHA256SUMS or exhibit.json")
	LimitExhibitInflatedBytes = define("limit.exhibit-inflated-bytes", "bytes in the compressed entries of an exhibit that was packed again")
)

// What a replay says before its results.
var (
	ExhibitSendersAnchors = define1[[]Text]("exhibit.senders-anchors", "the trust anchors are the sender's choice, so a pass means nothing until you have confirmed their fingerprints by another way: {anchors|; }")
	ExhibitNoAnchors      = define("exhibit.no-anchors", "the trust anchors are the sender's choice, and the sender chose none")
	ExhibitOwnAnchors     = define("exhibit.own-anchors", "your anchors replace the exhibit's, whose anchors, timestamp anchors and trusted lists count for nothing")
	ExhibitAnchor         = define2[string, string]("exhibit.anchor", "{subject|quoted}, SHA-256 {fingerprint}")
	ExhibitStampAnchor    = define2[string, string]("exhibit.stamp-anchor", "{subject|quoted}, for timestamps only, SHA-256 {fingerprint}")
	ExhibitListSigner     = define2[string, string]("exhibit.list-signer", "{subject|quoted}, as a signer of trusted lists, SHA-256 {fingerprint}")
	ExhibitSendersRules   = define3[string, string, time.Time]("exhibit.senders-rules", "the sender also chose the files, the evidence, the policy ({policy}, SHA-256 {fingerprint}) and the validation time ({time}), and nothing later or left out is seen")
	ExhibitOwnTime        = define3[string, string, time.Time]("exhibit.own-time", "the sender chose the files, the evidence and the policy ({policy}, SHA-256 {fingerprint}), and you chose the validation time ({time})")
	ExhibitNotCompared    = define("exhibit.not-compared", "the exhibit's own reports rest on the sender's choices, so rely on this report alone")
	ExhibitOtherRelease   = define1[string]("exhibit.other-release", "the exhibit says that it was made by {program|quoted}, which is another build, so of its reports only the files, verdicts, signers, times and scopes are checked; rely on this report, and not on the wording of its reports or its README")
	ExhibitSealed         = define3[[]Text, Text, Text]("exhibit.sealed", "the seal on the exhibit ({files|, }) has the verdict {verdict}: {finding}")
	ExhibitFetched        = define("exhibit.fetched", "the sender validated online, and this report rests on what the exhibit kept of that")
	ExhibitTrustedBy      = define("exhibit.trusted-by", "the sender of the exhibit chose it, and it counts for this exhibit alone")
	ExhibitAlone          = define("exhibit.alone", "an exhibit is opened by itself, so remove all else but its seal and the roots that you trust")
)

// Why an exhibit is not what it should be.
var (
	ExhibitNone         = define1[string]("exhibit.none", "it is no exhibit, or a part is missing: there is no {name}")
	ExhibitBadZIP       = define1[string]("exhibit.bad-zip", "it is no ZIP that every program reads alike ({detail})")
	ExhibitAltered      = define1[string]("exhibit.altered", "{name|quoted} was altered")
	ExhibitAdded        = define1[string]("exhibit.added", "{name|quoted} was added")
	ExhibitMissing      = define1[string]("exhibit.missing", "{name|quoted} is missing")
	ExhibitMalformed    = define2[string, Text]("exhibit.malformed", "{name} cannot be read: {cause}")
	ExhibitNoResult     = define1[string]("exhibit.no-result", "{name|quoted} has no result")
	ExhibitOtherFiles   = define1[string]("exhibit.other-files", "report.json is about other files than the exhibit holds, beginning at {name|quoted}")
	ExhibitOtherVerdict = define3[string, Text, Text]("exhibit.other-verdict", "for {name|quoted}, report.json gives the verdict {stated}, but the replay gives {found}")
	ExhibitUntrue       = define1[string]("exhibit.untrue", "{name} says otherwise than the replay")
	ExhibitSealBroken   = define("exhibit.seal-broken", "the seal on the exhibit does not hold")
	ExhibitUnsound      = define1[[]Text]("exhibit.unsound", "the exhibit cannot be relied on: {faults|; }")
)

// An exhibit's README.
var (
	ReadmeTitle    = define("readme.title", "An exhibit of signed files")
	ReadmePurpose  = define2[string, time.Time]("readme.purpose", "this archive holds files that {program} validated as of {time}, and all that is needed to check the verdicts again, years later and offline")
	ReadmeContents = define("readme.contents", "the file report.html is the report for people, and report.json the same for programs. The folder files holds what was validated, trust holds the anchors and trusted lists, and evidence holds certificates, revocation data and signature policies. The rules are in policy.yaml, and the other settings in exhibit.json. SHA256SUMS shows damage, but anyone who alters a part can write it anew; only a signature or an evidence record beside the archive seals it")
	ReadmeReplay   = define("readme.replay", "Checking it with pngdsig")
	ReadmeHow      = define("readme.how", "the first command validates the files again, with no network and without unpacking anything. It ends with status 2 if a part was altered or a verdict differs from report.json. The second uses a root that you trust in place of the sender's anchors")
	ReadmeOpenSSL  = define("readme.openssl", "Checking it with OpenSSL alone")
	ReadmeSteps    = define("readme.steps", "unpack the archive into an empty folder, and run there each line that begins with a dollar sign, without that sign. They need a POSIX shell, sha256sum and OpenSSL 3. Read them first, since they come from the sender")
	ReadmeScope    = define("readme.scope", "these steps check that each signature fits its data and, where it passed, its signature timestamps and its chain at the time that the report gives. They do not check revocation, archive timestamps, countersignatures, the policy, or that nothing was added outside the signed bytes. Your OpenSSL may lack a rare algorithm")
	ReadmeEvidence = define("readme.evidence", "these lines print the revocation data that the exhibit adds to what the files carry")
	ReadmeLayer    = define1[int]("readme.layer", "cut out the bytes that layer {number} signs, and join its two dSIG chunks into one signature")
	ReadmeBroken   = define("readme.broken", "the report does not find this intact, so expect the next step to fail")
	ReadmeNoRecipe = define1[string]("readme.no-recipe", "there is no recipe for {name|quoted}, since it holds no signature in a form that these tools can check")
)

// Who chose what, where the recipient of an exhibit has made choices.
var (
	ExhibitChoices        = define2[[]Text, []Text]("exhibit.choices", "the sender chose {senders|, }; you chose {own|, }")
	ExhibitChoiceFiles    = define("exhibit.choice-files", "the files and the evidence in the exhibit")
	ExhibitChoicePolicy   = define2[string, string]("exhibit.choice-policy", "the policy ({policy}, SHA-256 {fingerprint})")
	ExhibitChoiceTime     = define1[time.Time]("exhibit.choice-time", "the validation time ({time})")
	ExhibitChoiceEvidence = define("exhibit.choice-evidence", "further evidence")
	ExhibitValidatedToday = define1[time.Time]("exhibit.validated-today", "this file was validated as of {time}, since a certificate was revoked after the exhibit's time, and that time is only the sender's word")
)

// What an exhibit's report says that its files do not bear out.
var (
	ExhibitMisstates    = define3[string, string, Text]("exhibit.misstates", "for {name|quoted}, {report} says otherwise than the replay about {aspect}")
	ExhibitAspectSigner = define("exhibit.aspect-signer", "the signer")
	ExhibitAspectTime   = define("exhibit.aspect-time", "the time")
	ExhibitAspectScope  = define("exhibit.aspect-scope", "what was signed")
)

// The steps for an evidence record.
var (
	ReadmeClimb  = define("readme.climb", "the next line writes a script for evidence records. It hashes a digest together with the neighbours that the record lists, level by level, up to the value that a timestamp covers. Its numbers say where in the record each neighbour lies")
	ReadmeRecord = define2[string, string]("readme.record", "follow the evidence record {record|quoted} from {name|quoted} to its first timestamp, and on through each renewal")
)
