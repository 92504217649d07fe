package pkix_test

import (
	"encoding/pem"
	"fmt"
	"log"
	"os"

	"github.com/pngdsig/pngdsig/pkix"
)

func certificates(path string) (found []*pkix.Certificate) {
	text, err := os.ReadFile(path)
	if err != nil {
		log.Fatal(err)
	}
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		c, err := pkix.ParseCertificate(block.Bytes)
		if err != nil {
			log.Fatal(err)
		}
		found = append(found, c)
	}
	return found
}

func ExampleValidator_Paths() {
	chain := certificates("../testdata/dsig/evidence/signer-chain.pem")
	anchors := pkix.NewPool(pkix.Evidence{Certificates: certificates("../testdata/dsig/trust/root.pem")})

	validator := pkix.NewValidator(nil, pkix.NewPool(pkix.Evidence{Certificates: chain}))
	for path, err := range validator.Paths(chain[0], anchors, pkix.PolicyInputs{}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(path) // Its dates and statuses are still to be judged.
	}
	// Output: ["Scan Station 1" "Example Issuing CA" "Example Root CA"]
}
