package testpki

import (
	"bytes"
	"cmp"
	"compress/flate"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"net/url"
	"slices"
)

// A Member is an entry of a ZIP. With a name and data alone, it is sound and stored.
type Member struct {
	Name       string
	Data       []byte
	Deflated   bool
	Descriptor bool
	Wide       bool // the descriptor has sizes of 64 bits
	Flags      uint16
	Attributes uint32
	Extra      []byte // in both headers

	LocalName string // default: Name
	Tail      []byte // follows the data, within its compressed size
	Unlisted  bool   // leaves it out of the directory
}

// ZIP encodes an archive (APPNOTE 6.3).
func ZIP(comment string, members ...Member) []byte {
	var file, directory []byte
	var count uint16
	for _, m := range members {
		packed := slices.Concat(m.packed(), m.Tail)
		sizes := little(crc32.ChecksumIEEE(m.Data), uint32(len(packed)), uint32(len(m.Data)))
		if !m.Unlisted {
			count++
			directory = append(directory, slices.Concat([]byte("PK\x01\x02\x14\x03"), m.fields(m.Name, sizes),
				little[uint16](0, 0, 0), little(m.Attributes, uint32(len(file))), []byte(m.Name), m.Extra)...)
		}
		var descriptor []byte
		if m.Descriptor {
			if m.Wide {
				sizes = little(crc32.ChecksumIEEE(m.Data), uint32(len(packed)), 0, uint32(len(m.Data)), 0)
			}
			descriptor = append([]byte("PK\x07\x08"), sizes...)
			sizes = little[uint32](0, 0, 0)
		}
		name := cmp.Or(m.LocalName, m.Name)
		file = append(file, slices.Concat([]byte("PK\x03\x04"), m.fields(name, sizes), []byte(name), m.Extra, packed, descriptor)...)
	}
	return slices.Concat(file, directory, []byte("PK\x05\x06"), little(0, 0, count, count),
		little(uint32(len(directory)), uint32(len(file))), little(uint16(len(comment))), []byte(comment))
}

// fields are those that both headers have.
func (m Member) fields(name string, sizes []byte) []byte {
	const version, firstOfJanuary = 20, 0x21
	var method uint16
	if m.Deflated {
		method = 8
	}
	if m.Descriptor {
		m.Flags |= 8
	}
	return slices.Concat(little(version, m.Flags, method, 0, firstOfJanuary), sizes, little(uint16(len(name)), uint16(len(m.Extra))))
}

func (m Member) packed() []byte {
	if !m.Deflated {
		return m.Data
	}
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, flate.BestSpeed) // None of these can fail.
	_, _ = w.Write(m.Data)
	_ = w.Close()
	return packed.Bytes()
}

func little[T uint16 | uint32](values ...T) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, values) // The types have a fixed size.
	return data
}

// ASiCManifest encodes a manifest (ETSI EN 319 162-1, A.4) for the entry named seal, with SHA-256.
func ASiCManifest(seal string, members ...Member) []byte {
	text := fmt.Appendf(nil, `<?xml version="1.0" encoding="UTF-8"?><ASiCManifest xmlns="http://uri.etsi.org/02918/v1.2.1#"`+
		` xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><SigReference URI="%s"/>`, seal)
	for _, m := range members {
		sum := sha256.Sum256(m.Data)
		uri := bytes.ReplaceAll([]byte(url.PathEscape(m.Name)), []byte("&"), []byte("%26"))
		text = fmt.Appendf(text, `<DataObjectReference URI="%s"><ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>`+
			`<ds:DigestValue>%s</ds:DigestValue></DataObjectReference>`,
			bytes.ReplaceAll(uri, []byte("%2F"), []byte("/")), base64.StdEncoding.EncodeToString(sum[:]))
	}
	return append(text, "</ASiCManifest>"...)
}

// SignedASiC returns the members of an ASiC-E: mimetype, manifest, signature, then the files.
func SignedASiC(id *Identity, o Signer, files ...Member) []Member {
	const signature = "META-INF/signature001.p7s"
	manifest := ASiCManifest(signature, files...)
	return append([]Member{
		{Name: "mimetype", Data: []byte("application/vnd.etsi.asic-e+zip")},
		{Name: "META-INF/ASiCManifest001.xml", Data: manifest},
		{Name: signature, Data: Sign(manifest, id, o).Encode()},
	}, files...)
}
