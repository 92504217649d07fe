package tsa

import (
	"encoding/asn1"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/digitorus/timestamp"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/web"
)

// BeginsResponse reports whether head is the beginning of a TimeStampResp.
func BeginsResponse(head []byte) bool {
	tag, size, _, err := ber.Peek(head)
	if err != nil || tag != ber.Sequence {
		return false
	}
	const lastStatus = 5
	r := ber.NewReader(head[size:])
	status := r.Enter(ber.Sequence, "status")
	code := status.Count(ber.Integer, "status")
	status.Optional(ber.Sequence, "statusString")
	status.Optional(ber.BitString, "failInfo")
	status.End("status")
	return r.Err() == nil && code <= lastStatus
}

// grantedToken opens a TimeStampResp (RFC 3161, 2.4.2). It is lenient in the status, which nobody signs.
func grantedToken(der []byte) ([]byte, error) {
	const grantedWithMods = 1
	r := ber.NewReader(der).Enter(ber.Sequence, "TimeStampResp")
	status := r.Next(ber.Sequence, "status")
	if code := r.Open(status.Body).Count(ber.Integer, "status"); code > grantedWithMods {
		return nil, refusal(status.Raw, code)
	}
	token := r.Next(ber.Sequence, "timeStampToken").Raw
	if err := r.Err(); err != nil {
		return nil, msg.Wrap(msg.TSTResponseMalformed, err)
	}
	return token, nil
}

// longestWordedStatus bounds the bytes of a server's that digitorus/timestamp is given.
const longestWordedStatus = 1 << 10

// refusal has digitorus/timestamp word a short status. That package sees nothing else of the
// response, because its reader of tokens is not safe for outside bytes.
func refusal(status []byte, code int) error {
	refused := &refusalError{words: timestamp.Status(code).String(), lasting: blamesRequest(status)}
	if len(status) >= longestWordedStatus {
		return refused
	}
	if _, err := timestamp.ParseResponse(ber.Encode(ber.Sequence, status)); err != nil {
		refused.words = err.Error()
	}
	return refused
}

// A refusalError is a TimeStampResp that grants nothing.
type refusalError struct {
	words   string
	lasting bool // a request of the same form would be refused again
}

func (e *refusalError) Error() string { return e.Wording().String() }

// Wording is the error as a text of the catalogue.
func (e *refusalError) Wording() msg.Text {
	return msg.TSTRefused(e.words)
}

// blamesRequest reads the failInfo of a PKIStatusInfo (RFC 3161, 2.4.2).
func blamesRequest(status []byte) bool {
	fields := ber.NewReader(status).Enter(ber.Sequence, "status")
	fields.Next(ber.Integer, "status")
	fields.Optional(ber.Sequence, "statusString")
	var failInfo asn1.BitString
	if _, err := asn1.Unmarshal(fields.Optional(ber.BitString, "failInfo").Raw, &failInfo); err != nil {
		return false
	}
	lasting := []timestamp.FailureInfo{
		timestamp.BadAlgorithm, timestamp.BadRequest, timestamp.BadDataFormat, timestamp.UnacceptedPolicy, timestamp.UnacceptedExtension,
	}
	return slices.ContainsFunc(lasting, func(bit timestamp.FailureInfo) bool { return failInfo.At(int(bit)) == 1 })
}

// withReason adds to an HTTP failure what its body says, as a TimeStampResp or as plain text.
func (c *Client) withReason(err error) error {
	status, ok := errors.AsType[*web.StatusError](err)
	if !ok {
		return err
	}
	if BeginsResponse(status.Body) {
		_, reason := grantedToken(status.Body)
		if refused, ok := errors.AsType[*refusalError](reason); ok && !c.repeatsSecret(refused.words) {
			return fmt.Errorf("%w: %w", err, refused)
		}
		return err
	}
	text := strings.TrimSpace(string(status.Body))
	if text == "" || !strings.HasPrefix(http.DetectContentType(status.Body), "text/plain") || c.repeatsSecret(text) {
		return err
	}
	return fmt.Errorf("%w: %.200q", err, text)
}

// repeatsSecret reports whether a server's words hold the password, or a value of the query.
func (c *Client) repeatsSecret(text string) bool {
	var secrets []string
	if password, set := c.request.User.Password(); set {
		secrets = append(secrets, password, base64.StdEncoding.EncodeToString([]byte(c.request.User.Username()+":"+password)))
	}
	_, query, _ := strings.Cut(c.request.URL, "?")
	for pair := range strings.SplitSeq(query, "&") {
		value := pair[strings.Index(pair, "=")+1:]
		decoded, _ := url.QueryUnescape(value) // If it fails, the value as written is still looked for.
		secrets = append(secrets, value, decoded)
	}
	return slices.ContainsFunc(secrets, func(secret string) bool { return secret != "" && strings.Contains(text, secret) })
}
