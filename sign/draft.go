package sign

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/format/smime"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign/internal/cms"
	"github.com/pngdsig/pngdsig/sign/internal/splice"
	"github.com/pngdsig/pngdsig/sign/internal/staging"
)

// A draft is a file whose outermost SignedData is being made or added to.
type draft struct {
	in  *staging.Source
	cms *cms.Structure
	// digestList lists the digests: the introductory chunk, or outside dSIG the structure itself.
	digestList *cms.Structure
	// assemble returns the file as it now stands.
	assemble func() splice.Splice
	// covered writes what the signers sign. It is nil where content has them already.
	covered func(context.Context, io.Writer) error
	content cades.Content
	// examined is what the validator hashed of the image under the pair, if it has seen that.
	examined *cades.Content
	// mediaType is that of the content of a new structure.
	mediaType   string
	contentPath string // the file under a detached signature
	layer       int
	// alone is true where the structure is new, and there is no other signature in the file.
	alone bool

	role
	tokenTimes []time.Time         // of the tokens that were added
	accuracy   time.Duration       // the widest of theirs
	gathered   *policy.Result      // with all the evidence, since the last token was added
	anchors    []*pkix.Certificate // that the embedded evidence leads to
	changed    bool
	notDue     bool
}

func (d *draft) toBeSigned() cms.Content {
	return cms.Content{Content: &d.content, ContentType: d.cms.ContentType, MediaType: d.mediaType}
}

// hash reads what the signers sign, once for all the digests.
func (d *draft) hash(ctx context.Context, digests ...pkix.Digest) error {
	if d.covered == nil {
		return nil
	}
	covered := d.covered
	d.covered = nil
	d.content.Want(digests...)
	return covered(ctx, &d.content)
}

// hashed returns the content with that digest, and reads it only if the validator has not taken it.
func (d *draft) hashed(ctx context.Context, digest pkix.Digest) (*cades.Content, error) {
	if d.examined != nil {
		_, err := d.examined.Sum(digest)
		if err == nil {
			return d.examined, nil
		}
	}
	return &d.content, d.hash(ctx, digest)
}

// newPair starts a pair around an image.
func newPair(ctx context.Context, in *staging.Source, treatment dsig.Treatment) (*draft, error) {
	head := in.Head()
	if !format.IsImage(format.Tell(head)) {
		return nil, notImage(head)
	}
	mediaType := cms.MediaTypeOf(head)
	frame, err := in.Frame(ctx, treatment)
	if err != nil {
		return nil, err
	}
	d := framed(in, frame, cms.New(), cms.New())
	d.alone = !frame.Nested
	d.mediaType = mediaType
	return d, nil
}

// errPDF lets a run over a folder pass a PDF by, as it does any file of another format.
var errPDF = msg.Error(msg.Verbatim("it is a PDF document, which is validated but never rewritten: a detached signature or an evidence record can cover the whole file"), reader.ErrUnknownFormat)

func notImage(head []byte) error {
	kind, known := filetype.Of(head)
	switch {
	case !known:
		return ErrNotImage
	case kind.Type == filetype.PDF:
		return fmt.Errorf("%w, but %s, whose own signatures are validated and never made", ErrNotImage, kind)
	}
	return fmt.Errorf("%w, but %s", ErrNotImage, kind)
}

func framed(in *staging.Source, frame *dsig.Frame, intro, terminator *cms.Structure) *draft {
	header := in.Spans(frame.Header)
	body := in.Spans(frame.Body...)
	trailer := in.Spans(frame.Trailer)
	chunk := func(s *cms.Structure) splice.Splice { return splice.Of(dsig.Encode(s.Encode().Bytes())) }
	return &draft{
		in: in, cms: terminator, digestList: intro, layer: frame.Layer,
		covered: slices.Concat(header, body, trailer).CopyTo,
		assemble: func() splice.Splice {
			return slices.Concat(in.Spans(frame.Magic), header, chunk(intro), body, chunk(terminator), trailer)
		},
	}
}

// newDetached starts a signature over all the bytes of a file.
func newDetached(in *staging.Source) (*draft, error) {
	if in.From(0).Size() == 0 {
		return nil, errors.New("it is empty")
	}
	signedData := cms.New()
	return &draft{
		in: in, cms: signedData, digestList: signedData, layer: 1, alone: true, mediaType: cms.MediaTypeOf(in.Head()),
		covered: in.From(0).CopyTo, contentPath: in.Path(), assemble: signedData.Encode,
	}, nil
}

