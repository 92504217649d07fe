package xmldsig

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// The prefixes of algorithm identifiers (RFC 6931 and RFC 9231).
const (
	nsSignature = "http://www.w3.org/2000/09/xmldsig#"
	xmlenc      = "http://www.w3.org/2001/04/xmlenc#"
	more2001    = "http://www.w3.org/2001/04/xmldsig-more#"
	more2007    = "http://www.w3.org/2007/05/xmldsig-more#"
	more2021    = "http://www.w3.org/2021/04/xmldsig-more#"
)

var digests = map[string]algo.Digest{
	nsSignature + "sha1": algo.SHA1, more2001 + "sha224": algo.SHA224, xmlenc + "sha256": algo.SHA256,
	more2001 + "sha384": algo.SHA384, xmlenc + "sha384": algo.SHA384, xmlenc + "sha512": algo.SHA512,
	more2007 + "sha3-224": algo.SHA3_224, more2007 + "sha3-256": algo.SHA3_256,
	more2007 + "sha3-384": algo.SHA3_384, more2007 + "sha3-512": algo.SHA3_512,
}

var schemes = func() map[string]algo.Scheme {
	table := map[string]algo.Scheme{nsSignature + "rsa-sha1": {Method: algo.RSA, Digest: algo.SHA1}}
	for _, digest := range digests {
		name := string(digest)
		table[more2007+name+"-rsa-MGF1"] = algo.PSS(digest, digest, digest.New().Size()) // RFC 6931, 2.3.10
		ecdsa := algo.Scheme{Method: algo.PlainECDSA, Digest: digest}                    // XMLDSig 1.1, 6.4.3
		if strings.HasPrefix(name, "sha3-") {
			table[more2021+"ecdsa-"+name] = ecdsa
			continue
		}
		table[more2001+"ecdsa-"+name] = ecdsa
		if digest != algo.SHA1 {
			table[more2001+"rsa-"+name] = algo.Scheme{Method: algo.RSA, Digest: digest}
		}
	}
	return table
}()

// lookUp returns what the table holds for the algorithm that method names.
func lookUp[T any](table map[string]T, method Node, kind msg.Text) (T, error) {
	uri := method.Attribute("Algorithm")
	found, known := table[uri]
	switch {
	case known:
		return found, nil
	case uri == "":
		return found, msg.Error(msg.XMLDSigAlgorithmUnnamed(kind))
	case strings.Contains(uri, "md5"):
		return found, msg.Error(msg.XMLDSigForgeable)
	}
	return found, msg.Error(msg.XMLDSigAlgorithmUnsupported(kind, fmt.Sprintf("%.200s", uri)))
}

// digestOr returns the digest that parent names in a DigestMethod, or fallback where it has none.
func digestOr(parent Node, fallback algo.Digest) (algo.Digest, error) {
	if len(parent.All(nsSignature, "DigestMethod")) == 0 {
		return fallback, nil
	}
	return readDigest(parent)
}

func readDigest(parent Node) (algo.Digest, error) {
	return lookUp(digests, parent.One(nsSignature, "DigestMethod"), msg.XMLDSigDigestMethod)
}

func readScheme(method Node) (algo.Scheme, error) {
	if method.Attribute("Algorithm") == more2007+"rsa-pss" {
		return readPSS(method.One(more2007, "RSAPSSParams"))
	}
	return lookUp(schemes, method, msg.XMLDSigSignatureMethod)
}

// readPSS reads the parameters of RFC 6931, 2.3.9, each of which has a default.
func readPSS(parameters Node) (algo.Scheme, error) {
	digest, err := digestOr(parameters, algo.SHA256)
	if err != nil {
		return algo.Scheme{}, err
	}
	function := parameters.One(more2007, "MaskGenerationFunction")
	mask, err := digestOr(function, digest)
	if err != nil {
		return algo.Scheme{}, err
	}
	salt := uint64(digest.New().Size())
	if length := parameters.One(more2007, "SaltLength"); length.Exists() {
		salt, err = strconv.ParseUint(length.Text(), 10, 15)
	}
	uri := function.Attribute("Algorithm")
	trailer := parameters.One(more2007, "TrailerField").Text()
	if err != nil || uri != "" && uri != more2007+"MGF1" || trailer != "" && trailer != "1" {
		return algo.Scheme{}, msg.Error(msg.XMLDSigParametersUnsupported)
	}
	return algo.PSS(digest, mask, int(salt)), nil
}
