package policy

import (
	"cmp"
	"encoding/hex"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// Config is what stays the same from file to file.
type Config struct {
	Policy *Policy
	Trust  Trust
	// Evidence is extra certificates, CRLs and OCSP responses. None of it is trusted.
	Evidence pkix.Evidence
	// Preserved are records over some of the Evidence. One that passes dates what it covers.
	Preserved []Preserved
	// Documents may be signature policies that signers name.
	Documents [][]byte
	// Signers, if there are any, are the certificates of which one must have signed each file.
	Signers []pkix.Hash
	// Time is the validation time.
	Time time.Time
	// TimeAssumed is true where Time is not the present. Only then can a status date from after it.
	TimeAssumed bool
}

// An Engine judges files under one Config. It opens no file or socket, and is safe for concurrent use.
type Engine struct {
	config               Config
	signers, authorities *anchors
	evidence             *pkix.Pool
	cache                pkix.Cache
	recordGroups         []*recordGroup
	unfitting            []Wording
	dated                func() *datedEvidence
}

// NewEngine returns an Engine. The Config's contents must not change afterwards.
func NewEngine(config Config) (*Engine, error) {
	if config.Policy == nil || config.Time.IsZero() {
		return nil, errors.New("an engine needs a policy and a validation time")
	}
	e := &Engine{config: config, evidence: pkix.NewPool(config.Evidence)}
	e.signers, e.authorities = config.Trust.anchors()
	e.takePreserved()
	return e, nil
}

// With returns an Engine with this one's anchors under the rest of another Config.
// Of that Config's Trust only the Services count, which take the place of this one's. Its Evidence,
// Preserved and Documents are added, and reach only the new Engine. Where it has no Policy, Signers or Time,
// this one's serve.
func (e *Engine) With(config Config) *Engine {
	config.Trust.Anchors = e.config.Trust.Anchors
	config.Trust.TimestampAnchors = e.config.Trust.TimestampAnchors
	config.Policy = cmp.Or(config.Policy, e.config.Policy)
	config.Documents = slices.Concat(e.config.Documents, config.Documents)
	if len(config.Signers) == 0 {
		config.Signers = e.config.Signers
	}
	if config.Time.IsZero() {
		config.Time = e.config.Time
		config.TimeAssumed = e.config.TimeAssumed
	}
	added := config.Evidence
	config.Evidence = e.config.Evidence
	pool := e.evidence
	if len(added.Objects()) > 0 {
		config.Evidence = pkix.Evidence{}
		config.Evidence.Append(e.config.Evidence)
		config.Evidence.Append(added)
		pool = pkix.NewPool(config.Evidence)
	}
	derived := &Engine{config: config, signers: e.signers, authorities: e.authorities, evidence: pool, recordGroups: e.recordGroups, unfitting: e.unfitting}
	derived.takePreserved()
	if !slices.Equal(config.Trust.Services, e.config.Trust.Services) {
		derived.signers, derived.authorities = config.Trust.anchors()
	}
	return derived
}

// takePreserved keeps one record of each group, and leaves them to be judged when first needed.
func (e *Engine) takePreserved() {
	recordGroups, unfitting := groupRecords(e.config.Preserved)
	e.config.Preserved = nil
	e.recordGroups = slices.Concat(e.recordGroups, recordGroups)
	e.unfitting = slices.Concat(e.unfitting, unfitting)
	e.dated = sync.OnceValue(e.dateEvidence)
}

// A Want is evidence whose lack the judgement felt.
type Want struct {
	Certificate *pkix.Certificate
	// Issuer is set where the certificate chains to an anchor, and its status is wanted.
	// Where it is nil, the issuer itself is wanted.
	Issuer *pkix.Certificate
}

// A run is the judgement of one file. Nothing that it learns outlives it.
type run struct {
	Config
	*poeSet
	engine       *Engine
	facts        *Case
	assertions   []*timeAssertion
	validator    *pkix.Validator
	pools        []*pkix.Pool
	parsed       map[*byte][]*pkix.Signed // what each item holds, by its first byte
	origins      map[pkix.Hash]Origin
	asking       []pkix.Hash // the certificates whose status is being judged
	wants        []Want
	relied       []relied
	territories  []string // whose trusted lists bear on the file
	signerKeys   map[*cades.Signer][]pkix.Hash
	signedParts  map[*cover.Part]bool // those that a passed signature covers
	anyUnchecked bool                 // some token gives no firm proof
	refused      error                // a limit that was passed on the way
}

func (e *Engine) newRun(facts *Case, dated *datedEvidence) *run {
	r := &run{
		Config: e.config, poeSet: newPOESet(e.config.Time), engine: e, facts: facts,
		parsed: map[*byte][]*pkix.Signed{}, origins: map[pkix.Hash]Origin{}, signerKeys: map[*cades.Signer][]pkix.Hash{},
	}
	r.shared = dated.proofs
	r.anyUnchecked = dated.anyUnchecked
	return r
}

// Judge applies the policy to the facts. It also returns what more evidence could change.
func (e *Engine) Judge(facts *Case) (Result, []Want) {
	r := e.newRun(facts.stated(), e.dated())
	r.gatherAssertions()
	if err := r.gatherEvidence(); err != nil {
		return RefusalOf(msg.VerdictRefused(msg.Of(err))), nil
	}
	result := r.judgeFile()
	if r.refused != nil {
		return RefusalOf(msg.VerdictRefused(msg.Of(r.refused))), nil
	}
	result.Territories = slices.Sorted(slices.Values(r.territories))
	result.Checks = append(result.Checks, facts.deltaWarnings()...)
	if facts.Certificate != nil { // No timestamp prolongs a certificate.
		result.Renewal = Renewal{RenewBefore: result.RenewBefore, RenewCause: result.RenewCause, RenewWording: result.RenewWording}
	}
	for _, c := range r.validator.LooseEnds() {
		r.wants = append(r.wants, Want{Certificate: c})
	}
	return result, r.wants
}

// gatherEvidence pools what any layer, attribute or token of the file holds.
func (r *run) gatherEvidence() error {
	items, err := r.facts.items(r.assertions)
	if err != nil {
		return err
	}
	var own pkix.Evidence
	own.Append(r.facts.Companions)
	for _, item := range items {
		evidence, err := item.Evidence(&r.engine.cache)
		if limits.Exceeded(err) && item.Kind != cades.Certificate {
			return err // It might have been a revocation.
		} else if err != nil {
			continue // One odd item does not sink a file.
		}
		for _, response := range evidence.Responses {
			evidence.Certificates = response.Certificates
		}
		own.Append(evidence)
		if err := limits.Certificates.Check(len(own.Certificates)); err != nil {
			return err
		}
		r.parsed[&item.DER[0]] = evidence.Objects()
	}
	r.noteOrigin(r.facts.Fetched, FromNetwork)
	r.noteOrigin(own, FromFile)
	own.Append(r.facts.Fetched)
	r.pools = []*pkix.Pool{pkix.NewPool(own), r.engine.evidence, r.engine.signers.pool, r.engine.authorities.pool}
	r.validator = pkix.NewValidator(&r.engine.cache, r.pools...)
	return nil
}

func (r *run) noteOrigin(evidence pkix.Evidence, origin Origin) {
	for _, object := range objectsIn(evidence) {
		r.origins[object.SHA256] = origin
	}
}

// objectsIn returns each object of the evidence, and each certificate that its OCSP responses carry.
func objectsIn(evidence pkix.Evidence) []*pkix.Signed {
	objects := evidence.Objects()
	for _, response := range evidence.Responses {
		for _, c := range response.Certificates {
			objects = append(objects, &c.Signed)
		}
	}
	return objects
}

func (r *run) listEvidence() []Evidence {
	list := make([]Evidence, 0, 8)
	listed := map[pkix.Hash]bool{}
	for _, object := range r.relied {
		if listed[object.SHA256] {
			continue
		}
		listed[object.SHA256] = true
		list = append(list, Evidence{
			Kind: object.kind, SHA256: hex.EncodeToString(object.SHA256[:]), Origin: r.originOf(object.Signed),
			ProvenTime: r.provenTime(validationObject{object: object.Signed}), DER: object.Raw,
		})
	}
	return list
}

func (r *run) originOf(object *pkix.Signed) Origin {
	c := &pkix.Certificate{Signed: *object}
	if r.engine.signers.pool.Contains(c) || r.engine.authorities.pool.Contains(c) {
		return cmp.Or(r.origins[object.SHA256], FromAnchors)
	}
	return cmp.Or(r.origins[object.SHA256], FromEvidence)
}
