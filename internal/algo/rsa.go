package algo

import (
	"bytes"
	"crypto/subtle"
	"encoding/binary"
	"math/big"
	"sync"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// RSA is checked here, because crypto/rsa refuses small keys, large exponents, an empty
// salt and a mask hash of its own, all of which archives hold. Padding is never parsed: the whole
// block is rebuilt and compared. A test holds the result against that of crypto/rsa.
type rsaKey struct {
	modulus, exponent *big.Int
	pssOnly           bool
	restriction       Scheme // the parameters of a PSS key, if it has any
}

func (k *Key) parseRSA(id Identifier) error {
	r := ber.NewReader(k.Value).Enter(ber.Sequence, "RSA key")
	stored := r.Next(ber.Integer, "RSA modulus").Body
	key := &rsaKey{modulus: new(big.Int).SetBytes(stored), exponent: r.Unsigned("RSA exponent"), pssOnly: id.OID == oidPSS}
	if r.Err() != nil {
		return r.Err()
	}
	k.rsa = key
	k.Bits = key.modulus.BitLen()
	if len(stored) > 0 && stored[0] >= 0x80 {
		k.quirk = msg.QuirkUnsignedModulus
		k.Quirk = k.quirk.String()
	}
	if key.pssOnly && id.Parameters.Tag == ber.Sequence {
		var ok bool
		key.restriction, ok = parsePSS(id.Parameters)
		if !ok {
			return &UnsupportedError{Text: msg.UnsupportedKeyParameters}
		}
	}
	switch {
	case k.Bits > limits.KeyBits.Max:
		return &UnsupportedError{Text: msg.UnsupportedKeySize(string(RSA), limits.KeyBits.Wording())}
	case key.exponent.BitLen() > 256: // FIPS 186-5, 5.4 e
		return &UnsupportedError{Text: msg.UnsupportedExponent}
	case key.modulus.Bit(0) == 0 || key.exponent.Bit(0) == 0 || key.exponent.BitLen() < 2: // RFC 8017, 3.1
		return &UnsoundKeyError{Cause: msg.UnsoundEvenOrOne}
	}
	k.checkGroup = sync.OnceValue(key.checkRSAGroup)
	return nil
}

// allows applies the restrictions of a key under the PSS identifier (RFC 4055, 1.2 and 3.3).
func (k *rsaKey) allows(s Scheme) error {
	if k.pssOnly && s.Method != RSAPSS {
		return msg.Error(msg.KeyOnlyPSS)
	}
	want := k.restriction
	isRestricted := want.Method != ""
	complies := s.Digest == want.Digest && s.mask == want.mask && s.salt >= want.salt
	if isRestricted && !complies {
		return msg.Error(msg.KeyOtherParameters)
	}
	return nil
}

// recover is RSAVP1 (RFC 8017, 5.2.2). It returns nil unless the result fits in the given bits.
func (k *rsaKey) recover(signature []byte, bits int) []byte {
	value := new(big.Int).SetBytes(signature)
	if len(signature) > (k.modulus.BitLen()+7)/8 || value.Cmp(k.modulus) >= 0 {
		return nil
	}
	value.Exp(value, k.exponent, k.modulus)
	if value.BitLen() > bits {
		return nil
	}
	return value.FillBytes(make([]byte, (bits+7)/8))
}

// verifyPKCS1 follows RFC 8017, 8.2.2. DigestInfo is accepted with and without its NULL parameter.
func (k *rsaKey) verifyPKCS1(hash Digest, digest, signature []byte) error {
	block := k.recover(signature, k.modulus.BitLen())
	for _, parameter := range [][]byte{ber.Encode(ber.Null), nil} {
		info := ber.Encode(ber.Sequence,
			ber.Encode(ber.Sequence, ber.EncodeOID(hash.OID()), parameter), ber.Encode(ber.OctetString, digest))
		padding := len(block) - len(info) - 3
		if padding < 8 {
			continue
		}
		want := bytes.Repeat([]byte{0xff}, len(block))
		copy(want, []byte{0, 1})
		want[2+padding] = 0
		copy(want[3+padding:], info)
		if bytes.Equal(block, want) {
			return nil
		}
	}
	return errMismatch
}

// verifyPSS follows RFC 8017, 9.1.2, with exactly the stated salt length.
func (k *rsaKey) verifyPSS(s Scheme, digest, signature []byte) error {
	bits := k.modulus.BitLen() - 1
	block := k.recover(signature, bits)
	zeros := len(block) - len(digest) - 2 - s.salt
	if zeros < 0 || block[len(block)-1] != 0xbc {
		return errMismatch
	}
	data := block[:zeros+1+s.salt]
	seed := block[zeros+1+s.salt : len(block)-1]
	rest := data
	for counter := uint32(0); len(rest) > 0; counter++ { // MGF1: RFC 8017, B.2.1
		mask := s.mask.Sum(seed, binary.BigEndian.AppendUint32(nil, counter))
		rest = rest[subtle.XORBytes(rest, rest, mask):]
	}
	data[0] &= 0xff >> (8*len(block) - bits)
	salt := data[zeros+1:]
	paddingFits := bytes.Equal(data[:zeros+1], append(make([]byte, zeros), 1)) // step 10
	hashFits := bytes.Equal(seed, s.Digest.Sum(make([]byte, 8), digest, salt)) // steps 12 to 14
	if !paddingFits || !hashFits {
		return errMismatch
	}
	return nil
}
