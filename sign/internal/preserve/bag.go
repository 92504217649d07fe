package preserve

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// A bagPlace says where a folder lies with regard to BagIt bags (RFC 8493, 2).
type bagPlace struct {
	bag       string // the base of a bag that it lies in, if there is one
	inPayload bool
}

// placeOf looks at each folder above, after links. The folder itself need not exist yet.
func placeOf(folder string) (place bagPlace) {
	below := ""
	for folder := resolved(folder); ; folder = filepath.Dir(folder) {
		if _, err := os.Stat(filepath.Join(folder, "bagit.txt")); err == nil {
			place = bagPlace{bag: folder, inPayload: strings.EqualFold(below, "data")}
		}
		if place.inPayload || folder == filepath.Dir(folder) {
			return place
		}
		below = filepath.Base(folder)
	}
}

// resolved makes a path absolute, and follows the links in as much of it as exists.
func resolved(path string) string {
	path, _ = filepath.Abs(path) // It fails only with no working folder, where nothing can be written either.
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if path == filepath.Dir(path) {
		return path
	}
	return filepath.Join(resolved(filepath.Dir(path)), filepath.Base(path))
}

// CheckOutsidePayload refuses a folder in a bag's payload, whose manifest lists every file (RFC 8493, 3).
func CheckOutsidePayload(folder string) error {
	if place := placeOf(folder); place.inPayload {
		return fmt.Errorf("%s lies in the payload of %s: %w", folder, place.bag, ErrInBag)
	}
	return nil
}

// checkOutsideBag also refuses a record beside a tag file, so that a bag is left wholly as it is.
// A folder of records may lie in a bag, outside its payload.
func (r *run) checkOutsideBag(it *item) error {
	folder := filepath.Dir(it.record)
	known, ok := r.bags.Load(folder)
	if !ok {
		known, _ = r.bags.LoadOrStore(folder, placeOf(folder))
	}
	place := known.(bagPlace)
	besideItsFile := folder == filepath.Dir(it.file) && !it.evidence
	besideTagFile := place.bag != "" && besideItsFile
	if place.inPayload || besideTagFile {
		return fmt.Errorf("its record would lie in %s: %w", place.bag, ErrInBag)
	}
	return nil
}
