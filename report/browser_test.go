package report

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/testenv"
)

// browser is a headless Chromium that notes every request and console message.
type browser struct {
	ctx    context.Context
	mutex  sync.Mutex
	events []string
}

func startBrowser(t *testing.T) *browser {
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(testenv.Program(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := &browser{ctx: ctx}
	err := chromedp.Listen(ctx, func(event any) {
		b.mutex.Lock()
		defer b.mutex.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			b.events = append(b.events, e.Request.URL)
		case *log.EventEntryAdded:
			b.events = append(b.events, e.Entry.Text)
		case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown:
			b.events = append(b.events, fmt.Sprintf("%+v", e))
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// open shows a report. When the test ends, the page must be all that was fetched or logged.
func (b *browser) open(t *testing.T, run *analysis.Run, width int64) {
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(render(t, HTML, run)), 0o666); err != nil {
		t.Fatal(err)
	}
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
	b.do(t, chromedp.EmulateViewport(width, 900), chromedp.Navigate(address))
	t.Cleanup(func() {
		b.mutex.Lock()
		defer b.mutex.Unlock()
		if !slices.Equal(b.events, []string{address}) {
			t.Errorf("requests and console messages: %q", b.events)
		}
		b.events = nil
	})
}

func (b *browser) do(t *testing.T, steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		t.Fatal(err)
	}
}

func (b *browser) evaluate(t *testing.T, expression string) string {
	t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](expression))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// layoutFaults lists what a reader could not see, or a screen reader could not name.
const layoutFaults = `(() => {
  const faults = [], root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) faults.push("the page scrolls sideways");
  for (const figure of document.querySelectorAll("figure")) {
    const shown = [...figure.querySelectorAll("svg")].filter(svg => svg.checkVisibility());
    if (shown.length != 1 || !shown[0].ariaLabel || !figure.querySelector("figcaption").textContent) {
      faults.push("not one named chart: " + figure.firstChild.textContent);
      continue;
    }
    const frame = shown[0].getBoundingClientRect();
    for (const label of shown[0].querySelectorAll("text")) {
      const box = label.getBoundingClientRect();
      if (box.left < frame.left - 2 || box.right > frame.right + 2 || box.height < 8) faults.push("clipped or tiny: " + label.textContent);
    }
  }
  for (const link of document.querySelectorAll("a")) if (!document.querySelector(link.hash)) faults.push("dead link: " + link.hash);
  for (const input of document.querySelectorAll("input")) if (!input.labels.length) faults.push("a control has no label");
  return faults.join("; ");
})()`

func TestPageInABrowser(t *testing.T) {
	b := startBrowser(t)
	t.Run("what-if control", func(t *testing.T) {
		b.open(t, invented("sales"), 1280)
		for _, step := range []struct{ slider, key, want string }{
			{"#slider-1", kb.ArrowRight, "Agents: 1 more agent Demand: as now Mean wait 17 s now: 38 s Answered within 20 s 82%"},
			{"#slider-2", kb.ArrowRight, "Agents: 1 more agent Demand: +20% Mean wait 33 s"},
			{"#slider-1", kb.Home, "Agents: 1 fewer agent Demand: +20% Mean wait Overload"},
		} {
			b.do(t, chromedp.Focus(chromedp.CSS(step.slider)), chromedp.KeyEvent(step.key))
			wantText(t, b.evaluate(t, `document.querySelector(".explorer").innerText`), step.want)
		}
	})
	for name, run := range map[string]*analysis.Run{"month": month(t), "hostile names": invented(hostileNames...)} {
		t.Run("layout of "+name, func(t *testing.T) {
			b.open(t, run, 1280)
			for _, width := range []int64{1280, 720, 360} {
				b.do(t, chromedp.EmulateViewport(width, 900))
				if faults := b.evaluate(t, layoutFaults); faults != "" {
					t.Errorf("at %d pixels: %s", width, faults)
				}
			}
		})
	}
	t.Run("without scripts", func(t *testing.T) {
		if _, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}); err != nil {
			t.Fatal(err)
		}
		b.open(t, invented("sales"), 1280)
		wantText(t, b.evaluate(t, `document.body.innerText`), "The model predicts well", "The figures by agents")
		wantText(t, b.evaluate(t, `"control shown: " + document.querySelector(".explorer").checkVisibility()`), "control shown: false")
	})
}
