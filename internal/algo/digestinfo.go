package algo

import (
	"bytes"
	"math/big"

	"github.com/pngdsig/pngdsig/internal/ber"
)

// DigestInPKCS1 guesses the digest of an RSA signature that comes with no word on it, and SHA-1 where it cannot.
// It verifies nothing: a wrong guess only makes the check of the signature fail.
func (k *Key) DigestInPKCS1(signature []byte) Digest {
	if k.fits(Scheme{Method: RSA, Digest: SHA1}) != nil || len(signature) > k.Bits/8+2 {
		return SHA1
	}
	block := new(big.Int).Exp(new(big.Int).SetBytes(signature), k.rsa.exponent, k.rsa.modulus).Bytes()
	_, info, _ := bytes.Cut(block, []byte{0})
	digest := ReadIdentifier(ber.NewReader(info).Enter(ber.Sequence, "DigestInfo"), "digestAlgorithm").Digest()
	if !digest.Available() {
		return SHA1
	}
	return digest
}
