package sign

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign/internal/cms"
	"github.com/pngdsig/pngdsig/tsa"
)

// clockSkew is how far an authority's clock may be ahead of ours.
const clockSkew = 5 * time.Minute

var errNoKey = errors.New("there is no key to sign with")

func (s *Sealer) addSigners(ctx context.Context, d *draft) error {
	if len(s.signers) == 0 {
		return errNoKey
	}
	for _, by := range s.signers {
		d.digestList.Announce(by.Digest)
	}
	if err := d.hash(ctx, d.digestList.Announced()...); err != nil {
		return err
	}
	for _, by := range s.signers {
		info, err := s.makeSigner(ctx, d, by, d.toBeSigned())
		if err != nil {
			return err
		}
		d.cms.Signers = append(d.cms.Signers, info)
	}
	// X.690, 11.6
	slices.SortFunc(d.cms.Signers, func(a, b *cms.SignerInfo) int { return bytes.Compare(a.Encode(), b.Encode()) })
	return d.embed(s.chains())
}

func (s *Sealer) addCountersigners(ctx context.Context, d *draft) error {
	if len(s.signers) == 0 {
		return errNoKey
	}
	view, err := d.cms.View()
	if err != nil {
		return err
	}
	if slices.ContainsFunc(view.Signers, cms.HasOldArchive) {
		return errors.New("it has an archive timestamp older than version 3, which a countersignature would break; a new signature around it would not")
	}
	d.role = role{countersigners: len(s.signers)}
	for i, parent := range view.Signers {
		for _, by := range s.signers {
			info, err := s.makeSigner(ctx, d, by, cms.Content{Content: cades.ContentOf(parent.Value)}) // RFC 5652, 11.4
			if err != nil {
				return err
			}
			d.cms.Signers[i].Add(oid.Countersignature, info.Encode())
		}
	}
	return d.embed(s.chains())
}

// makeSigner returns a new SignerInfo, with its timestamp from B-T on.
func (s *Sealer) makeSigner(ctx context.Context, d *draft, by cms.Signer, content cms.Content) (*cms.SignerInfo, error) {
	now := s.options.Now()
	if err := checkValidity(by.Certificate, now); err != nil { // A long run may outlast it.
		return nil, err
	}
	claims := s.options.Claims
	info, err := by.Sign(content, cms.Claims{Comment: claims.Comment, UnsignedComment: claims.UnsignedComment, CommitmentID: claims.commitmentID()}, now)
	if err == nil && s.reaches(cades.LevelBT) {
		err = s.addTimestamp(ctx, d, info, by.Digest)
	}
	d.changed = true
	return info, err
}

func (s *Sealer) chains() (items []cades.Item) {
	for _, by := range s.options.Keys {
		for _, c := range append([]*pkix.Certificate{by.Certificate}, by.Chain...) {
			items = append(items, cades.Item{Kind: cades.Certificate, DER: c.Raw})
		}
	}
	return items
}

