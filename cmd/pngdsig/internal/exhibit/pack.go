package exhibit

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/virtualfs"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/files/scratch"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/unpack"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A Packer makes the exhibit of a run over the operating system's files. Call Discard in any case.
type Packer struct {
	Path     string
	Language string // of the report and the README
	Previews bool

	file    *atomicfile.File
	options verify.Options
	fetched string // a temporary folder
	results []packed
	needs   needs
	finder  unpack.Finder
}

// A packed result is what a Packer keeps of a file until it is written.
type packed struct {
	parts       []verify.Document // its own first
	input       input             // with the operating system's paths
	verdict     policy.Verdict
	fingerprint string
}

// NewPacker begins an exhibit at path. It amends the options of an online run to keep what is fetched.
func NewPacker(path string, options *verify.Options) (*Packer, error) {
	file, err := atomicfile.Create(path)
	if err != nil {
		return nil, err
	}
	p := &Packer{Path: path, file: file, needs: needs{relied: map[string]policy.Evidence{}}}
	if options.Network != nil && options.Network.SaveEvidence == "" {
		p.fetched, err = os.MkdirTemp("", "pngdsig-")
		if err != nil {
			file.Discard()
			return nil, err
		}
		scratch.Track(p.fetched)
		network := *options.Network
		network.SaveEvidence = p.fetched
		options.Network = &network
	}
	p.options = *options
	return p, nil
}

// Discard removes what is temporary.
func (p *Packer) Discard() {
	p.file.Discard()
	p.finder.Close()
	if p.fetched != "" {
		_ = scratch.Remove(p.fetched) // The program tries again as it ends.
	}
}

// Add enters a result of the run.
func (p *Packer) Add(run *batch.Run, file *verify.File) error {
	in := input{Path: file.Path, All: run.All && file.Format == verify.Unknown && file.Verdict == policy.Unsigned}
	if file.Content != nil || file.Verdict == policy.Error {
		in.Content = run.Content
		in.Group = run.Group
	}
	for _, sidecar := range file.Sidecars {
		ofSidecar := slices.ContainsFunc(file.Sidecars, func(other verify.Document) bool { return other.Path == pairing.Bare(sidecar.Path) })
		elsewhere := filepath.Dir(sidecar.Path) != filepath.Dir(file.Path)
		if slices.Contains(run.Records, sidecar.Path) || elsewhere && !ofSidecar {
			in.Records = append(in.Records, sidecar.Path)
		}
	}
	p.results = append(p.results, packed{parts: partsOf(p.finder.TreeOf(file.Path), file), input: in, verdict: file.Verdict, fingerprint: fingerprintOf(file)})
	p.needs.add(file)
	if err := limits.ZIPEntries.Check(len(p.results)); err != nil {
		return fmt.Errorf("%s: %w", p.Path, err)
	}
	return nil
}

// fingerprintOf is what evidence can change in a result.
func fingerprintOf(file *verify.File) string {
	fingerprint := fmt.Sprintln(file.Verdict, file.Reason, file.Code, file.RenewBefore.Unix(), file.ProvenTime.Unix())
	for _, s := range file.Signatures {
		fingerprint += fmt.Sprintln(s.Verdict, s.Code, s.BestSignatureTime.Unix(), len(s.Chain), s.Qualification.Level)
	}
	for _, evidence := range file.Evidence {
		fingerprint += fmt.Sprintln(evidence.SHA256[:8], evidence.ProvenTime.Unix())
	}
	return fingerprint
}

// Commit writes the exhibit and replays it. Only if that gives the run's verdicts does it take its name.
func (p *Packer) Commit(ctx context.Context, run *batch.Run) error {
	if err := p.write(ctx, run); err != nil {
		return fmt.Errorf("%s was not written: %w", p.Path, err)
	}
	return p.file.Commit()
}

func (p *Packer) write(ctx context.Context, run *batch.Run) error {
	head := run.Verifier.Head()
	m := manifest{
		Schema: schema, Build: build(), Time: head.ValidationTime, TimeAssumed: head.TimeAssumed, Signers: head.ExpectedSigners,
		Online: head.Online, Language: cmp.Or(p.Language, msg.English.Tag), Previews: p.Previews, Skips: run.Skips(),
	}
	out := newArchive(p.file)
	var err error
	m.Inputs, err = p.writeFiles(ctx, out)
	if err != nil {
		return err
	}
	parts, err := p.trust(&head)
	if err != nil {
		return err
	}
	parts[policyName] = cmp.Or(p.options.Policy, policy.Default()).YAML()
	parts[manifestName], err = json.MarshalIndent(m, "", "  ")
	if err != nil {
		return err
	}
	if err := p.writeRest(ctx, out, m, parts, head.TrustedLists, run.Jobs); err != nil {
		return err
	}
	whole, err := out.close(ctx)
	if err != nil {
		return err
	}
	written, err := Open(ctx, whole)
	if err != nil {
		return err
	}
	replay, err := written.Prepare(ctx, Options{Jobs: run.Jobs})
	if err != nil {
		return err
	}
	if _, err := replay.Run(ctx, func(*verify.File) error { return nil }); err != nil {
		return err
	}
	return replay.Unsound()
}

