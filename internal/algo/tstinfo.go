package algo

import (
	"math/big"
	"time"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
)

// A TSTInfo is the content of a timestamp token: a digest with a time (RFC 3161, 2.4.2). Package cades needs it
// to know which bytes a token is about, and package tsa to check the token.
type TSTInfo struct {
	Policy        string
	Digest        Digest
	Imprint       []byte
	Serial, Nonce *big.Int
	Time          time.Time
	Accuracy      time.Duration
}

// ParseTSTInfo reads the content of a SignedData of the given content type.
func ParseTSTInfo(contentType string, content []byte) (TSTInfo, error) {
	if contentType != oid.TSTInfo {
		return TSTInfo{}, msg.Error(msg.TSTOtherContentType(contentType))
	}
	outer := ber.NewLimitedReader(content, limits.Elements)
	r := outer.Enter(ber.Sequence, "TSTInfo")
	outer.End("TSTInfo")
	if version := r.Count(ber.Integer, "version"); version != 1 {
		r.Fail("version", msg.Error(msg.TSTUnknownVersion(version)))
	}
	info := TSTInfo{Policy: r.OID("policy")}
	imprint := r.Enter(ber.Sequence, "messageImprint")
	info.Digest = ReadIdentifier(imprint, "hashAlgorithm").Digest()
	info.Imprint = imprint.Octets("hashedMessage")
	info.Serial = r.BigInt("serialNumber")
	info.Time = r.Time("genTime")
	info.Accuracy = readAccuracy(r.EnterOptional(ber.Sequence, "accuracy"))
	r.Bool(ber.Boolean, "ordering")
	if r.Has(ber.Integer) {
		info.Nonce = r.BigInt("nonce")
	}
	r.Optional(ber.Context(0), "tsa")
	for list := r.EnterOptional(ber.Context(1), "extensions"); list.More(); {
		extension := list.Enter(ber.Sequence, "extension")
		// qcStatements only marks a token as qualified (ETSI EN 319 422, 9.1).
		if id := extension.OID("extension"); extension.Bool(ber.Boolean, "critical") && id != "1.3.6.1.5.5.7.1.3" {
			r.Fail("extensions", msg.Error(msg.TSTCriticalExtension(id)))
		}
	}
	r.End("TSTInfo")
	if err := r.Err(); err != nil {
		return TSTInfo{}, msg.Wrap(msg.TSTMalformed, err)
	}
	return info, nil
}

// readAccuracy counts a missing field as zero (RFC 3161, 2.4.2).
func readAccuracy(r *ber.Reader) time.Duration {
	part := func(tag ber.Tag, field string, unit time.Duration) time.Duration {
		if !r.Has(tag) {
			return 0
		}
		return time.Duration(r.Count(tag, field)) * unit
	}
	accuracy := part(ber.Integer, "seconds", time.Second)
	accuracy += part(ber.Primitive(0), "millis", time.Millisecond)
	accuracy += part(ber.Primitive(1), "micros", time.Microsecond)
	r.End("accuracy")
	return accuracy
}