// reopen takes up the outermost signature of an image or a CMS file. Content inside a CMS file is
// hashed on the way, with the digest that archiveDigest picks from those announced, if it is not nil.
func reopen(ctx context.Context, in *staging.Source, job Job, archiveDigest func([]pkix.Digest) pkix.Digest) (d *draft, err error) {
	head := in.Head()
	switch format.Tell(head) {
	case reader.CMS:
		if smime.Tells(head, reader.Setting{}) {
			return nil, errors.New("it is a mail or an .m7m, which is validated but never rewritten: a detached signature can cover the whole file")
		}
		d, err = reopenCMS(ctx, in, job, archiveDigest)
	case reader.Timestamp:
		err = errLoneToken
	case reader.EvidenceRecord:
		err = errRecord
	case reader.TimestampedData:
		err = errTimestampedData
	case reader.ASiC:
		err = zipRefusal(in.From(0).Buffered(ctx))
	case reader.PDF:
		err = errPDF
	case reader.Unknown:
		err = fmt.Errorf("it is %w", format.Refuse(in.From(0).Buffered(ctx)))
	default:
		d, err = reopenPair(ctx, in)
	}
	switch {
	case err != nil:
		return nil, err
	case job.Content != "" && d.contentPath == "":
		return nil, errors.New("it is not a detached signature, so it has no use for other content")
	case job.Layer > d.layer:
		return nil, fmt.Errorf("it has no layer %d: its outermost is layer %d", job.Layer, d.layer)
	case job.Layer != 0 && job.Layer < d.layer:
		return nil, fmt.Errorf("layer %d cannot change, because layer %d covers every byte of it; only the outermost pair can", job.Layer, d.layer)
	}
	return d, nil
}

var (
	errLoneToken       = fmt.Errorf("%w: it is a timestamp that stands alone", ErrUnsigned)
	errRecord          = fmt.Errorf("%w: it is an evidence record", ErrUnsigned)
	errTimestampedData = fmt.Errorf("%w: it is time-stamped data", ErrUnsigned)
)

func reopenPair(ctx context.Context, in *staging.Source) (*draft, error) {
	frame, err := dsig.ReadFrame(in.From(0).Buffered(ctx), dsig.Reopen)
	if errors.Is(err, dsig.ErrNoPair) {
		return nil, fmt.Errorf("%w: %w", ErrUnsigned, err)
	} else if err != nil {
		return nil, err
	}
	intro, err := cms.Parse(frame.Pair.IntroData)
	if err != nil {
		return nil, fmt.Errorf("its outermost introductory dSIG chunk cannot be read: %w", err)
	}
	terminator, err := cms.Parse(frame.Pair.TerminatorData)
	if err != nil {
		return nil, fmt.Errorf("its outermost terminating dSIG chunk cannot be read: %w", err)
	}
	if len(terminator.Signers) == 0 {
		return nil, errors.New("its outermost dSIG pair has no signer")
	}
	return framed(in, frame, intro, terminator), nil
}

func reopenCMS(ctx context.Context, in *staging.Source, job Job, archiveDigest func([]pkix.Digest) pkix.Digest) (*draft, error) {
	d := &draft{in: in, layer: 1}
	signedData, end, err := cms.Read(in.From(0).Buffered(ctx), in.From(0), func(announced []pkix.Digest) io.Writer {
		if archiveDigest != nil {
			d.content.Want(archiveDigest(announced))
		}
		return &d.content
	})
	switch {
	case err != nil:
		return nil, err
	case ber.NewReader(signedData.ContentType).OID("eContentType") == oid.TSTInfo:
		return nil, errLoneToken
	case len(signedData.Signers) == 0:
		return nil, fmt.Errorf("%w: it has no signer", ErrUnsigned)
	}
	d.cms = signedData
	d.digestList = signedData
	d.assemble = func() splice.Splice { return append(signedData.Encode(), in.From(end)...) } // What follows it stays.
	if signedData.Attached {
		return d, nil
	}
	d.contentPath = job.Content
	if d.contentPath == "" && job.Reader == nil {
		d.contentPath, err = pairing.ContentOf(ctx, tree.Tree{}, job.In)
		if err != nil {
			return nil, err
		}
	}
	info, err := os.Stat(d.contentPath)
	notBesideIt := err != nil && job.Content == ""
	switch {
	case d.contentPath == "" || notBesideIt:
		return nil, ErrNoContent
	case err != nil:
		return nil, fmt.Errorf("its content: %w", err)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("its content %s is not a regular file", d.contentPath)
	}
	d.covered = func(ctx context.Context, w io.Writer) error {
		content, err := staging.Open(ctx, d.contentPath, nil, false)
		if err != nil {
			return fmt.Errorf("its content %s: %w", d.contentPath, err)
		}
		defer content.Close()
		return content.From(0).CopyTo(ctx, w)
	}
	return d, nil
}
