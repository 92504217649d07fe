// Package cms makes SignerInfos, and adds to a SignedData without changing a byte that is already signed.
package cms

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/sign/internal/splice"
)

// A Structure is a SignedData (RFC 5652, 5.1) that can grow. Each field keeps its stored bytes
// until something is added to it, and what was in it keeps them for good.
type Structure struct {
	bare               bool // no ContentInfo stands around it
	version, digests   []byte
	ContentType        []byte
	encapsulated       splice.Splice // encapContentInfo, which may be large
	Attached           bool
	certificates, crls []byte // nil where absent
	Signers            []*SignerInfo
}

// A SignerInfo is a SignerInfo (RFC 5652, 5.3) that can take further unsigned attributes.
type SignerInfo struct {
	core     []byte // from version to signature
	unsigned [][]byte
	// NewTimestamps counts the tokens that were added to it.
	NewTimestamps int
}

// New returns a SignedData with no content and no signer.
func New() *Structure {
	data := ber.EncodeOID(oid.Data)
	return &Structure{
		version: ber.Encode(ber.Integer, []byte{1}), digests: ber.Encode(ber.Set),
		ContentType: data, encapsulated: splice.Of(ber.Encode(ber.Sequence, data)),
	}
}

// A counter counts the bytes written to it.
type counter int64

func (c *counter) Write(p []byte) (int, error) {
	*c += counter(len(p))
	return len(p), nil
}

// Read reads the SignedData at the start of stored through in, and says where it ends.
// Any content inside goes to the writer that content returns for the announced digests.
func Read(in *bufio.Reader, stored io.ReaderAt, content func([]pkix.Digest) io.Writer) (*Structure, int64, error) {
	var offset counter
	s := &Structure{}
	stream := ber.NewStream(in)
	stream.Tee = &offset
	stream.Enter(ber.Sequence, "SignedData")
	s.bare = !stream.Has(ber.OID)
	if !s.bare {
		stream.Element("contentType")
		stream.Enter(ber.Context(0), "content")
		stream.Enter(ber.Sequence, "SignedData")
	}
	s.version = stream.Element("version")
	s.digests = stream.Element("digestAlgorithms")

	start := offset
	stream.Enter(ber.Sequence, "encapContentInfo")
	s.ContentType = stream.Element("eContentType")
	s.Attached = stream.More()
	if s.Attached {
		stream.Enter(ber.Context(0), "eContent")
		_, _ = io.Copy(content(s.Announced()), stream.Octets("eContent")) // The stream keeps a failure.
		stream.Leave("eContent")
	}
	stream.Leave("encapContentInfo")
	s.encapsulated = splice.Splice{io.NewSectionReader(stored, int64(start), int64(offset-start))}

	if stream.Has(ber.Context(0)) {
		s.certificates = stream.Element("certificates")
	}
	if stream.Has(ber.Context(1)) {
		s.crls = stream.Element("crls")
	}
	signers := ber.NewReader(stream.Element("signerInfos"))
	stream.Leave("SignedData")
	if !s.bare {
		stream.Leave("content")
		stream.Leave("ContentInfo")
	}
	if err := stream.Err(); err != nil {
		return nil, 0, fmt.Errorf("malformed SignedData: %w", err)
	}
	// Package cades counts the signers and attributes against the limits, before they are listed here.
	if _, err := cades.Parse(s.encodeWith(s.emptyContent(), signers.Rest()).Bytes()); err != nil {
		return nil, 0, err
	}
	for list := signers.Enter(ber.Set, "signerInfos"); list.More(); {
		s.Signers = append(s.Signers, readSignerInfo(list))
	}
	return s, int64(offset), signers.Err()
}

// Parse reads a SignedData in memory.
func Parse(der []byte) (*Structure, error) {
	s, end, err := Read(bufio.NewReader(bytes.NewReader(der)), bytes.NewReader(der), func([]pkix.Digest) io.Writer { return io.Discard })
	if err == nil && end < int64(len(der)) {
		return nil, cades.ErrTrailingData
	}
	return s, err
}

