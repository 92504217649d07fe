package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
)

const clients = 32

// serviceLoad keeps the clients busy with scans of three verdicts, beside one slow upload and one that is cut off.
func (b *bench) serviceLoad() (err error) {
	o, err := b.newOffice("load", rsaPKI())
	if err != nil {
		return err
	}
	blank := testpki.SizedPNG(511, 512, idatBytes)
	good := o.scan(blank, 0)
	magic, chunks := testpki.Split(good)
	altered := testpki.Join(magic, slices.Insert(chunks, 2, testpki.Chunk("tEXt", []byte("Title\x00Added")))...)
	scans := map[policy.Verdict][]byte{policy.Passed: good, policy.Failed: altered, policy.Unsigned: blank}
	verdicts := append(slices.Repeat([]policy.Verdict{policy.Passed}, 8), policy.Failed, policy.Unsigned)
	s, err := b.startService(o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.stop()) }()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var answered atomic.Int64
	failures := make([]error, clients+2)
	var running sync.WaitGroup
	repeat := func(client int, request func(turn int) error) {
		running.Go(func() {
			for turn := client; ctx.Err() == nil && failures[client] == nil; turn++ {
				failures[client] = request(turn)
			}
		})
	}
	for client := range clients {
		repeat(client, func(turn int) error {
			defer answered.Add(1)
			want := verdicts[turn%len(verdicts)]
			return s.post(bytes.NewReader(scans[want]), want)
		})
	}
	repeat(clients, func(int) error { return s.post(slowReader{Reader: bytes.NewReader(good)}, policy.Passed) })
	repeat(clients+1, func(int) error { return s.cutOff(good) })
	began := time.Now()
	memory := s.watchMemory(b.load)
	rate := float64(answered.Load()) / time.Since(began).Seconds()
	cancel()
	running.Wait()
	fmt.Fprintf(b.out, "\nThe service under %d clients for %s, with B-LT scans of 256 KiB\n  %.0f requests a second\n  highest memory in each quarter: %s, %s, %s, %s\n",
		clients, b.load, rate, mebibytes(memory[0]), mebibytes(memory[1]), mebibytes(memory[2]), mebibytes(memory[3]))
	if b.load >= time.Minute && memory[3] > memory[1]*5/4 { // A shorter run is still warming up.
		failures = append(failures, errors.New("the memory is not flat"))
	}
	return errors.Join(failures...)
}

func (s *service) watchMemory(during time.Duration) (quarters [4]int64) {
	const samples = 25
	for i := range len(quarters) * samples {
		time.Sleep(during / time.Duration(len(quarters)*samples))
		quarters[i/samples] = max(quarters[i/samples], s.memory("VmRSS"))
	}
	return quarters
}

// A slowReader gives about 160 KiB a second.
type slowReader struct{ io.Reader }

func (r slowReader) Read(p []byte) (int, error) {
	time.Sleep(50 * time.Millisecond)
	return r.Reader.Read(p[:min(len(p), 8<<10)])
}

// cutOff sends a third of what it announces, and hangs up.
func (s *service) cutOff(scan []byte) error {
	time.Sleep(100 * time.Millisecond)
	conn, err := net.Dial("tcp", s.address)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(conn, "POST /v1/verify HTTP/1.1\r\nHost: localhost\r\nContent-Type: %s\r\nContent-Length: %d\r\n\r\n%s%s", formType, 3*len(scan), formHead, scan)
	return errors.Join(err, conn.Close())
}

func (b *bench) largeUpload() (err error) {
	o, err := b.newOffice("upload", rsaPKI())
	if err != nil {
		return err
	}
	if _, err := b.writeLargeScan(o, "upload.png"); err != nil {
		return err
	}
	scan, err := os.Open(b.path("upload.png"))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, scan.Close(), os.Remove(scan.Name())) }()
	s, err := b.startService(o)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.stop()) }()
	began := time.Now()
	if err := s.post(scan, policy.Passed); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "\nOne upload of %d MiB to the service\n  %.3f s, %s\n", b.largeMiB, time.Since(began).Seconds(), mebibytes(s.memory("VmHWM")))
	return nil
}
