package syntax

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/ascii85"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// extent returns where a stream's data is, and where its object ends. The end is 0 if /Length is wrong.
func (v *View) extent(s *Stream) (data Span, end int64) {
	if s == nil {
		return Span{}, 0
	}
	f := v.file
	length, isInteger := v.Resolve(s.Dict["Length"]).(Integer)
	if isInteger && length >= 0 && int64(length) <= v.End-s.start {
		data = Span{s.start, s.start + int64(length)}
		keyword := f.SkipSpace(data.End)
		end = keyword + int64(len("endstream"))
		// If the keyword only begins a longer word, Poppler reads on, and takes what follows for data.
		if f.hasWord(keyword, "endstream") && end <= v.End && !f.isWordAt(end) {
			if next := f.SkipSpace(end); f.hasWord(next, "endobj") {
				end = next + int64(len("endobj"))
			}
			return data, end
		}
	}
	v.Fail(msg.Error(msg.PDFWrongLength(int64(s.ref.Number))))
	return Span{}, 0
}

// Place returns where the data of a stream is, which tells it from any other.
func (v *View) Place(s *Stream) Span {
	data, _ := v.extent(s)
	return data
}

// SameData reports whether two streams hold the same bytes, decrypted but not decoded.
func (v *View) SameData(s *Stream, other *View, otherStream *Stream) bool {
	f := v.file
	a, end := v.extent(s)
	b, otherEnd := other.extent(otherStream)
	switch {
	case end == 0 || otherEnd == 0 || v.decryption != other.decryption:
		return false
	case a == b:
		return true
	case v.decryption != nil:
		first, err := v.stored(s)
		second, otherErr := other.stored(otherStream)
		return err == nil && otherErr == nil && bytes.Equal(first, second)
	case a.End-a.Start != b.End-b.Start:
		return false
	}
	var first, second []byte
	for ; a.Start < a.End && f.Spend(int(min(a.End-a.Start, blockSize))/256); a.Start += blockSize {
		first = f.appendSpan(first[:0], Span{a.Start, min(a.End, a.Start+blockSize)})
		second = f.appendSpan(second[:0], Span{b.Start, min(b.End, b.Start+blockSize)})
		if !bytes.Equal(first, second) {
			return false
		}
		b.Start += blockSize
	}
	return f.err == nil
}

// charge counts bytes of a stream that are held in memory.
func (f *File) charge(size int64) bool {
	f.Stop(limits.PDFStreamBytes.Check(int(min(size, int64(limits.PDFStreamBytes.Max)+1))))
	f.inflated += int(size)
	return !f.Stop(limits.PDFDecodedBytes.Check(f.inflated))
}

// stored returns the data of a stream, decrypted but not decoded.
func (v *View) stored(s *Stream) ([]byte, error) {
	span, end := v.extent(s)
	if end == 0 || !v.file.charge(span.End-span.Start) {
		return nil, cmp.Or(v.file.err, msg.Error(msg.PDFWrongLength(int64(s.ref.Number))))
	}
	data := make([]byte, span.End-span.Start)
	if !v.file.readAt(data, span.Start) {
		return nil, v.file.err
	}
	filters := v.list(s.Dict["Filter"])
	if len(filters) > 0 && v.Name(filters[0]) == "Crypt" {
		// 7.4.10: the stream names its own crypt filter, and the default is none.
		parameters := append(v.list(s.Dict["DecodeParms"]), nil)
		if name := v.Name(v.Dict(parameters[0])["Name"]); name == "" || name == "Identity" {
			return data, nil
		}
	}
	if v.decryption == nil {
		return data, nil
	}
	data, ok := v.decryption.decrypt(v.decryption.forStreams, s.ref, data)
	if !ok {
		return nil, msg.Error(msg.PDFUndecodable(int64(s.ref.Number)))
	}
	return data, nil
}

// list returns a copy of an array, or a single object as an array of one.
func (v *View) list(o Object) Array {
	switch o := v.Resolve(o).(type) {
	case nil:
		return nil
	case Array:
		return append(Array(nil), o...)
	default:
		return Array{o}
	}
}

