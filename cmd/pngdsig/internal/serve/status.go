package serve

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/verify"
)

// A status is the answer of GET /v1/status.
type status struct {
	Version      string            `json:"version"`
	Time         time.Time         `json:"time"` // as of which things have lapsed
	Online       bool              `json:"online"`
	LoadedAt     time.Time         `json:"loaded_at"`
	ReloadFailed bool              `json:"reload_failed"`
	Policies     []verify.PolicyID `json:"policies"` // the first is used where a request names none
	Anchors      []verify.Anchor   `json:"anchors"`
	Lists        []listStatus      `json:"lists"`
	CRLs         []crlStatus       `json:"crls"`
}

type listStatus struct {
	verify.TrustedList
	Lapsed bool `json:"lapsed"`
}

// A crlStatus is about the newest CRL of one issuer in the operator's evidence.
type crlStatus struct {
	Issuer     string    `json:"issuer"`
	ThisUpdate time.Time `json:"this_update"`
	NextUpdate time.Time `json:"next_update,omitzero"`
	Lapsed     bool      `json:"lapsed"`
}

// newestCRLs reads only the dates. The Verifier has read the same files, and reports what is wrong with them.
func newestCRLs(evidence []string) []crlStatus {
	newest := map[string]crlStatus{}
	for _, root := range evidence {
		_ = tree.Tree{}.EachFile(root, tree.FollowFolderLinks, func(path string, _ error) error {
			data, _ := tree.Tree{}.ReadFile(path, limits.EvidenceBytes)
			found, _ := bundle.Parse(data)
			for _, crl := range found.CRLs {
				issuer := crl.Issuer.String()
				if crl.ThisUpdate.After(newest[issuer].ThisUpdate) {
					newest[issuer] = crlStatus{Issuer: issuer, ThisUpdate: crl.ThisUpdate, NextUpdate: crl.NextUpdate}
				}
			}
			return nil
		})
	}
	return slices.SortedFunc(maps.Values(newest), func(a, b crlStatus) int { return cmp.Compare(a.Issuer, b.Issuer) })
}

func (s *service) statusOf(trust snapshot) status {
	head := trust.Verifier.Head()
	now := cmp.Or(s.Time, time.Now().Truncate(time.Second)).UTC()
	hasLapsed := func(nextUpdate time.Time) bool { return !nextUpdate.IsZero() && nextUpdate.Before(now) }
	st := status{
		Version: head.Tool, Time: now, Online: head.Online, LoadedAt: trust.at.UTC().Truncate(time.Second), ReloadFailed: trust.stale,
		Policies: []verify.PolicyID{}, Anchors: head.TrustAnchors, Lists: []listStatus{}, CRLs: []crlStatus{},
	}
	for _, offered := range trust.Policies {
		st.Policies = append(st.Policies, verify.PolicyID{Name: offered.Name, SHA256: offered.SHA256()})
	}
	for _, list := range head.TrustedLists {
		st.Lists = append(st.Lists, listStatus{TrustedList: list, Lapsed: list.Used && hasLapsed(list.NextUpdate)})
	}
	for _, crl := range trust.crls {
		crl.Lapsed = hasLapsed(crl.NextUpdate)
		st.CRLs = append(st.CRLs, crl)
	}
	return st
}

func (st status) lapsed() (lists, crls int) {
	for _, list := range st.Lists {
		if list.Lapsed {
			lists++
		}
	}
	for _, crl := range st.CRLs {
		if crl.Lapsed {
			crls++
		}
	}
	return lists, crls
}

// nextLapse is the earliest date still to come on which a list or a CRL lapses, or zero.
func (st status) nextLapse() time.Time {
	var dates []time.Time
	for _, list := range st.Lists {
		if list.Used {
			dates = append(dates, list.NextUpdate)
		}
	}
	for _, crl := range st.CRLs {
		dates = append(dates, crl.NextUpdate)
	}
	dates = slices.DeleteFunc(dates, func(date time.Time) bool { return date.Before(st.Time) })
	if len(dates) == 0 {
		return time.Time{}
	}
	return slices.MinFunc(dates, time.Time.Compare)
}

// health names nobody, since it needs no token.
func (st status) health() string {
	lists, crls := st.lapsed()
	switch {
	case st.ReloadFailed:
		return "degraded: the trust could not be read again"
	case lists > 0:
		return fmt.Sprintf("degraded: %d of %d trusted lists have lapsed", lists, len(st.Lists))
	case crls > 0 && !st.Online:
		return fmt.Sprintf("degraded: the newest CRLs of %d of %d issuers have lapsed", crls, len(st.CRLs))
	}
	return "ok"
}

// health answers GET /healthz. A degraded service gives 200: its verdicts are right, and a restart would mend nothing.
func (s *service) health(x *exchange) error {
	trust, err := s.Trust.current(x.r.Context(), s.log)
	if err != nil {
		return err
	}
	return x.send(textType, []byte(s.statusOf(trust).health()+"\n"))
}

// status answers GET /v1/status, also while validation is refused, since it then says why.
func (s *service) status(x *exchange) error {
	trust, _ := s.Trust.current(x.r.Context(), s.log)
	body, err := json.MarshalIndent(s.statusOf(trust), "", "  ")
	if err != nil {
		return err
	}
	return x.send(jsonType, append(body, '\n'))
}
