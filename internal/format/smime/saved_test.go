package smime

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

var longDER = testpki.Seq(testpki.Octets(make([]byte, 200)))

func emlx(message string) string {
	return fmt.Sprintf("%-10d\n%s", len(message), message) + `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
	<key>flags</key>
	<integer>8590195713</integer>
</dict>
</plist>
`
}

// isWhole reports whether the signed part and the signature of the test's mail were both found.
func (r *result) isWhole() bool { return r.stored.String() == signed && string(r.Signature) == "sig" }

func TestACommentMayStandBetweenAnyTwoTokens(t *testing.T) {
	for _, comment := range []string{"(c)", " (a (nested; \"one) \\) b) ", "\n (see http://example.org; or not)"} {
		for _, after := range []string{
			"multipart/", "multipart/signed", "signed;", "micalg", "micalg=", "sha-256", `signature"`, "boundary", "boundary=", `"B"`,
			"Type: application/pkcs7-signature", ": base64",
		} {
			r := read(t, strings.Replace(mail, after, after+comment, 1))
			if !r.isWhole() || len(r.Faults) > 0 || len(r.announced) != 1 {
				t.Errorf("%q after %q: %v", comment, after, r.Faults)
			}
		}
	}
}

func TestWhatEveryProgramPassesOverIsNoFault(t *testing.T) {
	for _, text := range []string{
		strings.Replace(mail, "signed;", "signed;; ;", 1), strings.Replace(mail, `"B"`, `"B";;`, 1), "Content-Transfer-Encoding: \"7bit\";\n" + mail,
		strings.Replace(mail, "multipart/signed", "(c) multipart/signed", 1), emlx(mail), fmt.Sprintf("%d\n%s", len(mail), mail),
	} {
		if r := read(t, text); !r.isWhole() || len(r.Faults) > 0 || string(r.Epilogue.Head) != "after" {
			t.Errorf("%q: %v", text, r.Faults)
		}
	}
}

func TestTheMessageIsFoundBehindAnExportersLines(t *testing.T) {
	for _, lines := range []string{
		"Microsoft Mail Internet Headers Version 2.0\r\n", "HTTP/1.1 200 OK\r\nServer: a\r\n", "HTTP/1.1 200 OK\r\nContent-Type: message/rfc822\r\n\r\n",
		"+OK POP3 ready\r\n+OK 1200 octets\r\n", "* 1 FETCH (BODY[] {1200}\r\n", ">From a Mon Jan 1\n", "From a Mon Jan 1\nExported by hand\n", "\r\n\r\n",
	} {
		r := read(t, lines+mail)
		if Begins([]byte(lines+mail)) != Detached || !r.isWhole() || !slices.Equal(r.Faults, []Fault{{Kind: LinesBefore, Place: Top}}) {
			t.Errorf("%q: %v", lines, r.Faults)
		}
		if !HeadersOutlast([]byte(lines + strings.Repeat("Received: by a relay\n", 800))) {
			t.Errorf("%q: long headers are not told", lines)
		}
	}
	for _, other := range []string{"\x89PNG\r\n\x1a\n" + mail, strings.Repeat("A line.\n", 20) + mail, "12\nContent-Type: text/plain\n\n"} {
		if kind := Begins([]byte(other)); kind != NotMIME {
			t.Errorf("%.30q is %s", other, kind)
		}
	}
}

func TestASignatureIsFoundInAnyEncoding(t *testing.T) {
	pem := string(testpki.PEM("PKCS7", longDER))
	encode := base64.StdEncoding.EncodeToString
	for _, body := range []string{
		"7bit\n\n" + pem, "base64\n\n" + pem, "base64\n\n" + encode([]byte(pem)), "quoted-printable\n\n" + strings.ReplaceAll(pem, "=", "=3D"),
		"base64;\n\n" + encode(longDER), "base-64\n\n" + encode(longDER),
	} {
		detached := read(t, strings.Replace(mail, "base64\n\nc2ln", body, 1))
		opaque := read(t, "Content-Type: application/pkcs7-mime\nContent-Transfer-Encoding: "+body)
		if !bytes.Equal(detached.Signature, longDER) || !bytes.Equal(opaque.envelope.Bytes(), longDER) {
			t.Errorf("%.40q: %v, %v", body, detached.Faults, opaque.Faults)
		}
	}
	if r := read(t, strings.Replace(mail, "base64", "x-uuencode", 1)); r.Signature != nil {
		t.Errorf("%q was taken for a signature", r.Signature)
	}
}

func TestContentIsAnM7MOnlyWithItsToken(t *testing.T) {
	pair := m7m("body")
	withText := strings.Replace(pair, "application/timestamp-reply", "text/plain", 1)
	for text, want := range map[string]Kind{
		pair: M7M, withText: OtherMIME, pair[:strings.Index(pair, "body")]: OtherMIME,
		strings.Replace(pair, "--D--", "--D\r\n\r\ntext", 1):                OtherMIME,
		strings.Replace(pair, "timestamp-reply", "timestamped-data", 1):     OtherMIME,
		strings.ReplaceAll(pair[:strings.Index(pair, "body")], "D", "Dike"): M7M,
	} {
		if got := BeginsContent([]byte(text)); got != want {
			t.Errorf("%q is %s", text, got)
		}
	}
}

func TestWithCommentsNoUnsignedLineMayBeginAsADelimiter(t *testing.T) {
	commented := strings.Replace(mail, `"B"`, `"B" (c)`, 1)
	for _, unsigned := range []string{"before", "after", "Content-Type: application/pkcs7-signature", "c2ln"} {
		for _, padding := range []int{0, HeadBytes() - 1200} {
			rival := strings.Repeat("\n", padding) + "--other\n" + unsigned
			if r := read(t, strings.Replace(commented, unsigned, rival, 1)); !slices.Contains(r.Faults, Fault{Kind: NearBoundary, Place: Top}) {
				t.Errorf("before %q: %v", unsigned, r.Faults)
			}
		}
	}
}
