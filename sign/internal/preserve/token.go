package preserve

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign/internal/hashtree"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/verify"
)

// lead is how far the validation time is ahead of the clock, so that a status issued meanwhile is not from the future.
const lead = 10 * time.Second

// A Warning is about a token, and so about all the records that end in it.
type Warning struct {
	Token *tsa.Token
	// StillDue means that a new token lapses before DueBefore. Otherwise an old one has no status.
	StillDue bool
	Check    policy.Check
}

// An examination is what the validator found of one token.
type examination struct {
	items       []cades.Item // what it relied on, but for the anchors
	embedded    []cades.Item // those of them that go into an old token
	chain       []policy.Link
	anchors     []*pkix.Certificate
	fault       *policy.Check // why it proves nothing today
	verdict     policy.Verdict
	lacksStatus *policy.Check
	due         bool
}

// today returns a verifier whose time is a little ahead of the clock, however long the run takes.
func (r *run) today() (v *verify.Verifier, err error) {
	now := r.Now()
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.verifier == nil || now.Sub(r.verifierAt) > lead/2 {
		r.verifierAt = now
		r.verifier, err = r.Open(now.Add(lead).Truncate(time.Second))
	}
	return r.verifier, err
}

// examineLast examines a record's last token once, so that all its records get the same validation data.
func (r *run) examineLast(ctx context.Context, token *tsa.Token) (*examination, error) {
	fresh := sync.OnceValues(func() (*examination, error) { return r.examineOld(ctx, token) })
	once, _ := r.tokens.LoadOrStore(sha256.Sum256(token.Data.Raw), fresh)
	return once.(func() (*examination, error))()
}

func (r *run) wasExamined(token *tsa.Token) bool {
	_, examined := r.tokens.Load(sha256.Sum256(token.Data.Raw))
	return examined
}

// examineOld examines a token that is to be renewed if it is due.
func (r *run) examineOld(ctx context.Context, token *tsa.Token) (*examination, error) {
	v, err := r.today()
	if err != nil {
		return nil, err
	}
	e, err := r.examine(ctx, v, token)
	if err != nil {
		return nil, err
	}
	e.due = r.DueBefore.IsZero() || e.fault != nil
	if !e.due {
		lapse, err := r.lapse(ctx, token, e)
		if err != nil {
			return nil, err
		}
		e.due = lapse != nil
	}
	if !e.due {
		return e, nil
	}
	e.embedded = r.keepLarge(e.items)
	if e.fault == nil && e.lacksStatus != nil && !r.StatusRequired {
		r.warn(Warning{Token: token, Check: *e.lacksStatus})
	}
	return e, nil
}

func (r *run) warn(warning Warning) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.Warn(warning)
}

// examine validates a token that stands alone. Its imprint is checked with its tree.
func (r *run) examine(ctx context.Context, v *verify.Verifier, token *tsa.Token) (*examination, error) {
	found := v.Verify(ctx, verify.Input{Reader: bytes.NewReader(token.Data.Raw)})
	if len(found.Timestamps) != 1 {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("a timestamp could not be validated: %s", found.Message))
	}
	e := &examination{verdict: policy.Indeterminate}
	timestamp := found.Timestamps[0]
	if timestamp.Verdict == policy.Failed {
		e.verdict = policy.Failed
	}
	e.chain = timestamp.Chain
	r.readChecks(e, timestamp)
	for _, evidence := range found.Evidence {
		if slices.ContainsFunc(timestamp.Chain, func(link policy.Link) bool { return link.Anchor && link.SHA256 == evidence.SHA256 }) {
			anchor, err := pkix.ParseCertificate(evidence.DER)
			if err != nil {
				return nil, err
			}
			e.anchors = append(e.anchors, anchor)
		} else if evidence.Origin != policy.FromFile {
			der, _ := r.objects.LoadOrStore(evidence.SHA256, evidence.DER)
			e.items = append(e.items, cades.Item{Kind: evidence.Kind, DER: der.([]byte)})
		}
	}
	return e, nil
}

func (r *run) readChecks(e *examination, timestamp policy.Timestamp) {
	revoked := slices.ContainsFunc(timestamp.Chain, func(link policy.Link) bool { return !link.Revocation.RevokedAt.IsZero() })
	unknown := slices.ContainsFunc(timestamp.Chain, func(link policy.Link) bool { return link.Revocation.Status == policy.StatusUnknown })
	for _, check := range timestamp.Checks {
		isStatus := check.ID == policy.CheckRevocation
		switch {
		case isStatus && !revoked:
			unmet := check.Status == policy.CheckFailed || check.Status == policy.CheckWarning
			if unknown && unmet {
				e.lacksStatus = cmp.Or(e.lacksStatus, &check)
			}
		case check.Status != policy.CheckFailed, check.ID == policy.CheckImprint: // The imprint is checked with the tree.
		// With no anchors every path fails, so only a fault that needs no trust to be seen counts.
		case r.TrustsAuthorities || !timestamp.SignatureOK || check.ID == policy.CheckAlgorithms:
			e.fault = cmp.Or(e.fault, &check)
		}
	}
}

// lapse returns what will have ended a token by the last second before DueBefore, if anything.
func (r *run) lapse(ctx context.Context, token *tsa.Token, today *examination) (*policy.Check, error) {
	at := r.DueBefore.Add(-time.Second)
	if !at.After(r.Now().Add(lead)) || !at.After(token.Time) {
		return nil, nil
	}
	// A token whose authority is an anchor outlives that certificate, but is due at its end all the same.
	if len(today.chain) == 1 && today.chain[0].Anchor && today.chain[0].NotAfter.Before(r.DueBefore) {
		return new(policy.NewCheck(policy.CheckValidity, policy.CheckWarning, msg.RenewAuthorityEnds(today.anchors[0].String()))), nil
	}
	token, err := hashtree.TokenWith(token, today.items)
	if err != nil {
		return nil, err
	}
	v, err := r.Closed(at, today.anchors)
	if err != nil {
		return nil, err
	}
	then, err := r.examine(ctx, v, token)
	if err != nil {
		return nil, err
	}
	return then.fault, nil
}

// timeAfter is a validation time that is before neither the clock nor the token.
func (r *run) timeAfter(token *tsa.Token) time.Time {
	return slices.MaxFunc([]time.Time{r.Now(), token.Time}, time.Time.Compare).Add(lead).Truncate(time.Second)
}

// accept validates a new token, and adds the certificates and the small statuses that its path needs.
// Nothing dates them until the next renewal, but some validators demand a status in every token.
func (r *run) accept(ctx context.Context, token *tsa.Token) (*tsa.Token, error) {
	v, err := r.Open(r.timeAfter(token))
	if err != nil {
		return nil, err
	}
	e, err := r.examine(ctx, v, token)
	if err != nil {
		return nil, err
	}
	if e.fault != nil {
		return nil, errors.New(e.fault.Message)
	}
	lapse, err := r.lapse(ctx, token, e)
	if err != nil {
		return nil, err
	}
	if lapse != nil {
		r.warn(Warning{Token: token, StillDue: true, Check: *lapse})
	}
	responses, err := r.suppliedResponses(ctx, token, e)
	if err != nil {
		return nil, err
	}
	return hashtree.TokenWith(token, slices.DeleteFunc(append(e.items, responses...), isLarge))
}
