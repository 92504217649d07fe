package pairing

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/reader"
)

// A Match is a detached signature, token or record, and the files that its digests alone pair it with.
// Only a record has more than one.
type Match struct {
	Path     string
	Contents []string
	// AlsoByName is true of a record whose name pairs it with a further file.
	AlsoByName bool
}

// ByDigest pairs what the names leave over, among files that a user handed in together. A name that leads to
// content still decides, so that an altered file is told as such. Each file is hashed once for each algorithm.
// A file that cannot be read is in no Match, and its own result will say why.
func ByDigest(ctx context.Context, files tree.Tree, paths []string) (matches []Match) {
	contents := map[string]*cover.Part{}
	pathOf := map[*cover.Part]string{}
	for _, path := range paths {
		contents[path] = format.Content(format.Path(ctx, files, path), nil)
		pathOf[contents[path]] = path
	}
	var withoutSidecars []string // found when first needed
	for _, path := range paths {
		detached, isDetached := readDetached(ctx, files, path)
		if !isDetached {
			continue
		}
		named, _ := ContentOf(ctx, files, path)
		candidates := paths
		switch {
		case named != "" && detached.Format != reader.EvidenceRecord:
			continue
		case named != "" && withoutSidecars == nil:
			withoutSidecars = unclaimed(files, paths)
			fallthrough
		case named != "":
			candidates = withoutSidecars
		}
		claim := detached.Detached()
		for _, other := range candidates {
			if other != path && other != named {
				claim.Candidates = append(claim.Candidates, contents[other])
			}
		}
		if len(claim.Candidates) == 0 || detached.Check() != nil || !claim.Fits() {
			continue
		}
		match := Match{Path: path, AlsoByName: named != ""}
		for _, part := range claim.Over {
			match.Contents = append(match.Contents, pathOf[part])
		}
		matches = append(matches, match)
	}
	return matches
}

// unclaimed returns the files that are no sidecar by name, and have none.
func unclaimed(files tree.Tree, paths []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
		sidecars, _ := Sidecars(files, path, format.SignatureExtensions)
		return len(sidecars) > 0 || HasSidecarName(path)
	})
}

func readDetached(ctx context.Context, files tree.Tree, path string) (*format.File, bool) {
	if !HasSidecarName(path) && !beginsAsASN1(files, path) {
		return nil, false // This spares a scan its reading.
	}
	read, err := format.Read(format.Path(ctx, files, path))
	return read, err == nil && read.IsDetached()
}

func beginsAsASN1(files tree.Tree, path string) bool {
	in, err := files.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = in.Close() }()
	head := make([]byte, 64)
	n, _ := io.ReadFull(in, head) // A shorter file is judged by what it has.
	return BeginsAsASN1(head[:n])
}

// BeginsAsASN1 knows the first bytes of a SEQUENCE in BER, PEM and base64.
func BeginsAsASN1(head []byte) bool {
	if len(head) > 0 && ber.Tag(head[0]) == ber.Sequence {
		return true
	}
	text := bytes.TrimSpace(armor.Text(head))
	return bytes.HasPrefix(text, []byte("-----BEGIN")) || bytes.HasPrefix(text, []byte("MI"))
}

// IsPlain reports whether a file by itself, with its sidecars, shows no signature, no time assertion and no fault.
// The result of a Match then says all that is known of it.
func IsPlain(ctx context.Context, files tree.Tree, path string) bool {
	in, err := files.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = in.Close() }()
	file, err := Read(ctx, in, Options{Files: files, Path: path})
	defer file.Close() //nolint:staticcheck // Read returns a File to close with any error.
	if errors.Is(err, reader.ErrUnknownFormat) {
		return true
	}
	isFault := func(finding cover.Finding) bool { return finding.Status == cover.Failed }
	return err == nil && len(file.Claims()) == 0 && !slices.ContainsFunc(file.Findings, isFault)
}
