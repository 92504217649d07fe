package sign

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// randomImage has the header and trailer of a format, and chunks of noise between them.
func randomImage(random *rand.Rand, model []byte) []byte {
	magic, frame := testpki.Split(model)
	chunks := [][]byte{frame[0]}
	for range 1 + random.IntN(4) {
		data := make([]byte, random.IntN(40))
		for i := range data {
			data[i] = byte(random.Uint32())
		}
		if random.IntN(4) == 0 { // Data that looks like chunks is still data.
			data = append(testpki.Chunk("dSIG", nil), testpki.Chunk("IEND", nil)...)
		}
		chunk := testpki.Chunk([]string{"IDAT", "JDAT", "tEXt", "dsig", "DSIG", "prVt"}[random.IntN(6)], data)
		chunk[len(chunk)-1] ^= byte(random.IntN(2)) // A wrong CRC is no concern of a signer.
		chunks = append(chunks, chunk)
	}
	return testpki.Join(magic, append(chunks, frame[len(frame)-1])...)
}

func TestRandomStreamsInRandomNestings(t *testing.T) {
	o := newOffice(t)
	signers := []*testpki.Identity{o.Signer, o.CA.Signer(testpki.Cert{Key: testpki.Ed25519Key()}), o.CA.Signer(testpki.Cert{Key: testpki.RSAKey(2048, 0)})}
	trust := o.options(cades.LevelBB).Trust
	trust.Time = o.now
	v := must(verify.New(t.Context(), trust))
	verdictOf := func(file []byte) policy.Verdict {
		return v.Verify(t.Context(), verify.Input{Reader: bytes.NewReader(file)}).Verdict
	}
	for seed := range uint64(testenv.Rounds(16)) {
		random := rand.New(rand.NewPCG(seed, 0))
		// nest returns the file in further pairs, and how many signatures they hold.
		nest := func(file []byte, pairs int) (_ []byte, signatures int) {
			for range pairs {
				first := random.IntN(len(signers))
				chosen, job := signers[first:first+1+random.IntN(len(signers)-first)], Job{Replace: random.IntN(5) == 0}
				if job.Replace {
					signatures = 0
				}
				file, signatures = o.do(signs, o.options(levels[random.IntN(4)], chosen...), job, file), signatures+len(chosen)
			}
			return file, signatures
		}
		image, embedded := randomImage(random, [][]byte{testpki.PNG(), testpki.JNG()}[random.IntN(2)]), 0
		if random.IntN(3) == 0 {
			image, embedded = nest(image, random.IntN(2))
			image = testpki.MNG(randomImage(random, testpki.JNG()), image)
		}
		file, signatures := nest(image, 1+random.IntN(3))
		found := o.passes(trust, file, "")
		if len(found.Signatures) != signatures+embedded {
			t.Fatalf("seed %d: %d signatures, want %d", seed, len(found.Signatures), signatures+embedded)
		}
		bare := file
		for range found.Signatures[0].Layer {
			bare = unwrapped(bare)
		}
		if !bytes.Equal(bare, image) {
			t.Fatalf("seed %d: the image's own bytes changed", seed)
		}

		// Each sealed byte of a small chunk is changed in turn, and some of each large one.
		magic, chunks := testpki.Split(file)
		for i, chunk := range chunks {
			if i == 1 || i == len(chunks)-2 {
				continue // The outermost pair is the seal itself.
			}
			for at := 0; at < len(chunk); at += 1 + random.IntN(1+len(chunk)/64*8) {
				changed := slices.Clone(chunks)
				changed[i] = slices.Clone(chunk)
				changed[i][at] ^= byte(1 + random.IntN(255))
				if got := verdictOf(testpki.Join(magic, changed...)); got != policy.Failed {
					t.Errorf("seed %d: %s after a change to byte %d of chunk %d", seed, got, at, i)
				}
			}
		}
	}
}
