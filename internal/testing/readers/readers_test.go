// Package readers_test has digitorus/pkcs7, digitorus/timestamp and x/crypto/ocsp read the project's own case
// sets as second readers. Wherever one of them can read an object, it must find what we find.
// They are not safe for outside bytes, so they get only what our reader has parsed.
package readers_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"math/big"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/digitorus/pkcs7"
	"github.com/digitorus/timestamp"
	"golang.org/x/crypto/ocsp"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/tsa"
)

// An object is a SignedData of a case set, with its content where that is at hand.
type object struct {
	name    string
	data    *cades.SignedData
	content []byte
}

// A collection is all that the sets hold, at any depth.
type collection struct {
	objects      []object
	responses    map[string][]byte
	certificates []*pkix.Certificate
}

func collect(t *testing.T) *collection {
	c := &collection{responses: map[string][]byte{}}
	sets := os.DirFS(testenv.Root("testdata"))
	for _, set := range []string{"dsig", "pitfalls", "mishaps"} {
		err := fs.WalkDir(sets, set, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			file, err := fs.ReadFile(sets, name)
			if strings.HasSuffix(name, ".ocsp") {
				c.responses[name] = file
			}
			detached, _ := fs.ReadFile(sets, strings.TrimSuffix(name, ".p7s")) // Not every signature has its content.
			c.add(name, file, detached)
			loose, _ := bundle.Parse(file) // Most files hold no certificates of their own.
			c.addCertificates(loose)
			c.addPairs(name, file)
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return c
}

// addPairs adds each terminating dSIG chunk of an image, with the chunks that its pair covers.
func (c *collection) addPairs(name string, file []byte) {
	if !bytes.HasPrefix(file, []byte(tp.MagicPNG)) {
		return
	}
	var chunks [][]byte
	for rest := tp.Covered(file); len(rest) >= 12; {
		size := 12 + int64(binary.BigEndian.Uint32(rest))
		if size > int64(len(rest)) {
			return
		}
		chunks = append(chunks, rest[:size])
		rest = rest[size:]
	}
	for len(chunks) > 4 && tp.ChunkType(chunks[len(chunks)-2]) == "dSIG" {
		last := len(chunks) - 1
		terminating := tp.ChunkData(chunks[last-1])
		chunks = slices.Concat(chunks[:1], chunks[2:last-1], chunks[last:])
		c.add(name, terminating, slices.Concat(chunks...))
	}
}

func (c *collection) add(name string, der, content []byte) {
	data, err := cades.Parse(der)
	if err != nil {
		return
	}
	if data.Attached {
		content = data.Content
	}
	c.objects = append(c.objects, object{name: name, data: data, content: content})
	for i, item := range data.Holdings().Items {
		if item.Kind == cades.OCSP {
			c.responses[fmt.Sprintf("%s, item %d", name, i)] = item.DER
		}
		evidence, _ := item.Evidence(nil) // An item that is damaged on purpose gives nothing.
		c.addCertificates(evidence)
	}
	for _, signer := range data.Signers {
		for i, stamp := range signer.Timestamps {
			c.add(fmt.Sprintf("%s, token %d", name, i), stamp.Raw, nil)
		}
	}
}

func (c *collection) addCertificates(evidence pkix.Evidence) {
	for _, found := range evidence.Certificates {
		if !slices.ContainsFunc(c.certificates, func(known *pkix.Certificate) bool { return known.SHA256 == found.SHA256 }) {
			c.certificates = append(c.certificates, found)
		}
	}
}

// intact asks of our reader what the others check: the digest and the value of each signer, by a carried certificate.
func (o object) intact() bool {
	var carried pkix.Evidence
	for _, item := range o.data.Items {
		evidence, _ := item.Evidence(nil) // As above.
		carried.Certificates = append(carried.Certificates, evidence.Certificates...)
	}
	content := cades.ContentOf(o.content)
	for _, signer := range o.data.Signers {
		verifies := func(c *pkix.Certificate) bool { return signer.CheckValue(c.Key, content) == nil }
		digestFits := !signer.HasSignedAttributes() || signer.CheckDigest(content) == nil
		if !digestFits || !slices.ContainsFunc(carried.Certificates, verifies) {
			return false
		}
	}
	return true
}

func atLeast(t *testing.T, what string, got, want int) {
	t.Helper()
	t.Logf("%d %s", got, what)
	if got < want {
		t.Errorf("only %d %s were compared, not %d", got, what, want)
	}
}

// isMismatch tells a signature that digitorus/pkcs7 found wrong from one that it could not check.
func isMismatch(err error) bool {
	_, otherDigest := errors.AsType[*pkcs7.MessageDigestMismatchError](err)
	return otherDigest || strings.Contains(err.Error(), "verification")
}

// weAreStricter says why we refuse a signature that digitorus/pkcs7 accepts.
var weAreStricter = map[string]string{
	"dsig/cms/two-message-digests.png":    "RFC 5652, 11.2 allows one message digest",
	"pitfalls/signer/small-order-key.png": "anyone can sign with that key",
}

func TestPKCS7FindsTheSameSignaturesIntact(t *testing.T) {
	var intact, broken int
	for _, o := range collect(t).objects {
		theirs, err := pkcs7.Parse(cades.Wrap(o.data.Raw))
		if err != nil || len(o.data.Signers) == 0 || o.content == nil {
			continue
		}
		if len(theirs.Signers) != len(o.data.Signers) {
			t.Errorf("%s: %d signers, where we read %d", o.name, len(theirs.Signers), len(o.data.Signers))
		}
		// It sorts the signed attributes again, which changes what an unsorted signer signed.
		if slices.ContainsFunc(o.data.Signers, func(s *cades.Signer) bool { return !s.AttributesSorted() }) {
			continue
		}
		theirs.Content = o.content
		err = theirs.Verify()
		switch {
		case err == nil:
			intact++
		case isMismatch(err):
			broken++
		default:
			continue
		}
		if weAreStricter[o.name] != "" {
			if o.intact() || err != nil {
				t.Errorf("%s is no longer a difference: %v", o.name, err)
			}
		} else if o.intact() != (err == nil) {
			t.Errorf("%s: we find intact to be %v, and it says: %v", o.name, o.intact(), err)
		}
	}
	atLeast(t, "intact signatures", intact, 200)
	atLeast(t, "broken signatures", broken, 10)
}

func TestTimestampReadsTheSameTokens(t *testing.T) {
	compared := 0
	for _, o := range collect(t).objects {
		theirs, err := timestamp.Parse(cades.Wrap(o.data.Raw))
		if err != nil {
			continue
		}
		compared++
		ours, err := tsa.FromSignedData(o.data)
		if err != nil {
			t.Errorf("%s: %v", o.name, err)
			continue
		}
		got := fmt.Sprint(ours.Time.UTC(), ours.Accuracy(), hex.EncodeToString(ours.Imprint), hex.EncodeToString(ours.Digest.Sum(nil)), ours.Policy, ours.Serial, ours.Nonce)
		want := fmt.Sprint(theirs.Time.UTC(), theirs.Accuracy, hex.EncodeToString(theirs.HashedMessage), hex.EncodeToString(tp.Digest(theirs.HashAlgorithm, nil)),
			theirs.Policy.String(), theirs.SerialNumber, theirs.Nonce)
		if got != want {
			t.Errorf("%s:\nwe read %s\nit reads %s", o.name, got, want)
		}
		// It checks the signature of a token that holds certificates.
		if len(theirs.Certificates) > 0 && !o.intact() {
			t.Errorf("%s: we alone find the token broken", o.name)
		}
	}
	atLeast(t, "tokens", compared, 50)
}

// statusesIn returns what we take a response to say, with authority, of the certificates of a serial number.
func (c *collection) statusesIn(response *pkix.OCSPResponse, serial *big.Int) (found []pkix.Status) {
	known := pkix.NewPool(pkix.Evidence{Certificates: c.certificates})
	for _, certificate := range c.certificates {
		if certificate.SerialNumber.Cmp(serial) != 0 {
			continue
		}
		v := pkix.NewValidator(nil, pkix.NewPool(pkix.Evidence{Responses: []*pkix.OCSPResponse{response}}), known)
		for _, issuer := range v.Issuers(certificate) {
			statuses, _ := v.Statuses(pkix.Path{certificate, issuer}, pkix.NewPool(pkix.Evidence{}))
			found = append(found, statuses...)
		}
	}
	return found
}

func TestOCSPReadsTheSameStatuses(t *testing.T) {
	c := collect(t)
	states := map[int]pkix.State{ocsp.Good: pkix.Good, ocsp.Revoked: pkix.Revoked}
	compared := map[pkix.State]int{}
	for name, der := range c.responses {
		ours, err := pkix.ParseOCSPResponse(der)
		if err != nil {
			continue
		}
		whole := slices.MaxFunc(ours.Encodings(), func(a, b []byte) int { return len(a) - len(b) })
		theirs, err := ocsp.ParseResponse(whole, nil)
		if err != nil {
			continue
		}
		if !ours.ProducedAt.Equal(theirs.ProducedAt) {
			t.Errorf("%s: we read %s, and it reads %s", name, ours.ProducedAt, theirs.ProducedAt)
		}
		state := states[theirs.Status]
		if theirs.RevocationReason == ocsp.CertificateHold {
			state = pkix.OnHold
		}
		for _, status := range c.statusesIn(ours, theirs.SerialNumber) {
			compared[status.State]++
			got := fmt.Sprint(status.State, status.ThisUpdate.UTC(), status.NextUpdate.UTC(), status.Since.UTC())
			want := fmt.Sprint(state, theirs.ThisUpdate.UTC(), theirs.NextUpdate.UTC(), theirs.RevokedAt.UTC())
			if got != want {
				t.Errorf("%s:\nwe read %s\nit reads %s", name, got, want)
			}
		}
	}
	atLeast(t, "good statuses", compared[pkix.Good], 5)
	atLeast(t, "revocations", compared[pkix.Revoked], 1)
}
