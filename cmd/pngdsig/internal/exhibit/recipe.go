package exhibit

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/verify"
)

// A span is bytes of a part, with where they lie.
type span struct {
	name   string
	offset int64
	data   []byte
}

func cut(name string, offset, length int64) string {
	return fmt.Sprintf("tail -c +%d %s | head -c %d", offset+1, quoted(name), length)
}

// cut returns the command that prints some of the span's bytes.
func (s span) cut(some []byte) string {
	return cut(s.name, s.offset+int64(bytes.Index(s.data, some)), int64(len(some)))
}

// spanOf has no data where they cannot be read, or are too many.
func (r *readme) spanOf(name string, offset, length int64) span {
	file, err := r.exhibit.files.Open(name)
	in, random := file.(io.ReaderAt)
	if err != nil || !random || length < 0 || length > int64(limits.SignatureBytes.Max) {
		return span{}
	}
	data := make([]byte, length)
	n, _ := in.ReadAt(data, offset) // What is cut off does not parse.
	return span{name: name, offset: offset, data: data[:n]}
}

// file writes the steps for one result.
func (r *readme) file(file *verify.File) {
	r.print("\n")
	r.title(file.Path+": "+r.language.Clause(msg.TermVerdict(string(file.Verdict))), "-")
	content := ""
	if file.Content != nil {
		content = filepath.ToSlash(file.Content.Path)
	}
	if !r.image(file) && !r.pdf(file) && !r.signatureFile(file, file.Document, content) && !r.evidenceRecord(file, file.Document) && len(file.Sidecars) == 0 {
		r.say(msg.ReadmeNoRecipe(file.Path))
	}
	for _, sidecar := range file.Sidecars {
		if !r.signatureFile(file, sidecar, file.Path) && !r.evidenceRecord(file, sidecar) {
			r.say(msg.ReadmeNoRecipe(sidecar.Path))
		}
	}
}

// openSignedData and closeSignedData stand round the fields of a SignedData, with indefinite lengths.
const (
	openSignedData  = `printf '\060\200\006\011\052\206\110\206\367\015\001\007\002\240\200\060\200'`
	closeSignedData = `printf '\000\000\000\000\000\000'`
)

// image reports whether it wrote any step. OpenSSL wants the digest algorithms, which only the
// introductory chunk has, in the same SignedData as the signers (dSIG, 7.1.4).
func (r *readme) image(file *verify.File) (wrote bool) {
	chunkData := func(part verify.Part, layer int) span {
		i := slices.IndexFunc(file.Regions, func(region verify.Region) bool { return region.Part == part && region.Layer == layer })
		if i < 0 {
			return span{}
		}
		const before, around = 8, 12
		return r.spanOf(file.Path, file.Regions[i].Offset+before, file.Regions[i].Length-around)
	}
	for _, region := range file.Regions {
		if region.Part != verify.PartIntro {
			continue
		}
		intro := chunkData(verify.PartIntro, region.Layer)
		terminator := chunkData(verify.PartTerminator, region.Layer)
		first, _ := splitSignedData(intro.data)
		_, rest := splitSignedData(terminator.data)
		data, err := cades.Parse(terminator.data)
		if err != nil || first == nil || rest == nil || len(data.Signers) == 0 {
			continue
		}
		r.say(msg.ReadmeLayer(region.Layer))
		into := ">"
		for _, sealed := range file.Regions {
			if slices.Contains(sealed.SealedBy, region.Layer) {
				r.step("%s %swork/signed", cut(file.Path, sealed.Offset, sealed.Length), into)
				into = ">>"
			}
		}
		r.step("%s >work/signature", openSignedData)
		r.step("%s >>work/signature", intro.cut(first))
		r.step("%s >>work/signature", terminator.cut(rest))
		r.step("%s >>work/signature", closeSignedData)
		r.signedData(file, terminator, data, "-in work/signature -content work/signed")
		wrote = true
	}
	return wrote
}

// splitSignedData returns the version and digest algorithms of a SignedData, and its other fields.
func splitSignedData(der []byte) (first, rest []byte) {
	info := ber.NewReader(der).Enter(ber.Sequence, "ContentInfo")
	info.OID("contentType")
	fields := info.Enter(ber.Context(0), "content").Enter(ber.Sequence, "SignedData")
	all := fields.Rest()
	fields.Any("version")
	fields.Any("digestAlgorithms")
	if fields.Err() != nil {
		return nil, nil
	}
	return all[:len(all)-len(fields.Rest())], fields.Rest()
}

