package keys

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/pbkdf2"
	"crypto/sha1"
	"crypto/x509"
	"errors"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"software.sslmate.com/src/go-pkcs12"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func tool(t *testing.T, program string, args ...string) {
	t.Helper()
	if out, err := exec.Command(testenv.Tool(t, program), args...).CombinedOutput(); err != nil {
		t.Fatalf("%s %v: %v: %s", program, args, err, out)
	}
}

func exported(t *testing.T, id *testpki.Identity, password, options string) string {
	t.Helper()
	path := save(t, nil)
	tool(t, "openssl", append([]string{"pkcs12", "-export", "-in", save(t, id.ChainPEM()), "-inkey", save(t, id.KeyPEM()),
		"-out", path, "-passout", "pass:" + password}, strings.Fields(options)...)...)
	return path
}

func expectKey(t *testing.T, want *testpki.Identity, path string, password Password, certificates ...string) {
	t.Helper()
	id, err := load(path, certificates, password)
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(id.Certificate.Raw, want.DER) || !bytes.Equal(testpki.PKCS8(id.Key), testpki.PKCS8(want.Key)) {
		t.Errorf("got the key or certificate of %s", id.Certificate)
	}
}

// shrouded encrypts with two rounds, whatever number it declares.
func shrouded(key []byte, rounds int64) []byte {
	iv := make([]byte, 16)
	padding := 16 - len(key)%16
	data := slices.Concat(key, bytes.Repeat([]byte{byte(padding)}, padding))
	cipher.NewCBCEncrypter(must(aes.NewCipher(must(pbkdf2.Key(sha1.New, secret, iv, 2, 16)))), iv).CryptBlocks(data, data)
	derivation := testpki.Seq(testpki.OID(oidPBKDF2), testpki.Seq(testpki.Octets(iv), testpki.Int(rounds)))
	scheme := testpki.Seq(testpki.OID("2.16.840.1.101.3.4.1.2"), testpki.Octets(iv))
	return testpki.Seq(testpki.Seq(testpki.OID(oidPBES2), testpki.Seq(derivation, scheme)), testpki.Octets(data))
}

func typed(id string, value []byte) []byte {
	return testpki.Seq(testpki.OID(id), ber.Encode(ber.Context(0), value))
}

func withoutMAC(bags ...[]byte) []byte {
	safe := typed(oidData, testpki.Octets(testpki.Seq(bags...)))
	return testpki.Seq(testpki.Int(3), typed(oidData, testpki.Octets(testpki.Seq(safe))))
}

func TestPKCS12FromOpenSSL(t *testing.T) {
	id := testpki.New().Signer
	for _, options := range []string{
		"", "-nomac", "-nomac -certpbe aes-128-cbc", "-legacy", "-legacy -nomac", "-macalg sha384 -nomaciter", "-macalg sha512 -keypbe des-ede3-cbc",
		"-legacy -keypbe PBE-SHA1-2DES -certpbe PBE-SHA1-RC2-128", "-keypbe NONE -certpbe NONE",
	} {
		t.Run(options, func(t *testing.T) {
			path := exported(t, id, secret+"🔑", options)
			expectKey(t, id, path, says(secret+"🔑"))
			if _, err := load(path, nil, says("other")); !errors.Is(err, ErrWrongPassword) {
				t.Errorf("with another password: %v", err)
			}
			expectKey(t, id, exported(t, id, "", options), neverAsked)
		})
	}
	expectKey(t, id, exported(t, id, secret, "-nocerts"), says(secret), save(t, id.PEM()))
}

func TestPKCS12WithPBMAC1(t *testing.T) {
	id := testpki.New().Signer
	expectKey(t, id, save(t, must(pkcs12.Modern2026.Encode(id.Key, id.X509(), nil, secret))), says(secret))
}

func TestPKCS12FromNSS(t *testing.T) {
	testenv.Slow(t, "starts the tools of NSS")
	id := testpki.New().Signer
	database := "sql:" + t.TempDir()
	tool(t, "certutil", "-N", "-d", database, "--empty-password")
	tool(t, "pk12util", "-i", exported(t, id, secret, "-name seal"), "-d", database, "-W", secret)
	path := save(t, nil)
	tool(t, "pk12util", "-o", path, "-n", "seal", "-d", database, "-W", secret)
	if !bytes.HasPrefix(must(os.ReadFile(path)), []byte{0x30, 0x80}) {
		t.Error("NSS did not write BER")
	}
	expectKey(t, id, path, says(secret))
}

func TestTwoKeysFromKeytool(t *testing.T) {
	testenv.Slow(t, "starts Java")
	ca := testpki.New().CA
	signing := ca.Signer(testpki.Cert{})
	decrypting := ca.Signer(testpki.Cert{Key: testpki.RSAKey(2048, 0), KeyUsage: x509.KeyUsageKeyEncipherment})
	path := filepath.Join(t.TempDir(), "both.p12")
	for i, id := range []*testpki.Identity{decrypting, signing} {
		tool(t, "keytool", "-importkeystore", "-noprompt", "-srckeystore", exported(t, id, "secret", "-name "+"ab"[i:]),
			"-srcstorepass", "secret", "-destkeystore", path, "-deststorepass", "secret")
	}
	expectKey(t, signing, path, says("secret"))
	expectKey(t, decrypting, path, says("secret"), save(t, decrypting.ChainPEM()))
}

