package sign

import (
	"crypto"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/verify"
)

func (o *office) openssl(args ...string) error {
	command := exec.Command(testenv.Tool(o.t, "openssl"), args...)
	command.Dir = o.folder
	out, err := command.CombinedOutput()
	if err != nil {
		o.t.Logf("openssl %v: %s", args, out)
	}
	return err
}

// opensslAccepts checks a signature, and each token over the bytes that it should be over.
func (o *office) opensslAccepts(cms, content []byte) {
	o.t.Helper()
	o.save("root.pem", o.Root.PEM())
	o.save("cms", cms)
	sd := must(cades.Parse(cms))
	check := []string{"cms", "-verify", "-cades", "-binary", "-inform", "DER", "-in", "cms", "-CAfile", "root.pem", "-purpose", "any", "-out", os.DevNull}
	if !sd.Attached {
		check = append(check, "-content", "content")
		if o.save("content", append([]byte{0}, content...)); o.openssl(check...) == nil {
			o.t.Error("OpenSSL accepts other content")
		}
		o.save("content", content)
	}
	if err := o.openssl(check...); err != nil {
		o.t.Errorf("OpenSSL refuses the signature: %v", err)
	}
	fields := testpki.Children(testpki.Child(cms, 1, 0, -1, 0))
	for _, stamp := range sd.Signers[0].Timestamps {
		data := sd.Signers[0].Value
		if stamp.Kind == cades.ArchiveTimestamp { // ETSI EN 319 122-1, 5.5.3
			data = append(testpki.OID(testpki.OIDData), sd.Signers[0].Digest.Sum(content)...)
			for _, field := range fields[:len(fields)-1] {
				data = append(data, field...)
			}
			data = append(data, stamp.Token.Signers[0].Unsigned[0].Values[0]...)
		}
		if o.openssl("ts", "-verify", "-token_in", "-in", o.save("token", stamp.Raw), "-data", o.save("data", data), "-CAfile", "root.pem") != nil {
			o.t.Errorf("OpenSSL refuses the %s timestamp", stamp.Kind)
		}
	}
}

// rejoined puts the digests of the introductory chunk into the terminating one, where OpenSSL looks for them.
func rejoined(signed []byte) []byte {
	intro, terminator := outerChunks(signed)
	fields := testpki.Children(testpki.Child(terminator, 1, 0))
	fields[1] = testpki.Child(intro, 1, 0, 1)
	return testpki.Seq(testpki.OID(testpki.OIDSignedData), testpki.Tag(0, testpki.Seq(fields...)))
}

func TestOpenSSLAcceptsWhatIsSigned(t *testing.T) {
	testenv.Slow(t, "starts OpenSSL many times")
	o, image := newOffice(t), testpki.PNG()
	o.setTime(time.Now().Truncate(time.Second))
	rsaKey := testpki.RSAKey(3072, 0)
	for i, key := range []crypto.Signer{rsaKey, rsaKey, testpki.ECKey(testpki.P256), testpki.ECKey(testpki.P384)} {
		signer := o.CA.Signer(testpki.Cert{Key: key})
		for _, level := range []cades.Level{levels[i%3], cades.LevelBLTA} {
			options := o.options(level, signer)
			options.PSS, options.Claims = i == 1, Claims{Comment: "Box 12", UnsignedComment: "Shelf 4", Commitment: "origin"}
			options.Trust.Extra = o.crls(o.Root)
			options.Trust.Extra.Responses = []*pkix.OCSPResponse{must(pkix.ParseOCSPResponse(signer.Good(o.now)))}
			o.opensslAccepts(o.do(signs, options, Job{Detached: true}, image), image)
			o.opensslAccepts(rejoined(o.do(signs, options, Job{}, image)), testpki.Covered(image))
		}
	}
}

func TestOpenSSLSignsAndStamps(t *testing.T) {
	o, image := newOffice(t), testpki.PNG()
	o.save("tsa.pem", append(o.TSA.PEM(), o.TSA.KeyPEM()...))
	o.save("serial", []byte("01\n"))
	o.save("tsa.cnf", []byte(`[tsa]
default_tsa = desk
[desk]
serial = serial
signer_cert = tsa.pem
signer_key = tsa.pem
signer_digest = sha256
default_policy = 2.999.1
digests = sha256, sha384, sha512
ess_cert_id_alg = sha256
clock_precision_digits = 3
accuracy = secs:1
ordering = yes
tsa_name = yes
`))
	o.save("query", nil)
	o.save("reply", nil)
	o.server.Handle("/tsa", func(w http.ResponseWriter, r *http.Request) {
		o.save("query", must(io.ReadAll(r.Body)))
		if o.openssl("ts", "-reply", "-config", "tsa.cnf", "-queryfile", "query", "-out", "reply") == nil {
			_, _ = w.Write(must(os.ReadFile(filepath.Join(o.folder, "reply"))))
		}
	})
	if err := o.openssl("cms", "-sign", "-cades", "-binary", "-nodetach", "-in", o.save("content", image), "-outform", "DER", "-out", "enveloping",
		"-signer", o.save("signer.pem", append(o.Signer.PEM(), o.Signer.KeyPEM()...)), "-certfile", o.save("ca.pem", o.CA.PEM())); err != nil {
		t.Fatal(err)
	}
	if err := o.openssl("ts", "-query", "-data", "content", "-out", "query"); err != nil || o.openssl("ts", "-reply", "-config", "tsa.cnf", "-queryfile", "query", "-out", "reply") != nil {
		t.Fatal("OpenSSL gives no timestamp")
	}

	o.now = time.Now()
	options := o.options(cades.LevelBLTA, o.Signer)
	options.Now = nil
	signed := o.do(signs, options, Job{}, image)
	options.Keys = nil
	extended := o.do(extends, options, Job{}, must(os.ReadFile(filepath.Join(o.folder, "enveloping"))))
	o.now = time.Now().Add(time.Second)
	for _, file := range [][]byte{signed, extended} {
		if got := o.passes(verify.Options{}, file, "").Signatures[0]; got.Level != cades.LevelBLTA || !got.TimeProven {
			t.Errorf("got %+v", got)
		}
	}
	o.opensslAccepts(extended, image)
}
