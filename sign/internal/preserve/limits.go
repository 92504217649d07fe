package preserve

import (
	"context"
	"fmt"
	"hash/crc32"
	"path/filepath"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/verify"
)

// manyTokens is where a record or a file begins to be validated before the record is written. The
// limits count a file, its sidecars and all their records together, so a record alone cannot tell.
const manyTokens = 32

func countTimestamps(signatures []policy.Signature) (count int) {
	for _, s := range signatures {
		count += len(s.Timestamps) + countTimestamps(s.CounterSignatures)
		for _, record := range s.EvidenceRecords {
			count += len(record.Timestamps)
		}
	}
	return count
}

// takeTurn keeps a file and its sidecars from being checked at once, each against the other's old
// record. It also holds the number of validations to Jobs.
func (r *run) takeTurn(file string) (done func()) {
	stem, _, _ := strings.Cut(strings.ToLower(filepath.Base(file)), ".")
	turn := &r.turns[crc32.ChecksumIEEE([]byte(stem))%uint32(len(r.turns))]
	turn.Lock()
	return turn.Unlock
}

// checkLimits refuses the new record, which lies at draft, if it takes its file past a limit.
func (r *run) checkLimits(ctx context.Context, it *item, draft string, token *tsa.Token) error {
	v, err := r.Open(r.timeAfter(token))
	if err != nil {
		return err
	}
	with := v.Verify(ctx, verify.Input{Path: it.file, Beside: &verify.Beside{Records: []string{draft}, Except: []string{it.record}}})
	if !isRefused(with) {
		return nil
	}
	if isRefused(v.Verify(ctx, inputOf(it, it.state == renewal))) {
		return ctx.Err() // The file is gone, or was past a limit already.
	}
	why := strings.ReplaceAll(with.Wording.String(), filepath.Base(draft), filepath.Base(it.record))
	return fmt.Errorf("%w: %s", ErrRecordFull, why)
}

// isRefused reports whether the validator gave the file up, or ran out of steps on it.
func isRefused(found verify.File) bool {
	return found.Verdict == policy.Error || found.Code == msg.PathSearchStopped(msg.Text{}).Code()
}
