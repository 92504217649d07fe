package serve

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/policy"
)

// counters add up the requests that have ended. Each map is keyed by the labels of a Prometheus sample,
// none of which holds text of a client's.
type counters struct {
	mu                          sync.Mutex
	requests, seconds, verdicts samples
	received, dated             int64
}

type samples map[string]float64

func newCounters() *counters {
	c := &counters{requests: samples{}, seconds: samples{}, verdicts: samples{}}
	for _, verdict := range []policy.Verdict{policy.Passed, policy.Failed, policy.Indeterminate, policy.Unsigned, policy.Error} {
		c.verdicts[verdictLabels(verdict)] = 0 // An alert on a rate needs the series from the start.
	}
	return c
}

func verdictLabels(verdict policy.Verdict) string { return fmt.Sprintf("{verdict=%q}", verdict) }

func (c *counters) add(x *exchange) {
	c.mu.Lock()
	defer c.mu.Unlock()
	labels := fmt.Sprintf(`{route=%q,status="%d"}`, x.route, x.status)
	c.requests[labels]++
	c.seconds[labels] += time.Since(x.began).Seconds()
	c.received += x.received
	c.dated += int64(x.dated)
	for verdict, files := range x.verdicts {
		c.verdicts[verdictLabels(verdict)] += float64(files)
	}
}

// An exposition is text in the format of Prometheus, version 0.0.4.
type exposition struct{ bytes.Buffer }

func (e *exposition) family(kind, name, help string, all samples) {
	fmt.Fprintf(e, "# HELP pngdsig_%s %s\n# TYPE pngdsig_%[1]s %[3]s\n", name, help, kind)
	for _, labels := range slices.Sorted(maps.Keys(all)) {
		fmt.Fprintf(e, "pngdsig_%s%s %s\n", name, labels, strconv.FormatFloat(all[labels], 'f', -1, 64))
	}
}

func (e *exposition) gauge(name, help string, value int64) {
	e.family("gauge", name, help, samples{"": float64(value)})
}

func (c *counters) expose(e *exposition) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e.family("counter", "requests_total", "Requests that have ended.", c.requests)
	e.family("counter", "request_seconds_total", "The time that those requests took.", c.seconds)
	e.family("counter", "received_bytes_total", "Bytes of uploads.", samples{"": float64(c.received)})
	e.family("counter", "files_total", "Files that were validated.", c.verdicts)
	e.family("counter", "dated_files_total", "Those passed files that are only dated, and not signed.", samples{"": float64(c.dated)})
}

// metrics answers GET /metrics, also while validation is refused.
func (s *service) metrics(x *exchange) error {
	trust, _ := s.Trust.current(x.r.Context(), s.log)
	st := s.statusOf(trust)
	lists, crls := st.lapsed()
	var failed int64
	if st.ReloadFailed {
		failed = 1
	}
	var e exposition
	s.counters.expose(&e)
	e.gauge("requests_in_flight", "Validations that are uploading, waiting or running.", int64(len(s.inFlight)))
	e.gauge("trust_loaded_timestamp_seconds", "When the trust in use was read.", st.LoadedAt.Unix())
	e.gauge("trust_reload_failed", "1 if the last reading of the trust failed.", failed)
	e.gauge("lapsed_trusted_lists", "Trusted lists in use that are past their next update.", int64(lists))
	e.gauge("lapsed_crls", "Issuers whose newest CRL in the evidence is past its next update.", int64(crls))
	if next := st.nextLapse(); !next.IsZero() {
		e.gauge("next_lapse_timestamp_seconds", "When the next trusted list or CRL lapses.", next.Unix())
	}
	return x.send("text/plain; version=0.0.4; charset=utf-8", e.Bytes())
}
