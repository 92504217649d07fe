// Package browser holds the tests that need Chromium or Firefox. It is a module of its own, so that chromedp stays
// out of the go.sum of those who use the library. Its go.work supplies the main module, whose
// TestInChromium runs every test here.
package browser

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

// startChromium returns a browser that ends with the test.
func startChromium(t *testing.T) context.Context {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Tool(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium does not start as root otherwise.
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 8*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	browser, cancel := chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	if err := chromedp.Do(browser); err != nil {
		t.Fatal(err)
	}
	return browser
}

// A tab shows one page, and fails its test on any other request or any message to the console.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// openTab serves a page on loopback and opens it.
func openTab(t *testing.T, browser context.Context, page string) tab {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte(page)) }))
	// Should the hostile text ever become markup, it asks this server for its image.
	page = strings.ReplaceAll(page, "127.0.0.1:1/", server.Listener.Addr().String()+"/")
	server.Start()
	ctx, cancel := chromedp.NewContext(browser)
	var lock sync.Mutex
	var seen []string
	err := chromedp.Listen(ctx, func(event any) {
		lock.Lock()
		defer lock.Unlock()
		switch event := event.(type) {
		case *network.EventRequestWillBeSent:
			if !strings.HasPrefix(event.Request.URL, "data:") {
				seen = append(seen, event.Request.URL)
			}
		case *log.EventEntryAdded:
			seen = append(seen, event.Entry.Text)
		case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown:
			seen = append(seen, "a script ran")
		}
	})
	t.Cleanup(func() {
		cancel()
		server.Close()
		lock.Lock()
		defer lock.Unlock()
		if len(seen) != 1 || seen[0] != server.URL+"/" {
			t.Errorf("want the request for the page and nothing else, got %q", seen)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	b := tab{t: t, ctx: ctx}
	b.do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(server.URL))
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b tab) want(expression, want string) {
	b.t.Helper()
	if got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")")); err != nil || got != want {
		b.t.Errorf("%s: got %q, want %q (%v)", expression, got, want, err)
	}
}

func (b tab) fitsAPhone() {
	b.t.Helper()
	b.do(chromedp.EmulateViewport(360, 740))
	b.want(`(document.querySelectorAll("details").forEach(d => d.open = true), document.documentElement.scrollWidth <= 360)`, "true")
}

func (b tab) printed() string {
	tool := testenv.Tool(b.t, "pdftotext")
	path := filepath.Join(b.t.TempDir(), "report.pdf")
	pdf, err := chromedp.Run(b.ctx, chromedp.PrintToPDF(chromedp.PDFPreferCSSPageSize()))
	if err == nil {
		err = os.WriteFile(path, pdf, 0o600)
	}
	var text []byte
	if err == nil {
		text, err = exec.Command(tool, path, "-").Output()
	}
	if err != nil {
		b.t.Fatal(err)
	}
	return string(text)
}

// await returns what a script, or its promise, gives.
func (b tab) await(script string) string {
	b.t.Helper()
	got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("Promise.resolve("+script+").then(String)", chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%.200s: %v", script, err)
	}
	return got
}

func (b tab) until(condition string) {
	b.t.Helper()
	b.await(`new Promise((done, fail) => { const look = () => ` + condition + ` ? done() : setTimeout(look, 20); look(); setTimeout(fail, 120_000, "in vain") })`)
}

func (b tab) shoot(name string) {
	if *screenshots == "" {
		return
	}
	picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
	if err == nil {
		err = os.WriteFile(filepath.Join(*screenshots, strings.ReplaceAll(b.t.Name(), "/", "-")+"-"+name+".png"), picture, 0o600)
	}
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b tab) wantPrinted(present, absent string) {
	b.t.Run("print", func(t *testing.T) {
		if text := (tab{t: t, ctx: b.ctx}).printed(); !strings.Contains(text, present) || strings.Contains(text, absent) {
			t.Error(text)
		}
	})
}
