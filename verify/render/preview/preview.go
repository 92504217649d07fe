// Package preview makes a small picture of a validated scan for a report.
package preview

import (
	"bytes"
	"context"
	"encoding/binary"
	"image"
	"image/jpeg"
	"image/png"
	"io"
	"io/fs"
	"iter"
	"slices"
	"sync"

	"golang.org/x/image/draw"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/format/unpack"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// side is the most pixels in a preview's width or height.
const side = 560

// From returns a function for the Picture of render.Options. It reads the validated files again from
// files, or from the operating system if that is nil.
//
// The function returns a PNG or JPEG of what a result is about: the scan, or the content of a signature
// or a token. No byte of the file reaches it but through its pixels. It returns nil where there is no
// picture within the limits, or the file is no longer the one that was validated.
func From(files fs.FS) func(*verify.File) (small []byte, otherFrames bool) {
	return previewer(files, payloadOf)
}

// previewer finds the files of packages too. The last package stays open as long as the function is kept.
func previewer(files fs.FS, read func(tree.Tree, *verify.File) []byte) func(*verify.File) ([]byte, bool) {
	var mutex sync.Mutex
	finder := unpack.Finder{Files: tree.Tree{FS: files}}
	locked := func(file *verify.File) []byte {
		mutex.Lock()
		defer mutex.Unlock()
		return read(finder.TreeOf(file.Path), file)
	}
	return func(file *verify.File) ([]byte, bool) { return previewOf(locked(file)) }
}

func previewOf(data []byte) (small []byte, otherFrames bool) {
	picture := decode(data)
	if picture == nil {
		return nil, false
	}
	return encode(reduce(picture)), hasFrames(data)
}

// payloadOf reads the same bytes again, and takes the picture from what the file shows.
func payloadOf(files tree.Tree, file *verify.File) []byte {
	options := pairing.Options{Files: files, NoSidecars: true}
	if file.Content != nil {
		options.Content = file.Content.Path
	}
	if file.Verdict == policy.Error || !isAtHand(files, file.Document) || file.Content != nil && !isAtHand(files, *file.Content) {
		return nil
	}
	if file.Format == verify.Unknown && len(file.Sidecars) > 0 {
		return bytesOf(files, file.Document)
	}
	in, err := files.Open(file.Path)
	if err != nil {
		return nil
	}
	defer func() { _ = in.Close() }()
	read, err := pairing.Read(context.Background(), in, options)
	defer read.Close() //nolint:staticcheck // Read returns a File to close with any error.
	isOtherContent := func(content pairing.Companion) bool { return content.SHA256() != file.Content.SHA256 }
	if err != nil || read.Root.SHA256() != file.SHA256 || slices.ContainsFunc(read.Contents, isOtherContent) {
		return nil
	}
	part := pictureAmong(read.Shown(), file.Entries)
	var payload bytes.Buffer
	if part == nil || part.Size() > int64(limits.PreviewFileBytes.Max) || part.CopyTo(&limitedWriter{out: &payload, room: part.Size()}) != nil {
		return nil
	}
	return payload.Bytes()
}

// pictureAmong returns the first picture in what a file shows. Of a container it takes only an entry that is covered.
func pictureAmong(shown []*cover.Part, entries []policy.Entry) *cover.Part {
	entry, _ := pairing.PicturedEntry(entries)
	for _, document := range shown {
		if document.Kind == cover.Entry && (document.Name != entry.Name || document.SHA256() != entry.SHA256) {
			continue
		}
		for part := range document.All() {
			if pairing.IsPicture(part) {
				return part
			}
		}
	}
	return nil
}

// bytesOf reads a file that only its sidecars speak for.
func bytesOf(files tree.Tree, document verify.Document) []byte {
	data, err := files.ReadFile(document.Path, limits.PreviewFileBytes)
	if err != nil || format.SumOf(data).SHA256 != document.SHA256 {
		return nil
	}
	return data
}

// isAtHand is false for a pipe, which cannot be read twice, and whose opening may never return.
func isAtHand(files tree.Tree, document verify.Document) bool {
	info, err := files.Stat(document.Path)
	return err == nil && info.Mode().IsRegular() && info.Size() == document.Size && info.Size() <= int64(limits.PreviewFileBytes.Max)
}

// A limitedWriter holds even where a file grows while it is read.
type limitedWriter struct {
	out  io.Writer
	room int64
}

func (w *limitedWriter) Write(p []byte) (int, error) {
	w.room -= int64(len(p))
	if w.room < 0 {
		return 0, io.ErrShortWrite
	}
	return w.out.Write(p)
}

// decode reads a PNG, a JPEG, a TIFF, or the JPEG in a JNG, and measures it first.
func decode(data []byte) image.Image {
	if isTIFF(data) {
		return decodeTIFF(data)
	}
	measure := png.DecodeConfig
	read := png.Decode
	if bytes.HasPrefix(data, []byte(dsig.JNG.Magic())) {
		data = jpegIn(data)
	}
	if bytes.HasPrefix(data, []byte("\xff\xd8")) {
		// Each pass costs as much as the whole image, however short it is.
		if bytes.Count(data, []byte("\xff\xda")) > limits.PreviewPasses.Max {
			return nil
		}
		measure = jpeg.DecodeConfig
		read = jpeg.Decode
	}
	size, err := measure(bytes.NewReader(data))
	if err != nil || size.Width < 1 || size.Height < 1 || size.Width > limits.PreviewPixels.Max/size.Height {
		return nil
	}
	picture, err := read(bytes.NewReader(data))
	if err != nil {
		return nil
	}
	return picture
}

// chunksOf yields the type and data of each whole chunk after the magic, up to the trailer.
func chunksOf(stream []byte) iter.Seq2[string, []byte] {
	const magicLength = 8
	const frame = 12 // length, type and CRC
	return func(yield func(string, []byte) bool) {
		for rest := stream[magicLength:]; len(rest) >= frame && string(rest[4:8]) != "IEND"; {
			length := int64(binary.BigEndian.Uint32(rest))
			if length > int64(len(rest)-frame) || !yield(string(rest[4:8]), rest[8:8+length]) {
				return
			}
			rest = rest[frame+length:]
		}
	}
}

// jpegIn joins the JDAT chunks of a JNG.
func jpegIn(stream []byte) (joined []byte) {
	for kind, data := range chunksOf(stream) {
		if kind == "JDAT" {
			joined = append(joined, data...)
		}
	}
	return joined
}

// hasFrames reports whether the data is an APNG with a frame other than its default image, or a TIFF with more pages.
func hasFrames(data []byte) bool {
	p, whole := firstPage(data)
	if whole {
		return p.others
	}
	if !bytes.HasPrefix(data, []byte(dsig.PNG.Magic())) {
		return false
	}
	for kind := range chunksOf(data) {
		if kind == "fdAT" {
			return true
		}
	}
	return false
}

// reduce samples the picture quickly down to three times the final size, and then averages, so that print stays legible.
func reduce(picture image.Image) image.Image {
	return scale(scale(picture, 3*side, draw.ApproxBiLinear), side, draw.BiLinear)
}

// scale lays the picture on white, no larger than most on either side.
func scale(picture image.Image, most int, scaler draw.Scaler) image.Image {
	size := picture.Bounds().Size()
	longest := int64(max(size.X, size.Y))
	if longest > int64(most) {
		shrink := func(n int) int { return max(1, int(int64(n)*int64(most)/longest)) }
		size = image.Pt(shrink(size.X), shrink(size.Y))
	}
	out := image.NewRGBA(image.Rectangle{Max: size})
	draw.Draw(out, out.Rect, image.White, image.Point{}, draw.Src)
	scaler.Scale(out, out.Rect, picture, picture.Bounds(), draw.Over, nil)
	return out
}

// encode returns the smaller of a PNG and a JPEG.
func encode(picture image.Image) []byte {
	var exact, lossy bytes.Buffer
	if png.Encode(&exact, picture) != nil || jpeg.Encode(&lossy, picture, &jpeg.Options{Quality: 75}) != nil {
		return nil
	}
	if lossy.Len() < exact.Len() {
		return lossy.Bytes()
	}
	return exact.Bytes()
}
