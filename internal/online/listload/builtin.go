package listload

import (
	"encoding/hex"
	"errors"
	"slices"

	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// Address is where the European Commission publishes its list of lists.
const Address = "https://ec.europa.eu/tools/lotl/eu-lotl.xml"

// A notice names the signers of the EU's list of lists (TS 119 615, 4.1).
type notice struct {
	fingerprints []string // SHA-256 of certificates
	// issue is a list of lists that names just these. From that one on, each issue decides who signs the next.
	issue int
}

// builtIn is notice C/2026/1944 of the Official Journal, of 15 April 2026.
var builtIn = notice{
	issue: 390,
	fingerprints: []string{
		"236103f03a8031ae8f47f9059bf8de38564cdbfebedde4a597d50f8980aa653b",
		"b63d416744e7098bf9ec2caa596a93bc2468e37f8284ba65ecc061711bcbaa18",
		"c0641c4f7d56c431b1c924742db7fce9c1eef7d7fd212113a2768486b3abcdc5",
		"d2064fdd70f6982dcc516b86d9d5c56aea939417c624b2e478c0b29de54f8474",
		"df7e29360c34b2b8d6d5f40325c1d4d12c9922cecd33b7407674a74b2b3ca1e5",
		"e0a620fbb6747362bb933ac44169d676a553444716cf5f31605f12a22b8396b1",
	},
}

func isEU(list *trustlist.List) bool {
	return list.Territory == "EU" && list.Type == "EUlistofthelists"
}

func (n notice) names(signer *pkix.Certificate) bool {
	return slices.Contains(n.fingerprints, hex.EncodeToString(signer.SHA256[:]))
}

// admits reports whether the notice vouches for a list, which follows the previous issue, if that is not nil.
func (n notice) admits(list, previous *trustlist.List) bool {
	overtaken := previous != nil && previous.Sequence >= n.issue
	return isEU(list) && n.names(list.Signer) && !overtaken
}

// BuiltInSigners returns the certificate that signed a list, if that is one of those built in.
func BuiltInSigners(data []byte) []*pkix.Certificate {
	_, err := trustlist.Parse(data, nil)
	unnamed, ok := errors.AsType[*trustlist.UnnamedSignerError](err)
	if ok && builtIn.names(unnamed.Signer) {
		return []*pkix.Certificate{unnamed.Signer}
	}
	return nil
}
