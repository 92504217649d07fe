package syntax

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/md5"
	"crypto/rc4"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// ErrLocked means that the empty password does not open the file.
var ErrLocked = msg.Error(msg.PDFNeedsPassword)

// A decryption opens a file of the standard security handler (7.6.4) whose user password is empty.
type decryption struct {
	key                    []byte
	forStrings, forStreams Name
	// dictionary is the encryption dictionary, whose strings are in the clear.
	dictionary Ref
}

// The methods of Table 25.
const (
	methodNone   Name = "None"
	methodRC4    Name = "V2"
	methodAES128 Name = "AESV2"
	methodAES256 Name = "AESV3"
)

const passwordPadding = "\x28\xbf\x4e\x5e\x4e\x75\x8a\x41\x64\x00\x4e\x56\xff\xfa\x01\x08\x2e\x2e\x00\xb6\xd0\x68\x3e\x80\x2f\x0c\xa9\xfe\x64\x53\x69\x7a"

// A securityHandler is all that the key depends on.
type securityHandler struct {
	version, revision, bits, permissions int64
	owner, user, userKey, id             string
	clearMetadata                        bool
	forStrings, forStreams               Name
	dictionary                           Ref
}

// openEncryption returns the same pointer for each revision that is encrypted alike.
func (v *View) openEncryption() (*decryption, error) {
	dict := v.Dict(v.Trailer["Encrypt"])
	h := securityHandler{
		version: v.Integer(dict["V"]), revision: v.Integer(dict["R"]), bits: v.Integer(dict["Length"]), permissions: int64(uint32(v.Integer(dict["P"]))),
		owner: v.String(dict["O"]).Bytes, user: v.String(dict["U"]).Bytes, userKey: v.String(dict["UE"]).Bytes,
		clearMetadata: v.Resolve(dict["EncryptMetadata"]) == Boolean(false), forStrings: methodRC4, forStreams: methodRC4,
	}
	h.dictionary, _ = v.Trailer["Encrypt"].(Ref)
	if id := v.Array(v.Trailer["ID"]); len(id) > 0 && h.revision < 5 {
		h.id = v.String(id[0]).Bytes
	}
	if h.version >= 4 {
		h.forStrings = v.cryptMethod(dict, "StrF")
		h.forStreams = v.cryptMethod(dict, "StmF")
	}
	clear(v.containers) // Anything that was located so far was not decrypted.
	if v.Name(dict["Filter"]) != "Standard" || !h.isKnown() {
		return nil, msg.Error(msg.PDFUnknownEncryption, ErrLocked)
	}
	name := fmt.Sprintf("%#v", h)
	if v.file.ciphers[name] == nil {
		v.file.Spend(50_000)
		key := h.fileKey()
		if key == nil {
			return nil, ErrLocked
		}
		v.file.ciphers[name] = &decryption{key: key, forStrings: h.forStrings, forStreams: h.forStreams, dictionary: h.dictionary}
	}
	return v.file.ciphers[name], nil
}

func (v *View) cryptMethod(dict Dict, key Name) Name {
	filter := v.Name(dict[key])
	if filter == "" || filter == "Identity" {
		return methodNone
	}
	return v.Name(v.Dict(v.Dict(dict["CF"])[filter])["CFM"])
}

func (h securityHandler) isKnown() bool {
	uses := func(methods ...Name) bool {
		return slices.Contains(methods, h.forStrings) && slices.Contains(methods, h.forStreams)
	}
	switch h.version {
	case 1, 2, 4:
		return 2 <= h.revision && h.revision <= 4 && len(h.owner) >= 32 && len(h.user) >= 16 && uses(methodNone, methodRC4, methodAES128)
	case 5:
		return (h.revision == 5 || h.revision == 6) && len(h.user) >= 48 && len(h.userKey) >= 32 && uses(methodNone, methodAES256)
	}
	return false
}

