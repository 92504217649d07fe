package armor

import (
	"bytes"
	"strings"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Block is one ASN.1 object.
type Block struct {
	Label string // of its PEM block, in capitals; empty outside PEM
	DER   []byte // nil for a PEM block with headers, which is a legacy encrypted key
	// Trailer is what follows DER in its PEM block, such as the settings of OpenSSL's TRUSTED CERTIFICATE.
	Trailer []byte
}

// ErrNoObject means that the data is neither DER, nor PEM, nor base64 of either.
var ErrNoObject = msg.Error(msg.ArmorNoObject)

// Blocks returns the objects in a small file, however it was saved.
func Blocks(data []byte) ([]Block, error) { return blocks(data, 0) }

func blocks(data []byte, depth int) ([]Block, error) {
	found := derBlocks(data)
	if found != nil {
		return found, nil
	}
	if depth == limits.Encodings.Max {
		return nil, ErrNoObject
	}
	text := Text(data)
	if beginLine.Match(text) {
		return pemBlocks(text)
	}
	decoded, ok := decodeAll(text)
	if ok {
		return blocks(decoded, depth+1)
	}
	return nil, ErrNoObject
}

// derBlocks reads one or more SEQUENCEs that fill data, but for blanks after the last.
func derBlocks(data []byte) []Block {
	var found []Block
	for len(bytes.TrimLeft(data, " \t\r\n\x00\x1a")) > 0 {
		element, rest, err := ber.Split(data)
		if err != nil || element.Tag != ber.Sequence || len(element.Body) == 0 {
			return nil
		}
		found = append(found, Block{DER: element.Raw})
		data = rest
	}
	return found
}

func pemBlocks(text []byte) ([]Block, error) {
	var found []Block
	for at := beginLine.FindSubmatchIndex(text); at != nil; at = beginLine.FindSubmatchIndex(text) {
		block := Block{Label: strings.ToUpper(string(text[at[2]:at[3]]))}
		text = text[at[1]:]
		end := bytes.Index(text, []byte("----"))
		if end < 0 || !endLine.Match(text[end:]) {
			return nil, msg.Error(msg.ArmorBlockCutOff(len(found)+1, block.Label))
		}
		if body := text[:end]; !bytes.Contains(body, []byte("Proc-Type:")) {
			decoded, ok := decodeAll(body)
			element, rest, err := ber.Split(decoded)
			if !ok || err != nil {
				return nil, msg.Error(msg.ArmorBlockDamaged(len(found)+1, block.Label))
			}
			block.DER = element.Raw
			block.Trailer = rest
		}
		found = append(found, block)
		text = text[end:]
	}
	return found, nil
}
