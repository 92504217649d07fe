package browser

import (
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/testing/testreport"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
	"github.com/pngdsig/pngdsig/verify/render/preview"
)

func pageOf(t *testing.T, report *verify.Report) string {
	var page strings.Builder
	if err := render.Write(&page, render.HTML, report, render.Options{Picture: preview.From(nil)}); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func TestReport(t *testing.T) {
	browser := startChromium(t)
	t.Run("one file", func(t *testing.T) {
		b := openTab(t, browser, pageOf(t, testreport.On(t, "longterm/vintage-renewed.png")))
		b.want(`getComputedStyle(document.querySelector(".opening")).display`, "flex") // The policy admits the style.
		b.want(`document.images[0].naturalWidth > 0`, "true")
		b.want(`document.querySelector(".answers").getBoundingClientRect().bottom < innerHeight`, "true")
		t.Run("print", func(t *testing.T) {
			text := tab{t: t, ctx: b.ctx}.printed()
			for _, want := range []string{"Passed", "timestamp.imprint", "container.crc", "Page 1 of"} {
				if !strings.Contains(text, want) {
					t.Errorf("there is no %q in %.1500s", want, text)
				}
			}
		})
		b.fitsAPhone()
	})
	t.Run("hostile text", func(t *testing.T) {
		b := openTab(t, browser, pageOf(t, testreport.Hostile()))
		b.want(`document.querySelectorAll("script, img, [onerror], [src], [style], a:not([href^='#'])").length`, "0")
		b.want(`document.querySelector("summary b").innerText.replace("↗ ", "").replace(location.host, "127.0.0.1:1")`, plaintext.Line(testreport.HostileText))
		b.fitsAPhone()
	})
}
