package stacks

import (
	"crypto"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// A maker is the making of one artefact. A format takes all its bytes from the maker's methods, which note
// where a forgery goes. Whatever is signed or stamped before the first recent thing is taken can be true and old.
type maker struct {
	*World
	toSeal, toHold Artefact // They differ where a stranger puts other content under a true signature or token.

	result Artefact
	steps  []string
}

// sealed returns the content to sign or stamp.
func (m *maker) sealed() []byte {
	m.result.recent = m.result.recent || m.toSeal.recent
	m.steps = append(m.steps, "over "+m.toSeal.Recipe)
	return m.toSeal.Data
}

// held returns the content to store.
func (m *maker) held() []byte {
	if len(m.steps) > 0 && m.steps[0] == "over "+m.toHold.Recipe {
		return m.store(m.toHold, "holding that")
	}
	return m.store(m.toHold, "holding "+m.toHold.Recipe)
}

// extra returns something else to store in a place, one time in n, and otherwise nil.
func (m *maker) extra(n int, place string) []byte {
	if !m.cheats(n) {
		return nil
	}
	a := m.anything()
	return m.store(a, place+": "+a.Recipe)
}

func (m *maker) store(a Artefact, step string) []byte {
	m.result.Forged = m.result.Forged || a.Forged
	m.result.recent = m.result.recent || a.recent
	m.steps = append(m.steps, step)
	return a.Data
}

// sign returns a detached signature by the true signer, a stranger or nobody.
func (m *maker) sign(data []byte) *tp.SignedData {
	sd := &tp.SignedData{Content: data, BER: m.oneIn(4), SegmentSize: 1000}
	switch {
	case !m.result.recent && !m.cheats(8):
		m.steps = append(m.steps, "true signer")
		m.addSigner(sd, m.PKI.Signer)
	case m.oneIn(3):
		m.steps = append(m.steps, "no signer")
		sd.DigestAlgorithms = [][]byte{tp.HashID(crypto.SHA256)}
	default:
		m.addStranger(sd)
	}
	return sd
}

// swap puts other content under a signature. The stranger may then sign it too.
func (m *maker) swap(sd *tp.SignedData, content []byte) *tp.SignedData {
	sd.Content = content
	if m.cheats(8) {
		m.addStranger(sd)
	}
	return sd
}

func (m *maker) addStranger(sd *tp.SignedData) {
	m.steps = append(m.steps, "stranger")
	m.addSigner(sd, m.stranger)
	sd.Add(tp.Evidence{Certificates: [][]byte{m.PKI.Signer.DER}})
}

func (m *maker) addSigner(sd *tp.SignedData, id *tp.Identity) {
	signer := sd.AddSigner(id, tp.Signer{SigningTime: signedOn, Hash: pick(m.World, crypto.SHA256, crypto.SHA256, crypto.SHA512)})
	switch {
	case m.oneIn(3):
		signer.Timestamp(m.stamp())
	case m.cheats(20):
		m.steps = append(m.steps, "the old token of something else")
		signer.AddUnsigned(tp.Attr(tp.OIDSignatureTimestamp, m.PKI.TSA.At(signedOn).Token(m.anythingTrue().Data)))
	case m.cheats(20):
		m.steps = append(m.steps, "the old record of something else")
		record := tp.NewRecord(m.PKI.TSA.At(signedOn), m.anythingTrue().Data)
		signer.AddUnsigned(tp.Attr(pick(m.World, tp.OIDInternalRecord, tp.OIDExternalRecord), record.Encode()))
	}
}

// stamp returns the options of a token, with the oldest date that anyone could have got.
func (m *maker) stamp() tp.Stamp {
	if m.result.recent {
		m.steps = append(m.steps, "fresh token")
		return m.PKI.TSA.At(ForgedOn)
	}
	m.steps = append(m.steps, "old token")
	return m.PKI.TSA.At(signedOn)
}
