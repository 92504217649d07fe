package asic

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// plan pairs each signature, token and record with its manifest (EN 319 162-1, 4.4.4.2).
func (c *Container) plan() error {
	if err := c.readManifests(); err != nil {
		return err
	}
	c.findSignedData()
	c.Form = Simple
	if len(c.with(Manifest, RecordManifest)) > 0 {
		c.Form = Extended
	}
	named, unpaired := c.pairManifests()
	files := c.dataFiles()
	candidates := slices.Concat(unpaired, files)
	isOverSoleFile := len(files) == 1 && len(unpaired) == 0 && !c.promisesManifests()
	for _, e := range c.with(claimRoles...) {
		if _, before := armor.Unwrap(e.Bytes); len(before) > 0 {
			c.Faults = append(c.Faults, msg.ASiCTextBeforePEM(e.Name))
		}
		claim := &Claim{Entry: e}
		switch manifests := named[e]; {
		case e.Role == Record && len(manifests) > 0:
			c.planRecord(e, manifests)
			continue
		case len(manifests) == 1:
			claim.choose(manifests[0])
		case isOverSoleFile:
			claim.Over = files
		case e.Role == Record:
			claim.Candidates = files // A record is never over its manifest.
		default:
			claim.Candidates = candidates
			if err := c.countCandidates(unpaired); err != nil {
				return err
			}
		}
		c.Claims = append(c.Claims, claim)
	}
	return nil
}

func (c *Container) readManifests() error {
	for _, e := range c.with(manifestRoles...) {
		m, err := parseManifest(e.Bytes)
		if err != nil {
			return fmt.Errorf("%q: %w", e.Name, err)
		}
		if m == nil {
			continue
		}
		e.manifest = m
		for i := range m.references {
			m.references[i].Entry = c.resolve(m.references[i].URI)
		}
		if err := c.countReferences(m); err != nil {
			return err
		}
	}
	return nil
}

// claimNamedBy is nil where the manifest cannot be read, or names no signature, token or record.
func (c *Container) claimNamedBy(e *Entry) *Entry {
	if e.manifest == nil {
		return nil
	}
	claim := c.resolve(e.manifest.claimURI)
	if claim == nil || !slices.Contains(claimRoles, claim.Role) {
		return nil
	}
	return claim
}

// findSignedData makes Data of what a signer put in a folder of META-INF, whatever its name suggests.
// The standard gives no meaning to names there.
func (c *Container) findSignedData() {
	isPaired := map[*Entry]bool{}
	var signed []*Entry
	for _, e := range c.with(manifestRoles...) {
		claim := c.claimNamedBy(e)
		if claim == nil {
			continue
		}
		isPaired[e] = true
		isPaired[claim] = true
		for _, r := range e.manifest.references {
			if claim.Role == Signature && r.Entry != nil && r.Entry.isInMetaSubfolder() {
				signed = append(signed, r.Entry)
			}
		}
	}
	for _, e := range signed {
		if !isPaired[e] {
			e.Role = Data
		}
	}
}

// pairManifests returns the manifests that name each claim, and those whose claim is not known. It goes
// by the role of the claim, since a stranger can rename a manifest.
func (c *Container) pairManifests() (named map[*Entry][]*Entry, unpaired []*Entry) {
	named = map[*Entry][]*Entry{}
	manifests := c.with(manifestRoles...)
	for _, e := range manifests {
		claim := c.claimNamedBy(e)
		switch {
		case e.manifest == nil:
			c.Faults = append(c.Faults, msg.ASiCBadManifest(e.Name))
			continue
		case claim == nil:
			c.Faults = append(c.Faults, msg.ASiCSealMissing(e.Name, e.manifest.claimURI))
			continue
		case named[claim] != nil:
			c.Faults = append(c.Faults, msg.ASiCSecondManifest(e.Name, claim.Name))
		}
		named[claim] = append(named[claim], e)
	}
	isPaired := func(e *Entry) bool { return len(named[c.claimNamedBy(e)]) == 1 }
	return named, slices.DeleteFunc(manifests, isPaired)
}

// planRecord states a record over the entries that each of its manifests names.
func (c *Container) planRecord(record *Entry, manifests []*Entry) {
	for _, e := range manifests {
		claim := &Claim{Entry: record, Manifest: e, References: e.manifest.references}
		for _, r := range claim.References {
			if r.Entry != nil {
				claim.Over = append(claim.Over, r.Entry)
			}
		}
		if !isBare(e.Bytes, manifestVocabulary) {
			c.Faults = append(c.Faults, msg.ASiCLoadedManifest(e.Name))
		}
		c.Claims = append(c.Claims, claim)
	}
}

// promisesManifests reports whether a claim that has no manifest may have lost it, or have one of an unknown name.
func (c *Container) promisesManifests() bool {
	isMetaXML := func(e *Entry) bool {
		name := strings.ToLower(e.Name)
		return strings.HasPrefix(name, metaFolder) && strings.HasSuffix(name, ".xml")
	}
	return strings.EqualFold(c.MediaType, "application/vnd.etsi.asic-e+zip") || len(c.with(Manifest)) > 0 ||
		slices.ContainsFunc(c.with(Data), isMetaXML)
}

// dataFiles are those that a claim with no manifest can be over.
func (c *Container) dataFiles() []*Entry {
	return slices.DeleteFunc(c.with(Data), func(e *Entry) bool {
		return e.Name == "mimetype" || strings.HasPrefix(strings.ToLower(e.Name), metaFolder)
	})
}