// signatureFile writes the steps for a file that is one signature or token in binary, and reports whether it is.
func (r *readme) signatureFile(file *verify.File, part verify.Document, content string) bool {
	name := filepath.ToSlash(part.Path)
	head := r.spanOf(name, 0, 64).data
	if !cades.Begins(head) && !tsa.BeginsResponse(head) {
		return false
	}
	whole := r.spanOf(name, 0, part.Size)
	token, err := tsa.Parse(whole.data)
	if err == nil {
		arguments := "-in " + quoted(name) + " -data " + quoted(content)
		if cades.Begins(head) {
			arguments += " -token_in"
		}
		command := r.tokenCheck(file.Timestamps, token.Data, arguments, "work/given.pem")
		if command != "" && content != "" {
			r.step("%s", command)
		}
		return command != "" && content != ""
	}
	data, err := cades.Parse(whole.data)
	if err != nil || len(data.Signers) == 0 || !data.Attached && content == "" {
		return false
	}
	arguments := "-in " + quoted(name)
	if !data.Attached {
		arguments += " -content " + quoted(content)
	}
	r.signedData(file, whole, data, arguments)
	return true
}

// signedData checks the values of all signers, and then the timestamps and chain of each that passed.
func (r *readme) signedData(file *verify.File, in span, data *cades.SignedData, arguments string) {
	results := make([]policy.Signature, len(data.Signers))
	for i, signer := range data.Signers {
		value := format.SumOf(signer.Value).SHA256
		at := slices.IndexFunc(file.Signatures, func(s policy.Signature) bool { return s.ValueSHA256 == value })
		if at >= 0 {
			results[i] = file.Signatures[at]
		}
	}
	broken := slices.ContainsFunc(results, func(s policy.Signature) bool { return !s.Intact })
	if broken {
		r.say(msg.ReadmeBroken)
	}
	if r.hasGiven {
		arguments += " -certfile work/given.pem"
	}
	r.step("openssl cms -verify -noverify -binary -inform DER %s -signer work/signers.pem -certsout work/carried.pem -out /dev/null", arguments)
	for i, result := range results {
		anchor := r.anchorOf(result.Chain)
		if broken || result.Verdict != policy.Passed || anchor == "" {
			continue
		}
		r.step("cat work/given.pem >>work/carried.pem")
		r.otherIssuers(file, in, data, result.Chain)
		r.signatureTimestamps(in, data.Signers[i], result.Timestamps)
		r.step("awk '/BEGIN/ { n++ } n == %d' work/signers.pem >work/signer.pem", i+1)
		// Within a timestamp's accuracy, a certificate may begin after the token's time.
		at := max(result.BestSignatureTime.Unix(), result.Chain[0].NotBefore.Unix())
		r.step("openssl verify -partial_chain -trusted %s -untrusted work/carried.pem -attime %d -show_chain work/signer.pem", anchor, at)
	}
}

// otherIssuers cuts out those of a chain that lie in attributes, where OpenSSL does not look.
func (r *readme) otherIssuers(file *verify.File, in span, data *cades.SignedData, chain []policy.Link) {
	for _, e := range file.Evidence {
		inChain := slices.ContainsFunc(chain, func(link policy.Link) bool { return link.SHA256 == e.SHA256 && !link.Anchor })
		carried := slices.ContainsFunc(data.Items, func(item cades.Item) bool { return bytes.Equal(item.DER, e.DER) })
		if inChain && !carried && bytes.Contains(in.data, e.DER) {
			r.step("%s | openssl x509 -inform DER >>work/carried.pem", in.cut(e.DER))
		}
	}
}

func (r *readme) signatureTimestamps(in span, signer *cades.Signer, results []policy.Timestamp) {
	for _, stamp := range signer.Timestamps {
		if stamp.Kind != cades.SignatureTimestamp || stamp.Token == nil || !bytes.Contains(in.data, signer.Value) {
			continue
		}
		command := r.tokenCheck(results, stamp.Token, "-token_in -in work/token -data work/value", "work/carried.pem")
		if command != "" {
			r.step("%s >work/token", in.cut(stamp.Raw))
			r.step("%s >work/value", in.cut(signer.Value))
			r.step("openssl ts -reply -token_in -in work/token -text")
			r.step("%s", command)
		}
	}
}

// tokenCheck returns the command for a token that passed under one of the exhibit's anchors, and else nothing.
func (r *readme) tokenCheck(results []policy.Timestamp, token *cades.SignedData, arguments, certificates string) string {
	for _, result := range results {
		anchor := r.anchorOf(result.Chain)
		if result.Verdict == policy.Passed && anchor != "" && len(token.Signers) == 1 && result.ValueSHA256 == format.SumOf(token.Signers[0].Value).SHA256 {
			return fmt.Sprintf("openssl ts -verify %s -partial_chain -CAfile %s -untrusted %s -attime %d", arguments, anchor, certificates, result.Time.Unix())
		}
	}
	return ""
}

// anchorOf returns the part that holds a chain's anchor. One from a trusted list has none.
func (r *readme) anchorOf(chain []policy.Link) string {
	for _, link := range chain {
		for _, folder := range []string{anchorsFolder, stampAnchorsFolder} {
			if name := folder + link.SHA256 + ".pem"; link.Anchor && r.exhibit.sums[name] != "" {
				return name
			}
		}
	}
	return ""
}
