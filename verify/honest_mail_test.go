package verify_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
)

const differs = "indeterminate FORMAT_FAILURE"

func asEMLX(mail string) string {
	mail = withLF(mail)
	return fmt.Sprintf("%-10d\n%s", len(mail), mail) +
		`<?xml version="1.0" encoding="UTF-8"?><plist version="1.0"><dict><key>flags</key><integer>1</integer></dict></plist>` + "\n"
}

// However a mail was saved, it fails if it was altered, and never if it was not.
func TestHonestMailIsNotCalledAltered(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	swap := func(old, with string) func(string) string {
		return func(mail string) string { return strings.Replace(mail, old, with, 1) }
	}
	behind := func(lines string) func(string) string { return func(mail string) string { return lines + mail } }
	asPEM := func(mail string) string {
		before, body, _ := strings.Cut(mail, "base64\r\n\r\n")
		body, after, _ := strings.Cut(body, "--B--")
		if strings.Contains(before, "--B") {
			after = "--B--" + after
		}
		return before + "7bit\r\n\r\n-----BEGIN PKCS7-----\r\n" + body + "\r\n-----END PKCS7-----\r\n" + after
	}
	detached := signedMail(letter, pki.Signer, tp.Signer{})
	envelope := string(envelop([]byte(letter), pki.Signer).Encode())
	alter := swap("EUR 100", "EUR 900")
	for name, c := range map[string]struct {
		save          func(string) string
		outcome, says string
	}{
		"a comment on the encoding": {save: swap("base64", "base64 (of course)"), outcome: "passed"},
		"a comment on the type":     {save: swap("Content-Type: ", "Content-Type: (signed) "), outcome: "passed"},
		"PEM":                       {save: asPEM, outcome: "passed"},
		"emlx":                      {save: asEMLX, outcome: "passed", says: "emlx-properties"},
		"a semicolon":               {save: swap("base64", "base64;"), outcome: differs, says: "semicolon"},
		"quotes":                    {save: swap("base64", `"base64"`), outcome: differs, says: "quotes"},
		"Exchange":                  {save: behind("Microsoft Mail Internet Headers Version 2.0\r\n"), outcome: differs, says: "lines before its headers"},
		"HTTP":                      {save: behind("HTTP/1.1 200 OK\r\nContent-Type: message/rfc822\r\n\r\n"), outcome: differs, says: "lines before its headers"},
		"POP":                       {save: func(mail string) string { return "+OK 900 octets\r\n" + mail + ".\r\n" }, outcome: differs},
		"a wrong count":             {save: func(mail string) string { return strings.ReplaceAll(asEMLX(mail), "\n", "\r\n") }, outcome: differs},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, check(t, v, []byte(c.save(detached))), c.outcome, c.says)
			expect(t, check(t, v, []byte(c.save(opaqueMail([]byte(envelope))))), c.outcome, c.says)
			expect(t, check(t, v, []byte(c.save(alter(detached)))), "failed HASH_FAILURE")
			expect(t, check(t, v, []byte(c.save(opaqueMail([]byte(alter(envelope)))))), "failed HASH_FAILURE")
		})
	}
}

func TestQuotingByAMailStoreIsNamed(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	const fromLine = "From desk Mon Jan  1 00:00:00 2024\n"
	for _, how := range []tp.Signer{{}, {NoAttributes: true}} {
		mail := withLF(signedMail(letter+"From today.\r\n>From before.\r\n.\r\n", pki.Signer, how))
		mboxo := strings.Replace(mail, "\nFrom today", "\n>From today", 1)
		mboxrd := strings.Replace(mboxo, ">From before", ">>From before", 1)
		expect(t, check(t, v, []byte(fromLine+mail)), "passed")
		for _, saved := range []string{fromLine + mboxrd, fromLine + mboxo, mboxrd} {
			expect(t, check(t, v, []byte(saved)), differs, `">From "`)
			if file := check(t, v, []byte(strings.Replace(saved, "EUR 100", "EUR 900", 1))); file.Verdict != policy.Failed {
				t.Errorf("an altered mail is %s", file.Verdict)
			}
		}
		expect(t, check(t, v, []byte("+OK\n"+strings.Replace(mail, "\n.\n", "\n..\n", 1)+".\n")), differs)
	}
	many := withLF(signedMail(letter+strings.Repeat("From here.\r\n", 9)+"From there", pki.Signer, tp.Signer{}))
	expect(t, check(t, v, []byte(strings.ReplaceAll(many, "\nFrom ", "\n>From "))), differs, `">From "`)
}

func TestSignedContentThatBeginsWithAnEnvelopeIsNoM7M(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	for _, size := range []int{10, 200_000} {
		inner := envelop(make([]byte, size), pki.Signer).Encode()
		envelope := envelop([]byte(mixed(opaqueMail(inner), letter)), pki.Signer).Encode()
		expect(t, check(t, v, []byte(opaqueMail(envelope))), "passed")
		expect(t, check(t, v, envelope), "passed")
	}
}

func TestFromIsComparedWithTheCertificate(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	desk := pki.CA.Signer(tp.Cert{Extensions: [][]byte{tp.Ext("2.5.29.17", tp.Seq(tp.TLV(0x81, []byte("desk@example.org"))))}})
	for _, c := range []struct {
		from   string
		signer *tp.Identity
		want   policy.CheckStatus
	}{
		{from: "desk@example.org", signer: desk, want: policy.CheckPassed},
		{from: "=?koi8-r?Q?=F0?= <Desk@Example.ORG> (scans)", signer: desk, want: policy.CheckPassed},
		{from: "judge@example.org", signer: desk, want: policy.CheckWarning},
		{from: `"desk@example.org" <judge@example.org>`, signer: desk, want: policy.CheckWarning},
		{from: "desk@example.org, judge@example.org", signer: desk, want: policy.CheckWarning},
		{from: "desk@example.org\r\nFrom: judge@example.org", signer: desk, want: policy.CheckWarning},
		{from: "des\u212a@example.org", signer: desk, want: policy.CheckWarning},
		{from: "The Judge", signer: desk, want: policy.CheckWarning},
		{from: "desk@example.org", signer: pki.Signer, want: policy.CheckWarning},
	} {
		detached := strings.TrimPrefix(signedMail(letter, c.signer, tp.Signer{}), "From: desk@example.org\r\n")
		for _, mail := range []string{detached, opaqueMail(envelop([]byte(letter), c.signer).Encode())} {
			file := check(t, v, []byte("From: "+c.from+"\r\n"+mail))
			expect(t, file, "passed")
			isWanted := func(found policy.Check) bool { return found.ID == policy.CheckSender && found.Status == c.want }
			if !slices.ContainsFunc(file.Signatures[0].Checks, isWanted) {
				t.Errorf("from %q: no check is %s", c.from, c.want)
			}
		}
	}
}

func TestAnAttachedEnvelopeIsNoImage(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	attached := encodedPart("application/pkcs7-mime; name=deed.p7m", envelop(deed.Data, pki.Signer).Encode())
	file := check(t, newVerifier(t, usual(t, pki)), []byte(signedMail(mixed(letter, attached), pki.Signer, tp.Signer{})))
	if len(file.Signatures) != 2 || file.Signatures[1].Image != 0 || file.Signatures[1].Entry != "deed.p7m" {
		t.Errorf("got %+v", file.Signatures)
	}
}
