package files

import (
	"bytes"
	"os"
	"sync"
)

var (
	pipesMutex sync.Mutex
	pipes      map[string]func() ([]byte, error) // nil until RememberPipes
)

// RememberPipes lets Read take a pipe, such as the shell's <(...), as often as a file. It is for a command
// only: in a program that runs for long, a named pipe may deliver new data.
func RememberPipes() {
	pipesMutex.Lock()
	defer pipesMutex.Unlock()
	pipes = map[string]func() ([]byte, error){}
}

// readOnce returns what read gives for the path, or for a remembered pipe what it gave the first time.
func readOnce(path string, read func() ([]byte, error)) ([]byte, error) {
	if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() {
		return read()
	}
	pipesMutex.Lock()
	if pipes != nil {
		if pipes[path] == nil {
			pipes[path] = sync.OnceValues(read)
		}
		read = pipes[path]
	}
	pipesMutex.Unlock()
	data, err := read()
	return bytes.Clone(data), err
}
