package verify_test

import (
	"bytes"
	"crypto"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

const (
	letter    = "Content-Type: text/plain\r\n\r\nEUR 100\r\nis due.\r\n"
	signedTop = "From: desk@example.org\r\nSubject: Scan\r\nContent-Type: multipart/signed; protocol=\"application/pkcs7-signature\"; micalg=sha-256; boundary=B\r\n\r\n"
)

func encodedPart(mediaType string, data []byte) string {
	return "Content-Type: " + mediaType + "\r\nContent-Transfer-Encoding: base64\r\n\r\n" + string(inBase64(data))
}

func joinParts(boundary string, parts ...string) string {
	return "--" + boundary + "\r\n" + strings.Join(parts, "\r\n--"+boundary+"\r\n") + "\r\n--" + boundary + "--\r\n"
}

func mixed(parts ...string) string {
	return "Content-Type: multipart/mixed; boundary=W\r\n\r\n" + joinParts("W", parts...)
}

func mailOf(content string, sd *tp.SignedData) string {
	return signedTop + joinParts("B", content, encodedPart("application/pkcs7-signature", sd.Encode()))
}

func signedMail(content string, id *tp.Identity, how tp.Signer) string {
	return mailOf(content, tp.Sign([]byte(content), id, how))
}

func opaqueMail(der []byte) string { return encodedPart("application/pkcs7-mime", der) }

func m7mOf(envelope, response []byte) string {
	return mixed(opaqueMail(envelope), encodedPart("application/timestamp", response))
}

func withLF(text string) string { return strings.ReplaceAll(text, "\r\n", "\n") }

func TestMailAsItIsSaved(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	for _, how := range []tp.Signer{{}, {Hash: crypto.SHA512}, {NoAttributes: true}, {NoAttributes: true, Hash: crypto.SHA384}} {
		mail := signedMail(letter, pki.Signer, how)
		for _, saved := range []string{
			mail, withLF(mail), "From desk Mon Jan 1\n" + withLF(mail), "\xef\xbb\xbf" + mail, string(inUTF16(t, []byte(mail))),
			strings.Repeat("Received: from a relay\r\n", 2000) + mail, signedMail(withLF(letter), pki.Signer, how),
		} {
			file := check(t, v, []byte(saved))
			expect(t, file, "passed", "unsealed", "Subject")
			if file.Format != verify.CMS {
				t.Errorf("the format is %s", file.Format)
			}
		}
		if file := check(t, v, []byte(strings.Replace(withLF(mail), "EUR 100", "EUR 900", 1))); file.Verdict != policy.Failed {
			t.Errorf("an altered mail is %s", file.Verdict)
		}
	}
	binary := signedMail("Content-Type: application/octet-stream\r\n\r\na\x00\r\nb", pki.Signer, tp.Signer{})
	expect(t, check(t, v, []byte(binary)), "passed")
	expect(t, check(t, v, []byte(withLF(binary))), "failed HASH_FAILURE", "binary data")
}

func TestWhatAStrangerAddsToAMail(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	mail := signedMail(letter, pki.Signer, tp.Signer{})
	for says, changed := range map[string]string{
		`"bill.txt"`:         strings.Replace(mail, "--B--", "--B\r\nContent-Type: text/plain; name=bill.txt\r\n\r\nEUR 900000\r\n--B--", 1),
		"first part":         strings.Replace(mail, "--B\r\n", "<html>EUR 900000\r\n--B\r\n", 1),
		"last part":          mail + strings.Repeat("\x00", 5000) + "EUR 900000",
		"more than one":      strings.Replace(mail, "\r\n\r\n", "\r\nContent-Type: text/html\r\n\r\n", 1),
		"second message":     mail + "\r\nFrom desk Mon Jan 1\r\n\r\nEUR 900000\r\n",
		"web page":           "X-Note: <script>show(900000)</script>\r\n" + mail,
		"unsealed headers":   "{\\rtf1: EUR 900000}\r\n" + mail,
		"content of its own": mailOf(letter, envelop([]byte(letter), pki.Signer)),
		"is missing":         signedTop + joinParts("B", encodedPart("image/png", tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{}))),
		"transfer encoding":  opaqueMail(envelop([]byte(letter), pki.Signer).Encode()) + "\r\n\r\n<b>EUR 900000</b>",
	} {
		t.Run(says, func(t *testing.T) { expect(t, check(t, v, []byte(changed)), "indeterminate FORMAT_FAILURE", says) })
	}
	expect(t, check(t, v, []byte(mail+"Scanned for viruses.\r\n")), "passed", "after the message's last part")
	expect(t, check(t, v, []byte("From: a@example.org\r\nMIME-Version: 1.0\r\n"+letter)), "error", "a mail", "no signature")
	expect(t, check(t, v, []byte(mixed(letter, mail))), "error", "seems to be signed")
}

