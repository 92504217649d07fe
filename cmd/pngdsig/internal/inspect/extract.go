package inspect

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/files/scratch"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/pairing"
)

// An extraction fills a draft folder. Only when that is whole does it take its name, or hand its
// files to a folder that was there before, whose permissions may be what keeps a scan private.
type extraction struct {
	target, draft string
	existed       bool
	names         []string
	err           error
}

func newExtraction(target string) (*extraction, error) {
	entries, err := os.ReadDir(target)
	if len(entries) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot extract to %s: it must be a new or an empty folder", target)
	}
	x := &extraction{target: filepath.Clean(target), existed: err == nil}
	home := x.target
	if !x.existed {
		home = filepath.Dir(home)
	}
	x.draft = filepath.Join(home, atomicfile.TempPrefix+rand.Text())
	if err := os.MkdirAll(x.draft, 0o777); err != nil {
		return nil, fmt.Errorf("cannot extract to %s: %w", target, err)
	}
	scratch.Track(x.draft)
	return x, nil
}

// extract writes the file's signatures and tokens, and what they are over. It returns the names of the files.
func extract(file *pairing.File, target string) ([]string, error) {
	x, err := newExtraction(target)
	if err != nil {
		return nil, err
	}
	defer func() { _ = scratch.Remove(x.draft) }()
	if token := loneToken(file); token != nil {
		x.write("document.tst", withContent(token.Data))
		x.items(token.Data.Holdings().Items)
	} else {
		x.stamps(file.TimeAssertions)
	}
	x.items(storedIn(file.Root))
	alike := map[string]int{}
	for _, signature := range file.Signatures {
		name := nameOf(signature)
		alike[name]++
		if alike[name] > 1 {
			name = fmt.Sprintf("%s-%d", name, alike[name])
		}
		if signature.Data != nil {
			x.signature(name, signature, file.Format)
		}
	}
	return x.finish()
}

func (x *extraction) finish() ([]string, error) {
	if x.err == nil && !x.existed {
		x.err = os.Rename(x.draft, x.target)
	}
	for _, name := range x.names {
		if x.err == nil && x.existed {
			x.err = os.Rename(filepath.Join(x.draft, name), filepath.Join(x.target, name))
		}
	}
	if x.err != nil {
		return nil, fmt.Errorf("cannot extract to %s: %w", x.target, x.err)
	}
	slices.Sort(x.names)
	return x.names, nil
}

func (x *extraction) signature(name string, signature *cover.Signature, image format.Format) {
	if signature.Content() != nil {
		suffix := ".content"
		if signature.Form == cover.FormDSIG {
			suffix = ".digested"
		}
		x.part(name+suffix, signature.Over[0])
	}
	if magic := dsig.Format(image).Magic(); name == "layer1" && magic != "" && x.err == nil {
		x.restoreImage("content."+string(image), magic, name+".digested")
	}
	x.write(name+".p7s", forOtherTools(signature.Data))
	if signature.Form == cover.FormDSIG {
		x.write(name+".chunk", signature.Data.Raw)
	}
	x.items(append(signature.Data.Holdings().Items, signature.Carried...))
	for i, s := range signature.Data.Signers {
		x.signer(fmt.Sprintf("%s.signer%d", name, i+1), s)
	}
}

func (x *extraction) signer(name string, s *cades.Signer) {
	x.write(name+".value", s.Value)
	for i, t := range s.Timestamps {
		x.write(fmt.Sprintf("%s.%s%d.tst", name, t.Kind, i+1), t.Raw)
	}
	for i, counter := range s.Countersigners {
		x.signer(fmt.Sprintf("%s.counter%d", name, i+1), counter)
	}
}

func (x *extraction) items(items []cades.Item) {
	for _, item := range items {
		x.write(itemName(item), item.DER)
	}
}

func (x *extraction) part(name string, part *cover.Part) {
	if x.err != nil {
		return
	}
	err := part.ReadWith(func(in io.Reader) error {
		x.copy(name, in)
		return nil
	})
	x.err = errors.Join(x.err, err)
}

// restoreImage writes the image as it was before its first signing.
func (x *extraction) restoreImage(name, magic, digested string) {
	chunks, err := os.Open(filepath.Join(x.draft, digested))
	x.err = err
	if err == nil {
		x.copy(name, io.MultiReader(strings.NewReader(magic), chunks))
		x.err = errors.Join(x.err, chunks.Close())
	}
}

func (x *extraction) write(name string, data []byte) { x.copy(name, bytes.NewReader(data)) }

func (x *extraction) copy(name string, in io.Reader) {
	if x.err != nil || slices.Contains(x.names, name) {
		return
	}
	x.names = append(x.names, name)
	file, err := os.Create(filepath.Join(x.draft, name))
	if err == nil {
		_, err = io.Copy(file, in)
		err = errors.Join(err, file.Close())
	}
	x.err = err
}

// withField returns the SignedData in a ContentInfo, with one of its fields replaced.
func withField(sd *cades.SignedData, index int, field []byte) []byte {
	info := ber.NewReader(cades.Wrap(sd.Raw)).Enter(ber.Sequence, "ContentInfo")
	info.OID("contentType")
	var fields [][]byte
	for r := info.Enter(ber.Context(0), "content").Enter(ber.Sequence, "SignedData"); r.More(); {
		fields = append(fields, r.Any("field").Raw)
	}
	fields[index] = field // It has been parsed, so the field is there.
	return cades.Wrap(ber.Encode(ber.Sequence, fields...))
}

// forOtherTools makes an ordinary detached signature. A terminating chunk lists no digests, and
// OpenSSL needs them. Nothing that is signed changes.
func forOtherTools(sd *cades.SignedData) []byte {
	var digests [][]byte
	for _, s := range sd.Signers {
		id := ber.Encode(ber.Sequence, ber.EncodeOID(s.Digest.OID()))
		if !slices.ContainsFunc(digests, func(other []byte) bool { return bytes.Equal(other, id) }) {
			digests = append(digests, id)
		}
	}
	return withField(sd, 1, ber.EncodeSorted(ber.Set, digests...))
}

// withContent puts back the content that was streamed out of a token.
func withContent(sd *cades.SignedData) []byte {
	return withField(sd, 2, ber.Encode(ber.Sequence, ber.EncodeOID(sd.ContentType),
		ber.Encode(ber.Context(0), ber.Encode(ber.OctetString, sd.Content))))
}
