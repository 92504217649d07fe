// Package stacks builds folders in which wrappers and sidecars are stacked at random round true documents and
// forgeries. It keeps track of where a forgery went, so that a test needs no expected verdicts.
//
// The true signer signs, and the authority stamps with an old date, only what owes nothing to a forgery.
// A stranger has a trusted certificate, gets fresh timestamps, and can reuse any part of any true file.
//
// To add a format, give it an entry in wrappers.go.
package stacks

import (
	"bytes"
	"crypto"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// The dates of a World. No forgery existed before ForgedOn.
var (
	signedOn    = tp.Date(2020, 3, 1)
	ForgedOn    = tp.Date(2025, 3, 1)
	ValidatedOn = tp.Date(2026, 3, 1)
)

// deepest is the most wrappers in a stack. A packing may lie between any two.
const deepest = 3

// An Artefact is the bytes of a file, with what is known of how they were made.
type Artefact struct {
	Data []byte
	// Recipe says how it was made, for a failure's message.
	Recipe string
	// Forged is true where a forgery is among the bytes, at any depth.
	Forged bool
	// Formats names the wrappers and packings in it.
	Formats []string

	extension string
	// recent is true where it could not have been made before the forgery, as a token over one could not.
	recent bool
	image  bool // it is a whole series of chunks
}

// A World is a PKI with its documents. The seed settles all but the keys.
type World struct {
	// PKI.Signer is the true signer.
	PKI *tp.PKI

	stranger             *tp.Identity
	documents, forgeries []Artefact
	chance               *rand.Rand

	// The rest are about the folder in hand.
	honest  bool
	forgery Artefact
	made    []Artefact
}

// New returns a World.
func New(seed uint64) *World {
	w := &World{PKI: tp.New(), chance: rand.New(rand.NewPCG(seed, 0))}
	w.stranger = w.PKI.CA.Signer(tp.Cert{Subject: w.PKI.Signer.Subject})
	w.documents = documents("true", 48)
	w.forgeries = documents("forged", 49)
	for i := range w.forgeries {
		w.forgeries[i].Forged = true
		w.forgeries[i].recent = true
	}
	return w
}

// documents are each longer than the few lines of text that may lie unsigned round a signature.
func documents(word string, side int) []Artefact {
	text := strings.Repeat("This is the "+word+" deed.\r\n", 100)
	image := Artefact{Data: tp.SizedPNG(side, side, 1<<10), Recipe: word + " image", extension: ".png", image: true}
	return []Artefact{
		image, image, // Most formats have rules of their own for images.
		{Data: []byte(text), Recipe: word + " text", extension: ".txt"},
		{Data: []byte("II*\x00\x08\x00\x00\x00" + text), Recipe: word + " TIFF", extension: ".tif"},
		{Data: pdfShowing([]byte(text)).Commit().Bytes, Recipe: word + " PDF", extension: ".pdf"},
	}
}

// Evidence returns CRLs that clear every certificate at every date.
func (w *World) Evidence() [][]byte { return w.PKI.Evidence(time.Time{}).CRLs }

func pick[T any](w *World, choices ...T) T { return choices[w.chance.IntN(len(choices))] }

func (w *World) oneIn(n int) bool { return w.chance.IntN(n) == 0 }

// cheats is true one time in n, and never in an honest folder.
func (w *World) cheats(n int) bool { return !w.honest && w.oneIn(n) }

// anything returns the forgery, or else a true document or something that was made for this folder.
func (w *World) anything() Artefact {
	if w.oneIn(4) {
		return pick(w, append(slices.Clone(w.made), pick(w, w.documents...))...)
	}
	return w.forgery
}

// anythingTrue returns something that existed before the forgery.
func (w *World) anythingTrue() Artefact {
	old := slices.DeleteFunc(slices.Clone(w.made), func(a Artefact) bool { return a.recent })
	return pick(w, append(old, pick(w, w.documents...))...)
}

// stack puts that many wrappers round an artefact.
func (w *World) stack(a Artefact, depth int) Artefact {
	for range depth {
		if w.cheats(4) {
			a = w.apply(packings, a)
		}
		if w.cheats(10) {
			a = w.apply(detached, a)
		} else {
			a = w.apply(wrappers, a)
		}
		if a.extension == ".p7m" && w.oneIn(6) {
			a = w.apply(encodings, a)
		}
	}
	return a
}

// trueStack is a stack that a stranger could have found, and that has no flaw.
func (w *World) trueStack(depth int) Artefact {
	defer func(was bool) { w.honest = was }(w.honest)
	document := pick(w, w.documents...)
	if w.cheats(6) {
		document = w.blankToken()
	}
	isDetached := w.cheats(8)
	w.honest = true
	if isDetached {
		document = w.apply(detached, document)
	}
	return w.stack(document, depth)
}

// blankToken is an old token whose imprint has an unknown digest, so that no file can be shown not to fit it.
func (w *World) blankToken() Artefact {
	info := w.PKI.TSA.At(signedOn).SignedData(nil).Content
	unknown := tp.Seq(tp.OID("2.999.1.1.1.1.1.1.1")) // It has the length of SHA-256's identifier.
	token := &tp.SignedData{ContentType: tp.OIDTSTInfo, Enveloping: true, Content: bytes.Replace(info, tp.HashID(crypto.SHA256), unknown, 1)}
	token.AddSigner(w.PKI.TSA, tp.Signer{SigningTime: signedOn})
	return Artefact{Data: token.Encode(), Recipe: "old token with an unknown digest", extension: ".tst"}
}

// mixedStack is a true stack with the forgery mixed in at one level, and the stranger's wrappers round that.
// Most stacks that are made wholly at random have a flaw that hides any other.
func (w *World) mixedStack() Artefact {
	inner := pick(w, 0, 1, 1, deepest-1)
	a := w.trueStack(inner)
	formats := wrappers
	outer := w.chance.IntN(deepest - inner)
	if inner > 0 && !w.oneIn(3) {
		formats = packings
		outer = pick(w, 1, outer, outer+1)
	}
	made := w.made
	mixed := w.apply(formats, a)
	for !mixed.Forged {
		w.made = made
		mixed = w.apply(formats, a)
	}
	return w.stack(mixed, outer)
}

// apply makes an artefact in one of the formats that can take the content.
func (w *World) apply(formats []format, content Artefact) Artefact {
	f := pick(w, formats...)
	for f.imagesOnly && !content.image {
		f = pick(w, formats...)
	}
	m := &maker{World: w, toSeal: content, toHold: content}
	fits := func(a Artefact) bool { return a.image || !f.imagesOnly }
	if other := w.anythingTrue(); w.cheats(20) && fits(other) {
		m.toSeal = other
	} else if w.cheats(20) && fits(w.forgery) {
		m.toHold = w.forgery
	}
	m.result.Data = f.encode(m)
	m.result.Recipe = fmt.Sprintf("%s(%s)", f.name, strings.Join(m.steps, ", "))
	m.result.Formats = append(slices.Clone(content.Formats), f.name)
	m.result.extension = f.extension
	m.result.image = f.imagesOnly
	if f.extension == "" {
		m.result.extension = content.extension
	}
	w.made = append(w.made, m.result)
	return m.result
}
