package algo

import (
	"crypto"
	"slices"
	"strconv"
	"strings"

	"github.com/cloudflare/circl/sign"
	"github.com/cloudflare/circl/sign/mldsa/mldsa44"
	"github.com/cloudflare/circl/sign/mldsa/mldsa65"
	"github.com/cloudflare/circl/sign/mldsa/mldsa87"
	"github.com/cloudflare/circl/sign/slhdsa"
	"github.com/cloudflare/circl/xof"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// The post-quantum groups. Each of their parameter sets is a Method of its own, such as ml-dsa-44.
const (
	MLDSA  Method = "ml-dsa"
	SLHDSA Method = "slh-dsa"
)

const prehashPrefix = "hash-"

// A parameterSet has one identifier for its keys and its signatures (RFC 9881, 2; RFC 9909, 3).
type parameterSet struct {
	method   Method
	group    Method
	arc      int // below nistSig
	strength int // in bits
	keySize  int
	cost     int    // in the units of Cost, rounded up from BenchmarkPostQuantum
	prehash  Digest // of HashSLH-DSA
	verify   func(key, message, signature []byte) bool
}

var parameterSets = slices.Concat(
	[]*parameterSet{mlDSA(mldsa44.Scheme(), 17, 128), mlDSA(mldsa65.Scheme(), 18, 192), mlDSA(mldsa87.Scheme(), 19, 256)},
	slhDSA(slhdsa.SHA2_128s, 20, 128, SHA256),
	slhDSA(slhdsa.SHA2_128f, 21, 128, SHA256),
	slhDSA(slhdsa.SHA2_192s, 22, 192, SHA512),
	slhDSA(slhdsa.SHA2_192f, 23, 192, SHA512),
	slhDSA(slhdsa.SHA2_256s, 24, 256, SHA512),
	slhDSA(slhdsa.SHA2_256f, 25, 256, SHA512),
	slhDSA(slhdsa.SHAKE_128s, 26, 128, SHAKE128),
	slhDSA(slhdsa.SHAKE_128f, 27, 128, SHAKE128),
	slhDSA(slhdsa.SHAKE_192s, 28, 192, SHAKE256),
	slhDSA(slhdsa.SHAKE_192f, 29, 192, SHAKE256),
	slhDSA(slhdsa.SHAKE_256s, 30, 256, SHAKE256),
	slhDSA(slhdsa.SHAKE_256f, 31, 256, SHAKE256),
)

func (set *parameterSet) oid() string { return nistSig + strconv.Itoa(set.arc) }

// parameterSetOf returns nil for any other method.
func parameterSetOf(method Method) *parameterSet {
	return parameterSetsByMethod[method]
}

var parameterSetsByMethod = func() map[Method]*parameterSet {
	byMethod := map[Method]*parameterSet{}
	for _, set := range parameterSets {
		byMethod[set.method] = set
	}
	return byMethod
}()

// IsPostQuantum reports whether the method is a parameter set of ML-DSA or SLH-DSA.
func IsPostQuantum(method Method) bool { return parameterSetOf(method) != nil }

// Group returns MLDSA or SLHDSA for one of their parameter sets, else the method itself.
func Group(method Method) Method {
	set := parameterSetOf(method)
	if set == nil {
		return method
	}
	return set.group
}

// Includes reports whether name stands for the family: as itself, as its group, or as the parameter
// set of which it is the pre-hash form.
func Includes(name, family Method) bool {
	return name == family || name == Group(family) || prehashPrefix+name == family
}

// mlDSA verifies with an empty context (RFC 9881, 3; RFC 9882, 3.2). A key is expanded only for a
// check, since that takes many times its stored size.
func mlDSA(scheme sign.Scheme, arc, strength int) *parameterSet {
	return &parameterSet{
		method: Method(strings.ToLower(scheme.Name())), group: MLDSA,
		arc: arc, strength: strength, keySize: scheme.PublicKeySize(), cost: strength / 64,
		verify: func(key, message, signature []byte) bool {
			public, err := scheme.UnmarshalBinaryPublicKey(key)
			return err == nil && len(signature) == scheme.SignatureSize() && scheme.Verify(public, message, signature, nil)
		},
	}
}

// slhDSA returns the pure form of a parameter set, and HashSLH-DSA (RFC 9909, 3).
func slhDSA(id slhdsa.ID, arc, strength int, prehash Digest) []*parameterSet {
	pure := parameterSet{
		method: Method(strings.ToLower(id.String())), group: SLHDSA,
		arc: arc, strength: strength, keySize: strength / 4, cost: strength / 16,
		verify: func(key, message, signature []byte) bool {
			return verifySLH(id, key, slhdsa.NewMessage(message), signature)
		},
	}
	if strings.HasSuffix(id.String(), "f") { // The sets that sign fast have longer signatures, which take longer to check.
		pure.cost *= 3
	}
	hashed := pure
	hashed.method = prehashPrefix + pure.method
	hashed.arc += 15
	hashed.prehash = prehash
	hashed.verify = func(key, message, signature []byte) bool {
		digest, err := prehashed(prehash, message)
		return err == nil && verifySLH(id, key, digest, signature)
	}
	return []*parameterSet{&pure, &hashed}
}

func verifySLH(id slhdsa.ID, key []byte, message *slhdsa.Message, signature []byte) bool {
	public := slhdsa.PublicKey{ID: id}
	return public.UnmarshalBinary(key) == nil && len(signature) == id.Scheme().SignatureSize() &&
		slhdsa.Verify(&public, message, signature, nil)
}

// prehashed is FIPS 205, 10.2.2.
func prehashed(digest Digest, message []byte) (*slhdsa.Message, error) {
	var state *slhdsa.PreHash
	var err error
	switch digest {
	case SHA256:
		state, err = slhdsa.NewPreHashWithHash(crypto.SHA256)
	case SHA512:
		state, err = slhdsa.NewPreHashWithHash(crypto.SHA512)
	case SHAKE128:
		state, err = slhdsa.NewPreHashWithXof(xof.SHAKE128)
	default:
		state, err = slhdsa.NewPreHashWithXof(xof.SHAKE256)
	}
	if err != nil {
		return nil, err
	}
	_, _ = state.Write(message) // A hash never fails.
	return state.BuildMessage()
}

// parsePostQuantum follows RFC 9881, 4 and RFC 9909, 5.
func (k *Key) parsePostQuantum(id Identifier) error {
	set := parameterSetOf(schemes[id.OID].Method)
	if set == nil {
		return &UnsupportedError{Text: msg.UnsupportedKey(id.OID)}
	}
	k.Family = set.method
	k.postQuantum = set
	k.Bits = 8 * set.keySize
	if id.Parameters.Raw != nil {
		k.quirk = msg.QuirkNeedlessParameters
		k.Quirk = k.quirk.String()
	}
	const seedSize = 32 // FIPS 204, 7.2: t1 follows the seed.
	switch {
	case len(k.Value) != set.keySize:
		return &UnsoundKeyError{Cause: msg.UnsoundKeyLength(string(set.method))}
	case set.group == MLDSA && slices.Max(k.Value[seedSize:]) == 0:
		return &UnsoundKeyError{Cause: msg.UnsoundZeroVector}
	}
	return nil
}

// IsStrongerThanDigest reports whether the method is post-quantum, and a collision in the digest is easier than a
// forgery (RFC 9882, 3.3; RFC 9814, 4).
func IsStrongerThanDigest(method Method, d Digest) bool {
	set := parameterSetOf(method)
	if set == nil || !d.Available() {
		return false
	}
	collisionBits := 8 * d.New().Size() / 2
	return collisionBits < set.strength
}
