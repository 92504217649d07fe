//go:build js && wasm

package main

import (
	"errors"
	"io"
	"syscall/js"
)

// pieceBytes is how much is asked of the browser at once. Each asking is slow, whatever its size.
const pieceBytes = 2 << 20

// pieces holds the last piece that was read, of whichever file. Only one goroutine runs at a time.
type pieces struct {
	owner   *blob
	offset  int64
	data    []byte
	failure error // of any read. It spoils the answer, since the page words it better than a report would.
}

// A blob reads a file of the browser's, and never holds it whole.
type blob struct {
	file   js.Value
	size   int64
	pieces *pieces
}

func (b *blob) ReadAt(p []byte, offset int64) (n int, err error) {
	for last := b.pieces; n < len(p); {
		at := offset + int64(n)
		if at >= b.size {
			return n, io.EOF
		}
		if last.owner != b || at < last.offset || at >= last.offset+int64(len(last.data)) {
			if err := b.load(at - at%pieceBytes); err != nil {
				last.failure = err
				return n, err
			}
		}
		n += copy(p[n:], last.data[at-last.offset:])
	}
	return n, nil
}

// A pieceWriter hands bytes to the page.
type pieceWriter struct{}

func (pieceWriter) Write(p []byte) (int, error) {
	piece := js.Global().Get("Uint8Array").New(len(p))
	js.CopyBytesToJS(piece, p)
	post("piece", js.Global().Get("Blob").New([]any{piece}))
	return len(p), nil
}

// load fails where the file was changed or removed after the user chose it.
func (b *blob) load(offset int64) error {
	size := min(pieceBytes, b.size-offset)
	piece := js.Global().Call("readPiece", b.file, offset, offset+size)
	if piece.Type() == js.TypeString {
		return errors.New(piece.String())
	}
	if int64(piece.Length()) != size {
		return io.ErrUnexpectedEOF
	}
	if b.pieces.data == nil {
		b.pieces.data = make([]byte, pieceBytes)
	}
	*b.pieces = pieces{owner: b, offset: offset, data: b.pieces.data[:size]}
	js.CopyBytesToGo(b.pieces.data, piece)
	post("read", size)
	return nil
}