func TestImagesInAMail(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	scan := tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{})
	altered := bytes.Clone(scan)
	altered[bytes.Index(altered, []byte("IDAT"))+6] ^= 1
	for _, send := range []func(string) string{
		func(content string) string { return withLF(signedMail(content, pki.Signer, tp.Signer{})) },
		func(content string) string { return opaqueMail(envelop([]byte(content), pki.Signer).Encode()) },
	} {
		mail := send(mixed(letter, encodedPart("image/png", scan), encodedPart("image/png", scan)))
		file := check(t, v, []byte(mail))
		expect(t, file, "passed")
		var images []int
		for _, s := range file.Signatures {
			if s.Scope == policy.ScopeEmbedded {
				images = append(images, s.Image)
			}
		}
		if slices.Sort(images); len(file.Signatures) != 3 || !slices.Equal(images, []int{1, 2}) {
			t.Errorf("%d signatures, on the images %v", len(file.Signatures), images)
		}
		expect(t, check(t, v, []byte(send(mixed(letter, encodedPart("image/png", altered))))), "failed HASH_FAILURE")
	}
}

func TestTokenOfAnM7M(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	expired := pki.CA.Signer(tp.Cert{NotAfter: tp.Date(2021, 1, 1)})
	sd := envelop(tp.PNG(), expired)
	sd.Add(tp.Evidence{OCSP: [][]byte{expired.Good(tp.Date(2020, 1, 2))}})
	envelope := sd.Encode()
	stamp := pki.TSA.At(tp.Date(2020, 1, 1))
	for _, hash := range []crypto.Hash{crypto.SHA256, crypto.SHA512} {
		stamp.Hash = hash
		for _, over := range [][]byte{envelope, inBase64(envelope)} {
			file := m7mOf(envelope, stamp.Response(over))
			expect(t, check(t, v, []byte(file)), "passed")
			expect(t, check(t, v, []byte(strings.ReplaceAll(file, ": base64", ": binary"))), "passed")
		}
	}
	for _, file := range []string{opaqueMail(envelope), m7mOf(envelope, stamp.Response([]byte("other"))), m7mOf(envelope, []byte("no token"))} {
		if got := check(t, v, []byte(file)); got.Verdict == policy.Passed {
			t.Errorf("an expired signer passes with no proof: %s", got.Message)
		}
	}
}

func TestNoMailPassesWithASealedByteChanged(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	content := mixed(letter, encodedPart("image/png", tp.PNG()))
	detached := tp.Sign([]byte(content), pki.Signer, tp.Signer{})
	envelope := envelop([]byte(content), pki.Signer).Encode()
	response := pki.TSA.At(tp.Date(2020, 1, 1)).Response(envelope)
	holding := func(sealed string) []byte { return bytes.Replace(envelope, []byte(content), []byte(sealed), 1) }
	for name, form := range map[string]func(sealed string) string{
		"multipart": func(sealed string) string { return mailOf(sealed, detached) },
		"opaque":    func(sealed string) string { return opaqueMail(holding(sealed)) },
		"m7m":       func(sealed string) string { return m7mOf(holding(sealed), response) },
	} {
		whole := []byte(form(content))
		expect(t, check(t, v, whole), "passed")
		for i := range testenv.Sample([]byte(content)) {
			changed := []byte(content)
			changed[i] ^= 1 << (i % 8)
			if check(t, v, []byte(form(string(changed)))).Verdict == policy.Passed {
				t.Fatalf("%s passes with byte %d changed", name, i)
			}
		}
		for cut := 0; cut < len(whole)-4; cut += 7 {
			if check(t, v, whole[:cut]).Verdict == policy.Passed {
				t.Fatalf("%s passes when cut at %d", name, cut)
			}
		}
	}
}