// addMissingTimestamps adds one to each signer that no timestamp dates.
func (s *Sealer) addMissingTimestamps(ctx context.Context, d *draft) error {
	view, err := d.cms.View()
	if err != nil {
		return err
	}
	dated, err := s.datedSigners(ctx, d, view)
	if err != nil {
		return err
	}
	for i, existing := range view.Signers {
		if dated[i] || coversSignatureTimestamps(existing) {
			continue
		}
		err := s.addTimestamp(ctx, d, d.cms.Signers[i], s.imprintDigest(d.digestList.Announced()))
		if errors.Is(err, ErrNoAuthority) && isTimestamped(existing) {
			return fmt.Errorf("no timestamp on its signature is trusted, so for %w", err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// datedSigners says which signers have a proven time. Where no authority is trusted, any token counts.
func (s *Sealer) datedSigners(ctx context.Context, d *draft, view *cades.SignedData) ([]bool, error) {
	dated := make([]bool, len(view.Signers))
	for i, existing := range view.Signers {
		dated[i] = isTimestamped(existing)
	}
	if !s.judgesTimestamps() || !slices.Contains(dated, true) {
		return dated, nil
	}
	found, err := s.examineDraft(ctx, d)
	if err != nil {
		return nil, err
	}
	d.gathered = found
	for i, signature := range d.outermost(found) {
		// A later token must not take the place of one that only needs its status.
		dated[i] = signature.TimeProven || slices.ContainsFunc(signature.Timestamps, func(t policy.Timestamp) bool {
			return t.Type != cades.ContentTimestamp && lacksOnlyStatus(t)
		})
	}
	return dated, d.findBreak(found)
}

func isTimestamped(signer *cades.Signer) bool {
	return slices.ContainsFunc(signer.Timestamps, func(t *cades.Timestamp) bool { return t.Kind != cades.ContentTimestamp })
}

// coversSignatureTimestamps reports whether a further one would break a timestamp that hashes them all (RFC 5126, 6.3.5 and 6.4.1).
func coversSignatureTimestamps(signer *cades.Signer) bool {
	return cms.HasOldArchive(signer) || slices.ContainsFunc(signer.Unsigned, func(a cades.Attribute) bool { return a.OID == oid.CompleteTimestamp })
}

// addTimestamp follows ETSI EN 319 122-1, 5.3.
func (s *Sealer) addTimestamp(ctx context.Context, d *draft, info *cms.SignerInfo, digest pkix.Digest) error {
	token, err := s.requestToken(ctx, d, digest, digest.Sum(info.Value()))
	if err == nil {
		info.Add(oid.SignatureTimestamp, token.Data.Raw)
		info.NewTimestamps++
	}
	return err
}

func (s *Sealer) requestToken(ctx context.Context, d *draft, digest pkix.Digest, imprint []byte) (*tsa.Token, error) {
	if s.options.Authority == nil {
		return nil, fmt.Errorf("level %s: %w", s.options.Level, ErrNoAuthority)
	}
	token, err := s.options.stamp(ctx, digest, imprint)
	if err != nil {
		return nil, err
	}
	d.tokenTimes = append(d.tokenTimes, token.Time)
	d.accuracy = max(d.accuracy, token.Accuracy())
	d.changed = true
	d.gathered = nil
	return token, nil
}

// stamp refuses a token from an authority whose clock is far ahead.
func (o Options) stamp(ctx context.Context, digest pkix.Digest, imprint []byte) (*tsa.Token, error) {
	token, err := o.Authority.Stamp(ctx, digest, imprint)
	if err != nil {
		return nil, err
	}
	ahead := token.Time.Sub(o.Now())
	if ahead > clockSkew {
		return nil, fmt.Errorf("the timestamp is dated %s, which is %s ahead of this machine's clock", token.Time.Format(time.RFC3339), ahead.Round(time.Second))
	}
	return token, nil
}

// imprintDigest is the digest that was asked for, else the strongest that the signature already uses.
func (s *Sealer) imprintDigest(announced []pkix.Digest) pkix.Digest {
	if s.options.Digest != "" {
		return s.options.Digest
	}
	for _, digest := range slices.Backward(digests) {
		if slices.Contains(announced, digest) {
			return digest
		}
	}
	return algo.SHA256
}

// addLongTermData embeds what validates the file now, the last archive timestamp included, and
// only then covers it with the next (ETSI EN 319 122-1, 5.5.3).
func (s *Sealer) addLongTermData(ctx context.Context, d *draft) error {
	if err := s.gather(ctx, d); err != nil || !s.reaches(cades.LevelBLTA) {
		return err
	}
	return s.addArchiveTimestamps(ctx, d)
}

func (s *Sealer) addArchiveTimestamps(ctx context.Context, d *draft) error {
	digest := s.imprintDigest(d.digestList.Announced())
	content, err := d.hashed(ctx, digest)
	if err != nil {
		return err
	}
	d.digestList.Announce(digest)
	view, err := d.cms.View()
	if err != nil {
		return err
	}
	var tokens []*tsa.Token
	for i, existing := range view.Signers {
		imprint, index, err := existing.NewArchiveRequest(digest, content)
		if err != nil {
			return err
		}
		token, err := s.requestToken(ctx, d, digest, imprint)
		if err != nil {
			return err
		}
		indexed, err := cms.Parse(token.Data.Raw)
		if err != nil {
			return err
		}
		indexed.Signers[0].Add(oid.HashIndexV3, index)
		d.cms.Signers[i].Add(oid.ArchiveTimestampV3, indexed.Encode().Bytes())
		d.cms.Signers[i].NewTimestamps++
		tokens = append(tokens, token)
	}
	// A token need not carry its authority's CAs, and the result must validate as it stands.
	for _, token := range tokens {
		if err := s.gatherForToken(ctx, d, token); err != nil {
			return err
		}
	}
	return nil
}
