package tsa_test

import (
	"fmt"
	"log"
	"os"

	"github.com/pngdsig/pngdsig/tsa"
)

func ExampleParse() {
	response, err := os.ReadFile("../testdata/dsig/form/response.tsr")
	if err != nil {
		log.Fatal(err)
	}
	token, err := tsa.Parse(response)
	if err != nil {
		log.Fatal(err)
	}
	// This is what the token says. Package verify tells whether to believe it.
	fmt.Println(token.Time, token.Digest)
	// Output: 2025-03-10 09:30:05 +0000 UTC sha256
}
