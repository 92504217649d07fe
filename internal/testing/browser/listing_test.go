package browser

import (
	"fmt"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testreport"
	"github.com/pngdsig/pngdsig/policy"
)

const (
	shownFiles   = `[...document.querySelectorAll(".file > summary > b, p.file > b")].filter(b => b.checkVisibility()).map(b => b.innerText.split("/").pop())`
	shownHeading = `[...document.querySelectorAll("#files > h2")].filter(h => h.checkVisibility()).map(h => h.innerText)`
	openAll      = `document.querySelectorAll("details").forEach(d => d.open = true)`
	// greenOutside counts the green elements that are no part of an original.
	greenOutside = `[...document.querySelectorAll("[data-verdict], [data-verdict] *")].filter(e => getComputedStyle(e).color === "rgb(26, 99, 53)" && !e.closest(".original")).length`
)

func (b tab) follow(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func TestListing(t *testing.T) {
	browser := startChromium(t)
	t.Run("filter", func(t *testing.T) {
		b := openTab(t, browser, pageOf(t, testreport.On(t, "container/good.png", "revocation/revoked.png", "container/pixel-changed.png", "container/cut-off.png")))
		b.want(shownFiles, "pixel-changed.png,cut-off.png,revoked.png,good.png")
		b.shoot("all")
		b.follow(".counts .failed a")
		b.want(shownFiles, "pixel-changed.png,cut-off.png")
		b.want(shownHeading, "Failed: 2 of 4 files")
		b.follow(`.reasons [href="#only-r3"]`)
		b.want(shownFiles, "cut-off.png")
		b.want(shownHeading, "The file or its signature is not in the required form, so failed: 1 of 4 files")
		b.want(`[document.querySelector(".filtered").checkVisibility(), document.querySelector(".group h3").checkVisibility()]`, "true,false")
		b.want(`(top => top >= 0 && top < innerHeight)(document.querySelector(":target").getBoundingClientRect().top)`, "true")
		b.shoot("reason")
		b.follow(`td [href="#only-m0"]`)
		b.want(shownFiles, "pixel-changed.png")
		b.follow(`td [href="#only-s1"]`)
		b.want(shownFiles, "revoked.png")
		b.follow(`td [href="#file-1"]`) // It needs renewal.
		b.want(`[document.querySelector(".passed .file .answers").checkVisibility(), `+shownHeading+`]`, "true,Files")

		b.do(chromedp.Focus(chromedp.CSS(`nav [href="#files"]`)))
		for _, class := range []string{"failed", "indeterminate", "passed", "r3", "r2", "r1"} {
			b.do(chromedp.KeyEvent(kb.Tab))
			b.want(`document.activeElement.hash`, "#only-"+class)
		}
		b.do(chromedp.KeyEvent(kb.Enter))
		b.until(`location.hash === "#only-r1"`)
		b.want(shownFiles, "revoked.png")
		b.follow(`nav [href="#files"]`)
		b.follow("#brief")
		b.wantPrinted("revoked.png", "container.crc")
		b.fitsAPhone()
	})
	t.Run("warnings", func(t *testing.T) {
		report := testreport.On(t, "container/good.png")
		good := report.Files[0]
		report.Files = slices.Repeat(report.Files, 30)
		for i := range 120 {
			warned := good
			warned.Path = fmt.Sprintf("warned-%d.png", i)
			warned.Checks = append(slices.Clip(good.Checks), policy.Check{Status: policy.CheckWarning, Message: fmt.Sprintf("Warning number %d.", i)})
			report.Files = append(report.Files, warned)
		}
		b := openTab(t, browser, pageOf(t, report))
		b.want(`document.querySelector("details.file b").innerText`, "warned-0.png")
		b.follow(`.counts [href="#only-warned"]`)
		b.want(shownHeading, "Passed, with warnings: 120 of 150 files")
		b.want(`[...document.querySelectorAll(".warned .file")].filter((e, i) => e.textContent.includes("Warning number " + i + ".")).length`, "120")
		b.want(`document.querySelector(".group:not(.warned)").checkVisibility()`, "false")
		b.shoot("warned")
	})
	t.Run("no green and no cut number", func(t *testing.T) {
		retouched := testenv.Root("testdata", "mishaps", "exiftool-three.png")
		for _, names := range [][]string{{retouched}, {"container/changed-then-resigned.png"}, {retouched, "container/changed-then-resigned.png", "revocation/revoked.png"}} {
			b := openTab(t, browser, pageOf(t, testreport.On(t, names...)))
			b.do(chromedp.EmulateViewport(390, 740))
			b.want("("+openAll+", "+greenOutside+")", "0")
			b.want(`document.querySelectorAll("[data-verdict] .tag.passed, .original").length > 0`, "true")
			b.want(`[...document.querySelectorAll("td.number")].filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.innerText)`, "")
			if len(names) == 1 && names[0] == retouched {
				b.shoot("phone")
			}
		}
		b := openTab(t, browser, pageOf(t, testreport.On(t, "container/good.png")))
		b.want(greenOutside+" > 0", "true")
	})
}
