package listload

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

const site = "https://lists.example/"

func identity(name string) *testpki.Identity { return testpki.SelfSigned(testpki.Cert{Name: name}) }

var (
	first, second, third = identity("Signer 1"), identity("Signer 2"), identity("Signer 3")
	belgium, austria     = identity("BE Signer"), identity("AT Signer")
	ca                   = testpki.Root(testpki.Cert{})
)

// A web stands in for the network and for an evidence folder. No socket is opened.
type web map[string][]byte

func (w web) get(_ context.Context, url string) ([]byte, error) {
	if data, _ := w.saved(url); data != nil {
		return data, nil
	}
	return nil, errors.New("404 Not Found")
}

func (w web) saved(url string) ([]byte, error) { return w[strings.TrimPrefix(url, site)], nil }

func pointer(territory string, signer *testpki.Identity) testlist.Pointer {
	return testlist.Pointer{URL: site + territory, Territory: territory, Signers: []*testpki.Identity{signer}}
}

// ofLists returns a list of lists that names the signer of its next issue.
func ofLists(sequence int, next *testpki.Identity, pointers ...testlist.Pointer) testlist.List {
	self := pointer("EU", next)
	self.Type = testlist.OfLists
	return testlist.List{Type: testlist.OfLists, Sequence: sequence, Pointers: append(pointers, self)}
}

func national(territory string, sequence int) testlist.List {
	return testlist.List{Territory: territory, Sequence: sequence, Services: []testlist.Service{testlist.CA(ca)}}
}

func file(t *testing.T, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func config(t *testing.T, signer *testpki.Identity, sources ...string) Config {
	return Config{Sources: sources, Signers: testlist.Certificates(t, signer), Time: testpki.Date(2021, 1, 1)}
}

// expect loads the lists, and checks that the line of each holds its wanted text.
func expect(t *testing.T, c Config, want ...string) Result {
	t.Helper()
	result, err := Load(t.Context(), c)
	var got []string
	for _, l := range result.Lists {
		if l.List == nil {
			got = append(got, l.Problem.Error())
		} else {
			got = append(got, fmt.Sprintf("%v %s;%s", l.List, map[bool]string{false: "used", true: "superseded"}[l.Superseded], l.Warning))
		}
	}
	if err != nil || !slices.EqualFunc(got, want, strings.Contains) {
		t.Errorf("error %v\n got %q\nwant %q", err, got, want)
	}
	return result
}

func expectError(t *testing.T, c Config, parts ...string) {
	t.Helper()
	result, err := Load(t.Context(), c)
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) || len(result.Lists) > 0 {
			t.Errorf("error = %v, want %q", err, part)
		}
	}
}

func altered(data []byte) []byte {
	return []byte(strings.Replace(string(data), "Supervisory", "Other", 1))
}

func TestNamedLists(t *testing.T) {
	data := national("BE", 1).Sign(t, belgium)
	path := file(t, "be.xml", data)
	if got := expect(t, config(t, belgium, path, path), "BE no. 1 used"); len(got.Services()) != 1 || !got.Lists[0].Warning.IsZero() || got.Lists[0].Source != path {
		t.Errorf("%+v", got)
	}
	late := config(t, belgium, path)
	late.Time = testpki.End.Add(time.Second)
	expect(t, late, "past its next update (2061-01-01)")
	expect(t, config(t, belgium, file(t, "closed.xml", testlist.List{Closed: true}.Sign(t, belgium))), "was closed on 2020-01-01")
	expectError(t, config(t, austria, path), "be.xml", `"BE Signer"`, "as a signer of lists")
	expectError(t, config(t, belgium, file(t, "bad.xml", altered(data))), "bad.xml", "changed after signing")
	expectError(t, config(t, belgium, path+".absent"), "be.xml.absent")
	expectError(t, config(t, belgium, site+"BE"), site+"BE", "not fetched")
	large := file(t, "large.xml", nil)
	if err := os.Truncate(large, int64(limits.ListBytes.Max)+1); err != nil {
		t.Fatal(err)
	}
	expectError(t, config(t, belgium, large), "large.xml", limits.ListBytes.Error())
}

func TestOnlyTheLatestIssueCounts(t *testing.T) {
	older, newer := file(t, "1.xml", national("BE", 1).Sign(t, belgium)), file(t, "2.xml", national("BE", 2).Sign(t, belgium))
	got := expect(t, config(t, belgium, newer, older), "BE no. 2 used", "superseded;a later issue")
	if services := got.Services(); len(services) != 1 || services[0].List.Sequence != 2 {
		t.Errorf("services = %v", services)
	}
}

func TestVouching(t *testing.T) {
	eu := file(t, "eu.xml", ofLists(1, first, pointer("BE", belgium), pointer("AT", austria)).Sign(t, first))
	be := file(t, "be.xml", national("BE", 1).Sign(t, belgium))
	expect(t, config(t, first, be, eu), "BE no. 1 used", "EU no. 1 used", "not fetched")
	expect(t, config(t, first, eu, be), "EU no. 1 used", "BE no. 1 used", `"AT"`)

	renamed := belgium.Reissue(belgium, testpki.Cert{Name: "Another Name"})
	got := expect(t, config(t, first, file(t, "be.xml", national("BE", 1).Sign(t, renamed)), eu), "BE no. 1 used", "EU", "AT")
	if signer := got.Lists[0].List.Signer.String(); signer != `"BE Signer"` {
		t.Errorf("signer = %s, want the certificate that was vouched for", signer)
	}

	asListOfLists := ofLists(1, belgium)
	asListOfLists.Territory = "BE"
	pointing := national("AT", 1)
	pointing.Pointers = []testlist.Pointer{pointer("BE", second)}
	later := file(t, "later.xml", ofLists(2, first, pointer("BE", second)).Sign(t, first))
	for name, sources := range map[string][]string{
		"another state's signer":     {eu, file(t, "be.xml", national("BE", 1).Sign(t, austria))},
		"a state as a list of lists": {eu, file(t, "be.xml", asListOfLists.Sign(t, belgium))},
		"a national list's pointer":  {eu, file(t, "at.xml", pointing.Sign(t, austria)), file(t, "be.xml", national("BE", 1).Sign(t, second))},
		"a signer since dropped":     {eu, later, be},
		"an unverified parent":       {be, file(t, "eu.xml", ofLists(1, second, pointer("BE", belgium)).Sign(t, second))},
	} {
		t.Run(name, func(t *testing.T) { expectError(t, config(t, first, sources...), "be.xml", "not one of those named") })
	}
}

