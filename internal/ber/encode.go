package ber

import (
	"bytes"
	"crypto/x509"
	"math/bits"
	"slices"
)

// Encode joins the parts, unchanged, under the tag and a DER length.
func Encode(tag Tag, parts ...[]byte) []byte {
	length := 0
	for _, part := range parts {
		length += len(part)
	}
	out := AppendHeader(make([]byte, 0, length+maxHeader), tag, length)
	for _, part := range parts {
		out = append(out, part...)
	}
	return out
}

// AppendHeader appends a tag and a DER length.
func AppendHeader[N int | int64](out []byte, tag Tag, length N) []byte {
	out = append(out, byte(tag))
	if length < 0x80 {
		return append(out, byte(length))
	}
	count := (bits.Len64(uint64(length)) + 7) / 8
	out = append(out, 0x80|byte(count))
	for i := count - 1; i >= 0; i-- {
		out = append(out, byte(length>>(8*i)))
	}
	return out
}

// EncodeSorted is Encode with the elements in the order of a DER SET OF (X.690, 11.6).
func EncodeSorted(tag Tag, elements ...[]byte) []byte {
	if !slices.IsSortedFunc(elements, bytes.Compare) {
		elements = slices.SortedFunc(slices.Values(elements), bytes.Compare)
	}
	return Encode(tag, elements...)
}

// EncodeOID encodes a dotted identifier. It panics on one that is not valid, so it is for
// constants and for what Reader.OID returned.
func EncodeOID(dotted string) []byte {
	oid, err := x509.ParseOID(dotted)
	if err != nil {
		panic("ber: bad object identifier " + dotted)
	}
	body, _ := oid.MarshalBinary() // It returns no error.
	return Encode(OID, body)
}
