package exhibit

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/tsa/ers"
	"github.com/pngdsig/pngdsig/verify"
)

// climbScript hashes work/node up a reduced hash tree (RFC 4998, 4.3). Its arguments are the digest
// algorithm, the size of a hash, the record, and the lists: the place of each hash in the record, or "node".
const climbScript = `for list in $4; do for at in $(echo $list | tr , " "); do` +
	` if [ $at = node ]; then cat work/node; else tail -c +$at "$3" | head -c $2; fi;` +
	` done | openssl dgst -$1 -binary >work/next; mv work/next work/node; done`

// An archiveTimestamp is one of a record, with what came before it.
type archiveTimestamp struct {
	kind     ers.Kind
	token    *tsa.Token
	rawToken []byte
	lists    [][][]byte
	earlier  []byte // the chains before its own, as they lie in the record
}

// archiveTimestampsOf returns none for a record that these steps cannot follow.
func archiveTimestampsOf(der []byte) (stamps []archiveTimestamp) {
	const mostHashes = 2048 // so that a step stays one line that a shell takes
	record, err := ers.Parse(der)
	if err != nil {
		return nil
	}
	links := record.Check()
	fields := ber.NewReader(der).Enter(ber.Sequence, "EvidenceRecord")
	fields.Any("version")
	fields.Any("digestAlgorithms")
	fields.Optional(ber.Context(0), "cryptoInfos")
	fields.Optional(ber.Context(1), "encryptionInfo")
	chains := fields.Enter(ber.Sequence, "archiveTimeStampSequence")
	for all := chains.Rest(); chains.More(); {
		earlier := all[:len(all)-len(chains.Rest())]
		for chain := chains.Enter(ber.Sequence, "ArchiveTimeStampChain"); chain.More(); {
			stamp := readArchiveTimestamp(chain.Enter(ber.Sequence, "ArchiveTimeStamp"))
			link := links[len(stamps)]
			if link.Token == nil || !link.Token.Digest.Available() || len(slices.Concat(stamp.lists...)) > mostHashes {
				return nil
			}
			stamp.kind = link.Kind
			stamp.token = link.Token
			stamp.earlier = earlier
			stamps = append(stamps, stamp)
		}
	}
	return stamps
}

func readArchiveTimestamp(fields *ber.Reader) (stamp archiveTimestamp) {
	fields.Optional(ber.Context(0), "digestAlgorithm")
	fields.Optional(ber.Context(1), "attributes")
	for tree := fields.EnterOptional(ber.Context(2), "reducedHashtree"); tree.More(); {
		var hashes [][]byte
		for list := tree.Enter(ber.Sequence, "PartialHashtree"); list.More(); {
			hashes = append(hashes, list.Octets("hash"))
		}
		stamp.lists = append(stamp.lists, hashes)
	}
	stamp.rawToken = fields.Next(ber.Sequence, "timeStamp").Raw
	return stamp
}

func (a archiveTimestamp) holds(hash []byte) bool {
	if len(a.lists) == 0 {
		return bytes.Equal(hash, a.token.Imprint)
	}
	return slices.ContainsFunc(a.lists[0], func(leaf []byte) bool { return bytes.Equal(leaf, hash) })
}

// evidenceRecord writes the steps for a file that is an evidence record in binary, and reports whether it is.
func (r *readme) evidenceRecord(file *verify.File, part verify.Document) bool {
	name := filepath.ToSlash(part.Path)
	if !ers.Begins(r.spanOf(name, 0, 64).data) {
		return false
	}
	record := r.spanOf(name, 0, part.Size)
	stamps := archiveTimestampsOf(record.data)
	objects := slices.Concat(file.Group, []verify.Document{file.Document}, file.Sidecars)
	if file.Content != nil {
		objects = slices.Insert(objects, 0, *file.Content)
	}
	objects = slices.DeleteFunc(objects, func(object verify.Document) bool { return object.Path == part.Path })
	if len(stamps) == 0 || len(objects) == 0 {
		return false
	}
	covered := slices.DeleteFunc(slices.Clone(objects), func(object verify.Document) bool {
		return !stamps[0].holds(r.digestOf(object, stamps[0].token.Digest))
	})
	if len(covered) == 0 {
		covered = objects[:1] // Its steps show that it does not fit.
	}
	if !r.hasClimb {
		r.hasClimb = true
		r.say(msg.ReadmeClimb)
		r.step("echo '%s' >work/climb", climbScript)
	}
	for _, object := range covered {
		r.say(msg.ReadmeRecord(name, filepath.ToSlash(object.Path)))
		r.followRecord(file, record, stamps, object)
	}
	return true
}