func TestNationalListsAndReplay(t *testing.T) {
	pdf, local := pointer("PT", belgium), pointer("NL", belgium)
	pdf.MIMEType, local.URL = "application/pdf", file(t, "nl.xml", national("NL", 1).Sign(t, belgium))
	w := web{
		"EU": ofLists(1, first, pointer("AT", austria), pointer("CZ", austria), pointer("DE", austria), pointer("FR", austria),
			pointer("HR", austria), local, pdf, pointer("BE", belgium)).Sign(t, first),
		"AT": national("AT", 1).Sign(t, austria),
		"CZ": altered(national("CZ", 1).Sign(t, austria)),
		"FR": national("FR", 1).Sign(t, first),
		"HR": national("BE", 9).Sign(t, austria),
		"BE": national("BE", 1).Sign(t, belgium),
	}
	want := []string{
		"EU no. 1 used", "AT no. 1 used", "changed after signing", `"DE" at "https://lists.example/DE": 404`,
		"not one of those named", "not what points to it", "not an http or https URL", "BE no. 1 used",
	}
	c := config(t, first, site+"EU")
	c.Get = w.get
	if services := expect(t, c, want...).Services(); len(services) != 2 {
		t.Errorf("%d services", len(services))
	}
	c.Get, c.Saved, want[3] = nil, w.saved, "not fetched"
	expect(t, c, want...)
	w["AT"], want[1] = altered(w["AT"]), "changed after signing"
	expect(t, c, want...)
	w["EU"] = altered(w["EU"])
	expectError(t, c, site+"EU", "changed after signing")
}

func TestPivots(t *testing.T) {
	current := ofLists(30, third, pointer("BE", belgium))
	current.Pivots = []string{site + "b.xml", site + "c.xml", site + "a.xml"}
	w := web{
		"c.xml": ofLists(10, second, pointer("AT", austria)).Sign(t, first),
		"b.xml": ofLists(20, third).Sign(t, second),
		"EU":    current.Sign(t, third),
		"BE":    national("BE", 1).Sign(t, belgium),
	}
	want := []string{"EU no. 30 used", "EU no. 20 superseded", "EU no. 10 superseded", "BE no. 1 used"}
	online, replay := config(t, first, site+"EU"), config(t, first, site+"EU")
	online.Get, replay.Saved = w.get, w.saved
	expect(t, online, want...)
	expect(t, replay, want...)

	eu, b, c := file(t, "eu.xml", w["EU"]), file(t, "b.xml", w["b.xml"]), file(t, "c.xml", w["c.xml"])
	expect(t, config(t, first, eu, b, c), want[0], want[1], want[2], "not fetched")
	expectError(t, config(t, first, eu, c), "eu.xml", "no pivot leads to it", "not fetched")

	midway := config(t, second, eu)
	midway.Get = w.get
	expect(t, midway, want[0], want[1], want[3])

	for name, change := range map[string]web{
		"retired signer":           {"EU": current.Sign(t, second)},
		"pivot by a stranger":      {"c.xml": ofLists(10, second).Sign(t, austria)},
		"altered pivot":            {"b.xml": altered(w["b.xml"])},
		"pivot for another signer": {"b.xml": ofLists(20, second).Sign(t, second)},
	} {
		t.Run(name, func(t *testing.T) {
			broken := config(t, first, site+"EU")
			broken.Get = func(ctx context.Context, url string) ([]byte, error) {
				if data, _ := change.saved(url); data != nil {
					return data, nil
				}
				return w.get(ctx, url)
			}
			expectError(t, broken, site+"EU", "not one of those named")
		})
	}
}

func TestFetchesAreFewAtATime(t *testing.T) {
	var pointers []testlist.Pointer
	var want []string
	for i := range 3 * fetchesAtOnce {
		pointers, want = append(pointers, pointer(fmt.Sprint("T", i), belgium)), append(want, fmt.Sprintf(`"T%d"`, i))
	}
	c := config(t, first, file(t, "eu.xml", ofLists(1, first, pointers...).Sign(t, first)))
	synctest.Test(t, func(t *testing.T) {
		var mutex sync.Mutex
		var running, most int
		count := func(step int) int {
			mutex.Lock()
			defer mutex.Unlock()
			running += step
			most = max(most, running)
			return running
		}
		c.Get = func(context.Context, string) ([]byte, error) {
			time.Sleep(time.Minute / time.Duration(count(1))) // Later ones end sooner.
			count(-1)
			return nil, errors.New("timed out")
		}
		expect(t, c, append([]string{"EU"}, want...)...)
		if most != fetchesAtOnce {
			t.Errorf("%d fetches at once", most)
		}
	})
	ctx, cancel := context.WithCancel(t.Context())
	c.Get = func(context.Context, string) ([]byte, error) { cancel(); return nil, ctx.Err() }
	if _, err := Load(ctx, c); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
}
