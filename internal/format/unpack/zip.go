package unpack

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"sync"

	"github.com/pngdsig/pngdsig/internal/format/asic/strictzip"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// harmless faults change neither the name nor the bytes that a program would unpack. After a wrong
// CRC the bytes are whole, and a signature tells better whether they were altered.
var harmless = []strictzip.FaultKind{
	strictzip.Padded, strictzip.BulkyField, strictzip.DescriptorWidth, strictzip.FlagsDisagree, strictzip.UnsafeName, strictzip.WrongCRC,
}

// ofOneEntry are the faults that leave every other entry as it is listed.
var ofOneEntry = []strictzip.FaultKind{
	strictzip.RepeatedName, strictzip.AlikeName, strictzip.EscapingPath, strictzip.SpecialFile, strictzip.Encrypted, strictzip.UnknownMethod,
}

func errorOf(fault strictzip.Fault) error {
	what := msg.ZIPFault(string(fault.Kind))
	if fault.Entry != "" {
		what = msg.ZIPOnEntry(fault.Entry, what)
	}
	return msg.Error(msg.ZIPAmbiguous(what), fault)
}

// containerControl matches what seals a container, which may lack a mimetype (ETSI EN 319 162-1, 4.3.3 and 4.4.3).
var containerControl = regexp.MustCompile(`(?i)^META-INF/.*(signature|timestamp|evidencerecord)`)

// isDocument is true of a ZIP that is one document, as those of Office, OpenDocument and ASiC are.
func isDocument(archive *strictzip.Archive) bool {
	return slices.ContainsFunc(archive.Entries, func(e *strictzip.Entry) bool {
		return e.Name == "mimetype" || e.Name == "[Content_Types].xml" || containerControl.MatchString(e.Name)
	})
}

func (p *Package) listZIP(in *io.SectionReader) error {
	archive, err := strictzip.Open(in, in.Size())
	switch {
	case limits.Exceeded(err):
		return err
	case err != nil:
		return msg.Error(msg.UnpackNotListed, err)
	}
	// Else one added entry would keep all the others from being validated.
	p.IsDocument = isDocument(archive)
	if p.IsDocument && !isNamed(p.name, ".zip") {
		return ErrNoPackage
	}
	if err := p.checkDepth(); err != nil {
		return err
	}
	refused, err := refusals(archive.Faults)
	if err != nil {
		return err
	}
	files := slices.DeleteFunc(slices.Clone(archive.Entries), (*strictzip.Entry).IsFolder)
	if len(files) == 0 {
		return ErrNoPackage
	}
	if err := p.left.spend(len(files), p.unspent(archive)); err != nil {
		return err
	}
	for _, entry := range files {
		file, made := p.top.add(stepsOf(entry.Name))
		if file == nil {
			return errorOf(strictzip.Fault{Kind: strictzip.FolderOrFile, Entry: entry.Name})
		}
		// One name can make hundreds of folders, and each costs as much as an entry.
		p.left.folders += max(0, made-1)
		if err := limits.ZIPEntries.Check(p.left.folders); err != nil {
			return err
		}
		file.size = entry.Size
		file.open = opener(archive, entry)
		if refused[entry.Name] != nil {
			file.refusal = refused[entry.Name]
		} else if made == 0 {
			file.refusal = errorOf(strictzip.Fault{Kind: strictzip.AlikeName, Entry: entry.Name})
		}
	}
	return p.spendOnInnerZIPs(archive, files)
}

// refusals returns why each entry cannot be opened, by its name, or else why the package cannot.
func refusals(faults []strictzip.Fault) (map[string]error, error) {
	refused := map[string]error{}
	for _, fault := range faults {
		switch {
		case slices.Contains(harmless, fault.Kind):
		case slices.Contains(ofOneEntry, fault.Kind):
			refused[fault.Entry] = errorOf(fault)
			refused[fault.Other] = errorOf(fault)
		default:
			return nil, errorOf(fault)
		}
	}
	return refused, nil
}

func expandedSize(archive *strictzip.Archive) (size int64) {
	for _, entry := range archive.Entries {
		size = min(size+entry.Size, 1<<61)
	}
	return size
}

// unspent is nothing for a ZIP that was counted with the one round it.
func (p *Package) unspent(archive *strictzip.Archive) int64 {
	if file, isEntry := p.source.(*openFile); isEntry && file.node.counted {
		return 0
	}
	return expandedSize(archive)
}

// spendOnInnerZIPs counts what the containers among the files expand to, before any is validated.
func (p *Package) spendOnInnerZIPs(archive *strictzip.Archive, files []*strictzip.Entry) error {
	apart := archive.Apart()
	magic := make([]byte, 4)
	for _, entry := range files {
		n, _ := io.ReadFull(apart.Read(entry), magic) // The entry's own result tells of a failure.
		if !strictzip.Begins(magic[:n]) {
			continue
		}
		if err := p.spendOnInnerZIP(p.top.find(stepsOf(entry.Name))); err != nil {
			return err
		}
	}
	return nil
}

func (p *Package) spendOnInnerZIP(file *node) error {
	in, err := file.open()
	if err != nil {
		return nil //nolint:nilerr // The file's own result tells of it.
	}
	inner, err := strictzip.Open(in, file.size)
	if err != nil {
		return nil //nolint:nilerr // Likewise.
	}
	file.counted = true
	return p.left.spend(0, expandedSize(inner))
}

func opener(archive *strictzip.Archive, entry *strictzip.Entry) func() (io.ReaderAt, error) {
	begin := func() io.Reader {
		apart := archive.Apart()
		return &checkedEntry{Reader: apart.Read(entry), archive: apart}
	}
	stored := archive.Stored(entry)
	if entry.Size == 0 {
		stored = io.NewSectionReader(nil, 0, 0)
	} else if stored == nil {
		return func() (io.ReaderAt, error) { return &rewinder{begin: begin, size: entry.Size}, nil }
	}
	check := sync.OnceValue(func() (err error) {
		if entry.EndsByDescriptor() || entry.Size == 0 {
			_, err = io.Copy(io.Discard, begin())
		}
		return err
	})
	return func() (io.ReaderAt, error) { return stored, check() }
}

// A checkedEntry ends with any fault that reading it has shown.
type checkedEntry struct {
	io.Reader
	archive *strictzip.Archive
}

func (c *checkedEntry) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if fault, isFault := errors.AsType[strictzip.Fault](err); isFault {
		return n, errorOf(fault)
	}
	for _, fault := range c.archive.Faults {
		if !slices.Contains(harmless, fault.Kind) {
			return n, errorOf(fault)
		}
	}
	return n, err
}
