package sign

import (
	"bufio"
	"errors"
	"fmt"

	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/reader"
)

var errContainer = errors.New("it is an ASiC container, which can be validated but not changed")

// zipRefusal says why a ZIP has no signature to take up. It does not open the ZIP.
func zipRefusal(in *bufio.Reader) error {
	refusal := format.Refuse(in)
	foreign, isForeign := errors.AsType[*reader.ForeignError](refusal)
	if isForeign && foreign.Kind.Type == filetype.ASiC {
		return errContainer
	}
	return fmt.Errorf("it is %w", refusal)
}
