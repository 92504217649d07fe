package policy

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// A timestampToken is a timestamp on its way through the engine.
type timestampToken struct {
	kind       cades.TimestampKind
	bearer     *cades.Signer // whose attribute it is; nil where it stands alone
	token      *tsa.Token    // nil where it cannot be read
	coverage   cades.Coverage
	ties       []tie
	imprintErr error
	settled    time.Time // the latest time of this token and those that it covers

	checkResults
	when      interval
	proofs    []proof // what it gives to all that it covers: none unless it passes
	authority *pkix.Certificate
	report    Timestamp
}

// verifies reports whether the imprint and the signature are both right, whatever the trust.
func (ts *timestampToken) verifies() bool { return ts.report.ImprintOK && ts.report.SignatureOK }

// digests are those that tie the token to what it covers.
func (ts *timestampToken) digests() []pkix.Digest {
	return append(slices.Clip(ts.coverage.Digests), ts.token.Digest)
}

func (ts *timestampToken) name() Wording {
	if ts.token == nil {
		return msg.NounTimestampOf(string(ts.kind))
	}
	return msg.NounDatedTimestamp(msg.NounTimestampOf(string(ts.kind)), ts.token.Time)
}

// judgeTokens judges every timestamp of a SignedData, newest first, so that each can keep older
// ones alive and none can prove itself (ETSI EN 319 102-1, 5.6.3.4).
func (r *run) judgeTokens(sd *cades.SignedData, content *cades.Content) map[*cades.Timestamp]*timestampToken {
	tokens := map[*cades.Timestamp]*timestampToken{}
	var order []*timestampToken
	var gather func(signers []*cades.Signer, content *cades.Content)
	gather = func(signers []*cades.Signer, content *cades.Content) {
		for _, signer := range signers {
			for _, t := range signer.Timestamps {
				tokens[t] = readToken(t, signer, content)
				order = append(order, tokens[t])
			}
			gather(signer.Countersigners, cades.ContentOf(signer.Value))
		}
	}
	gather(sd.Signers, content)
	times := map[*cades.Signer]time.Time{}
	for _, ts := range order {
		if ts.token != nil {
			times[ts.token.Signer] = ts.token.Time
		}
	}
	// Authorities' clocks differ, and many give whole seconds: what covers a token is newer than it.
	for _, ts := range order {
		for _, covered := range ts.coverage.Signers {
			if times[covered].After(ts.settled) {
				ts.settled = times[covered]
			}
		}
	}
	slices.SortStableFunc(order, func(a, b *timestampToken) int {
		return cmp.Or(b.settled.Compare(a.settled), cmp.Compare(len(b.coverage.Signers), len(a.coverage.Signers)))
	})
	for _, ts := range order {
		r.judgeToken(ts, r.Policy.Revocation.Timestamps, r.Policy.Revocation.Timestamps)
		r.record(ts.coverage, ts.proofs)
	}
	return tokens
}

func readToken(attribute *cades.Timestamp, bearer *cades.Signer, content *cades.Content) *timestampToken {
	ts := &timestampToken{kind: attribute.Kind, bearer: bearer}
	ts.coverage, ts.imprintErr = attribute.Cover(content)
	if attribute.Token == nil {
		return ts
	}
	token, err := tsa.FromSignedData(attribute.Token)
	if err != nil {
		ts.imprintErr = err
		return ts
	}
	ts.token = token
	ts.settled = token.Time
	return ts
}

