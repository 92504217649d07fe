package tsa

import (
	"fmt"

	"github.com/digitorus/timestamp"

	"github.com/pngdsig/pngdsig/internal/ber"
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
		return nil, fmt.Errorf("malformed timestamp response: %w", err)
	}
	return token, nil
}

// refusal has digitorus/timestamp word the status. That package sees nothing else of the
// response, because its reader of tokens is not safe for outside bytes.
func refusal(status []byte, code int) error {
	words := timestamp.Status(code).String()
	if _, err := timestamp.ParseResponse(ber.Encode(ber.Sequence, status)); err != nil && len(status) < 1<<10 {
		words = err.Error()
	}
	return fmt.Errorf("the authority refused to give a timestamp: %q", words)
}