// fileKey returns nil if the empty password does not open the file.
func (h securityHandler) fileKey() []byte {
	if h.version == 5 {
		// Algorithms 2.A and 11.
		if string(h.hashOfSalt(h.user[32:40])) != h.user[:32] {
			return nil
		}
		key := []byte(h.userKey[:32])
		cipher.NewCBCDecrypter(newAES(h.hashOfSalt(h.user[40:48])), make([]byte, aes.BlockSize)).CryptBlocks(key, key)
		return key
	}

	// Algorithm 2.
	size := 5
	switch {
	case h.version == 4:
		size = 16
	case h.version == 2 && h.revision > 2:
		size = int(min(max(h.bits/8, 5), 16))
	}
	input := binary.LittleEndian.AppendUint32([]byte(passwordPadding+h.owner[:32]), uint32(h.permissions))
	input = append(input, h.id...)
	if h.revision == 4 && h.clearMetadata {
		input = append(input, 0xff, 0xff, 0xff, 0xff)
	}
	sum := md5.Sum(input)
	for i := 0; i < 50 && h.revision > 2; i++ {
		sum = md5.Sum(sum[:size])
	}
	key := sum[:size]

	// Algorithms 4 to 6.
	check := []byte(passwordPadding)
	rounds := 1
	if h.revision > 2 {
		start := md5.Sum([]byte(passwordPadding + h.id))
		check = start[:]
		rounds = 20
	}
	for round := range rounds {
		roundKey := bytes.Clone(key)
		for i := range roundKey {
			roundKey[i] ^= byte(round)
		}
		applyRC4(roundKey, check)
	}
	if string(check[:16]) != h.user[:16] {
		return nil
	}
	return key
}

// hashOfSalt is Algorithm 2.B for the empty password.
func (h securityHandler) hashOfSalt(salt string) []byte {
	first := sha256.Sum256([]byte(salt))
	k := first[:]
	for round := 1; h.revision == 6; round++ {
		e := bytes.Repeat(k, 64)
		cipher.NewCBCEncrypter(newAES(k[:16]), k[16:32]).CryptBlocks(e, e)
		sum := 0
		for _, c := range e[:16] {
			sum += int(c)
		}
		next := sha256.New()
		switch sum % 3 {
		case 1:
			next = sha512.New384()
		case 2:
			next = sha512.New()
		}
		next.Write(e)
		k = next.Sum(nil)
		if round >= 64 && int(e[len(e)-1]) <= round-32 {
			break
		}
	}
	return k[:32]
}

func newAES(key []byte) cipher.Block {
	block, _ := aes.NewCipher(key) // Each key here has 16 or 32 bytes.
	return block
}

func applyRC4(key, data []byte) {
	stream, _ := rc4.NewCipher(key) // Each key here has 5 to 16 bytes.
	stream.XORKeyStream(data, data)
}

// decrypt follows Algorithms 1 and 1.A, in place.
func (d *decryption) decrypt(method Name, ref Ref, data []byte) (plain []byte, ok bool) {
	if method == methodNone || len(data) == 0 {
		return data, true
	}
	key := d.key
	if method != methodAES256 {
		input := append(bytes.Clone(key), byte(ref.Number), byte(ref.Number>>8), byte(ref.Number>>16), byte(ref.Generation), byte(ref.Generation>>8))
		if method == methodAES128 {
			input = append(input, "sAlT"...)
		}
		sum := md5.Sum(input)
		key = sum[:min(len(key)+5, 16)]
	}
	if method == methodRC4 {
		applyRC4(key, data)
		return data, true
	}
	if len(data) < 2*aes.BlockSize || len(data)%aes.BlockSize != 0 {
		return nil, false
	}
	plain = data[aes.BlockSize:]
	cipher.NewCBCDecrypter(newAES(key), data[:aes.BlockSize]).CryptBlocks(plain, plain)
	padding := int(plain[len(plain)-1])
	if padding < 1 || padding > aes.BlockSize || !bytes.HasSuffix(plain, bytes.Repeat([]byte{byte(padding)}, padding)) {
		return nil, false
	}
	return plain[:len(plain)-padding], true
}

// strings decrypts the strings in an indirect object. One that cannot be decrypted becomes a name
// that no file can spell, so that it equals no string.
func (d *decryption) strings(ref Ref, o Object) Object {
	if ref == d.dictionary {
		return o
	}
	switch o := o.(type) {
	case String:
		plain, ok := d.decrypt(d.forStrings, ref, []byte(o.Bytes))
		if !ok {
			return Name("\x00" + o.Bytes)
		}
		return String{Bytes: string(plain)}
	case Array:
		for i := range o {
			o[i] = d.strings(ref, o[i])
		}
	case *Stream:
		d.strings(ref, o.Dict)
	case Dict:
		for key := range o {
			// 7.6.2: the value of a signature is in the clear.
			if isSignatureValue := key == "Contents" && o.Has("ByteRange"); !isSignatureValue {
				o[key] = d.strings(ref, o[key])
			}
		}
	}
	return o
}
