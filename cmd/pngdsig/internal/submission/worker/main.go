//go:build js && wasm

// Command worker is the validator of the stand-alone page. It runs in a web worker, and answers
// each message {request, anchors, files} with messages of progress and then {answer} or {failure}.
package main

import (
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
	for message := range messages {
		encoded, err := answer(message)
		if err != nil {
			post("failure", err.Error())
			continue
		}
		post("answer", string(encoded))
	}
}

func post(name string, value any) { js.Global().Call("postMessage", map[string]any{name: value}) }

func answer(message js.Value) ([]byte, error) {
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
	for i := range data {
		file := &blob{file: files.Index(i), size: int64(files.Index(i).Get("size").Float()), pieces: shared}
		data[i] = io.NewSectionReader(file, 0, file.size)
	}
	job := &submission.Job{Progress: func(done, total int) { post("progress", []any{done, total}) }}
	answer, err := submission.Page{Anchors: builtIn.Certificates}.Answer(context.Background(), job, request, data)
	if err != nil {
		return nil, err
	}
	return json.Marshal(answer)
}
