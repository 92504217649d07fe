package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// A timeAssertion is a time-stamp token or an evidence record on its way through the engine: a Stamp,
// or a record inside a signature. A token among a signer's attributes is a bare timestampToken.
type timeAssertion struct {
	Stamp
	links []ers.Link
	// seal, bearer and signed are set for a record inside a signature: where it lies, whose attribute
	// it is, and the SignedData as bytes.
	seal   *Seal
	bearer *cades.Signer
	signed *cades.Content

	judged bool
	checkResults
	tokens []*timestampToken // one for each link
	dates  []string          // see EvidenceRecord
}

// gatherAssertions checks each time assertion against its contents.
func (r *run) gatherAssertions() {
	for _, a := range r.facts.Stamps {
		r.assertions = append(r.assertions, newAssertion(*a))
	}
	for _, seal := range r.facts.Seals {
		r.gatherEmbedded(seal)
	}
}

func newAssertion(given Stamp) *timeAssertion {
	a := &timeAssertion{Stamp: given}
	if len(a.Over) == 0 {
		a.Over = []*cades.Content{nil}
	}
	switch {
	case a.Envelope != nil:
		a.Record = a.Envelope.Record
		a.links = a.Envelope.Check()
	case a.Record != nil:
		objects := make([]ers.Object, len(a.Over))
		for i, content := range a.Over {
			if content != nil {
				objects[i] = content
			}
		}
		a.links = a.Record.Check(objects...)
	case a.Token != nil:
		a.Over = a.Over[:1]
		link := ers.Link{Kind: ers.Initial, Token: a.Token, Items: a.Token.Data.Holdings().Items, Err: cades.ErrNoContent}
		if a.Over[0] != nil {
			link.Err = a.Token.CheckImprint(a.Over[0])
		}
		link.CoversData = link.Err == nil
		a.links = []ers.Link{link}
	}
	a.IsRecord = a.IsRecord || a.Record != nil
	return a
}

// gatherEmbedded makes each record of a seal a time assertion over the bytes that hold the seal and the
// earlier records (ETSI TS 119 122-3, 5.2).
func (r *run) gatherEmbedded(seal *Seal) {
	made := map[*ers.Embedded]*timeAssertion{}
	for _, record := range seal.Records {
		a := &timeAssertion{links: record.Check(seal.Content), seal: seal, bearer: record.Signer, signed: &cades.Content{}}
		a.Stamp = Stamp{Record: record.Record, IsRecord: true, Over: []*cades.Content{a.signed}, Within: seal.Within}
		if record.CoversContent && seal.Content != nil {
			a.Over = append(a.Over, seal.Content)
			a.Names = seal.Names
		}
		for _, earlier := range record.Earlier {
			if made[earlier] != nil {
				made[earlier].Within = append(slices.Clip(made[earlier].Within), a.signed)
			}
		}
		made[record] = a
		r.assertions = append(r.assertions, a)
	}
}

func linkHoldings(link ers.Link) cades.Holdings {
	holdings := cades.Holdings{Items: link.Items}
	if link.Token != nil {
		holdings.Signers = []*cades.Signer{link.Token.Signer}
	}
	return holdings
}

func (a *timeAssertion) holdings() (all cades.Holdings) {
	if a.Record != nil {
		all.Items = slices.Clone(a.Record.Items)
	}
	for _, link := range a.links {
		holdings := linkHoldings(link)
		all.Signers = append(all.Signers, holdings.Signers...)
		all.Items = append(all.Items, holdings.Items...)
	}
	return all
}

func (a *timeAssertion) contents() []*cades.Content { return contentsOf(a.Over, a.Names) }

func (a *timeAssertion) newest() (latest time.Time) {
	for _, link := range a.links {
		if link.Token != nil && link.Token.Time.After(latest) {
			latest = link.Token.Time
		}
	}
	return latest
}

func (a *timeAssertion) name() Wording {
	name := msg.NounTimestamp
	if a.IsRecord {
		name = msg.NounRecord
	}
	if a.Name != "" {
		return msg.NounInFile(name, a.Name)
	}
	return name
}

