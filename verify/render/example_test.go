package render_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

func ExampleWrite() {
	ctx := context.Background()
	v, err := verify.New(ctx, verify.Options{Trust: []string{"../../testdata/sample/root.pem"}})
	if err != nil {
		log.Fatal(err)
	}
	report := v.Report(v.Verify(ctx, verify.Input{Path: "../../testdata/sample/scan.png"}))

	var text strings.Builder
	if err := render.Write(&text, render.Text, report, render.Options{}); err != nil {
		log.Fatal(err)
	}
	firstLine, _, _ := strings.Cut(text.String(), "\n")
	fmt.Println(firstLine)
	// Output: ../../testdata/sample/scan.png: passed
}
