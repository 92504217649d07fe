// Package asic reads an ASiC-S or ASiC-E container (ETSI EN 319 162-1) in constant memory, and states
// what each signature, token and record must be checked against. It checks none of them.
package asic

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/format/asic/strictzip"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// The ZIPs that are not read.
var (
	ErrOtherZIP  = errors.New("a ZIP that is no ASiC container")
	ErrXAdES     = errors.New("a container with XML signatures (XAdES)")
	ErrXMLRecord = errors.New("a container with XML evidence records (RFC 6283)")
	// ErrUnlisted comes with a cause. It is then not known whether the ZIP is a container.
	ErrUnlisted = errors.New("a ZIP whose entries cannot be listed")
)

// A Form is the kind of container, told from its entries.
type Form string

// The forms.
const (
	Simple   Form = "ASiC-S"
	Extended Form = "ASiC-E"
)

// A Container is the facts of one ASiC.
type Container struct {
	Form      Form
	MediaType string     // what the mimetype entry claims, if anything
	Entries   []*Entry   // in the order of the ZIP's directory
	Claims    []*Claim   // in the same order; none where they were stripped
	Faults    []msg.Text // the ways in which the entries do not fit together
	// ZIP has a comment that nothing signs, and faults of its own. Those are all known only once every entry was read.
	ZIP *strictzip.Archive

	byName map[string]*Entry
	used   usage
}

// An Entry is one member of the ZIP.
type Entry struct {
	Name string // text from the file
	Size int64
	Role Role
	// Bytes is the content of a signature, token, record or manifest; nil where that is unreadable.
	Bytes []byte

	stored   *strictzip.Entry
	digests  []algo.Digest   // that manifests ask for, beside SHA-256
	manifest *parsedManifest // nil unless it is one that can be read
}

// DER is the Bytes of a signature, a token or a record, with any PEM or base64 taken off. Whatever
// follows the encoded text follows the object.
func (e *Entry) DER() []byte {
	der, _ := armor.Unwrap(e.Bytes)
	return der
}

// Open lists the container and makes its plan. It expands no data entry.
func Open(in io.ReaderAt, size int64) (*Container, error) { return openBeside(usage{}, in, size) }

func openBeside(others usage, in io.ReaderAt, size int64) (*Container, error) {
	c, err := List(in, size)
	if err != nil {
		return nil, err
	}
	c.used = others
	for _, step := range []func() error{c.recognise, c.countEntries, c.ZIP.CheckExpansion, c.load, c.readListing, c.plan} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// List gives the entries of any ZIP their roles, and makes no plan.
func List(in io.ReaderAt, size int64) (*Container, error) {
	archive, err := strictzip.Open(in, size)
	if err != nil {
		return nil, msg.Error(msg.Of(err), ErrUnlisted, err)
	}
	c := &Container{ZIP: archive, byName: map[string]*Entry{}}
	for _, stored := range archive.Entries {
		c.add(stored)
	}
	return c, c.readMediaType()
}

// Read returns an entry's content, which is good until the next call.
func (c *Container) Read(e *Entry) io.Reader { return c.ZIP.Read(e.stored) }

// load keeps the entries that are parsed, so that the bytes which are hashed are the same ones.
func (c *Container) load() error {
	kept := c.with(slices.Concat(claimRoles, manifestRoles)...)
	if err := limits.ASiCSeals.Check(len(kept)); err != nil {
		return err
	}
	total := int64(c.used.keptBytes)
	for _, e := range kept {
		total += e.Size
		if total > int64(limits.ASiCSealBytes.Max) {
			return limits.ASiCSealBytes
		}
		if slices.Contains(manifestRoles, e.Role) && e.Size > int64(limits.ManifestBytes.Max) {
			return fmt.Errorf("%q: %w", e.Name, limits.ManifestBytes)
		}
	}
	for _, e := range kept {
		data, err := c.readAll(e)
		if err != nil {
			return err
		}
		e.Bytes = data
	}
	return nil
}

// readAll returns nil, and no error, where a fault of the ZIP stands in the way.
func (c *Container) readAll(e *Entry) ([]byte, error) {
	buffer := limits.Buffer{Bytes: []byte{}, Expected: int(e.Size)}
	_, err := io.Copy(&buffer, c.ZIP.Read(e.stored))
	if isZIPFault(err) {
		return nil, nil
	}
	return buffer.Bytes, err
}

func isZIPFault(err error) bool { return errors.As(err, new(strictzip.Fault)) }

func (c *Container) with(roles ...Role) []*Entry {
	var found []*Entry
	for _, e := range c.Entries {
		if slices.Contains(roles, e.Role) {
			found = append(found, e)
		}
	}
	return found
}