// openSSLFolder holds a key, its certificate and a note. The function runs OpenSSL there, and returns what it wrote.
func openSSLFolder(t *testing.T) (folder string, run func(args string) []byte) {
	openssl := testenv.Tool(t, "openssl")
	folder = t.TempDir()
	run = func(args string) []byte {
		command := exec.CommandContext(t.Context(), openssl, strings.Fields(args+" -out out")...)
		command.Dir = folder
		if out, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v: %s", args, err, out)
		}
		data, err := os.ReadFile(filepath.Join(folder, "out"))
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	write(t, folder, "cert", run("req -x509 -newkey rsa:2048 -nodes -subj /CN=Clerk -keyout key"))
	write(t, folder, "note", []byte("one\ntwo\n"))
	return folder, run
}

func TestMailFromOpenSSL(t *testing.T) {
	folder, run := openSSLFolder(t)
	write(t, folder, "scan", tp.PNG())
	v := newVerifier(t, verify.Options{Trust: []string{filepath.Join(folder, "cert")}})
	for _, options := range []string{
		"cms -in note", "smime -in note", "cms -in scan", "cms -in note -text -from a@b -subject Scan", "cms -in note -nodetach", "cms -in note -crlfeol",
		"cms -in scan -binary", "cms -in scan -binary -nodetach -stream", "cms -in note -noattr", "cms -in note -noattr -binary", "cms -in note -md sha3-256",
	} {
		if file := check(t, v, run(options+" -sign -signer cert -inkey key")); file.Verdict != policy.Passed {
			t.Errorf("%s: %s: %s", options, file.Verdict, file.Message)
		}
	}
}

func TestWhatIsNotReadIsNamed(t *testing.T) {
	_, run := openSSLFolder(t)
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	contentInfo := func(id string) []byte { return tp.Seq(tp.OID(id), tp.TLV(0xa0, tp.Seq(tp.Octets(make([]byte, 40))))) }
	for _, c := range []struct {
		says string
		der  []byte
	}{
		{"(enveloped data)", run("cms -encrypt -in note -aes128 -recip cert -outform DER")},
		{"authenticated-enveloped", run("cms -encrypt -in note -aes-128-gcm -recip cert -outform DER -stream")},
		{"(encrypted data)", run("cms -EncryptedData_encrypt -in note -aes128 -secretkey 000102030405060708090a0b0c0d0e0f -outform DER")},
		{"digested", run("cms -digest_create -in note -outform DER")},
		{"plain data", run("cms -data_create -in note -outform DER")},
		{"compressed", contentInfo("1.2.840.113549.1.9.16.1.9")},
		{"(authenticated data)", contentInfo("1.2.840.113549.1.9.16.1.2")},
		{"other than a signature", contentInfo("2.999.1")},
		{"request for a timestamp", run("ts -query -data note")},
		{"request for a certificate", run("req -new -key key -subj /CN=Clerk -outform DER")},
		{"a certificate,", pki.Signer.DER},
		{"CRL", pki.CA.CRL(tp.CRL{})},
		{"OCSP response", pki.Signer.Good(today)},
		{"private key", run("pkey -in key -outform DER")},
		{"private key", run("pkcs8 -topk8 -in key -passout pass:a -outform DER")},
		{"private key", run("ecparam -genkey -name prime256v1 -noout -outform DER")},
		{"private key", run("genpkey -algorithm ed25519 -outform DER")},
		{"public key", run("pkey -in key -pubout -outform DER")},
		{"PKCS#12", run("pkcs12 -export -in cert -inkey key -passout pass:a")},
		{"refused to give a timestamp", tp.TimestampResponse(2, nil)},
	} {
		pem := tp.PEM("DATA", c.der)
		for form, data := range map[string][]byte{"DER": c.der, "PEM": pem, "annotated": append([]byte("Box 12\n"), pem...), "S/MIME": []byte(opaqueMail(c.der))} {
			if file := check(t, v, data); file.Verdict == policy.Passed || !strings.Contains(file.Message, c.says) {
				t.Errorf("%s in %s: %s: %s", c.says, form, file.Verdict, file.Message)
			}
		}
	}
	expect(t, check(t, v, run("cms -encrypt -in note -aes128 -recip cert")), "error", "S/MIME", "enveloped data")
	expect(t, check(t, v, run("rsa -in key -traditional -aes128 -passout pass:a")), "error", "private key")
}
