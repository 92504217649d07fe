// Package files reads files and streams within a limit. The packages below it write files.
package files

import (
	"fmt"
	"io"
	"os"

	"github.com/pngdsig/pngdsig/internal/limits"
)

// ReadAll reads r to its end, or refuses once the limit is passed.
func ReadAll(r io.Reader, limit limits.Limit) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit.Max)+1))
	if err != nil {
		return nil, err
	}
	if len(data) > limit.Max {
		return nil, limit
	}
	return data, nil
}

// Read is os.ReadFile within the limit. Its errors name the file.
func Read(path string, limit limits.Limit) ([]byte, error) {
	return readOnce(path, func() ([]byte, error) { return readFile(path, limit) })
}

func readFile(path string, limit limits.Limit) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > int64(limit.Max) {
		return nil, fmt.Errorf("%s: %w", path, limit)
	}
	// One buffer of the known size, so that a large CRL is not held twice.
	data := make([]byte, info.Size())
	if _, err := io.ReadFull(file, data); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	rest, err := ReadAll(file, limit) // A pipe states no size.
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return append(data, rest...), nil
}