// judgeAssertions goes newest first, and takes what covers one for newer than it, whatever the clocks say.
// Where nobody signed, a token is judged as a signature is.
func (r *run) judgeAssertions() {
	rules := r.Policy.Revocation
	if r.facts.isSigned() {
		rules.Signer = rules.Timestamps
		rules.Chain = rules.Timestamps
	}
	order := slices.Clone(r.assertions)
	slices.SortStableFunc(order, func(a, b *timeAssertion) int { return b.newest().Compare(a.newest()) })
	covering := map[*cades.Content][]*timeAssertion{}
	for _, a := range order {
		for _, content := range a.contents() {
			covering[content] = append(covering[content], a)
		}
	}
	var visit func(*timeAssertion)
	visit = func(a *timeAssertion) {
		if a.judged {
			return
		}
		a.judged = true
		for _, container := range a.Within {
			for _, outer := range covering[container] {
				visit(outer)
			}
		}
		r.judgeAssertion(a, rules.Signer, rules.Chain)
	}
	for _, a := range order {
		visit(a)
	}
}

// judgeAssertion judges each token after those that renew it (RFC 4998, 5.3). Only a time assertion that passes
// as a whole dates its contents.
func (r *run) judgeAssertion(a *timeAssertion, leafStatus, caStatus Level) {
	r.recordStores()
	r.record(cades.Coverage{Holdings: a.holdings()}, r.proofsOfAny(a.Within))
	a.adopt(a.Faults)
	if len(a.links) == 0 && a.worst == nil {
		a.fail(CheckImprint, failure(FormatFailure, msg.RecordNoToken, msg.RemedySoundToken))
	}
	before := map[poeKey][]proof{}
	for _, content := range a.contents() {
		before[poeKey{bytes: content}] = r.proofs[poeKey{bytes: content}]
	}
	a.tokens = make([]*timestampToken, len(a.links))
	for i, link := range slices.Backward(a.links) {
		ts := a.tokenAt(i)
		a.tokens[i] = ts
		if !a.IsRecord {
			ts.adopt(a.Faults) // A token has no result but its own.
		}
		r.judgeToken(ts, leafStatus, caStatus)
		for _, earlier := range link.Covers {
			r.record(cades.Coverage{Holdings: linkHoldings(a.links[earlier])}, ts.proofs)
		}
		if link.CoversData {
			r.recordBytes(a.contents(), ts.proofs)
		}
	}
	a.conclude()
	if a.worst != nil {
		for key, proofs := range before {
			r.proofs[key] = proofs
		}
	} else if a.IsRecord {
		a.dates = r.datedBy(a)
	}
}

// datedBy names what a record is over, and the signatures whose bytes lie in that.
func (r *run) datedBy(a *timeAssertion) (hashes []string) {
	contents := map[*cades.Content]bool{}
	for _, content := range a.contents() {
		contents[content] = true
	}
	claim := a.claim
	if a.seal != nil {
		claim = a.seal.claim // A record inside a signature may be over that signature's content too.
	}
	if claim != nil {
		for _, link := range claim.Links() {
			if contents[link.Part.Identity()] {
				hashes = append(hashes, link.Part.SHA256())
			}
		}
	}
	for _, seal := range r.facts.Seals {
		isCovered := seal == a.seal || slices.ContainsFunc(seal.Within, func(holder *cades.Content) bool { return contents[holder] })
		if !isCovered || seal.Data == nil {
			continue
		}
		for _, signer := range seal.Data.Signers {
			hashes = append(hashes, valueSHA256(signer))
		}
	}
	slices.Sort(hashes)
	return slices.DeleteFunc(slices.Compact(hashes), func(hash string) bool { return hash == "" })
}

// tokenAt ties a token to all that its imprint is over.
func (a *timeAssertion) tokenAt(i int) *timestampToken {
	link := a.links[i]
	ts := &timestampToken{kind: cades.DocumentTimestamp, bearer: a.bearer, token: link.Token, imprintErr: link.Err}
	if a.IsRecord {
		ts.kind = cades.RecordTimestamp
	}
	if link.Token == nil {
		return ts
	}
	for _, earlier := range link.Covers {
		if token := a.links[earlier].Token; token != nil {
			ts.ties = append(ts.ties, tie{object: validationObject{signer: token.Signer}, digest: link.Token.Digest})
		}
	}
	if !link.CoversData {
		return ts
	}
	for _, content := range a.Over {
		ts.ties = append(ts.ties, tie{object: validationObject{bytes: content}, digest: link.Token.Digest})
	}
	for _, named := range a.Names {
		ts.ties = append(ts.ties, tie{object: validationObject{bytes: named.Content}, digest: named.Digest})
	}
	return ts
}

