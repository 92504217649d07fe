package xmldsig

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
)

// readAlike holds the reader of canonical forms against the general XML parser.
func readAlike(t *testing.T, canonical []byte) {
	t.Helper()
	want, err := Parse(canonical)
	if err != nil {
		return
	}
	got, err := readSigned(string(canonical))
	if err != nil {
		t.Fatalf("%v: %.200q", err, canonical)
	}
	compare(t, got, want)
}

func compare(t *testing.T, got *Element, want Node) {
	if !got.Is(want.Element.NamespaceURI(), want.Element.Tag) || got.Text() != want.Text() || !bytes.Equal(got.Base64(), want.Base64()) {
		t.Fatalf("got %q in %q with %q, want %q with %q", got.name, got.namespace, got.Text(), want.Element.GetPath(), want.Text())
	}
	for _, a := range want.Element.Attr {
		if key := a.FullKey(); got.Attribute(key) != want.Attribute(key) {
			t.Fatalf("%s: got %q, want %q", key, got.Attribute(key), want.Attribute(key))
		}
	}
	children := got.Children()
	if len(children) != len(want.Children()) {
		t.Fatalf("%s has %d children", want.Element.GetPath(), len(children))
	}
	for i, child := range want.Children() {
		compare(t, children[i], child)
	}
}

func TestPublishedListsReadAlike(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus", "eu-lists"), "*.xml"))
	if testing.Short() {
		paths = paths[:3]
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		_, err = Verify(data, nil, nil)
		unnamed, ok := errors.AsType[*UnnamedSignerError](err)
		if !ok {
			t.Fatalf("%s: %v", path, err)
		}
		signers := []*pkix.Certificate{unnamed.Signer}
		signed, err := Verify(data, nil, signers)
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		readAlike(t, signed.Canonical)
		again, err := Verify(data, signed.Canonical, signers)
		if err != nil || &again.Canonical[0] != &signed.Canonical[0] {
			t.Errorf("%s: the canonical form is not used again: %v", path, err)
		}
	}
}

// Whatever is given as the canonical form, the result is what was signed.
func TestNothingUnsignedComesInAsTheCanonicalForm(t *testing.T) {
	signers := testlist.Certificates(t, operator)
	data := testlist.SignXML(t, document, operator)
	honest, err := Verify(data, nil, signers)
	if err != nil {
		t.Fatal(err)
	}
	granted := replace(t, document, "withdrawn", "granted")
	other, err := Verify(testlist.SignXML(t, granted, operator), nil, signers)
	if err != nil {
		t.Fatal(err)
	}
	forms := [][]byte{other.Canonical, data, slices.Concat(honest.Canonical, other.Canonical), honest.Canonical[:50], {0}}
	random := rand.New(rand.NewPCG(27, 1))
	for range 200 {
		form := slices.Clone(honest.Canonical)
		form[random.IntN(len(form))] ^= 1 << random.IntN(8)
		forms = append(forms, form)
	}
	for _, form := range forms {
		got, err := Verify(data, form, signers)
		if err != nil || !bytes.Equal(got.Canonical, honest.Canonical) {
			t.Fatalf("with %q: %q, %v", form, got.Canonical, err)
		}
	}
	_, err = Verify(testlist.SignXML(t, granted, testpki.SelfSigned(testpki.Cert{})), other.Canonical, signers)
	if !errors.As(err, new(*UnnamedSignerError)) {
		t.Errorf("a stranger's signature with a true canonical form: %v", err)
	}
}

func FuzzReadSigned(f *testing.F) {
	f.Add([]byte(document))
	f.Add([]byte(`<a xmlns="u" xmlns:p="v" b=">&quot;&#9;"><p:c xmlns="">x<?y <z>?> &lt;&amp;amp;<d/>QQ==</p:c><![CDATA[<]]></a>`))
	f.Add([]byte(`<a><?b</a>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if root, err := readSigned(string(data)); err == nil && !root.Exists() {
			t.Error("neither a root nor an error")
		}
		root, err := Parse(data)
		if err != nil {
			return
		}
		for _, method := range []canonicalisation{{}, {exclusive: true}} {
			if canonical, err := method.apply(root, Node{}); err == nil {
				readAlike(t, canonical)
			}
		}
	})
}
