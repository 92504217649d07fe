package exhibit

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/virtualfs"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format/asic/strictzip"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify"
)

// Resembles reports whether a file is meant to be an exhibit, sound or not.
func Resembles(in *io.SectionReader) bool {
	head := make([]byte, 4)
	n, _ := in.ReadAt(head, 0) // What cannot be read is none.
	if !strictzip.Begins(head[:n]) {
		return false
	}
	archive, err := strictzip.Open(in, in.Size())
	return err == nil && slices.ContainsFunc(archive.Entries, func(e *strictzip.Entry) bool { return e.Name == manifestName })
}

// Open reads an exhibit through, and refuses one in which a part was altered, added or removed.
// It unpacks nothing: the Exhibit reads from in.
func Open(ctx context.Context, in *io.SectionReader) (*Exhibit, error) {
	e := &Exhibit{files: &virtualfs.Files{}, sums: map[string]string{}}
	err := e.readParts(ctx, in)
	var fault strictzip.Fault
	var malformed *strictzip.MalformedError
	switch {
	case errors.As(err, &fault) && fault.Kind == strictzip.WrongCRC:
		return nil, unsound(msg.ExhibitAltered(fault.Entry))
	case errors.As(err, &fault), errors.As(err, &malformed), errors.Is(err, strictzip.ErrNoEnd):
		return nil, msg.Error(msg.ExhibitBadZIP(strings.TrimSpace(strings.TrimPrefix(err.Error(), "zip:"))), err)
	case err != nil:
		return nil, err
	}
	if err := e.checkSums(); err != nil {
		return nil, err
	}
	for _, name := range []string{manifestName, policyName, jsonName, htmlName, readmeName} {
		if e.sums[name] == "" {
			return nil, msg.Error(msg.ExhibitNone(name))
		}
	}
	if err := e.readManifest(); err != nil {
		return nil, msg.Error(msg.ExhibitMalformed(manifestName, msg.Of(err)), err)
	}
	return e, nil
}

func unsound(faults ...msg.Text) error {
	if len(faults) == 0 {
		return nil
	}
	return msg.Error(msg.ExhibitUnsound(msg.Few(faults)))
}

func (e *Exhibit) readParts(ctx context.Context, in *io.SectionReader) error {
	archive, err := strictzip.Open(in, in.Size())
	if err != nil {
		return err
	} else if err := archive.CheckExpansion(); err != nil {
		return err
	}
	room := int64(limits.ExhibitInflatedBytes.Max)
	for _, entry := range archive.Entries {
		if archive.Stored(entry) == nil {
			room -= entry.Size
		}
		if room < 0 {
			return limits.ExhibitInflatedBytes
		}
	}
	for _, entry := range archive.Entries {
		if len(archive.Faults) > 0 {
			break
		}
		if err := e.readPart(ctx, archive, entry); err != nil {
			return err
		}
	}
	if len(archive.Faults) > 0 {
		return archive.Faults[0]
	}
	return nil
}

// readPart holds a compressed entry in memory. Only another program compresses any.
func (e *Exhibit) readPart(ctx context.Context, archive *strictzip.Archive, entry *strictzip.Entry) error {
	section := archive.Stored(entry)
	var inflated bytes.Buffer
	out := io.Discard
	if section == nil {
		out = &inflated
	}
	sum, err := batch.Pour(ctx, out, archive.Read(entry))
	if err != nil || entry.IsFolder() {
		return err
	}
	if section == nil {
		section = sectionOf(inflated.Bytes())
	}
	if entry.Name != sumsName && !hasPlace(entry.Name) || e.files.Add(entry.Name, section) != entry.Name {
		return unsound(msg.ExhibitAdded(entry.Name))
	}
	e.sums[entry.Name] = sum.SHA256
	return nil
}

func (e *Exhibit) read(name string, limit limits.Limit) ([]byte, error) {
	return tree.Tree{FS: e.files}.ReadFile(name, limit)
}

func (e *Exhibit) checkSums() error {
	if e.sums[sumsName] == "" {
		return msg.Error(msg.ExhibitNone(sumsName))
	}
	delete(e.sums, sumsName)
	list, err := e.read(sumsName, limits.ExhibitIndexBytes)
	if err != nil {
		return err
	}
	var faults []msg.Text
	unlisted := maps.Clone(e.sums)
	for line := range strings.Lines(string(list)) {
		stated, rest, _ := strings.Cut(strings.TrimRight(line, "\r\n"), " ")
		name := strings.TrimLeft(rest, " *")
		switch {
		case !isHash(stated) || len(rest) > limits.ZIPNameBytes.Max+1 || len(faults) > limits.ZIPEntries.Max:
			return unsound(msg.ExhibitAltered(sumsName))
		case unlisted[name] == "":
			faults = append(faults, msg.ExhibitMissing(name))
		case unlisted[name] != stated:
			faults = append(faults, msg.ExhibitAltered(name))
		}
		delete(unlisted, name)
	}
	for _, name := range slices.Sorted(maps.Keys(unlisted)) {
		faults = append(faults, msg.ExhibitAdded(name))
	}
	return unsound(faults...)
}

// readManifest refuses a field that it does not know, since a verdict may depend on it.
func (e *Exhibit) readManifest() error {
	data, err := e.read(manifestName, limits.ExhibitIndexBytes)
	if err != nil {
		return err
	}
	// Else a few megabytes of empty objects would take gigabytes. Each input names a path.
	if err := limits.ZIPEntries.Check(bytes.Count(data, []byte("{")) / 4); err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&e.manifest); err != nil {
		return err
	}
	var bounded verify.Skips
	bounded.Join(e.manifest.Skips)
	e.manifest.Skips = bounded
	return e.manifest.check()
}
