package reader

import "testing"

func TestAddressesThatAreTags(t *testing.T) {
	for _, text := range []string{"<https://a/onclick=f()>", "<https://a/style=color:red>", `<https://a/b="> "onclick=f()>`, "<https://a/startxref>"} {
		if !isDocument([]byte(text)) {
			t.Errorf("%q counts as plain text", text)
		}
	}
}