func readSignerInfo(list *ber.Reader) *SignerInfo {
	info := &SignerInfo{}
	for fields := list.Enter(ber.Sequence, "SignerInfo"); fields.More(); {
		field := fields.Any("field")
		if field.Tag == ber.Context(1) {
			info.unsigned = ber.Children(field.Raw)
		} else {
			info.core = append(info.core, field.Raw...)
		}
	}
	return info
}

func attribute(id string, values ...[]byte) []byte {
	return ber.Encode(ber.Sequence, ber.EncodeOID(id), ber.Encode(ber.Set, values...))
}

// Add appends an attribute of its own, never a value to one that is there: older hash indexes name
// whole attributes, and older timestamps depend on their order.
func (s *SignerInfo) Add(id string, value []byte) {
	s.unsigned = append(s.unsigned, attribute(id, value))
}

// replace swaps one value of an unsigned attribute.
func (s *SignerInfo) replace(old, value []byte) {
	for i, stored := range s.unsigned {
		fields := ber.Children(stored)
		values := ber.Children(fields[1])
		at := slices.IndexFunc(values, func(v []byte) bool { return bytes.Equal(v, old) })
		if at >= 0 {
			values[at] = value
			s.unsigned[i] = ber.Encode(ber.Sequence, fields[0], ber.Encode(ber.Set, values...))
		}
	}
}

// Value returns the signature value, which is the last field of the core.
func (s *SignerInfo) Value() []byte {
	fields := ber.Children(ber.Encode(ber.Sequence, s.core))
	return ber.NewReader(fields[len(fields)-1]).Octets("signature")
}

func (s *SignerInfo) Encode() []byte {
	if len(s.unsigned) == 0 {
		return ber.Encode(ber.Sequence, s.core)
	}
	return ber.Encode(ber.Sequence, s.core, ber.Encode(ber.Context(1), s.unsigned...))
}

func (s *Structure) Announced() (digests []pkix.Digest) {
	for _, identifier := range ber.Children(s.digests) {
		digests = append(digests, algo.ReadIdentifier(ber.NewReader(identifier), "digestAlgorithms").Digest())
	}
	return digests
}

func (s *Structure) Announce(digest pkix.Digest) {
	if !slices.Contains(s.Announced(), digest) {
		s.digests = withElements(ber.Set, s.digests, identifierOf(digest))
	}
}

// identifierOf leaves out the parameters, as RFC 5754, 2 asks.
func identifierOf(digest pkix.Digest) []byte {
	return ber.Encode(ber.Sequence, ber.EncodeOID(digest.OID()))
}

// withElements returns a set with more in it, in DER order.
func withElements(tag ber.Tag, set []byte, more ...[]byte) []byte {
	if len(more) == 0 {
		return set
	}
	return ber.EncodeSorted(tag, append(ber.Children(set), more...)...)
}

func (s *Structure) Encode() splice.Splice { return s.encodeWith(s.encapsulated, s.signerInfos()) }

// Detached returns the structure as it would be with no content inside.
func (s *Structure) Detached() []byte { return s.encodeWith(s.emptyContent(), s.signerInfos()).Bytes() }

// View returns what the structure now holds. Its signers are in the same order.
func (s *Structure) View() (*cades.SignedData, error) { return cades.Parse(s.Detached()) }

func (s *Structure) emptyContent() splice.Splice {
	return splice.Of(ber.Encode(ber.Sequence, s.ContentType))
}

func (s *Structure) signerInfos() []byte {
	infos := make([][]byte, len(s.Signers))
	for i, signer := range s.Signers {
		infos[i] = signer.Encode()
	}
	return ber.Encode(ber.Set, infos...)
}

func (s *Structure) encodeWith(encapsulated splice.Splice, signerInfos []byte) splice.Splice {
	whole := slices.Concat(splice.Of(s.version, s.digests), encapsulated, splice.Of(s.certificates, s.crls, signerInfos)).Under(ber.Sequence)
	if s.bare {
		return whole
	}
	return append(splice.Of(ber.EncodeOID(oid.SignedData)), whole.Under(ber.Context(0))...).Under(ber.Sequence)
}
