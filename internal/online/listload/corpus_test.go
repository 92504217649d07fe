package listload

import (
	"encoding/pem"
	"os"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func TestPublishedListOfLists(t *testing.T) {
	path := func(name string) string { return testenv.Shared(t, "corpus", "trusted-lists", name) }
	data, err := os.ReadFile(path("signers/eu-lotl-332.pem"))
	if err != nil {
		t.Fatal(err)
	}
	block, _ := pem.Decode(data)
	c := config(t, &testpki.Identity{DER: block.Bytes},
		path("lists/at-63.xml"), path("lists/be-43.xml"), path("lists/eu-lotl-332.xml"), path("lists/be-66.xml"), path("lists/el-69.xml"))
	want := []string{"AT no. 63 used", "BE no. 43 superseded", "EU no. 332 used", "BE no. 66 used", "EL no. 69 used"}
	for range 31 - 3 { // the XML lists that it points to, less those given
		want = append(want, "it was not fetched")
	}
	if services := expect(t, c, want...).Services(); len(services) != 80+99+120 {
		t.Errorf("%d services", len(services))
	}
	c.Sources = append(c.Sources, path("lists/hr-27.xml"))
	expectError(t, c, "hr-27.xml", "not one of those named")
}
