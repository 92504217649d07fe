package cades_test

import (
	"fmt"
	"log"
	"os"

	"github.com/pngdsig/pngdsig/cades"
)

func ExampleParse() {
	der, err := os.ReadFile("../testdata/dsig/form/enveloping.png.p7m")
	if err != nil {
		log.Fatal(err)
	}
	sd, err := cades.Parse(der)
	if err != nil {
		log.Fatal(err)
	}
	for _, signer := range sd.Signers {
		// These are facts. For a verdict, use package verify.
		fmt.Println(signer.Level(), signer.Digest, signer.CheckDigest(cades.ContentOf(sd.Content)))
	}
	// Output: B-B sha256 <nil>
}
