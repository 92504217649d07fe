package sign

import (
	"bytes"
	"context"
	"crypto"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"image/png"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/digitorus/pkcs7"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

var levels = []cades.Level{cades.LevelBB, cades.LevelBT, cades.LevelBLT, cades.LevelBLTA}

func TestLevelsAndFormats(t *testing.T) {
	o := newOffice(t)
	embedded := testpki.SignImage(testpki.PNG(), o.Signer, testpki.Signer{})
	for _, image := range [][]byte{testpki.PNG(), testpki.JNG(), testpki.MNG(testpki.PNG(), testpki.JNG()), testpki.MNG(embedded)} {
		for _, level := range levels {
			options := o.options(level, o.Signer)
			options.Claims = Claims{Comment: "Box 12 (deeds)", UnsignedComment: "Shelf 4", Commitment: "Origin"}
			signed := o.do(signs, options, Job{}, image)
			if level.Reaches(cades.LevelBLT) {
				options.Trust.Extra = pkix.Evidence{}
			}
			got := o.passes(options.Trust, signed, "").Signatures[0]
			if got.Level != level || got.TimeProven != (level != cades.LevelBB) || !got.ClaimedSigningTime.Equal(o.now) ||
				!slices.Equal(slices.Concat(got.SignedComments, got.UnsignedComments, got.CommitmentTypes), []string{"Box 12 (deeds)", "Shelf 4", "proof-of-origin"}) {
				t.Errorf("%s: got %+v", level, got)
			}
			if !bytes.Equal(unwrapped(signed), image) {
				t.Errorf("%s: the image's own bytes changed", level)
			}
		}
	}
}

// The introductory chunk is that of dSIG, 10.1, and the terminating one begins as in 10.2.
func TestProfileAndPixels(t *testing.T) {
	o, image := newOffice(t), testpki.SizedPNG(300, 200, 4096)
	signed := o.do(signs, o.options(cades.LevelBLTA, o.Signer), Job{}, image)
	intro, terminator := outerChunks(signed)
	noContent := testpki.Seq(testpki.OID(testpki.OIDData))
	want := testpki.Seq(testpki.OID(testpki.OIDSignedData), testpki.Tag(0, testpki.Seq(testpki.Int(1), testpki.Set(testpki.HashID(crypto.SHA256)), noContent, testpki.Set())))
	if !bytes.Equal(intro, want) {
		t.Errorf("the introductory chunk is %x", intro)
	}
	if got := bytes.Join(testpki.Children(testpki.Child(terminator, 1, 0))[:3], nil); !bytes.Equal(got, slices.Concat(testpki.Int(1), testpki.Set(), noContent)) {
		t.Errorf("the terminating chunk begins %x", got)
	}
	if !reflect.DeepEqual(must(png.Decode(bytes.NewReader(signed))), must(png.Decode(bytes.NewReader(image)))) {
		t.Error("the pixels differ")
	}
}

func TestKeys(t *testing.T) {
	o := newOffice(t)
	rsaKey := testpki.RSAKey(2048, 0)
	for _, c := range []struct {
		key    crypto.Signer
		pss    bool
		wanted pkix.Digest
		want   string
	}{
		{key: rsaKey, want: "rsa sha256"},
		{key: rsaKey, wanted: "sha512", want: "rsa sha512"},
		{key: rsaKey, pss: true, wanted: "sha384", want: "rsa-pss sha384"},
		{key: testpki.PSSKey{PrivateKey: rsaKey}, want: "rsa-pss sha256"},
		{key: testpki.ECKey(testpki.P384), want: "ecdsa sha384"},
		{key: testpki.ECKey(testpki.P521), want: "ecdsa sha512"},
		{key: testpki.Ed25519Key(), want: "ed25519 sha512"},
	} {
		options := o.options(cades.LevelBB, o.CA.Signer(testpki.Cert{Key: c.key}))
		options.PSS, options.Digest = c.pss, c.wanted
		detached := o.do(signs, options, Job{Detached: true}, []byte("any file"))
		o.passes(options.Trust, detached, o.save("content", []byte("any file")))
		signer := must(cades.Parse(detached)).Signers[0]
		if got := string(signer.Scheme.Method) + " " + string(signer.Digest); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
		if signer.Scheme.Method != "rsa-pss" { // A second verifier, which has no PSS.
			other := must(pkcs7.Parse(detached))
			if other.Content = []byte("any file"); other.Verify() != nil {
				t.Errorf("%s: %v", c.want, other.Verify())
			}
		}
	}
}

func TestParallelSigners(t *testing.T) {
	o := newOffice(t)
	signed := o.do(signs, o.options(cades.LevelBLTA, o.Signer, o.CA.Signer(testpki.Cert{Key: testpki.Ed25519Key()})), Job{}, testpki.PNG())
	got := o.passesAlone(signed).Signatures
	if len(got) != 2 || got[0].Layer != 1 || got[1].Layer != 1 || got[0].Level != cades.LevelBLTA || got[1].Level != cades.LevelBLTA {
		t.Errorf("got %+v", got)
	}
	if _, terminator := outerChunks(signed); len(must(cades.Parse(terminator)).Items) != 6 { // two signers, two CAs, two CRLs
		t.Errorf("it holds %d items", len(must(cades.Parse(terminator)).Items))
	}
}

func TestWrapAndReplace(t *testing.T) {
	o, image := newOffice(t), testpki.PNG()
	stranger := testpki.SignImage(image, testpki.New().Signer, testpki.Signer{})
	wrapped, outcome, err := o.try(signs, o.options(cades.LevelBLTA, o.Signer), Job{}, stranger)
	if err != nil || !bytes.Equal(unwrapped(wrapped), stranger) || len(outcome.Notes) != 1 || outcome.Signatures[0].Layer != 2 {
		t.Errorf("around a signature that is not trusted: %+v, %v", outcome, err)
	}

	magic, chunks := testpki.Split(stranger)
	edited := testpki.Join(magic, slices.Insert(slices.Clone(chunks), 2, testpki.Chunk("tEXt", []byte("a\x00b")))...)
	unpaired := testpki.Join(magic, slices.Delete(slices.Clone(chunks), 1, 2)...)
	film := testpki.MNG(testpki.SignImage(image, o.Signer, testpki.Signer{}))
	options := o.options(cades.LevelBB, o.Signer)
	o.refuses(signs, options, Job{}, edited, "is broken")
	o.refuses(signs, options, Job{}, unpaired, "dSIG chunk at offset")
	for _, c := range [][2][]byte{{wrapped, image}, {edited, unwrapped(edited)}, {unpaired, image}, {image, image}, {o.do(signs, options, Job{}, film), film}} {
		replaced := o.do(signs, options, Job{Replace: true}, c[0])
		if o.passes(options.Trust, replaced, ""); !bytes.Equal(unwrapped(replaced), c[1]) {
			t.Error("more or less than the file's own dSIG chunks went")
		}
	}
	if decoded := o.do(signs, options, Job{}, base64.StdEncoding.AppendEncode(nil, image)); !bytes.Equal(unwrapped(decoded), image) {
		t.Error("an image in base64 was not decoded")
	}
}

func TestRefusedInputs(t *testing.T) {
	o, image := newOffice(t), testpki.PNG()
	magic, chunks := testpki.Split(image)
	deep := image
	for range 32 {
		deep = testpki.WrapRaw(deep, nil, nil)
	}
	for want, input := range map[string][]byte{
		"not a PNG":               []byte("GIF89a"),
		"not a PNG, JNG":          nil,
		"cut off":                 image[:len(image)-1],
		"bytes follow":            append(slices.Clone(image), 0),
		"transfer in text mode":   bytes.Replace(image, []byte("\r\n"), []byte("\n"), 1),
		"no chunk between its he": testpki.Join(magic, chunks[0], chunks[2]),
	} {
		o.refuses(signs, o.options(cades.LevelBT, o.Signer), Job{}, input, want)
		o.refuses(signs, o.options(cades.LevelBT, o.Signer), Job{Replace: true}, input, want)
	}
	o.refuses(signs, o.options(cades.LevelBT, o.Signer), Job{}, deep, "nested dSIG pairs")
	o.refuses(signs, o.options(cades.LevelBT, o.Signer), Job{Detached: true}, nil, "empty")
	if asked := o.server.Requests(""); asked != 0 {
		t.Errorf("%d timestamps were spent", asked)
	}
}

// A lyingKey signs with another key than its certificate's, as a faulty card might.
type lyingKey struct {
	crypto.Signer
	public crypto.PublicKey
}

func (k lyingKey) Public() crypto.PublicKey { return k.public }

func TestRefusedSigners(t *testing.T) {
	o := newOffice(t)
	for want, cert := range map[string]testpki.Cert{
		"expired on 2024-01-01":     {NotAfter: testpki.Date(2024, 1, 1)},
		"does not begin until":      {NotBefore: testpki.Date(2025, 1, 1)},
		"not for signing documents": {Purposes: []string{testpki.PurposeServerAuth}},
		"allows neither":            {KeyUsage: x509.KeyUsageKeyAgreement},
		"rsa below 1900 bits":       {Key: testpki.RSAKey(1024, 0)},
		"altered or forged":         {},
	} {
		for _, level := range levels {
			options := o.options(level, o.CA.Signer(cert))
			if id := &options.Keys[0]; want == "altered or forged" {
				id.Signer = lyingKey{testpki.ECKey(testpki.P256), id.Signer.Public()}
			}
			if !level.Reaches(cades.LevelBLT) {
				options.Trust = verify.Options{}
			}
			o.refuses(signs, options, Job{}, testpki.PNG(), want)
		}
	}
}

func TestRefusedOptions(t *testing.T) {
	o := newOffice(t)
	revoked := must(pkix.ParseCRL(o.CA.CRL(testpki.CRL{Entries: []testpki.Entry{o.Signer.Revoked(testpki.Date(2023, 1, 1), testpki.KeyCompromise)}})))
	elsewhere := testpki.New()
	for want, change := range map[string]func(*Options){
		`cannot hold 'é' (U+00E9), its character 4`: func(c *Options) { c.Claims.Comment = "Café" },
		`unsigned comment cannot hold '_'`:          func(c *Options) { c.Claims.UnsignedComment = "a_b" },
		"commitment \"maybe\"":                      func(c *Options) { c.Claims.Commitment = "maybe" },
		"needs a timestamp authority":               func(c *Options) { c.Authority = nil },
		"needs trust anchors":                       func(c *Options) { c.Trust.Anchors = nil },
		"named twice":                               func(c *Options) { c.Keys = append(c.Keys, c.Keys[0]) },
		"PSS is for RSA":                            func(c *Options) { c.PSS = true },
		"status is missing":                         func(c *Options) { c.Trust.Extra = o.crls(o.Root) },
		"was revoked":                               func(c *Options) { c.Trust.Extra.CRLs = append(c.Trust.Extra.CRLs, revoked) },
		"would not pass":                            func(c *Options) { c.Keys[0] = identity(elsewhere.Signer) },
		"sha512 only": func(c *Options) {
			c.Digest, c.Keys[0] = "sha256", identity(o.CA.Signer(testpki.Cert{Key: testpki.Ed25519Key()}))
		},
	} {
		options := o.options(cades.LevelBLT, o.Signer)
		change(&options)
		o.refuses(signs, options, Job{}, testpki.PNG(), want)
	}
}

func TestAuthorities(t *testing.T) {
	o, image := newOffice(t), testpki.PNG()
	o.server.SetTime(o.now.Add(90 * time.Second))
	for _, level := range levels[1:] {
		if _, outcome, err := o.try(signs, o.options(level, o.Signer), Job{}, image); err != nil || !outcome.Signatures[0].TimeProven {
			t.Errorf("%s with a clock that is ahead: %v", level, err)
		}
	}
	o.server.SetTime(o.now.Add(time.Hour))
	o.refuses(signs, o.options(cades.LevelBT, o.Signer), Job{}, image, "1h0m0s ahead")
	o.server.SetTime(o.now.Add(-time.Hour))
	if _, outcome, err := o.try(signs, o.options(cades.LevelBT, o.Signer), Job{}, image); err != nil || len(outcome.Notes) != 1 {
		t.Errorf("with a clock that is behind: %+v, %v", outcome.Notes, err)
	}
	o.setTime(o.now)

	other := testpki.New()
	o.server.ServeTSA("/tsa", other.TSA)
	o.refuses(signs, o.options(cades.LevelBT, o.Signer), Job{}, image, "timestamp would prove nothing")
	untrusting := o.options(cades.LevelBT, o.Signer)
	untrusting.Trust = verify.Options{}
	o.do(signs, untrusting, Job{}, image)
	o.trust(other.Root)
	o.do(signs, o.options(cades.LevelBT, o.Signer), Job{}, image)
	o.refuses(signs, o.options(cades.LevelBLT, o.Signer), Job{}, image, "status is missing")
	o.server.Serve("/tsa", testpki.TimestampResponse(2, nil))
	o.refuses(signs, untrusting, Job{}, image, "refused")
}

func TestOnline(t *testing.T) {
	o := newOffice(t)
	o.server.SetTime(time.Time{})
	rootCRL := []string{o.server.Serve("/root.crl", o.Root.CRL(testpki.CRL{}))}
	ca := o.Root.CA(testpki.Cert{CRLURLs: rootCRL})
	responder := ca.Responder(testpki.Cert{NoCheck: true})
	signer := ca.Signer(testpki.Cert{OCSPURLs: []string{o.server.ServeOCSP("/ocsp", responder)}, IssuerURLs: []string{o.server.Serve("/ca.cer", ca.DER)}})
	o.server.ServeTSA("/tsa", o.Root.TSA(testpki.Cert{CRLURLs: rootCRL}))
	for _, name := range []string{"default", "strict"} {
		options := o.options(cades.LevelBLTA, signer)
		options.Now, options.Keys[0].Chain = nil, nil
		options.Trust = verify.Options{Anchors: o.anchors, Network: &verify.Network{AllowPrivate: true}, Policy: must(policy.Load(name))}
		if name == "strict" { // The status is asked for only once the token's time and its accuracy have passed.
			o.serveStamps(testpki.Stamp{TSA: o.Root.TSA(testpki.Cert{CRLURLs: rootCRL}), Time: time.Now().Add(300 * time.Millisecond), Accuracy: 2 * time.Second})
		}
		signed := o.do(signs, options, Job{}, testpki.PNG())
		o.now = time.Now().AddDate(5, 0, 0)
		o.passes(verify.Options{Policy: options.Trust.Policy}, signed, "")
		if _, terminator := outerChunks(signed); !bytes.Equal(testpki.Child(terminator, 1, 0, 0), testpki.Int(5)) {
			t.Error("with an OCSP response the version is 5") // RFC 5652, 5.1
		}
	}
}

func TestTrustedListGivesTheAnchors(t *testing.T) {
	o, operator := newOffice(t), testpki.SelfSigned(testpki.Cert{})
	signer := o.CA.Signer(testlist.Qualified(testlist.ForSignatures, testlist.OnDevice))
	list := testlist.List{Services: []testlist.Service{testlist.CA(o.CA), testlist.TSA(o.TSA)}}.Sign(t, operator)
	options := o.options(cades.LevelBLTA, signer)
	rules := policy.Default()
	rules.Signatures.MinQualification, rules.Timestamps.Qualified = policy.Qualified, policy.Require
	options.Trust = verify.Options{
		TrustedLists: []string{o.server.Serve("/list.xml", list)}, ListSigners: []string{o.save("operator.pem", operator.PEM())},
		Network: &verify.Network{}, Extra: o.crls(o.CA), Policy: rules,
	}
	signed := o.do(signs, options, Job{}, testpki.PNG())
	o.anchors, options.Trust.Extra = nil, pkix.Evidence{}
	o.passes(options.Trust, signed, "")
}

func TestStreams(t *testing.T) {
	o, image := newOffice(t), testpki.SizedPNG(600, 600, 100_000)
	spools := t.TempDir()
	t.Setenv("TMPDIR", spools)
	for _, detached := range []bool{false, true} {
		var out bytes.Buffer
		job := Job{Reader: io.MultiReader(bytes.NewReader(image)), Writer: &out, Detached: detached}
		if _, err := must(New(t.Context(), o.options(cades.LevelBLTA, o.Signer))).Sign(t.Context(), job); err != nil {
			t.Fatal(err)
		}
		o.passes(verify.Options{}, out.Bytes(), map[bool]string{true: o.save("content", image)}[detached])

		out.Reset()
		job.Reader = bytes.NewReader(image)
		server := o.CA.Signer(testpki.Cert{Purposes: []string{testpki.PurposeServerAuth}})
		if _, err := must(New(t.Context(), o.options(cades.LevelBB, server))).Sign(t.Context(), job); err == nil || out.Len() > 0 {
			t.Errorf("%d bytes were sent, with %v", out.Len(), err)
		}
	}
	if left := must(os.ReadDir(spools)); len(left) > 0 {
		t.Errorf("%v is left behind", left)
	}
}

// Each mishap comes while the authority is being asked, in the midst of signing in place.
// A small input is held in memory, and a large one is read again.
func TestMishapsLoseNothing(t *testing.T) {
	t.Run("small", func(t *testing.T) { mishapsLoseNothing(t, testpki.PNG()) })
	t.Run("large", func(t *testing.T) { mishapsLoseNothing(t, testpki.SizedPNG(1024, 1100, 8<<10)) })
}

func mishapsLoseNothing(t *testing.T, image []byte) {
	o := newOffice(t)
	authority, path := o.server.Handler("/tsa"), filepath.Join(o.folder, "scan.png")
	_, chunks := testpki.Split(image)
	longer := append(slices.Clone(image), chunks[1]...)
	altered := slices.Clone(image)
	altered[50] ^= 1
	for name, becomes := range map[string][]byte{"interrupt": image, "grows": longer, "shrinks": image[:40], "changes": altered} {
		o.save("scan.png", image)
		ctx, cancel := context.WithCancel(t.Context())
		o.server.Handle("/tsa", func(w http.ResponseWriter, r *http.Request) {
			if o.save("scan.png", becomes); name == "interrupt" {
				cancel()
			}
			authority.ServeHTTP(w, r)
		})
		_, err := must(New(ctx, o.options(cades.LevelBT, o.Signer))).Sign(ctx, Job{In: path, Out: path})
		if err == nil || errors.Is(err, context.Canceled) != (name == "interrupt") || !bytes.Equal(must(os.ReadFile(path)), becomes) || len(must(os.ReadDir(o.folder))) != 1 {
			t.Errorf("%s: got %v", name, err)
		}
		cancel()
	}
}

func TestInterruptEndsAWaitForInput(t *testing.T) {
	o := newOffice(t)
	silent, writer := io.Pipe()
	defer func() { _ = writer.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	sealer := must(New(ctx, o.options(cades.LevelBB, o.Signer)))
	cancel()
	if _, err := sealer.Sign(ctx, Job{Reader: silent, Writer: io.Discard}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestMemoryDoesNotGrowWithTheImage(t *testing.T) {
	o := newOffice(t)
	const size, allowed = 32 << 20, 8 << 20
	path := o.save("large.png", testpki.SizedPNG(4096, size/4096, size))
	sealer := must(New(t.Context(), o.options(cades.LevelBLTA, o.Signer)))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	must(sealer.Sign(t.Context(), Job{In: path, Out: path}))
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > allowed {
		t.Errorf("%d bytes were allocated", after.TotalAlloc-before.TotalAlloc)
	}
}
