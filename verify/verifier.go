// Package verify tells whether a signed scan can be believed.
//
// Build a [Verifier] once with [New], and give it files with [Verifier.Verify]. It validates PNG,
// JNG and MNG images with dSIG chunks, detached and enveloping CMS signatures, and timestamp tokens.
// [Verifier.With] gives the same trust another time or further evidence.
// Package render turns a [Report] into text, JSON, CSV or HTML.
//
// Exported names and the fields of a report stay compatible from release to release.
package verify

import (
	"cmp"
	"context"
	"encoding/hex"
	"io/fs"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/online"
	"github.com/pngdsig/pngdsig/internal/online/listload"
	"github.com/pngdsig/pngdsig/internal/version"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
)

// Options configure a Verifier. With the zero value nothing is trusted, so nothing passes.
//
// Each path is a file or a folder. A file may be PEM, DER, base64 or PKCS#7, in any text encoding.
type Options struct {
	// FS, if set, is where the paths lead in place of the operating system, such as files in memory.
	// The folders that are written to, and the system's roots, are always the operating system's.
	FS fs.FS

	// Trust names anchors for signers and timestamp authorities, and TSATrust anchors for the latter only.
	Trust, TSATrust []string
	// Anchors are like Trust, for certificates in memory.
	Anchors []*pkix.Certificate
	// SystemTrust adds the operating system's roots to Trust.
	SystemTrust bool
	// TrustedLists are paths or URLs of ETSI TS 119 612 lists, or folders or packs of them. ListSigners are the
	// certificates that may sign them; those of the EU's list of lists are built in.
	TrustedLists, ListSigners []string
	// TrustStore, if set, is the folder of the EU's lists that "pngdsig trust update" keeps. It is always the
	// operating system's. With a Network, it is brought up to date first if it is a day old.
	TrustStore string

	// Signers, if any, are certificates (paths, or SHA-256 in hexadecimal) of which one must have signed each file.
	Signers []string

	// Evidence names further certificates, CRLs, OCSP responses and signature policies. None of it is trusted.
	// An evidence record NAME.ers among them dates what NAME holds.
	Evidence []string
	// Extra is like Evidence, for objects in memory.
	Extra pkix.Evidence

	// Policy is the default policy if nil.
	Policy *policy.Policy
	// Time is the validation time. If it is zero, New reads the clock.
	Time time.Time
	// TimeFromClock says that Time is not assumed, but was read from the clock when an interrupted run began.
	TimeFromClock bool

	// Network is nil to stay offline. Then no socket is opened.
	Network *Network
	// KeepLists, if set, is a folder for the trusted lists that are fetched, where the Network saves no evidence.
	KeepLists string
	// ResumeLists are the TrustedLists in the Head of an interrupted online run. Those very issues are read from
	// the Evidence or the folders above, and verified again, in place of what their URLs give today.
	ResumeLists []TrustedList
}

// A Verifier validates files under one set of Options, all at one validation time.
// It is safe for concurrent use, and a file's result does not depend on any other file.
type Verifier struct {
	head    Head
	lists   listload.Result
	engine  *policy.Engine
	network *online.Client // nil when offline
	call    online.Call
}

// A Call is what may differ from one use of the same trust to the next. Its fields are as in [Options].
type Call struct {
	// Time is the validation time. If it is zero, With reads the clock.
	Time          time.Time
	TimeFromClock bool
	// Policy and Signers, where set, take the place of the Verifier's.
	Policy  *policy.Policy
	Signers []string
	// Evidence and Extra are added to the Verifier's.
	Evidence []string
	Extra    pkix.Evidence
	// FS is where the paths of this Call lead. If it is nil, that is the operating system.
	FS fs.FS
	// Refetch asks the network again for the statuses and issuers that earlier calls fetched.
	Refetch bool
}

