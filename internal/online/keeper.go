package online

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/pkix"
)

// A Keeper adds objects to an evidence folder. It is safe for concurrent use, and a nil one keeps nothing.
// An object is whole before the index names it, so a run may stop at any point.
type Keeper struct {
	folder string
	kept   sync.Map // by hash, what Keep was given

	mu  sync.Mutex
	err error
}

// OpenKeeper makes the folder, if need be.
func OpenKeeper(folder string) (*Keeper, error) {
	k := &Keeper{folder: folder}
	err := os.MkdirAll(folder, 0o777)
	if err == nil {
		err = k.appendToIndex(nil)
	}
	if err != nil {
		return nil, fmt.Errorf("evidence cannot be saved: %w", err)
	}
	return k, nil
}

var extensions = map[cades.ItemKind]string{cades.Certificate: kindCertificate, cades.CRL: kindCRL, cades.OCSP: kindResponse}

// Keep stores a certificate, a CRL or an OCSP response once, wherever it came from. Its SHA-256 is
// given in hexadecimal. Its line in the index has no URL.
func (k *Keeper) Keep(kind cades.ItemKind, sha256 string, der []byte) {
	if _, met := k.kept.LoadOrStore(sha256, true); met {
		return
	}
	stored, err := os.ReadFile(filepath.Join(k.folder, hashOf(der)+"."+extensions[kind]))
	if err != nil || !bytes.Equal(stored, der) {
		k.store(extensions[kind], "", der)
	}
}

func (k *Keeper) keepFetched(url string, evidence pkix.Evidence) {
	for _, c := range evidence.Certificates {
		k.store(kindCertificate, url, c.Raw)
	}
	for _, crl := range evidence.CRLs {
		k.store(kindCRL, url, crl.Raw)
	}
	for _, response := range evidence.Responses {
		k.store(kindResponse, url, response.Raw)
	}
}

func (k *Keeper) store(kind, url string, data []byte) {
	if k == nil {
		return
	}
	entry := indexEntry{SHA256: hashOf(data), URL: url, Fetched: time.Now().UTC().Truncate(time.Second)}
	entry.File = entry.SHA256 + "." + kind
	line, err := json.Marshal(entry)
	if err == nil {
		err = atomicfile.Write(filepath.Join(k.folder, entry.File), data)
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if err == nil {
		err = k.appendToIndex(append(line, '\n'))
	}
	if err != nil && k.err == nil {
		k.err = fmt.Errorf("evidence cannot be saved: %w", err)
	}
}

// appendToIndex makes one write, so that several runs can share a folder, and first ends a torn line.
func (k *Keeper) appendToIndex(line []byte) error {
	index, err := os.OpenFile(filepath.Join(k.folder, indexName), os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	last := []byte{'\n'}
	info, err := index.Stat()
	if err == nil && info.Size() > 0 {
		_, _ = index.ReadAt(last, info.Size()-1) // If this fails, at worst one more line is lost.
	}
	if last[0] != '\n' {
		line = append([]byte{'\n'}, line...)
	}
	_, err = index.Write(line)
	return errors.Join(err, index.Close())
}

// Failure returns why some object could not be stored, if any could not.
func (k *Keeper) Failure() error {
	if k == nil {
		return nil
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.err
}
