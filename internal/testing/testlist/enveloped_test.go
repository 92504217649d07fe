package testlist

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func TestXMLSecAgreesWithOurSignatures(t *testing.T) {
	xmlsec1 := testenv.Tool(t, "xmlsec1")
	pki := testpki.New()
	entry := Entry{Name: `Contrôle & "Εποπτεία" <1>`, Extensions: []string{Qualifiers(Criteria("all", Policies("1.2.3"), Purposes("1.2.4")), "QCWithQSCD")}}
	list := List{Services: []Service{CA(pki.CA, entry)}, Pointers: []Pointer{{URL: "https://lists.example/?a&b"}}}
	for name, options := range map[string]testpki.Cert{"ecdsa": {}, "rsa": {Key: testpki.RSAKey(2048, 0)}} {
		t.Run(name, func(t *testing.T) {
			signer := testpki.SelfSigned(options)
			check := func(signed []byte) ([]byte, error) {
				dir := t.TempDir()
				for name, content := range map[string][]byte{"cert.pem": signer.PEM(), "list.xml": signed} {
					if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
						t.Fatal(err)
					}
				}
				command := exec.Command(xmlsec1, "--verify", "--trusted-pem", "cert.pem", "list.xml")
				command.Dir = dir
				return command.CombinedOutput()
			}
			signed := list.Sign(t, signer)
			if output, err := check(signed); err != nil {
				t.Errorf("%v\n%s", err, output)
			}
			if _, err := check(bytes.Replace(signed, []byte("granted"), []byte("Granted"), 1)); err == nil {
				t.Error("xmlsec1 accepts an altered list")
			}
		})
	}
}
