package algo

import (
	"bytes"
	"crypto"
	cryptorand "crypto/rand"
	"crypto/rsa"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// An rsaTrial is one key, scheme and digest, under which both implementations judge signatures.
type rsaTrial struct {
	private *rsa.PrivateKey
	public  *Key
	hash    crypto.Hash
	scheme  Scheme
	digest  []byte
}

func (r rsaTrial) String() string {
	return fmt.Sprintf("%s with %s and a salt of %d", r.public, r.scheme, r.scheme.salt)
}

func (r rsaTrial) sign(t *testing.T) []byte {
	var options crypto.SignerOpts = r.hash
	if r.scheme.Method == RSAPSS {
		options = &rsa.PSSOptions{SaltLength: r.scheme.salt, Hash: r.hash}
	}
	signature, err := r.private.Sign(cryptorand.Reader, r.digest, options)
	if err != nil {
		t.Fatal(err)
	}
	return signature
}

func (r rsaTrial) weAccept(signature []byte) bool {
	return r.scheme.VerifyDigest(r.public, r.digest, signature) == nil
}

// standardAccepts asks crypto/rsa, and allows for the two flaws of old signers that we mean to accept:
// a signature without its leading zeros, and a DigestInfo without its NULL parameter.
func (r rsaTrial) standardAccepts(signature []byte) bool {
	key := &r.private.PublicKey
	signature = append(make([]byte, max(0, key.Size()-len(signature))), signature...)
	if r.scheme.Method == RSAPSS {
		return rsa.VerifyPSS(key, r.hash, r.digest, signature, &rsa.PSSOptions{SaltLength: r.scheme.salt}) == nil
	}
	withoutNull := tp.Seq(tp.HashID(r.hash), tp.Octets(r.digest))
	return rsa.VerifyPKCS1v15(key, r.hash, r.digest, signature) == nil || rsa.VerifyPKCS1v15(key, 0, withoutNull, signature) == nil
}

func (r rsaTrial) raise(base []byte, exponent *big.Int) []byte {
	value := new(big.Int).SetBytes(base)
	return value.Exp(value, exponent, r.private.N).FillBytes(make([]byte, r.private.Size()))
}

// bentBlocks are padded blocks that the key's holder could sign. Only the padding check tells them from a sound one.
func (r rsaTrial) bentBlocks(chance *rand.Rand, block []byte) (bent [][]byte) {
	size := len(block)
	afterPadding := size - len(r.digest) - 20
	separator := size - len(r.digest) - 2 - r.scheme.salt
	for _, at := range []int{0, 1, 2, afterPadding, separator - 1, separator, size - 1, chance.IntN(size), chance.IntN(size)} {
		flipped := bytes.Clone(block)
		flipped[max(0, at)] ^= 1 << chance.IntN(8)
		bent = append(bent, flipped)
	}
	// The first bit that a PSS block may not use (RFC 8017, 9.1.2, step 6).
	topBit := new(big.Int).SetBit(new(big.Int).SetBytes(block), r.private.N.BitLen()-1, 1)
	// Less padding leaves room for other bytes after the digest, as in Bleichenbacher's forgery of 2006.
	room := 1 + chance.IntN(8)
	shifted := slices.Concat(block[:2], block[2+room:], make([]byte, room))
	return append(bent, topBit.Bytes(), shifted)
}

// otherInfos are DigestInfos in other spellings. Only the first is acceptable.
func (r rsaTrial) otherInfos() [][]byte {
	id := tp.HashID(r.hash, tp.Null())
	return [][]byte{
		tp.Seq(tp.HashID(r.hash), tp.Octets(r.digest)),
		tp.Seq(tp.HashID(r.hash, tp.Octets([]byte("junk"))), tp.Octets(r.digest)),
		tp.Seq(tp.HashID(crypto.SHA3_256, tp.Null()), tp.Octets(r.digest)),
		tp.Seq(id, tp.Octets(r.digest), tp.Null()),
		tp.Seq(id, tp.Octets(r.digest[:len(r.digest)-1])),
		tp.Indefinite(0x30, id, tp.Octets(r.digest)),
		r.digest,
	}
}

func (r rsaTrial) bentSignatures(chance *rand.Rand, sound []byte) [][]byte {
	flipped := bytes.Clone(sound)
	flipped[chance.IntN(len(flipped))] ^= 1 << chance.IntN(8)
	value := new(big.Int).SetBytes(sound)
	bent := [][]byte{
		nil, {0}, {1}, flipped, sound[1:], sound[:len(sound)-1], slices.Concat([]byte{0}, sound), slices.Concat(sound, []byte{0}),
		r.private.N.Bytes(), new(big.Int).Add(value, r.private.N).Bytes(), new(big.Int).Sub(r.private.N, value).Bytes(),
	}
	for _, block := range r.bentBlocks(chance, r.raise(sound, big.NewInt(int64(r.private.E)))) {
		bent = append(bent, r.raise(block, r.private.D))
	}
	for _, info := range r.otherInfos() {
		bent = append(bent, tp.SignPKCS1(r.private, info))
	}
	return bent
}

func newRSATrial(chance *rand.Rand, key *rsa.PrivateKey, pss bool) rsaTrial {
	hashes := []crypto.Hash{crypto.SHA1, crypto.SHA224, crypto.SHA256, crypto.SHA384, crypto.SHA512}
	r := rsaTrial{private: key, public: keyOf(tp.SPKI(key)), hash: hashes[chance.IntN(len(hashes))]}
	r.digest = tp.Digest(r.hash, fmt.Append(nil, chance.Uint64()))
	var scheme tp.Scheme
	if pss {
		// To crypto/rsa a salt of 0 means any length, so that one cannot be compared.
		longestSalt := (key.N.BitLen()+6)/8 - r.hash.Size() - 2
		salts := []int{1, 20, longestSalt, 1 + chance.IntN(longestSalt)}
		scheme = tp.PSSWithSalt(salts[chance.IntN(len(salts))])
	}
	r.scheme = schemeOf(tp.NewMethod(key, r.hash, scheme).ID)
	return r
}

func TestRSAAgreesWithTheStandardLibrary(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	chance := rand.New(rand.NewPCG(1, 1))
	// The sizes leave 0, 1, 2 and 7 bits in the first byte. With 1, a PSS block is a byte shorter than the modulus.
	for _, key := range []*rsa.PrivateKey{
		tp.NewRSAKey(1024, 3), tp.NewRSAKey(1025, 65537), tp.NewRSAKey(1026, 17), tp.NewRSAKey(1031, 1<<31-1),
	} {
		for round := range testenv.Rounds(16) {
			r := newRSATrial(chance, key, round%2 == 1)
			sound := r.sign(t)
			if !r.weAccept(sound) {
				t.Errorf("%s: the sound signature %x is refused", r, sound)
			}
			for i, bent := range r.bentSignatures(chance, sound) {
				if ours := r.weAccept(bent); ours != r.standardAccepts(bent) {
					t.Errorf("%s: on bent signature %d, %x, we alone say %v", r, i, bent, ours)
				}
			}
			other := newRSATrial(chance, key, round%2 == 1)
			otherSalt := r
			otherSalt.scheme.salt++
			if other.weAccept(sound) || otherSalt.weAccept(sound) != otherSalt.standardAccepts(sound) {
				t.Errorf("%s: the signature %x fits another digest or salt", r, sound)
			}
		}
	}
}
