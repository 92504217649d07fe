package submission

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// A Page answers the page.
type Page struct {
	// Service, if set, is an operator's trust and policy, which no request can change.
	Service *verify.Verifier
	// Anchors are those built into a stand-alone page. There, a request may add its own.
	Anchors []*pkix.Certificate
	// Pack, if set, is the trusted lists that are built in likewise.
	Pack *io.SectionReader
	// Last may be nil.
	Last *LastTrust
}

// Answer fills an empty job with the request's items, whose bytes are in data, and runs it. Its error
// is for a request that the page never makes, or the context's. What a user can mend is the Answer's Problem.
func (p Page) Answer(ctx context.Context, job *Job, request Request, data []*io.SectionReader) (*Answer, error) {
	if len(data) != len(request.Items) {
		return nil, errors.New("the items and the files differ in number")
	}
	var err error
	job.Language, err = msg.LanguageOf(cmp.Or(request.Language, msg.English.Tag))
	if err != nil {
		return nil, err
	}
	answer := &Answer{}
	answer.Items, err = p.sort(ctx, job, request.Items, data)
	if err != nil {
		return nil, err
	}
	if err := p.fill(ctx, job, request, answer); err != nil {
		answer.Problem = plaintext.Line(job.Language.Sentence(msg.Of(err)))
	}
	return answer, ctx.Err()
}

// sort gives each item its role. A root, a pack or a policy that comes with documents, or in a folder, may be
// their sender's, and so waits for the user's word.
func (p Page) sort(ctx context.Context, job *Job, items []Item, data []*io.SectionReader) ([]Sorted, error) {
	sorted := make([]Sorted, len(items))
	meant := make([]Role, len(items))
	withDocuments := map[int]bool{}
	for i, item := range items {
		name := job.Files.Add(item.Name, data[i])
		if isPack(data[i]) {
			sorted[i], meant[i] = p.sortPack(name, job.Language)
			withDocuments[item.Drop] = withDocuments[item.Drop] || item.Parted || strings.Contains(name, "/")
			continue
		}
		found, certificates := sniff(ctx, &job.Files, name)
		sorted[i] = Sorted{Path: name, Roles: found.roles(p.Service == nil), Note: job.Language.Sentence(p.noteOn(found))}
		for _, c := range certificates {
			sorted[i].Certificates = append(sorted[i].Certificates, describe(policy.IdentityOf(c), ""))
		}
		if found == kindDocument || item.Parted || strings.Contains(name, "/") {
			withDocuments[item.Drop] = true
		}
		switch {
		case p.Service == nil && found == kindPolicy:
			meant[i] = Policy
		case p.Service == nil && found == kindCertificates && areRoots(certificates):
			meant[i] = Anchor
		}
	}
	for i, item := range items {
		s := &sorted[i]
		s.Role = cmp.Or(item.Role, meant[i], s.Roles[0])
		if withDocuments[item.Drop] {
			s.Role = cmp.Or(item.Role, s.Roles[0])
			s.Offered = meant[i] != "" && s.Role == s.Roles[0]
		}
		if !slices.Contains(s.Roles, s.Role) {
			return nil, errors.New(s.Path + " cannot be used as " + string(s.Role))
		}
		job.Use(s.Path, s.Role)
		s.Path = plaintext.Line(s.Path)
	}
	return sorted, nil
}

func (p Page) noteOn(found kind) msg.Text {
	switch {
	case p.Service != nil && found == kindCertificates:
		return msg.SubmissionServiceCertificate
	case p.Service != nil && found == kindPolicy:
		return msg.SubmissionServicePolicy
	}
	return msg.Text{}
}

// fill says whom the page trusts, and then adds the reports.
func (p Page) fill(ctx context.Context, job *Job, request Request, answer *Answer) (err error) {
	trust := p.Service
	if trust == nil {
		trust, err = p.ownTrust(ctx, job)
		if err != nil {
			return err
		}
	}
	answer.Trusted = p.trusted(trust.Head(), job.Language)
	if request.Sample {
		answer.Policy = plaintext.Line(trust.Head().Policy.Name)
		return answerSample(ctx, job.Language, answer)
	}
	name, data := job.exhibit()
	if data != nil {
		return job.replay(ctx, name, data, request, answer)
	}
	rules, err := p.policyOf(job, request.Policy)
	if err == nil && request.At != "" {
		job.Time, err = policy.ParseTime(request.At)
	}
	if err != nil {
		return err
	}
	verifier, err := job.with(trust, rules)
	if err != nil {
		return err
	}
	answer.Policy = plaintext.Line(verifier.Head().Policy.Name)
	answer.Trusted = p.trusted(verifier.Head(), job.Language)
	if job.Count(Document)+job.Count(Content) == 0 {
		return nil
	}
	summary, err := job.answer(ctx, verifier, answer)
	if summary.Indeterminate > 0 {
		answer.Advice = job.Language.Sentence(p.advice(answer))
	}
	return err
}

func (j *Job) answer(ctx context.Context, verifier *verify.Verifier, answer *Answer) (verify.Summary, error) {
	var html, json strings.Builder
	summary, err := j.report(ctx, verifier, outputs{render.HTML: &html, render.JSON: &json})
	if err == nil {
		answer.HTML = html.String()
		answer.JSON = json.String()
	}
	return summary, err
}

// advice is for files that could not be decided.
func (p Page) advice(answer *Answer) msg.Text {
	switch {
	case p.Service != nil:
		return msg.SubmissionAdviceService
	case slices.ContainsFunc(answer.Items, func(s Sorted) bool { return s.Offered && len(s.Certificates) > 0 }):
		return msg.SubmissionAdviceChoose
	case len(answer.Trusted) > 0:
		return msg.SubmissionAdviceEvidence
	}
	return msg.SubmissionAdviceRoot
}

// policyOf returns nil for the trust's own policy.
func (p Page) policyOf(job *Job, builtIn string) (*policy.Policy, error) {
	switch {
	case job.Count(Policy) > 1:
		return nil, msg.Error(msg.SubmissionOnePolicy)
	case job.Count(Policy) == 1:
		name := job.paths[Policy][0]
		data, err := tree.Tree{FS: &job.Files}.ReadFile(name, limits.PolicyBytes)
		if err != nil {
			return nil, err
		}
		return policy.Parse(path.Base(name), data)
	case builtIn == "":
		return nil, nil
	case p.Service != nil || !slices.Contains([]string{"default", "strict", "qualified", "legacy"}, builtIn):
		return nil, msg.Error(msg.SubmissionPolicyRefused(builtIn)) // Load would take it for a path.
	}
	return policy.Load(builtIn)
}

func (p Page) trusted(head verify.Head, language *msg.Language) []Trusted {
	all := []Trusted{}
	for _, anchor := range head.TrustAnchors {
		why := msg.SubmissionTrustedByYou
		if p.Service != nil {
			why = msg.SubmissionTrustedByOperator
		} else if slices.ContainsFunc(p.Anchors, func(c *pkix.Certificate) bool { return hex.EncodeToString(c.SHA256[:]) == anchor.SHA256 }) {
			why = msg.SubmissionTrustedByMaker
		}
		if anchor.TimestampsOnly {
			why = msg.SubmissionForTimestamps(why)
		}
		all = append(all, describe(anchor.Identity, language.Sentence(why)))
	}
	return append(all, p.trustedLists(head, language)...)
}

func describe(identity policy.Identity, why string) Trusted {
	return Trusted{Name: plaintext.Line(identity.Subject), SHA256: identity.SHA256, Why: why}
}
