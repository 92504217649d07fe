// Package page assembles the page for people with no terminal. It is one HTML file in both its forms:
// the served one asks its service, and the stand-alone one a validator that it carries.
package page

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"strings"
	"text/template"

	"github.com/pngdsig/pngdsig/internal/msg"
)

//go:embed page.html page.css *.js
var sources embed.FS

// A Validator is what a stand-alone page carries.
type Validator struct {
	WASM    []byte // of the command submission/worker
	Runtime string // the wasm_exec.js of the Go that built it
	Anchors string // certificates, as PEM
	Pack    []byte // of trusted lists; may be nil
}

// Bounds are those of a service on one request, so that its page can refuse an upload before it is sent.
type Bounds struct {
	MaxBytes int64 `json:"maxBytes,omitempty"`
	MaxFiles int   `json:"maxFiles,omitempty"`
}

// settings are what the script reads.
type settings struct {
	Bounds
	Languages []language `json:"languages"`
	Worker    string     `json:"worker,omitempty"`
	Anchors   string     `json:"anchors"`
}

type language struct {
	Tag   string            `json:"tag"`
	Words map[string]string `json:"words"`
}

type view struct {
	Served                                              bool
	SecurityPolicy, Style, Script, Settings, WASM, Pack string
}

// Served returns the page that sends files to the service which it came from.
func Served(bounds Bounds) ([]byte, error) {
	return assemble(view{Served: true, SecurityPolicy: "connect-src 'self'; script-src"}, "served.js", settings{Bounds: bounds})
}

// StandAlone returns the page that may make no request. Its worker inherits that policy.
func StandAlone(v Validator) ([]byte, error) {
	var packed bytes.Buffer
	zipper, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // The level is valid.
	_, err := zipper.Write(v.WASM)
	if err := errors.Join(err, zipper.Close()); err != nil {
		return nil, err
	}
	shown := view{SecurityPolicy: "worker-src blob:; script-src 'wasm-unsafe-eval'", WASM: encode(packed.Bytes())}
	if v.Pack != nil {
		shown.Pack = encode(v.Pack)
	}
	return assemble(shown, "standalone.js", settings{Worker: v.Runtime + source("worker.js"), Anchors: v.Anchors})
}

// encode spells each 13 bits as two of the 91 characters from ! on, passing over <, which could end
// the element. That takes 8% less room than base64. The end is padded, so the length goes first.
func encode(data []byte) string {
	text := fmt.Appendf(nil, "%d ", len(data))
	var bits, count uint
	for _, b := range append(data, 0, 0) {
		bits |= uint(b) << count
		count += 8
		if count >= 13 {
			value := bits & (1<<13 - 1)
			text = append(text, digit(value%91), digit(value/91))
			bits >>= 13
			count -= 13
		}
	}
	return string(text)
}

func digit(value uint) byte {
	if '!'+value >= '<' {
		value++
	}
	return byte('!' + value)
}

// assemble completes the view's SecurityPolicy, which ends in its script-src.
func assemble(v view, validator string, s settings) ([]byte, error) {
	for _, l := range msg.Languages {
		s.Languages = append(s.Languages, language{Tag: l.Tag, Words: l.ScreenWords()})
	}
	encoded, err := json.Marshal(s) // It escapes <, so nothing in it can end its element.
	if err != nil {
		return nil, err
	}
	v.Settings = string(encoded)
	v.Style = source("page.css")
	v.Script = source("show.js") + source("report.js") + source("choose.js") + source(validator) + source("page.js")
	v.SecurityPolicy = fmt.Sprintf("default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src %s; %s %s",
		hashOf(v.Style), v.SecurityPolicy, hashOf(v.Script))
	layout, err := template.New("").Funcs(template.FuncMap{"say": sayer(s.Languages[0])}).Parse(source("page.html"))
	if err != nil {
		return nil, err
	}
	var page bytes.Buffer
	err = layout.Execute(&page, v)
	return page.Bytes(), err
}

// sayer gives words in an element that the script words again for another language.
func sayer(first language) func(element, name string) (string, error) {
	return func(element, name string) (string, error) {
		if first.Words[name] == "" {
			return "", fmt.Errorf("the catalogue has no entry screen.%s", name)
		}
		tag, _, _ := strings.Cut(element, " ")
		return fmt.Sprintf(`<%s data-say="%s">%s</%s>`, element, name, html.EscapeString(first.Words[name]), tag), nil
	}
}

// source has the line ends that a browser hashes, however the file was checked out.
func source(name string) string {
	text, _ := sources.ReadFile(name) // It is embedded.
	return strings.ReplaceAll(string(text), "\r", "")
}

func hashOf(text string) string {
	hash := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
}
