package msg

// What each limit on unpacking counts.
var (
	LimitPackageDepth      = define("limit.package-depth", "ZIPs and mails that are unpacked, one inside another")
	LimitUnpackedMailBytes = define("limit.unpacked-mail-bytes", "bytes in the attachments of a mail that is unpacked, or of all mails in one ZIP")
	LimitEntryMemory       = define("limit.entry-memory", "bytes of a ZIP's compressed file that are kept in memory, so that it need not be expanded again")
	LimitEntryExpansions   = define("limit.entry-expansions", "times that a ZIP's compressed file is expanded in order to read it out of order")
)

// Why a package is not unpacked.
var (
	UnpackRefused       = define1[Text]("unpack.refused", "the files in it were not validated: {cause}")
	UnpackNotListed     = define("unpack.not-listed", "the ZIP is cut off, or its list of files is damaged")
	UnpackNameTaken     = define1[string]("unpack.name-taken", "{name|quoted} lies beside it, so their paths could not be told apart")
	UnpackLongHeaders   = define("unpack.long-headers", "the headers of the mail are too long to be read")
	UnpackMailAmbiguous = define1[Text]("unpack.mail-ambiguous", "mail programs could find different attachments in it ({fault})")
)

// What is said of a package that is not unpacked.
var (
	LimitSearchedPackageFiles = define("limit.searched-package-files", "files that are searched for a signature in a ZIP or a mail that is not unpacked")
	LimitSearchedPackageBytes = define("limit.searched-package-bytes", "bytes that are searched for a signature in a ZIP or a mail that is not unpacked")
	TypeHoldsSigned           = define1[Text]("type.holds-signed", "{kind} that holds signed files, which --unpack validates")
)

// SavedFolderLeftOut is a note on a run that saves content below a folder which it validates.
var SavedFolderLeftOut = define1[string]("unpack.saved-folder-left-out", "the files in {folder|quoted} are not validated, since content is saved there")
