//go:build js && wasm

// Command worker is the validator of the stand-alone page. It runs in a web worker, and answers
// each message {request, anchors, pack, files} with messages of progress, the pieces of the attachment, and then {answer} or {failure}.
package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"syscall/js"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/submission"
	"github.com/pngdsig/pngdsig/internal/bundle"
)

func main() {
	messages := make(chan js.Value, 1) // The page waits for each answer.
	js.Global().Set("onmessage", js.FuncOf(func(_ js.Value, args []js.Value) any {
		messages <- args[0].Get("data")
		return nil
	}))
	post("ready", true)
	last := &submission.LastTrust{}
	for message := range messages {
		encoded, err := answer(message, last)
		if err != nil {
			post("failure", err.Error())
			continue
		}
		post("answer", string(encoded))
	}
}

func post(name string, value any) { js.Global().Call("postMessage", map[string]any{name: value}) }

func answer(message js.Value, last *submission.LastTrust) ([]byte, error) {
	var request submission.Request
	if err := json.Unmarshal([]byte(message.Get("request").String()), &request); err != nil {
		return nil, err
	}
	builtIn, err := bundle.Parse([]byte(message.Get("anchors").String()))
	if err != nil && !errors.Is(err, bundle.ErrNothing) {
		return nil, err
	}
	files := message.Get("files")
	shared := &pieces{}
	data := make([]*io.SectionReader, files.Length())
	open := func(value js.Value) *io.SectionReader {
		file := &blob{file: value, size: int64(value.Get("size").Float()), pieces: shared}
		return io.NewSectionReader(file, 0, file.size)
	}
	for i := range data {
		data[i] = open(files.Index(i))
	}
	page := submission.Page{Anchors: builtIn.Certificates, Last: last}
	if pack := message.Get("pack"); pack.Truthy() {
		page.Pack = open(pack)
	}
	job := &submission.Job{Progress: func(done, total int) { post("progress", []any{done, total}) }}
	attachment := bufio.NewWriterSize(pieceWriter{}, pieceBytes)
	answer, err := page.Answer(context.Background(), job, request, data, attachment)
	if err := errors.Join(err, attachment.Flush(), shared.failure); err != nil {
		return nil, err
	}
	return json.Marshal(answer)
}