// judgeToken is the time-stamp validation of ETSI EN 319 102-1, 5.4.
func (r *run) judgeToken(ts *timestampToken, leafStatus, caStatus Level) {
	ts.report = Timestamp{Type: ts.kind, Chain: []Link{}, Qualification: r.undetermined()}
	var passed Wording
	if ts.token == nil {
		ts.fail(CheckImprint, failure(FormatFailure, msg.TimestampUnreadable(msg.Of(ts.imprintErr)), msg.RemedySoundToken))
	} else {
		token := ts.token
		self := validationObject{signer: token.Signer}
		imprintOK := ts.judgeImprint()
		ts.when = interval{stated: token.Time, accuracy: token.Accuracy()}
		vc := validationContext{
			made: self, dated: self, noun: msg.NounTimestamp, anchors: r.engine.authorities, token: ts.when,
			leafStatus: leafStatus, caStatus: caStatus, afterSigning: Ignore,
		}
		by := r.judgeSigner(token.Signer, cades.ContentOf(token.Data.Content), vc, func(results *checkResults, c *pkix.Certificate) {
			r.mayTimestamp(results, ts, c)
			r.judgeTokenTime(results, token, c)
		})
		ts.merge(&by.checkResults)
		r.judgeAlgorithms(&ts.checkResults, self, msg.NounImprint, nil, ts.digests()...)
		r.judgeTies(&ts.checkResults, ts.ties)
		r.conclude(&ts.checkResults)
		ts.authority = by.certificate
		links := by.links()
		ts.report = Timestamp{
			Type: ts.kind, Time: token.Time, AccuracySeconds: ts.when.accuracy.Seconds(), ProvenTime: r.provenTime(self),
			DigestAlgorithm: string(token.Digest), ImprintOK: imprintOK, SignatureOK: by.intact, ValueSHA256: valueSHA256(token.Signer),
			Authority: signerOf(links), Chain: links, Qualification: ts.report.Qualification,
		}
		if ts.worst == nil {
			var qualifiedUntil deadline
			ts.report.Qualification, qualifiedUntil = r.qualifyToken(vc, by.path)
			ts.proofs = r.extractProofs(ts, by.path, vc)
			if ts.report.Qualification.Level == trustlist.QualifiedTimestamp {
				ts.proofs = withQualified(ts.proofs, qualifiedUntil)
			}
			passed = msg.TimestampAttested(by.certificate.String(), token.Time)
		}
	}
	ts.report.Outcome = ts.worst.outcome(passed)
	ts.report.Checks = ts.worded()
	r.relied = append(r.relied, ts.relied...)
}

// judgeImprint reports whether the imprint is that of the data.
func (ts *timestampToken) judgeImprint() bool {
	err := ts.imprintErr
	switch {
	case err == nil:
		ts.pass(CheckImprint, msg.TimestampImprintMatches)
	case errors.Is(err, cades.ErrDigestMismatch):
		ts.fail(CheckImprint, failure(HashFailure, withDigests(mismatchWords(err), err), msg.RemedyTimestampedData))
	case errors.Is(err, cades.ErrNoContent):
		ts.fail(CheckImprint, doubt(SignedDataNotFound, msg.TimestampDataAbsent, msg.RemedySupplyData))
	case algo.IsUnsupported(err):
		ts.fail(CheckImprint, unsupported(err))
	default:
		ts.fail(CheckImprint, failure(FormatFailure, msg.Of(err), msg.RemedySoundToken))
	}
	return err == nil || errors.Is(err, cades.ErrIndexedAbsent)
}

func mismatchWords(err error) Wording {
	mismatch, ok := errors.AsType[*ers.MismatchError](err)
	if !ok {
		return msg.TimestampImprintDiffers
	}
	return msg.Of(mismatch)
}

func (r *run) judgeTokenTime(results *checkResults, token *tsa.Token, authority *pkix.Certificate) {
	switch {
	case !authority.ValidAt(token.Time):
		results.fail(CheckTimestampTime, doubt(OutOfBoundsNoPOE, msg.TimestampOutsideValidity(token.Time, authority.String()), msg.RemedyOtherTimestamp))
	case token.Time.Truncate(time.Second).After(r.Time):
		results.fail(CheckTimestampTime, doubt(SigConstraintsFailure, msg.TimestampInFuture(token.Time), msg.RemedyLaterTime))
	default:
		results.pass(CheckTimestampTime, msg.TimestampInValidity)
	}
}

// conclude closes the results. Once the budget is spent a revocation may have been missed, so nothing passes.
func (r *run) conclude(results *checkResults) {
	if results.clean(CheckAlgorithms) && results.worst == nil {
		results.pass(CheckAlgorithms, msg.TimeBeforeSunsets)
	}
	if err := r.validator.Exhausted(); err != nil && (results.worst == nil || results.worst.what != msg.Of(err)) {
		results.fail(CheckPath, exhaustion(err))
	}
}