// Decode returns the data of a stream. It knows the filters that tables, object streams and validation data have.
func (v *View) Decode(s *Stream) ([]byte, error) {
	data, err := v.stored(s)
	if err != nil {
		return nil, err
	}
	parameters := v.list(s.Dict["DecodeParms"])
	for i, filter := range v.list(s.Dict["Filter"]) {
		var given Dict
		if i < len(parameters) {
			given = v.Dict(parameters[i])
		}
		data, err = v.applyFilter(v.Name(filter), given, data)
		if err != nil || !v.file.Spend(256) || !v.file.charge(int64(len(data))) {
			return nil, cmp.Or(v.file.err, msg.Error(msg.PDFUndecodable(int64(s.ref.Number))))
		}
	}
	// These name another file for the data, or are short for /Filter and /DecodeParms in some viewers.
	if s.Dict.Has("F") || s.Dict.Has("DP") {
		return nil, msg.Error(msg.PDFUndecodable(int64(s.ref.Number)))
	}
	return data, nil
}

var errFilter = errors.New("the filter cannot be applied")

func (v *View) applyFilter(filter Name, parameters Dict, data []byte) ([]byte, error) {
	readAll := func(r io.Reader) ([]byte, error) {
		decoded, err := io.ReadAll(io.LimitReader(r, int64(limits.PDFStreamBytes.Max)+1))
		if err != nil {
			v.file.charge(int64(len(decoded))) // The work was done all the same.
		}
		return decoded, err
	}
	switch filter {
	case "Crypt":
		return data, nil
	case "ASCIIHexDecode":
		p := &parser{file: v.file, inStream: true, data: append(data, '>')}
		decoded := p.hexString()
		return []byte(decoded.Bytes), p.err
	case "ASCII85Decode":
		data, _, _ = bytes.Cut(data, []byte("~>"))
		return readAll(ascii85.NewDecoder(bytes.NewReader(data)))
	case "FlateDecode":
		inflater, err := zlib.NewReader(bytes.NewReader(data))
		if err != nil {
			return nil, err
		}
		if data, err = readAll(inflater); err != nil || !v.file.Spend(len(data)/64) {
			return nil, errFilter
		}
		return v.unpredict(parameters, data)
	}
	return nil, errFilter
}

// unpredict undoes the predictors of 7.4.4.4, in place.
func (v *View) unpredict(parameters Dict, data []byte) ([]byte, error) {
	parameter := func(key Name, otherwise int64) int64 {
		if parameters[key] == nil {
			return otherwise
		}
		return v.Integer(parameters[key])
	}
	predictor := parameter("Predictor", 1)
	columns := parameter("Columns", 1)
	colors := parameter("Colors", 1)
	isTIFF := predictor == 2
	isPNG := 10 <= predictor && predictor <= 15
	switch {
	case predictor == 1:
		return data, nil
	case !isTIFF && !isPNG, parameter("BitsPerComponent", 8) != 8, columns < 1, columns > mebibyte, colors < 1, colors > 32:
		return nil, errFilter
	}
	pixel := int(colors)
	width := int(columns * colors)
	decoded := data[:0]
	var above []byte
	for len(data) > 0 {
		method := byte(1) // The TIFF predictor is PNG's Sub.
		if isPNG {
			method = data[0]
			data = data[1:]
		}
		if len(data) < width || method > 4 {
			return nil, errFilter
		}
		decoded = append(decoded, data[:width]...)
		data = data[width:]
		row := decoded[len(decoded)-width:]
		unfilterRow(method, row, above, pixel)
		above = row
	}
	return decoded, nil
}

func unfilterRow(method byte, row, above []byte, pixel int) {
	at := func(line []byte, i int) int {
		if i < 0 || line == nil {
			return 0
		}
		return int(line[i])
	}
	for i := range row {
		left := at(row, i-pixel)
		up := at(above, i)
		switch method {
		case 1:
			row[i] += byte(left)
		case 2:
			row[i] += byte(up)
		case 3:
			row[i] += byte((left + up) / 2)
		case 4:
			row[i] += byte(paeth(left, up, at(above, i-pixel)))
		}
	}
}

func paeth(left, up, corner int) int {
	distance := func(from int) int {
		d := left + up - corner - from
		return max(d, -d)
	}
	switch {
	case distance(left) <= distance(up) && distance(left) <= distance(corner):
		return left
	case distance(up) <= distance(corner):
		return up
	}
	return corner
}
