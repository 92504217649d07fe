package submission

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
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
)

// A Page answers the page.
type Page struct {
	// Service, if set, is an operator's trust and policy, which no request can change.
	Service *verify.Verifier
	// Policies are those that the Service offers, its own first.
	Policies []*policy.Policy
	// Anchors are those built into a stand-alone page. There, a request may add its own.
	Anchors []*pkix.Certificate
	// Pack, if set, is the trusted lists that are built in likewise.
	Pack *io.SectionReader
	// Last may be nil.
	Last *LastTrust
}

// Answer fills an empty job with the request's items, whose bytes are in data, and runs it. Its error
// is for a request that the page never makes, or the context's. What a user can mend is the Answer's Problem.
func (p Page) Answer(ctx context.Context, job *Job, request Request, data []*io.SectionReader, attachment io.Writer) (*Answer, error) {
	if len(data) != len(request.Items) {
		return nil, errors.New("the items and the files differ in number")
	}
	var err error
	job.Language, err = msg.LanguageOf(cmp.Or(request.Language, msg.English.Tag))
	if err != nil {
		return nil, err
	}
	job.forPage = true
	answer := &Answer{}
	answer.Items, err = p.assignRoles(ctx, job, request.Items, data)
	if err != nil {
		return nil, err
	}
	if err := p.fill(ctx, job, request, &delivery{answer: answer, attachment: attachment, asked: request.Save}); err != nil {
		answer.Problem = plaintext.Line(job.Language.Sentence(msg.Of(err)))
	}
	return answer, ctx.Err()
}

// fill says whom the page trusts, and then adds the reports.
func (p Page) fill(ctx context.Context, job *Job, request Request, to *delivery) (err error) {
	answer := to.answer
	trust := p.Service
	if trust == nil {
		trust, err = p.ownTrust(ctx, job)
		if err != nil {
			return err
		}
	}
	answer.Trusted = p.trusted(trust.Head(), job.Language)
	if request.Sample {
		return answerSample(ctx, job.Language, to)
	}
	rules, err := p.policyOf(job, request.Policy, answer)
	if err == nil && request.At != "" {
		job.Time, err = policy.ParseTime(request.At)
	}
	if err != nil {
		return err
	}
	var summary verify.Summary
	if name := job.exhibit(); name != "" {
		summary, err = p.replay(ctx, job, name, trust, rules, to)
	} else {
		summary, err = p.validate(ctx, job, trust, rules, to)
	}
	if summary.Indeterminate > 0 {
		answer.Advice = job.Language.Sentence(p.advice(answer, to.lacksContent && job.Count(Document) > 1))
	}
	return err
}

func (p Page) validate(ctx context.Context, job *Job, trust *verify.Verifier, rules *policy.Policy, to *delivery) (verify.Summary, error) {
	verifier, err := job.with(trust, rules)
	if err != nil {
		return verify.Summary{}, err
	}
	to.answer.Trusted = p.trusted(verifier.Head(), job.Language)
	return job.deliver(ctx, verifier, to)
}

func (j *Job) deliver(ctx context.Context, verifier *verify.Verifier, to *delivery) (verify.Summary, error) {
	to.answer.Policy = plaintext.Line(verifier.Head().Policy.Name)
	if j.Count(Document)+j.Count(Content) == 0 {
		return verify.Summary{}, nil
	}
	summary, err := j.report(ctx, verifier, to.outputs(), to.take)
	if err != nil {
		return summary, err
	}
	return summary, to.finish(verifier.Head().ValidationTime)
}

// advice is for files that could not be decided.
func (p Page) advice(answer *Answer, noContentFits bool) msg.Text {
	switch {
	case noContentFits:
		return msg.SubmissionAdviceContent
	case p.Service != nil:
		return msg.SubmissionAdviceService
	case slices.ContainsFunc(answer.Items, func(s Sorted) bool { return s.Offered && len(s.Certificates) > 0 }):
		return msg.SubmissionAdviceChoose
	case len(answer.Trusted)+len(answer.Senders) > 0:
		return msg.SubmissionAdviceEvidence
	}
	return msg.SubmissionAdviceRoot
}

// policyOf also tells the answer which policies can be chosen: none while a file is the policy.
func (p Page) policyOf(job *Job, chosen string, answer *Answer) (*policy.Policy, error) {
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
	}
	offered := p.Policies
	if p.Service == nil {
		offered = builtInPolicies()
	}
	for _, rules := range offered {
		answer.Policies = append(answer.Policies, rules.Name)
	}
	return ChoosePolicy(offered, chosen)
}

func builtInPolicies() (all []*policy.Policy) {
	for _, name := range []string{"default", "strict", "qualified", "legacy"} {
		rules, _ := policy.Load(name) // It is built in.
		all = append(all, rules)
	}
	return all
}

// ChoosePolicy never takes a name for a path. The empty name is the first policy, or nil where none is offered.
func ChoosePolicy(offered []*policy.Policy, name string) (*policy.Policy, error) {
	var names []msg.Text
	for _, rules := range offered {
		if name == "" || strings.EqualFold(name, rules.Name) {
			return rules, nil
		}
		names = append(names, msg.Verbatim(rules.Name))
	}
	if name == "" {
		return nil, nil
	}
	return nil, msg.Error(msg.SubmissionPolicyRefused(fmt.Sprintf("%.40s", name), names))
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
