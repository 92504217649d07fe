package browser

import (
	"context"
	"flag"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

var screenshots = flag.String("screenshots", "", "save a picture of each state of the pages in this `folder`")

// policyMenu gives what the menu shows, and whether it is fixed.
const policyMenu = `(menu => [menu.value, menu.disabled])(document.querySelector("#policy"))`

// A pageTab is a tab with the page for people with no terminal.
type pageTab struct{ tab }

// openPage fails its test on an exception, a breach of the page's policy, or a request beyond its address.
func openPage(t *testing.T, browser context.Context, address string) pageTab {
	ctx, cancel := chromedp.NewContext(browser)
	var lock sync.Mutex
	var faults []string
	err := chromedp.Listen(ctx, func(event any) {
		lock.Lock()
		defer lock.Unlock()
		switch event := event.(type) {
		case *network.EventRequestWillBeSent:
			url := event.Request.URL
			if !strings.HasPrefix(url, "data:") && !strings.HasPrefix(url, "blob:") && url != address && url != address+"page/answer" {
				faults = append(faults, url)
			}
		case *log.EventEntryAdded:
			if event.Entry.Source != "network" { // A refusal by the service is no fault of the page.
				faults = append(faults, event.Entry.Text)
			}
		case *runtime.EventExceptionThrown:
			faults = append(faults, event.ExceptionDetails.Exception.Description)
		}
	})
	t.Cleanup(func() {
		cancel()
		lock.Lock()
		defer lock.Unlock()
		if len(faults) > 0 {
			t.Errorf("the page did this: %q", faults)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	d := pageTab{tab{t: t, ctx: ctx}}
	d.do(chromedp.EmulateViewport(1100, 800), chromedp.Navigate(address))
	d.settle()
	return d
}

func (d pageTab) settle() {
	d.t.Helper()
	d.until(`document.querySelector("#outcome").dataset.busy === "false"`)
}

func (d pageTab) choose(input string, paths ...string) {
	d.t.Helper()
	d.await(`(window.chosen = false, document.addEventListener("change", () => window.chosen = true, {once: true}))`)
	d.do(chromedp.SetUploadFiles(chromedp.CSS(input), paths))
	d.until("window.chosen")
	d.settle()
}

func (d pageTab) add(paths ...string) {
	d.t.Helper()
	d.choose("input#files", paths...)
}

func (d pageTab) click(selector string) {
	d.t.Helper()
	d.do(chromedp.Click(chromedp.CSS(selector)))
	d.settle()
}

func (d pageTab) set(selector, value string) {
	d.t.Helper()
	d.await(`(e => { e.value = "` + value + `"; e.dispatchEvent(new Event("change", {bubbles: true})) })(document.querySelector("` + selector + `"))`)
	d.settle()
}

func (d pageTab) wantVerdicts(want string) {
	d.t.Helper()
	d.want(`[...document.querySelectorAll("[data-verdict]")].map(e => e.dataset.verdict)`, want)
}

func (d pageTab) wantText(selector, want string) {
	d.t.Helper()
	if got := d.await(`(e => e.checkVisibility() ? e.innerText : "")(document.querySelector("` + selector + `"))`); !strings.Contains(got, want) {
		d.t.Errorf("%s has no %q in %.600q", selector, want, got)
	}
}

// state checks that the page fits a phone and labels its controls, and saves its pictures if asked.
func (d pageTab) state(name string) {
	d.t.Helper()
	d.want(`[...document.querySelectorAll("input, select")].filter(e => !e.labels.length && !e.ariaLabel).length`, "0")
	d.shoot(name)
	d.do(chromedp.EmulateViewport(360, 740))
	d.want(`document.documentElement.scrollWidth <= 360`, "true")
	d.shoot(name + "-phone")
	d.do(chromedp.EmulateViewport(1100, 800))
}
