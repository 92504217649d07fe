package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"time"
)

// launchVariable names the file for a launcher's measurement.
const launchVariable = "PNGDSIG_BENCH_MEASUREMENT"

// A measurement is what one command cost.
type measurement struct {
	Wall, CPU time.Duration
	Peak      int64 // resident bytes; 0 where the system does not tell
	Status    int
}

// launchIfAsked turns this process into a launcher, which measures the command in its arguments.
// A child's peak memory starts from its parent's, and the benchmark itself grows large.
func launchIfAsked() {
	report := os.Getenv(launchVariable)
	if report == "" {
		return
	}
	cmd := exec.Command(os.Args[1], os.Args[2:]...)
	cmd.Stdin = os.Stdin
	cmd.Stdout = os.Stdout
	cmd.Stderr = os.Stderr
	start := time.Now()
	err := cmd.Run()
	if state := cmd.ProcessState; state != nil {
		m := measurement{Wall: time.Since(start), CPU: state.UserTime() + state.SystemTime(), Peak: peakMemory(state), Status: state.ExitCode()}
		encoded, _ := json.Marshal(m) // Numbers always encode.
		err = os.WriteFile(report, encoded, 0o600)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}