// conclude takes the worst of the tokens' findings. The newest explains most, since the others lean on it.
func (a *timeAssertion) conclude() {
	for i, ts := range slices.Backward(a.tokens) {
		a.lastsUntil(Require, ts.lapse)
		a.passOn(ts)
		switch {
		case ts.worst == nil:
		case len(a.tokens) == 1:
			a.count(ts.worst)
		case ts.broken() || a.worst == nil:
			a.count(ts.worst.saying(a.aboutToken(i)))
		}
	}
	for i := 1; i < len(a.tokens); i++ {
		earlier := a.tokens[i-1]
		later := a.tokens[i]
		if a.links[i].Backdated && later.when.latest().Before(earlier.when.earliest().Truncate(time.Second)) { // RFC 4998, 5.1
			a.fail(CheckTimestampOrder, doubt(TimestampOrderFailure, msg.RecordBackdated(later.name(), earlier.name()), msg.RemedyAskAuthorities))
		}
	}
	a.noteNodes()
}

// aboutToken says which token a finding is about, and when it was renewed, if that came too late to help.
func (a *timeAssertion) aboutToken(i int) Wording {
	ts := a.tokens[i]
	what := msg.VerdictOnSignature(ts.name(), ts.worst.what)
	if i+1 < len(a.tokens) && a.tokens[i+1].worst == nil && slices.Contains(wantProof, ts.worst.reason) {
		return msg.RecordRenewedOn(what, a.tokens[i+1].token.Time)
	}
	return what
}

// noteNodes warns of data that may be an inner node of the hash tree. Such bytes did exist at that
// time, and an honest file can look the same, so nothing fails for it.
func (a *timeAssertion) noteNodes() {
	mayBeNode := func(c *cades.Content) bool { return c != nil && a.Record.MayBeNode(c.Head()) }
	if a.Record != nil && a.worst == nil && slices.ContainsFunc(a.Over, mayBeNode) {
		a.warn(CheckRecordNode, msg.RecordMayBeNode)
	}
}

// verifies reports whether the data is covered and every token's signature is right, whatever the trust.
func (a *timeAssertion) verifies() bool {
	return len(a.tokens) > 0 && !slices.ContainsFunc(a.tokens, func(ts *timestampToken) bool { return !ts.verifies() })
}

func (a *timeAssertion) timestamps() []Timestamp {
	reports := []Timestamp{}
	for i, ts := range a.tokens {
		report := ts.report
		if a.links[i].Kind != ers.Initial {
			report.Renews = a.links[i].Kind
		}
		if !a.IsRecord {
			report.Name = a.Name
		}
		reports = append(reports, report)
	}
	return reports
}

func (a *timeAssertion) report() EvidenceRecord {
	report := EvidenceRecord{
		Name: a.Name, Renewal: a.renewal(), Intact: a.verifies() && len(a.Faults) == 0,
		Checks: a.worded(), Timestamps: a.timestamps(),
	}
	var passed Wording
	if a.worst == nil {
		first := a.tokens[0]
		report.ProvenTime = first.token.Time
		report.Dates = a.dates
		passed = msg.TimestampAttested(first.authority.String(), first.token.Time)
	}
	report.Outcome = a.worst.outcome(passed)
	return report
}

// assertionsOf returns the records among a signer's attributes, or for nil the time assertions that stand alone.
func (r *run) assertionsOf(bearer *cades.Signer) []*timeAssertion {
	return slices.DeleteFunc(slices.Clone(r.assertions), func(a *timeAssertion) bool { return a.bearer != bearer })
}

func (result *Result) listAssertions(assertions []*timeAssertion) {
	for _, a := range assertions {
		if a.IsRecord {
			result.EvidenceRecords = append(result.EvidenceRecords, a.report())
		} else {
			result.Timestamps = append(result.Timestamps, a.timestamps()...)
		}
	}
}
