package verify_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/pngdsig/pngdsig/verify"
)

func Example() {
	ctx := context.Background()
	verifier, err := verify.New(ctx, verify.Options{
		Trust: []string{"../testdata/sample/root.pem"},
		Time:  time.Date(2032, 1, 1, 0, 0, 0, 0, time.UTC), // Without it, the present.
	})
	if err != nil {
		log.Fatal(err)
	}
	file := verifier.Verify(ctx, verify.Input{Path: "../testdata/sample/scan.png"})
	fmt.Println(file.Verdict)
	fmt.Println(file.Message)
	fmt.Println("renew before", file.RenewBefore.Format(time.DateOnly))
	// Output:
	// passed
	// Signed by "Scan Station 7" no later than 2026-03-10 09:30:02 UTC, and unchanged since.
	// renew before 2045-01-01
}
