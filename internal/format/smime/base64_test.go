package smime

import (
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func FuzzBase64(f *testing.F) {
	long := strings.Repeat(strings.Repeat("QUJD", 19)+"\r\n", 500)
	for _, seed := range []string{
		"", "\r\n", "QUJD", "QU\nJD\r\nQQ==\r\n", " Q\tU\rJ D ", "QQ=\r\n=", "QUI=", "QQ", "QQ=", "Q===", "QUJD!", "QUJ\x00",
		"QQ==QUJD", "QQ==\r\n\r\nQ", "QQ===", long, long + "QQ==", long + "QQ==" + long,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, body string) {
		want, wantErr := base64.StdEncoding.DecodeString(strings.NewReplacer(" ", "", "\t", "").Replace(body))
		for _, in := range []io.Reader{
			strings.NewReader(body), iotest.OneByteReader(strings.NewReader(body)), iotest.DataErrReader(strings.NewReader(body)),
		} {
			got, err := io.ReadAll(newBase64Reader(in))
			if wantErr != nil && !errors.Is(err, ErrUndecodable) {
				t.Errorf("got %v, where encoding/base64 says %v", err, wantErr)
			}
			if wantErr == nil && (err != nil || !bytes.Equal(got, want)) {
				t.Errorf("got %.40q and %v, want %.40q", got, err, want)
			}
		}
	})
}

func TestAFailureToReadIsNoFaultOfTheBase64(t *testing.T) {
	failure := errors.New("the disk failed")
	if _, err := io.ReadAll(newBase64Reader(io.MultiReader(strings.NewReader("QUJDQ"), iotest.ErrReader(failure)))); !errors.Is(err, failure) {
		t.Error(err)
	}
}
