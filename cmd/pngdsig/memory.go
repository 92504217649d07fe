package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// softMemory is what the collector aims to stay under. Left alone, it lets the heap grow to twice what is in use.
	softMemory = 260 << 20
	// mostLive is the most that can be in use before that aim costs more time than it is worth.
	mostLive = 230 << 20
)

// restrainMemory keeps one large input from taking twice the memory that it needs. A run that needs more
// than mostLive, such as one with many jobs, is left to the collector's usual pace. GOMEMLIMIT overrides this.
func restrainMemory() {
	if os.Getenv("GOMEMLIMIT") == "" {
		setMemoryLimit(struct{}{})
	}
}

// setMemoryLimit runs again after each collection, which frees the object that it leaves behind.
func setMemoryLimit(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	if live[0].Value.Uint64() > mostLive {
		debug.SetMemoryLimit(math.MaxInt64)
	} else {
		debug.SetMemoryLimit(softMemory)
	}
	runtime.AddCleanup(new(*byte), setMemoryLimit, struct{}{})
}
