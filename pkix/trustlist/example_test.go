package trustlist_test

import (
	"fmt"
	"log"
	"os"
	"time"

	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

func Example() {
	operator := must(pkix.ParseCertificate(must(os.ReadFile("testdata/operator.der"))))
	list := must(trustlist.Parse(must(os.ReadFile("testdata/list.xml")), []*pkix.Certificate{operator}))

	// This list has one service, which issued the certificate and was withdrawn in 2022.
	// With a real list, pass only the services on the signer's validated path.
	signer := must(pkix.ParseCertificate(must(os.ReadFile("testdata/seal.der"))))
	for _, year := range []int{2021, 2023} {
		q := trustlist.QualifySignature(signer, list.Services, time.Date(year, time.March, 1, 0, 0, 0, 0, time.UTC))
		fmt.Printf("%d: %s (%s in %s)\n", year, q.Level, q.Status, q.List)
	}
	// Output:
	// 2021: qualified-seal (granted in BE no. 1)
	// 2023: advanced (withdrawn in BE no. 1)
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
