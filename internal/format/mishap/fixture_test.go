package mishap_test

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"crypto/sha256"
	"io"
	"slices"
	"sync"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/format/mishap"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
)

var cast = sync.OnceValue(testpki.New)

func sign(file []byte) []byte { return testpki.SignImage(file, cast().Signer, testpki.Signer{}) }

// intact confirms a candidate by the keys of the certificates that it carries.
func intact(candidate io.Reader) (bool, error) {
	contents := map[*dsig.Pair]*cades.Content{}
	layout, _ := dsig.Scan(bufio.NewReaderSize(candidate, dsig.HeadBytes), dsig.Visitor{Covered: func(pair *dsig.Pair) (io.Writer, error) {
		contents[pair] = &cades.Content{}
		if intro, _ := cades.Parse(pair.IntroData); intro != nil {
			contents[pair].Want(intro.Digests...)
		}
		return contents[pair], nil
	}})
	if layout == nil {
		return false, nil
	}
	for _, image := range append(layout.Embedded, layout.File) {
		if len(image.Faults) > 0 || slices.ContainsFunc(image.Pairs, func(p *dsig.Pair) bool { return !pairIntact(p, contents[p]) }) {
			return false, nil
		}
	}
	return len(contents) > 0, nil
}

func pairIntact(pair *dsig.Pair, content *cades.Content) bool {
	data, err := cades.Parse(pair.TerminatorData)
	if err != nil || len(data.Signers) != 1 {
		return false
	}
	signer := data.Signers[0]
	if signer.HasSignedAttributes() && signer.CheckDigest(content) != nil {
		return false
	}
	return slices.ContainsFunc(data.Items, func(item cades.Item) bool {
		certificate, err := pkix.ParseCertificate(item.DER)
		return err == nil && signer.CheckValue(certificate.Key, content) == nil
	})
}

// search returns the result and the original's bytes, which it checks against what is said of them.
func search(t testing.TB, file []byte) (*mishap.Result, []byte) {
	t.Helper()
	size := int64(len(file))
	result, err := mishap.Search(t.Context(), bytes.NewReader(file), size, intact)
	if err != nil {
		t.Fatal(err)
	}
	original := result.Original
	if original == nil {
		return result, nil
	}
	found, err := io.ReadAll(original.Open(t.Context(), bytes.NewReader(file), size))
	if err != nil || int64(len(found)) != original.Size || sha256.Sum256(found) != original.SHA256 {
		t.Fatalf("the stream has %d bytes and does not fit %+v: %v", len(found), original, err)
	}
	if len(original.Changes) == 0 || bytes.Equal(found, file) || result.CutShort {
		t.Fatalf("an original with no change, or of a search cut short: %+v", result)
	}
	for _, change := range original.Changes {
		if change.Offset < 0 || change.Length <= 0 || change.Offset+change.Length > size {
			t.Fatalf("%+v lies outside the %d bytes", change, size)
		}
	}
	return result, found
}

// changesOf insists on the original.
func changesOf(t testing.TB, file, want []byte) []mishap.Change {
	t.Helper()
	result, found := search(t, file)
	if !bytes.Equal(found, want) {
		t.Fatalf("got an original of %d bytes, want %d: %+v", len(found), len(want), result)
	}
	return result.Original.Changes
}

// insert puts chunks before the one at an index, which counts from the end where it is negative.
func insert(file []byte, index int, added ...[]byte) []byte {
	magic, chunks := testpki.Split(file)
	if index < 0 {
		index += len(chunks)
	}
	return testpki.Join(magic, slices.Insert(chunks, index, added...)...)
}

func chunk(kind, data string) []byte { return testpki.Chunk(kind, []byte(data)) }

func flip(file []byte, offset int, mask byte) []byte {
	file = slices.Clone(file)
	file[offset] ^= mask
	return file
}

// retouch alters a byte of a chunk's data, and repairs the CRC.
func retouch(file []byte, index, at int, mask byte) []byte {
	magic, chunks := testpki.Split(file)
	data := testpki.ChunkData(chunks[index])
	chunks[index] = testpki.Chunk(testpki.ChunkType(chunks[index]), flip(data, at%len(data), mask))
	return testpki.Join(magic, chunks...)
}

func deflate(text string) string {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = io.WriteString(w, text) // A buffer takes all.
	_ = w.Close()
	return out.String()
}

func toCRLF(file []byte) []byte     { return bytes.ReplaceAll(file, []byte("\n"), []byte("\r\n")) }
func toLF(file []byte) []byte       { return bytes.ReplaceAll(file, []byte("\r\n"), []byte("\n")) }
func loneToCRLF(file []byte) []byte { return toCRLF(toLF(file)) }
