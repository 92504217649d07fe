package stacks

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"slices"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func part(mediaType string, body []byte) []byte {
	lines := slices.Collect(slices.Chunk(base64.StdEncoding.AppendEncode(nil, body), 76))
	return fmt.Appendf(nil, "Content-Type: %s\r\nContent-Transfer-Encoding: base64\r\n\r\n%s\r\n", mediaType, bytes.Join(lines, []byte("\r\n")))
}

// entity labels data as a mail program would. What is a MIME entity already stays as it is.
func entity(data []byte) []byte {
	switch {
	case bytes.HasPrefix(data, []byte("Content-Type: ")):
		return data
	case bytes.HasPrefix(data, []byte{0x30}):
		return part("application/pkcs7-mime; smime-type=signed-data", data)
	}
	return part("application/octet-stream", data)
}

// multipart joins the parts. A stranger may add another, a preamble or an epilogue, each one time in n.
func (m *maker) multipart(mediaType string, n int, parts ...[]byte) []byte {
	if added := m.extra(n, "another part"); added != nil {
		parts = slices.Insert(parts, m.chance.IntN(len(parts)+1), entity(added))
	}
	boundary := fmt.Sprintf("b%016x", m.chance.Uint64())
	out := fmt.Appendf(nil, "Content-Type: %s; boundary=%s\r\n\r\n%s", mediaType, boundary, m.extra(2*n, "preamble"))
	for _, p := range parts {
		out = fmt.Appendf(out, "\r\n--%s\r\n%s", boundary, p)
	}
	return fmt.Appendf(out, "\r\n--%s--\r\n%s", boundary, m.extra(2*n, "epilogue"))
}

func mixedParts(m *maker) []byte {
	return m.multipart(pick(m.World, "multipart/mixed", "multipart/related", "multipart/alternative"), 2, entity(m.held()))
}

func opaqueMail(m *maker) []byte {
	return entity(m.envelop(entity(m.sealed()), func() []byte { return entity(m.held()) }))
}

func clearMail(m *maker) []byte {
	sd := m.sign(entity(m.sealed()))
	// A stranger can make a true envelope the signature part, with its own content still in it.
	sd.Enveloping = m.cheats(8)
	if sd.Enveloping {
		m.store(m.toSeal, "also in the signature")
	}
	shown := entity(m.held())
	if !sd.Enveloping {
		m.swap(sd, shown)
	}
	const mediaType = `multipart/signed; protocol="application/pkcs7-signature"; micalg=sha-256`
	return m.multipart(mediaType, 8, shown, part("application/pkcs7-signature", sd.Encode()))
}

func m7m(m *maker) []byte {
	sd := m.sign(m.sealed())
	sd.Enveloping = true
	asSigned := sd.Encode()
	stamp := m.stamp()
	stored := m.swap(sd, m.held()).Encode()
	response := stamp.Response(asSigned)
	if m.oneIn(2) {
		response = m.stamp().Response(stored)
	}
	return m.multipart("multipart/mixed", 8, entity(stored), part("application/timestamp", response))
}

// stampedPart is an .m7m that has any content in place of its envelope.
func stampedPart(m *maker) []byte {
	isCMS := bytes.HasPrefix(m.toHold.Data, []byte{0x30}) && (m.toHold.extension == ".p7m" || m.toHold.extension == ".tst")
	if m.honest && !isCMS {
		return m7m(m)
	}
	response := tp.TimestampResponse(0, m.token(m.sealed()))
	return m.multipart("multipart/mixed", 8, part("application/pkcs7-mime", m.held()), part("application/timestamp-reply", response))
}