// New reads the files that the options name. Its errors name the file and the cause.
func New(ctx context.Context, options Options) (*Verifier, error) {
	v := &Verifier{head: Head{
		Schema: Schema, Tool: "pngdsig " + version.String(), Online: options.Network != nil,
		TrustAnchors: []Anchor{}, ExpectedSigners: []string{}, Notes: []string{},
	}}
	trust, err := v.loadAnchors(options)
	if err != nil {
		return nil, err
	}
	config, stores, err := v.readCall(Call{
		Time: options.Time, TimeFromClock: options.TimeFromClock, Policy: cmp.Or(options.Policy, policy.Default()),
		Signers: options.Signers, Evidence: options.Evidence, Extra: options.Extra, FS: options.FS,
	})
	if err != nil {
		return nil, err
	}
	v.network, err = options.Network.connect()
	if err != nil {
		return nil, err
	}
	v.lists, err = v.loadLists(ctx, options, stores)
	if err != nil {
		return nil, err
	}
	v.head.TrustedLists = describeLists(v.lists)
	config.Trust = trust
	config.Trust.Services = v.lists.Services()
	v.engine, err = policy.NewEngine(config)
	if err != nil {
		return nil, err
	}
	v.head.note(v.engine.PreservedNotes()...)
	return v, nil
}

// With returns a Verifier for one call, such as a request to a service. It is quick: the anchors,
// the lists and what was fetched are shared, and not read again. Its Head and its lists follow the
// Call's time. Nothing in the Call reaches v, or any other Verifier that is made from v.
func (v *Verifier) With(call Call) (*Verifier, error) {
	derived := *v
	config, _, err := derived.readCall(call)
	if err != nil {
		return nil, err
	}
	derived.lists, err = v.lists.At(config.Time)
	if err != nil {
		return nil, err
	}
	derived.head.TrustedLists = describeLists(derived.lists)
	if store := v.head.TrustStore; store != nil {
		derived.head.TrustStore = trustStoreAt(store.Updated, derived.call.Began)
	}
	config.Trust.Services = derived.lists.Services()
	derived.engine = v.engine.With(config)
	return &derived, nil
}

// readCall enters the Call in the head. It returns it as a Config with no trust, and its evidence folders.
func (v *Verifier) readCall(call Call) (policy.Config, []*online.Saved, error) {
	files := tree.Tree{FS: call.FS}
	signers, err := readSigners(files, call.Signers)
	if err != nil {
		return policy.Config{}, nil, err
	}
	supplied, err := readEvidence(files, call.Evidence)
	if err != nil {
		return policy.Config{}, nil, err
	}
	supplied.Append(call.Extra)
	v.call = online.Call{Began: time.Now(), Fresh: call.Refetch}
	head := &v.head
	head.note(supplied.notes...)
	head.ValidationTime = cmp.Or(call.Time.UTC(), v.call.Began.UTC().Truncate(time.Second))
	head.TimeAssumed = !call.Time.IsZero() && !call.TimeFromClock
	if call.Policy != nil {
		head.Policy = PolicyID{Name: call.Policy.Name, SHA256: call.Policy.SHA256()}
	}
	if len(signers) > 0 {
		head.ExpectedSigners = nil
	}
	for _, hash := range signers {
		head.ExpectedSigners = append(head.ExpectedSigners, hex.EncodeToString(hash[:]))
	}
	return policy.Config{
		Policy: call.Policy, Signers: signers, Evidence: supplied.Evidence, Preserved: supplied.preserved(), Documents: supplied.documents,
		Time: head.ValidationTime, TimeAssumed: head.TimeAssumed,
	}, supplied.stores, nil
}

// Head returns how this Verifier validates, for the head of a report.
func (v *Verifier) Head() Head {
	head := v.head
	head.Notes = slices.Clip(head.Notes) // A caller may add notes of its own.
	head.NoteWordings = slices.Clip(head.NoteWordings)
	return head
}

// Report puts results of this Verifier into a report.
func (v *Verifier) Report(files ...File) *Report {
	report := &Report{Head: v.Head(), Files: append([]File{}, files...)}
	for _, file := range files {
		report.Summary.AddResult(&file.Result)
	}
	return report
}
