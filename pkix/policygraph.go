package pkix

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
)

const anyPolicy = "2.5.29.32.0"

// PolicyInputs are the inputs of RFC 5280, 6.1.1 c, e, f and g. The zero value accepts any policy, or none.
type PolicyInputs struct {
	InitialPolicies       []string
	RequireExplicitPolicy bool
	InhibitPolicyMapping  bool
	InhibitAnyPolicy      bool
}

// A policyGraph is the valid_policy_graph of RFC 9618, of which only the deepest level is kept.
// The levels above matter only for whether a node descends from a policy that the user accepts
// (RFC 9618, 5.5 g), and each node carries that fact down with it. So the cost is linear.
type policyGraph struct {
	initial []string
	hasAny  bool                  // the level holds anyPolicy
	nodes   map[string]policyNode // its other nodes, by valid_policy

	explicit, mapping, inhibitAny int // the counters of RFC 5280, 6.1.2 d, e and f
}

type policyNode struct {
	expected []string
	accepted bool
}

func newPolicyGraph(inputs PolicyInputs, length int) *policyGraph {
	start := func(set bool) int {
		if set {
			return 0
		}
		return length + 1
	}
	return &policyGraph{
		initial: inputs.InitialPolicies, hasAny: true,
		explicit: start(inputs.RequireExplicitPolicy), mapping: start(inputs.InhibitPolicyMapping), inhibitAny: start(inputs.InhibitAnyPolicy),
	}
}

func (g *policyGraph) userAccepts(policy string) bool {
	return len(g.initial) == 0 || slices.Contains(g.initial, anyPolicy) || slices.Contains(g.initial, policy)
}

var errNoPolicy = msg.Error(msg.CertificateNoPolicy)

// descend is RFC 9618, 5.3: RFC 5280, 6.1.3 d to f.
func (g *policyGraph) descend(c *Certificate, last bool) error {
	expected := map[string]bool{} // true where a node that the user accepts expects the policy
	for _, node := range g.nodes {
		for _, policy := range node.expected {
			expected[policy] = expected[policy] || node.accepted
		}
	}
	level := map[string]policyNode{}
	matchesAll := false
	for _, policy := range c.Policies {
		accepted, isExpected := expected[policy]
		switch {
		case policy == anyPolicy:
			isSelfIssuedCA := !last && c.selfIssued()
			matchesAll = g.inhibitAny > 0 || isSelfIssuedCA
		case isExpected: // d 1 i
			level[policy] = policyNode{expected: []string{policy}, accepted: accepted}
		case g.hasAny: // d 1 ii
			level[policy] = policyNode{expected: []string{policy}, accepted: g.userAccepts(policy)}
		}
	}
	if matchesAll { // d 2
		for policy, accepted := range expected {
			level[policy] = policyNode{expected: []string{policy}, accepted: accepted}
		}
	}
	g.nodes = level
	g.hasAny = g.hasAny && matchesAll
	if g.explicit == 0 && !g.hasAny && len(g.nodes) == 0 { // f
		return errNoPolicy
	}
	return nil
}

// prepare is RFC 9618, 5.4: RFC 5280, 6.1.4 a, b and h to j.
func (g *policyGraph) prepare(ca *Certificate) error {
	for from, to := range ca.constraints.mappings {
		node, present := g.nodes[from]
		switch {
		case from == anyPolicy || slices.Contains(to, anyPolicy): // a
			return msg.Error(msg.CertificateMapsAnyPolicy)
		case g.mapping == 0: // b 3
			delete(g.nodes, from)
		case present: // b 1
			g.nodes[from] = policyNode{expected: to, accepted: node.accepted}
		case g.hasAny: // b 2
			g.nodes[from] = policyNode{expected: to, accepted: g.userAccepts(from)}
		}
	}
	lower := func(counter *int, stated int) {
		if !ca.selfIssued() && *counter > 0 { // h
			*counter--
		}
		if stated >= 0 { // i, j
			*counter = min(*counter, stated)
		}
	}
	lower(&g.explicit, ca.constraints.requireExplicit)
	lower(&g.mapping, ca.constraints.inhibitMapping)
	lower(&g.inhibitAny, ca.constraints.inhibitAnyPolicy)
	return nil
}

// wrapUp is RFC 9618, 5.5: RFC 5280, 6.1.5 a, b and g.
func (g *policyGraph) wrapUp(leaf *Certificate) error {
	needsPolicy := g.explicit <= 1 || leaf.constraints.requireExplicit == 0 // a, b
	if !needsPolicy || g.hasAny {
		return nil
	}
	for _, node := range g.nodes {
		if node.accepted {
			return nil
		}
	}
	return errNoPolicy
}