func TestCertificatesThatX509Dislikes(t *testing.T) {
	pki := testpki.New()
	underscore := testpki.Seq(ber.Encode(ber.Set, testpki.Seq(testpki.OID("2.5.4.3"), ber.Encode(ber.PrintableString, []byte("scan_desk")))))
	for name, c := range map[string]testpki.Cert{
		"negative serial": {Serial: big.NewInt(-5)},
		"underscore":      {Subject: underscore},
		"Brainpool":       {Key: testpki.ECKey(testpki.BrainpoolP256)},
	} {
		t.Run(name, func(t *testing.T) {
			odd := pki.CA.Signer(c)
			expectKey(t, pki.Signer, exported(t, pki.Signer, secret, "-certfile "+save(t, odd.PEM())), says(secret))
			if c.Key == nil {
				expectKey(t, odd, exported(t, odd, secret, ""), says(secret))
			}
		})
	}
}

func TestChoiceAmongKeys(t *testing.T) {
	ca := testpki.New().CA
	login := ca.Signer(testpki.Cert{KeyUsage: x509.KeyUsageDigitalSignature})
	seal := ca.Signer(testpki.Cert{KeyUsage: x509.KeyUsageContentCommitment})
	expired := ca.Signer(testpki.Cert{KeyUsage: x509.KeyUsageContentCommitment, NotAfter: time.Now().Add(-time.Hour)})
	brainpool := ca.Signer(testpki.Cert{KeyUsage: x509.KeyUsageContentCommitment, Key: testpki.ECKey(testpki.BrainpoolP256)})
	file := func(ids ...*testpki.Identity) string {
		var data []byte
		for _, id := range ids {
			data = slices.Concat(data, testpki.PEM("ENCRYPTED PRIVATE KEY", shrouded(testpki.PKCS8(id.Key), 2)), id.ChainPEM())
		}
		return save(t, data)
	}
	asked := 0
	expectKey(t, seal, file(login, expired, seal, seal), func() (string, error) {
		asked++
		return secret, nil
	})
	if asked != 1 {
		t.Errorf("the password was asked for %d times", asked)
	}
	expectKey(t, expired, file(login, expired), says(secret))
	expectKey(t, login, file(seal, login), says(secret), save(t, login.PEM()), save(t, seal.PEM()))
	expectKey(t, login, file(brainpool, login), says(secret), save(t, login.PEM()))
	if _, err := load(file(brainpool, login), nil, says(secret)); !errors.Is(err, errUnsupportedKey) {
		t.Errorf("a key for logging in stood in for one that cannot be used: %v", err)
	}
}

func TestPKCS12WorkIsBounded(t *testing.T) {
	id := testpki.New().Signer
	key := testpki.PKCS8(id.Key)
	if _, err := load(save(t, withoutMAC(typed(oidShroudedKeyBag, shrouded(key, 1<<30)))), nil, neverAsked); !errors.Is(err, limits.KeyIterations) {
		t.Errorf("a costly key: %v", err)
	}
	bag := typed(oidShroudedKeyBag, shrouded(key, 2))
	nested := typed(oidSafeContentsBag, testpki.Seq(bag))
	expectKey(t, id, save(t, withoutMAC(nested)), says(secret), save(t, id.PEM()))
	if _, err := load(save(t, withoutMAC(typed(oidSafeContentsBag, testpki.Seq(nested)))), nil, neverAsked); err == nil || !strings.Contains(err.Error(), "nested") {
		t.Errorf("nested bags: %v", err)
	}
	nearlySpent := newAttempt(secret)
	nearlySpent.rounds = limits.KeyFileIterations.Max - 3
	if err := must(parsePFX(withoutMAC(bag, bag))).open(&store{}, nearlySpent); !errors.Is(err, limits.KeyFileIterations) {
		t.Errorf("the rounds of two bags do not add up: %v", err)
	}
}

func FuzzPKCS12(f *testing.F) {
	id := testpki.New().Signer
	f.Add(withoutMAC(typed(oidShroudedKeyBag, shrouded(testpki.PKCS8(id.Key), 2))))
	f.Add(must(pkcs12.LegacyRC2.WithIterations(1).Encode(id.Key, id.X509(), nil, "secret")))
	f.Fuzz(func(t *testing.T, der []byte) {
		p, err := parsePFX(der)
		if err != nil {
			return
		}
		a := newAttempt(secret)
		a.rounds = limits.KeyFileIterations.Max - 100
		a.memory = limits.KeyMemory.Max
		var found store
		if err := p.open(&found, a); err != nil && len(found.keys)+len(found.certificates) > 0 {
			t.Errorf("a part was kept after %v", err)
		}
	})
}
