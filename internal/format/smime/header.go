package smime

import (
	"bytes"
	"cmp"
	"mime"
	"regexp"
	"strings"

	"github.com/pngdsig/pngdsig/internal/algo"
)

// A Field is one header, unfolded and not decoded.
type Field struct{ Name, Value string }

type headerState int

const (
	noHeader   headerState = iota // the first line is no field
	unfinished                    // the bytes ran out
	finished
)

type header struct {
	state       headerState
	length      int    // with the empty line
	stored      []byte // those bytes, where it is a part's
	fields      []Field
	mediaType   string
	parameters  map[string]string
	faults      []Fault
	hasComments bool // in its Content-Type
	isBroken    bool // it ends at a line that is no field
}

var fieldStart = regexp.MustCompile(`^([!-9;-~]+)([ \t]*):`)

// parseHeader reads the block of fields that data begins with (RFC 5322, 2.2). net/textproto loses
// their order, and passes over the flaws on which programs differ.
func parseHeader(data []byte) header {
	h := header{state: unfinished}
	for h.state == unfinished && h.length < len(data) {
		h.readField(data[h.length:])
	}
	for _, name := range []string{"content-type", "content-transfer-encoding", "content-disposition"} {
		if len(h.values(name)) > 1 {
			h.faults = append(h.faults, Fault{Kind: RepeatedHeader, Header: name})
		}
	}
	h.readContentType()
	return h
}

func (h *header) readField(data []byte) {
	line, _, isWhole := bytes.Cut(data, []byte("\n"))
	if isWhole && (len(line) == 0 || string(line) == "\r") {
		h.length += len(line) + 1
		h.state = finished
		return
	}
	match := fieldStart.FindSubmatch(line)
	switch {
	case match != nil:
	case h.length == 0:
		h.state = noHeader
		return
	case !isWhole:
		h.length += len(line)
		return
	default:
		h.state = finished
		h.isBroken = true
		h.faults = append(h.faults, Fault{Kind: MalformedHeader})
		return
	}
	length := foldedLength(data)
	value := unfold.Replace(string(data[len(match[0]):length]))
	if len(match[2]) > 0 || strings.ContainsAny(value, "\r\x00") {
		h.faults = append(h.faults, Fault{Kind: MalformedHeader})
	}
	h.fields = append(h.fields, Field{Name: string(match[1]), Value: strings.TrimSpace(value)})
	h.length += length
}

var unfold = strings.NewReplacer("\r\n", "", "\n", "")

func foldedLength(data []byte) (length int) {
	for line := range bytes.Lines(data) {
		if length > 0 && line[0] != ' ' && line[0] != '\t' {
			break
		}
		length += len(line)
	}
	return length
}

func (h *header) values(name string) []string {
	var values []string
	for _, field := range h.fields {
		if strings.EqualFold(field.Name, name) {
			values = append(values, field.Value)
		}
	}
	return values
}

func (h *header) value(name string) string { return cmp.Or(h.values(name)...) }

var (
	// anyBoundary also finds RFC 2231's spellings, which only some programs know.
	anyBoundary   = regexp.MustCompile(`(?i)boundary(\*[\d*]*)?\s*=\s*"?([^";]*)`)
	soundBoundary = regexp.MustCompile(`^[\w'()+,./:=? -]{0,199}[\w'()+,./:=?-]$`) // RFC 2046, 5.1.1, but longer
)

func (h *header) readContentType() {
	value, hasComments, misleads := plainContentType(h.value("content-type"))
	h.hasComments = hasComments
	if misleads {
		h.faults = append(h.faults, Fault{Kind: MisleadingComment})
	}
	if value == "" {
		return
	}
	boundaries := anyBoundary.FindAllStringSubmatch(value, 2)
	var err error
	h.mediaType, h.parameters, err = mime.ParseMediaType(value)
	if err != nil {
		h.faults = append(h.faults, Fault{Kind: BadContentType})
		mediaType, _, _ := strings.Cut(value, ";")
		h.mediaType = strings.ToLower(strings.TrimSpace(mediaType))
		if boundaries != nil {
			h.parameters = map[string]string{"boundary": boundaries[0][2]}
		}
	}
	boundary := h.parameters["boundary"]
	if h.isMultipart() && (len(boundaries) != 1 || boundaries[0][1] != "" || !soundBoundary.MatchString(boundary) ||
		!strings.Contains(value, boundary) || strings.HasPrefix(boundary, "=?")) {
		h.faults = append(h.faults, Fault{Kind: BadBoundary})
	}
}

// encoding is the name of the transfer encoding, without comments, stray quotes or parameters.
func (h *header) encoding() string {
	value, _ := withoutComments(h.value("content-transfer-encoding"))
	name, _, _ := strings.Cut(value, ";")
	return strings.ToLower(strings.Trim(name, " \t\"'"))
}

// hasLooseEncoding reports whether stray marks stand by the encoding's name. Some programs then decode nothing.
func (h *header) hasLooseEncoding() bool {
	value, _ := withoutComments(strings.ReplaceAll(h.value("content-transfer-encoding"), ";", ","))
	return !h.isPlain() && !strings.EqualFold(value, h.encoding())
}

func (h *header) isPlain() bool {
	encoding := h.encoding()
	return encoding == "" || encoding == "7bit" || encoding == "8bit" || encoding == "binary"
}

func (h *header) part() Part {
	value, _ := withoutComments(h.value("content-disposition"))
	_, disposition, _ := mime.ParseMediaType(value) // The name is only a label.
	name := cmp.Or(disposition["filename"], h.parameters["name"])
	decoded, err := new(mime.WordDecoder).DecodeHeader(name)
	if err == nil {
		name = decoded
	}
	return Part{MediaType: h.mediaType, Name: name}
}

func (h *header) isMultipart() bool { return strings.HasPrefix(h.mediaType, "multipart/") }

// isTimestamp is true of a token or a response. A .tsd (RFC 5955) is neither.
func (h *header) isTimestamp() bool {
	return strings.HasPrefix(h.mediaType, "application/timestamp") && h.mediaType != "application/timestamped-data"
}

// isEnvelope and isSignature follow RFC 8551, 3.10.
func (h *header) isEnvelope() bool  { return isEnvelopeType(h.mediaType) || h.isNamed(".p7m") }
func (h *header) isSignature() bool { return isSignatureType(h.mediaType) || h.isNamed(".p7s") }

func (h *header) isNamed(extension string) bool {
	return h.mediaType == "application/octet-stream" && strings.HasSuffix(strings.ToLower(h.part().Name), extension)
}

func isEnvelopeType(t string) bool {
	return t == "application/pkcs7-mime" || t == "application/x-pkcs7-mime"
}

func isSignatureType(t string) bool {
	return t == "application/pkcs7-signature" || t == "application/x-pkcs7-signature"
}

// announced returns the digests that micalg names (RFC 8551, 3.5.3.2).
func (h *header) announced() []algo.Digest {
	var digests []algo.Digest
	for name := range strings.SplitSeq(strings.ToLower(h.parameters["micalg"]), ",") {
		digest := algo.Digest(strings.Replace(strings.TrimSpace(name), "sha-", "sha", 1))
		if digest.Available() {
			digests = append(digests, digest)
		}
	}
	return digests
}