// writeFiles also drops the second result of a file that was named twice.
func (p *Packer) writeFiles(ctx context.Context, out *archive) (inputs []input, err error) {
	names := newLayout(p.results)
	reported := map[string]bool{}
	p.results = slices.DeleteFunc(p.results, func(result packed) bool {
		again := reported[names.nameOf(result.input.Path)]
		reported[names.nameOf(result.input.Path)] = true
		return again
	})
	for _, result := range p.results {
		folder := names.folderFor(result.parts)
		rename := func(paths ...string) (renamed []string) {
			for _, path := range paths {
				renamed = append(renamed, folder+names.nameOf(path))
			}
			return renamed
		}
		for _, part := range result.parts {
			if err := p.writeFile(ctx, out, rename(part.Path)[0], part); err != nil {
				return nil, fmt.Errorf("%s: %w", part.Path, err)
			}
		}
		in := result.input
		named := input{Path: rename(in.Path)[0], Group: rename(in.Group...), Records: rename(in.Records...), All: in.All}
		if in.Content != "" {
			named.Content = rename(in.Content)[0]
		}
		// A signature with a result of its own is not taken into that of its content.
		found, _ := pairing.Sidecars(p.finder.TreeOf(in.Path), in.Path, format.SignatureExtensions)
		named.Except = rename(slices.DeleteFunc(found, func(path string) bool {
			taken := slices.ContainsFunc(result.parts, func(part verify.Document) bool { return part.Path == path && part.SHA256 != "" })
			return taken || pairing.IsRecord(path) || !reported[names.nameOf(path)]
		})...)
		inputs = append(inputs, named)
	}
	return inputs, nil
}

// writeFile leaves out a file that the run could not read either. Its result stays an error.
func (p *Packer) writeFile(ctx context.Context, out *archive, name string, part verify.Document) error {
	if sum, written := out.sums[name]; written {
		if part.SHA256 != "" && part.SHA256 != sum {
			return errChanged
		}
		return nil
	}
	if batch.SameFile(part.Path, p.Path) || batch.SameFile(unpack.Outermost(part.Path), p.Path) {
		return errInput
	}
	var file fs.File
	files := p.finder.TreeOf(part.Path)
	err := errors.New("it is no regular file, and so cannot be read again")
	if files.IsRegular(part.Path) {
		file, err = files.Open(part.Path)
	}
	if err != nil && part.SHA256 == "" {
		return nil
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	in, _ := file.(io.ReaderAt) // Every regular file is one, in a package too.
	return out.add(ctx, name, in, info.Size(), part.SHA256)
}

var errInput = errors.New("it is an input, which the exhibit would replace")

// writeRest adds the lists, the evidence and the reports. It takes all of the first two only where what
// the results name does not give the same results.
func (p *Packer) writeRest(ctx context.Context, out *archive, m manifest, parts map[string][]byte, lists []verify.TrustedList, jobs int) error {
	report, err := atomicfile.Create(p.Path)
	if err != nil {
		return err
	}
	defer report.Discard()
	var size int64
	for _, all := range []bool{false, true} {
		if err := errors.Join(p.addLists(parts, lists, all), p.addEvidence(ctx, parts, all)); err != nil {
			return err
		}
		var html, readme bytes.Buffer
		at := io.NewOffsetWriter(report, 0)
		buffer := bufio.NewWriter(at)
		same, err := p.try(ctx, draftOf(m, out, parts), writers{json: buffer, html: &html, readme: &readme}, jobs, all)
		if err = errors.Join(err, buffer.Flush()); err != nil {
			return err
		}
		if same || all {
			parts[htmlName] = html.Bytes()
			parts[readmeName] = readme.Bytes()
			size, _ = at.Seek(0, io.SeekCurrent) // It only tells the offset.
			break
		}
	}
	if err := out.addAll(ctx, parts); err != nil {
		return err
	}
	return out.add(ctx, jsonName, report, size, "")
}

func draftOf(m manifest, out *archive, parts map[string][]byte) *Exhibit {
	draft := &Exhibit{manifest: m, files: &virtualfs.Files{}, sums: maps.Clone(out.sums)}
	for name, section := range out.sections {
		draft.files.Add(name, section)
	}
	for name, data := range parts {
		draft.files.Add(name, sectionOf(data))
		draft.sums[name] = format.SumOf(data).SHA256
	}
	return draft
}

// try writes the reports of a draft, and tells whether its results are the run's. At the last try, another verdict is an error.
func (p *Packer) try(ctx context.Context, draft *Exhibit, to writers, jobs int, last bool) (bool, error) {
	verifier, err := draft.verifier(ctx, Options{})
	if err != nil {
		return false, err
	}
	same := true
	rest := p.results
	_, err = draft.validate(ctx, verifier, jobs, &to, func(file *verify.File) error {
		want := rest[0]
		rest = rest[1:]
		same = same && fingerprintOf(file) == want.fingerprint
		if last && file.Verdict != want.verdict {
			return fmt.Errorf("%s has the verdict %s, but its replay would have %s: %s", want.input.Path, want.verdict, file.Verdict, file.Message)
		}
		return nil
	})
	return same, err
}
