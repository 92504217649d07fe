package policy

import (
	"cmp"
	"crypto/sha256"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// Preserved is a file of a Config's Evidence with an evidence record over it.
type Preserved struct {
	Name     string // of the record, for notes
	Record   *ers.Record
	Data     []byte        // the file
	Evidence pkix.Evidence // what Data holds
}

// A recordGroup is the records that have the same tokens, and that fit their files. They stand or fall together.
type recordGroup struct {
	timeAssertion // of the first record; only copies are judged
	objects       []*pkix.Signed
}

// datedEvidence is what the records over a Config's Evidence prove, for every file alike.
type datedEvidence struct {
	proofs       map[pkix.Hash][]proof
	anyUnchecked bool
	notes        []Wording
}

// groupRecords also returns a note for each record that does not fit its file.
func groupRecords(all []Preserved) (recordGroups []*recordGroup, unfitting []Wording) {
	byTokens := map[pkix.Hash]*recordGroup{}
	for _, p := range all {
		links := p.Record.Check(cades.ContentOf(p.Data))
		i := slices.IndexFunc(links, func(link ers.Link) bool { return link.Err != nil })
		if i >= 0 {
			unfitting = append(unfitting, msg.TimeBroken(msg.NounInFile(msg.NounRecord, p.Name), msg.Of(links[i].Err)))
			continue
		}
		key := groupKey(p.Record, links)
		if byTokens[key] == nil {
			given := Stamp{Name: p.Name, Record: p.Record, IsRecord: true, Over: []*cades.Content{{}}}
			byTokens[key] = &recordGroup{timeAssertion: timeAssertion{Stamp: given, links: links}}
			recordGroups = append(recordGroups, byTokens[key])
		}
		byTokens[key].objects = append(byTokens[key].objects, objectsIn(p.Evidence)...)
	}
	return recordGroups, unfitting
}

// groupKey hashes all that the judgement of a record that fits can depend on.
func groupKey(record *ers.Record, links []ers.Link) pkix.Hash {
	var parts []byte
	add := func(part []byte) {
		sum := sha256.Sum256(part)
		parts = append(parts, sum[:]...)
	}
	for _, item := range record.Items {
		add(item.DER)
	}
	for _, link := range links {
		add([]byte(link.Kind))
		add(link.Token.Data.Raw)
	}
	return sha256.Sum256(parts)
}

// dateEvidence judges each group once. The youngest goes first, since what it dates may serve the others.
func (e *Engine) dateEvidence() *datedEvidence {
	dated := &datedEvidence{proofs: map[pkix.Hash][]proof{}, notes: slices.Clone(e.unfitting)}
	recordGroups := slices.Clone(e.recordGroups)
	slices.SortStableFunc(recordGroups, func(a, b *recordGroup) int {
		return cmp.Or(b.newest().Compare(a.newest()), b.links[0].Token.Time.Compare(a.links[0].Token.Time))
	})
	for _, c := range recordGroups {
		a := new(c.timeAssertion)
		r := e.newRun(&Case{}, dated)
		r.assertions = []*timeAssertion{a}
		err := r.gatherEvidence()
		if err == nil {
			r.judgeAssertion(a, r.Policy.Revocation.Timestamps, r.Policy.Revocation.Timestamps)
			err = r.refused
		}
		switch {
		case err != nil:
			dated.notes = append(dated.notes, msg.TimeWithoutProof(a.name(), msg.Of(err)))
		case a.worst != nil:
			dated.notes = append(dated.notes, msg.TimeWithoutProof(a.name(), a.worst.what))
		default:
			dated.anyUnchecked = r.anyUnchecked
			dated.add(c.objects, r.proofsOfAny(a.Over), a.lapse)
		}
	}
	return dated
}

func (dated *datedEvidence) add(objects []*pkix.Signed, proofs []proof, lapse deadline) {
	for _, p := range proofs {
		p.lapse = earlier(p.lapse, lapse)
		for _, object := range objects {
			dated.proofs[object.SHA256] = withProofs(dated.proofs[object.SHA256], p)
		}
	}
}

// PreservedNotes says which records of the Config's Preserved prove nothing, and why. Of records that
// have the same tokens it names one.
func (e *Engine) PreservedNotes() []Wording { return msg.Few(e.dated().notes) }
