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
	"os"

	"golang.org/x/image/draw"

	"github.com/pngdsig/pngdsig/internal/container"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// side is the most pixels in a preview's width or height.
const side = 560

// Of returns a PNG or JPEG of what a result is about: the scan, or the content of a signature or a
// token. No byte of the file reaches it but through its pixels. It returns nil where there is no
// picture within the limits, or the file is no longer the one that was validated.
func Of(file *verify.File) []byte {
	document := file.Document
	if file.Content != nil {
		document = *file.Content
	}
	data := readAgain(document)
	for range limits.Envelopes.Max + 1 {
		if len(data) == 0 {
			break
		}
		if picture := decode(data); picture != nil {
			return encode(reduce(picture))
		}
		data = enveloped(data)
	}
	return nil
}

func readAgain(document verify.Document) []byte {
	// A pipe cannot be read twice, and opening one may never return.
	if info, err := os.Stat(document.Path); err != nil || !info.Mode().IsRegular() || info.Size() != document.Size {
		return nil
	}
	data, err := limits.PreviewFileBytes.ReadFile(document.Path)
	if err != nil || container.SumOf(data).SHA256 != document.SHA256 {
		return nil
	}
	return data
}

// enveloped returns the content of the outermost CMS envelope, if there is one.
func enveloped(data []byte) []byte {
	var content bytes.Buffer
	_, err := container.Read(context.Background(), bytes.NewReader(data), container.Options{Tap: func(seal *policy.Seal) (io.Writer, error) {
		if seal.Form == policy.FormEnveloping && seal.Depth == 0 {
			return &content, nil
		}
		return io.Discard, nil
	}})
	if err != nil {
		return nil
	}
	return content.Bytes()
}

// decode reads a PNG, a JPEG, or the JPEG in a JNG, and measures it first.
func decode(data []byte) image.Image {
	measure, read := png.DecodeConfig, png.Decode
	if chunks, isJNG := bytes.CutPrefix(data, []byte("\x8bJNG\r\n\x1a\n")); isJNG {
		data = jpegIn(chunks)
	}
	if bytes.HasPrefix(data, []byte("\xff\xd8")) {
		// Each pass costs as much as the whole image, however short it is.
		if bytes.Count(data, []byte("\xff\xda")) > limits.PreviewPasses.Max {
			return nil
		}
		measure, read = jpeg.DecodeConfig, jpeg.Decode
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

// jpegIn joins the JDAT chunks of a JNG, up to its trailer.
func jpegIn(chunks []byte) (joined []byte) {
	const frame = 12 // length, type and CRC
	for len(chunks) >= frame && string(chunks[4:8]) != "IEND" {
		length := int64(binary.BigEndian.Uint32(chunks))
		if length > int64(len(chunks)-frame) {
			return nil
		}
		if string(chunks[4:8]) == "JDAT" {
			joined = append(joined, chunks[8:8+length]...)
		}
		chunks = chunks[frame+length:]
	}
	return joined
}

// reduce samples the picture quickly down to three times the final size, and then averages, so that print stays legible.
func reduce(picture image.Image) image.Image {
	return scale(scale(picture, 3*side, draw.ApproxBiLinear), side, draw.BiLinear)
}

// scale lays the picture on white, no larger than most on either side.
func scale(picture image.Image, most int, scaler draw.Scaler) image.Image {
	size := picture.Bounds().Size()
	if longest := int64(max(size.X, size.Y)); longest > int64(most) {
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
