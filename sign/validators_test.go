package sign

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

func TestAStatusIsFetchedAgainOnlyWhereItMustFollowTheToken(t *testing.T) {
	for level, want := range map[policy.Level]int{policy.Ignore: 1, policy.Require: 2} {
		o := newOffice(t)
		o.server.SetTime(time.Time{})
		responder := o.Root.Responder(testpki.Cert{NoCheck: true})
		signer := o.Root.Signer(testpki.Cert{OCSPURLs: []string{o.server.ServeOCSP("/ocsp", responder)}})
		options := o.options(cades.LevelBLT, signer)
		options.Now = nil
		options.Trust = verify.Options{Anchors: o.anchors, Network: &verify.Network{AllowPrivate: true}, Policy: policy.Default()}
		options.Trust.Policy.Revocation.AfterSigning = level
		options.Trust.Policy.Revocation.Timestamps = policy.Ignore
		sealer := must(New(t.Context(), options))
		for range 2 {
			if _, err := sealer.Sign(t.Context(), Job{Reader: bytes.NewReader(testpki.PNG()), Writer: io.Discard}); err != nil {
				t.Fatal(err)
			}
		}
		if got := o.server.Requests("/ocsp"); got != want {
			t.Errorf("after_signing %v: %d requests, want %d", level, got, want)
		}
	}
}

func TestWhatWasFetchedAgesThoughTheClockStandsStill(t *testing.T) {
	o := newOffice(t)
	var signer *testpki.Identity
	var revoked atomic.Bool
	url := o.server.Handle("/crl", func(w http.ResponseWriter, _ *http.Request) {
		crl := testpki.CRL{ThisUpdate: o.now}
		if revoked.Load() {
			crl.Entries = []testpki.Entry{signer.Revoked(o.now.Add(-time.Hour), 1)}
		}
		_, _ = w.Write(o.Root.CRL(crl))
	})
	signer = o.Root.Signer(testpki.Cert{CRLURLs: []string{url}})
	options := o.options(cades.LevelBB, signer)
	options.Trust = verify.Options{Anchors: o.anchors, Network: &verify.Network{AllowPrivate: true, MaxAge: time.Nanosecond}}
	sealer := must(New(t.Context(), options))
	must(sealer.Sign(t.Context(), Job{Reader: bytes.NewReader(testpki.PNG()), Writer: io.Discard}))
	revoked.Store(true)
	_, err := sealer.Sign(t.Context(), Job{Reader: bytes.NewReader(testpki.PNG()), Writer: io.Discard})
	if refusal, ok := errors.AsType[*ValidationError](err); !ok || refusal.Reason != policy.RevokedNoPOE {
		t.Errorf("got %v", err)
	}
}