// digestOf is nil where the file cannot be read.
func (r *readme) digestOf(object verify.Document, digest pkix.Digest) []byte {
	if digest == "sha256" {
		sum, _ := hex.DecodeString(object.SHA256) // A verifier wrote it.
		return sum
	}
	in, err := r.exhibit.files.Open(filepath.ToSlash(object.Path))
	hash := digest.New()
	if err == nil {
		_, err = io.Copy(hash, in)
	}
	if err != nil {
		return nil
	}
	return hash.Sum(nil)
}

// followRecord goes from the object to each token in turn, and stops at one that it does not reach.
func (r *readme) followRecord(file *verify.File, record span, stamps []archiveTimestamp, object verify.Document) {
	for i, stamp := range stamps {
		digest := stamp.token.Digest
		var leaf []byte
		switch stamp.kind {
		case ers.TimestampRenewal: // RFC 4998, 5.2
			r.step("openssl dgst -%s -binary work/token >work/node", digest)
			leaf = digest.Sum(stamps[i-1].rawToken)
		case ers.HashTreeRenewal:
			leaf = r.renewedLeaf(record, stamp, object)
		default:
			r.step("openssl dgst -%s -binary %s >work/node", digest, quoted(filepath.ToSlash(object.Path)))
			leaf = r.digestOf(object, digest)
		}
		lists, reached := stamp.climb(record, leaf)
		if len(lists) > 0 {
			r.step("sh work/climb %s %d %s '%s'", digest, len(stamp.token.Imprint), quoted(record.name), strings.Join(lists, " "))
		}
		r.step("%s >work/token", record.cut(stamp.rawToken))
		r.step("openssl ts -reply -token_in -in work/token -text")
		if !reached {
			r.say(msg.ReadmeBroken)
		}
		arguments := `-token_in -in work/token -digest "$(od -An -v -tx1 work/node | tr -d ' \n')"`
		if command := r.tokenCheck(tokensOf(file), stamp.token.Data, arguments, "work/given.pem"); command != "" {
			r.step("%s", command)
		} else {
			r.step("%s | cmp - work/node", record.cut(stamp.token.Imprint))
		}
		if !reached {
			return
		}
	}
}

// renewedLeaf joins the object's new digest with that of the earlier chains (RFC 4998, 5.2, steps 2 to 4).
func (r *readme) renewedLeaf(record span, stamp archiveTimestamp, object verify.Document) []byte {
	digest := stamp.token.Digest
	header := ber.AppendHeader(nil, ber.Sequence, len(stamp.earlier))
	var octal strings.Builder
	for _, b := range header {
		fmt.Fprintf(&octal, `\%03o`, b)
	}
	r.step("{ printf '%s'; %s; } | openssl dgst -%s -binary >work/chains", octal.String(), record.cut(stamp.earlier), digest)
	r.step("openssl dgst -%s -binary %s >work/data", digest, quoted(filepath.ToSlash(object.Path)))
	data := r.digestOf(object, digest)
	chains := digest.Sum(header, stamp.earlier)
	// The RFC's text puts the data first, and its figure sorts the two.
	if sorted := digest.Sum(chains, data); stamp.holds(sorted) {
		r.step("cat work/chains work/data | openssl dgst -%s -binary >work/node", digest)
		return sorted
	}
	r.step("cat work/data work/chains | openssl dgst -%s -binary >work/node", digest)
	return digest.Sum(data, chains)
}

// climb returns the lists for climbScript, and whether they lead from the leaf to the token's imprint.
func (a archiveTimestamp) climb(record span, leaf []byte) (lists []string, reached bool) {
	if len(a.lists) == 0 {
		return nil, a.holds(leaf)
	}
	first := slices.Clone(a.lists[0])
	if at := slices.IndexFunc(first, func(hash []byte) bool { return bytes.Equal(hash, leaf) }); at >= 0 {
		first = slices.Delete(first, at, at+1)
	}
	// Writers differ on whether a first list of one hash is hashed again.
	if len(first) == 0 {
		if lists, reached = a.climbPast(record, leaf, a.lists[1:]); reached {
			return lists, true
		}
	}
	return a.climbPast(record, leaf, slices.Concat([][][]byte{first}, a.lists[1:]))
}

func (a archiveTimestamp) climbPast(record span, node []byte, siblings [][][]byte) (lists []string, reached bool) {
	for _, list := range siblings {
		sorted := slices.SortedFunc(slices.Values(list), bytes.Compare)
		var places []string
		for _, hash := range sorted {
			places = append(places, strconv.Itoa(bytes.Index(record.data, hash)+1))
		}
		at, _ := slices.BinarySearchFunc(sorted, node, bytes.Compare)
		lists = append(lists, strings.Join(slices.Insert(places, at, "node"), ","))
		node = a.token.Digest.Sum(slices.Insert(sorted, at, node)...)
	}
	return lists, bytes.Equal(node, a.token.Imprint)
}
