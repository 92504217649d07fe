package submission

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// An examined is a file with what its content showed.
type examined struct {
	path     string
	kind     kind
	evidence pkix.Evidence
}

// assignRoles gives each item its role. A root, a pack or a policy that comes with documents, or in a folder, may
// be their sender's, and so waits for the user's word. Unreadable evidence that comes so is set aside and named.
func (p Page) assignRoles(ctx context.Context, job *Job, items []Item, data []*io.SectionReader) ([]Sorted, error) {
	files := make([]examined, len(items))
	withDocuments := map[int]bool{}
	for i, name := range distinctNames(items) {
		file := &files[i]
		file.path = job.Files.Add(name, data[i])
		file.kind, file.evidence = sniff(ctx, &job.Files, file.path)
		if file.kind == kindDocument || items[i].Parted || strings.Contains(file.path, "/") {
			withDocuments[items[i].Drop] = true
		}
	}
	sorted := make([]Sorted, len(items))
	var unreadable []msg.Text
	for i, file := range files {
		roles := file.kind.roles(p.Service == nil)
		meant := p.meantRole(file)
		role := cmp.Or(items[i].Role, meant)
		if withDocuments[items[i].Drop] {
			role = cmp.Or(items[i].Role, roles[0])
		}
		if !slices.Contains(roles, role) {
			return nil, errors.New(file.path + " cannot be used as " + string(role))
		}
		job.Use(file.path, role)
		size := data[i].Size()
		sorted[i] = Sorted{Path: plaintext.Line(file.path), Role: role, Roles: roles, Note: job.Language.Sentence(p.noteOn(file.kind, role, size))}
		sorted[i].Offered = file.kind != kindUnreadable && meant != roles[0] && role == roles[0]
		if file.kind == kindCertificates {
			sorted[i].Certificates = describeAll(file.evidence.Certificates)
		}
		if file.kind == kindUnreadable && role == Unused {
			unreadable = append(unreadable, msg.Verbatim(file.path))
		}
		if role != Document && role != Content {
			job.otherFiles = append(job.otherFiles, file.asOtherFile(role, data[i]))
		}
	}
	if len(unreadable) > 0 {
		job.Notes = append(job.Notes, msg.UploadUnreadableEvidence(msg.Few(unreadable)))
	}
	return sorted, nil
}

// meantRole is what a user means by adding the file by itself.
func (p Page) meantRole(file examined) Role {
	ownTrust := p.Service == nil
	switch {
	case file.kind == kindUnreadable:
		return Evidence // It then stops the check, since it may have listed a revocation.
	case ownTrust && file.kind == kindPolicy:
		return Policy
	case ownTrust && file.kind == kindPack:
		return Lists
	case ownTrust && file.kind == kindCertificates && areRoots(file.evidence.Certificates):
		return Anchor
	}
	return file.kind.roles(ownTrust)[0]
}

func (p Page) noteOn(found kind, role Role, size int64) msg.Text {
	switch {
	case size == 0:
		return msg.SubmissionEmpty
	case found == kindUnreadable && role == Unused:
		return msg.SubmissionUnreadable
	case p.Service == nil:
	case found == kindCertificates:
		return msg.SubmissionServiceCertificate
	case found == kindPolicy:
		return msg.SubmissionServicePolicy
	case found == kindPack:
		return msg.SubmissionServicePack
	}
	return msg.Text{}
}

func describeAll(certificates []*pkix.Certificate) (all []Trusted) {
	for _, c := range certificates {
		all = append(all, describe(policy.IdentityOf(c), ""))
	}
	return all
}

func (file examined) asOtherFile(role Role, data *io.SectionReader) verify.OtherFile {
	other := verify.OtherFile{Document: verify.Document{Path: file.path, Size: data.Size()}, Use: string(role)}
	hash := sha256.New()
	if _, err := io.Copy(hash, io.NewSectionReader(data, 0, data.Size())); err == nil {
		other.SHA256 = hex.EncodeToString(hash.Sum(nil))
	}
	for _, object := range file.evidence.Objects() {
		other.Holds = append(other.Holds, hex.EncodeToString(object.SHA256[:]))
	}
	return other
}

// distinctNames keeps a file that has the name of an earlier one, under a number. All files of its drop with
// the same stem get that number, so that scan.png.p7s stays with the scan.png that it came with.
func distinctNames(items []Item) []string {
	type family struct {
		drop int
		stem string
	}
	topOf := func(name string) string { return strings.SplitN(name, "/", 2)[0] }
	stemOf := func(name string) string { return strings.SplitN(topOf(name), ".", 2)[0] }
	dropOf := map[string]int{} // the first drop with each name
	stems := map[string]bool{}
	for _, item := range slices.Backward(items) {
		dropOf[strings.ToLower(topOf(item.Name))] = item.Drop
		stems[stemOf(item.Name)] = true
	}
	numbered := map[family]string{}
	for _, item := range items {
		own := family{drop: item.Drop, stem: stemOf(item.Name)}
		isTaken := dropOf[strings.ToLower(topOf(item.Name))] != item.Drop
		for number := 2; isTaken && numbered[own] == ""; number++ {
			if stem := fmt.Sprintf("%s (%d)", own.stem, number); !stems[stem] {
				stems[stem] = true
				numbered[own] = stem
			}
		}
	}
	names := make([]string, len(items))
	for i, item := range items {
		stem := stemOf(item.Name)
		names[i] = cmp.Or(numbered[family{drop: item.Drop, stem: stem}], stem) + item.Name[len(stem):]
	}
	return names
}
