package testenv

import (
	"iter"
	"testing"
)

// shortStep is how many times less work a test does under -short. It is odd, so that a test which
// flips bit i%8 of byte i still flips each bit.
const shortStep = 7

// Slow skips the test under -short. The cause completes "this test is slow, since it".
func Slow(t testing.TB, cause string) {
	t.Helper()
	if testing.Short() {
		t.Skipf("this test is slow, since it %s", cause)
	}
}

// Sample yields each item with its index, or only every seventh under -short.
func Sample[T any](items []T) iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		for i, item := range items {
			leftOut := testing.Short() && i%shortStep != 0
			if !leftOut && !yield(i, item) {
				return
			}
		}
	}
}

// Rounds returns n, or a seventh of it under -short, rounded up.
func Rounds(n int) int {
	if testing.Short() {
		return (n + shortStep - 1) / shortStep
	}
	return n
}
