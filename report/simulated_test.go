package report

import (
	"bytes"
	"context"
	"fmt"
	"html"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/testenv"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// phonePrefix starts the id of every simulated caller.
const phonePrefix = "0715550"

// analyseMonth analyses a simulated month of a call centre with impatience and redials.
var analyseMonth = sync.OnceValues(func() (*analysis.Run, error) {
	centre := model.Model{
		Arrivals: model.Arrivals{Profile: &model.Profile{Step: 3 * 3600, Values: []float64{0, 0, 0, 0.03, 0.022, 0.012, 0, 0}}},
		Service:  dist.Spec{Distribution: dist.Erlang{Phases: 2, Rate: 0.01}},
		Patience: dist.Spec{Distribution: dist.Exponential{Rate: 0.005}},
		Retrial:  &model.Retrial{Probability: 0.4, Delay: dist.Spec{Distribution: dist.Exponential{Rate: 0.003}}},
		Servers:  6,
	}
	log, err := sim.Log(centre, sim.LogOptions{Seed: 1, Duration: 28 * 86400, Resolution: 1})
	if err != nil {
		return nil, err
	}
	log.Kind = trace.Calls
	for i := range log.Customer.Names {
		log.Customer.Names[i] = fmt.Sprint(phonePrefix, i)
	}
	return analysis.Log(context.Background(), log, ingest.Summary{}, analysis.Options{Seed: 1, Effort: 0.1})
})

func month(tb testing.TB) *analysis.Run {
	tb.Helper()
	run, err := analyseMonth()
	if err != nil {
		tb.Fatal(err)
	}
	return run
}

func pdfText(t *testing.T, run *analysis.Run) string {
	t.Helper()
	cmd := exec.Command(testenv.Program(t, "pdftotext"), "-raw", "-", "-")
	cmd.Stdin = strings.NewReader(render(t, PDF, run))
	text, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestAMonthHasEveryChartAndIsSmall(t *testing.T) {
	page := render(t, HTML, month(t))
	for _, chart := range []string{
		"Typical error on unseen data", "Demand by weekday and hour", "The typical day", "Autocorrelation of service times",
		"Histogram of service times", "Histogram of gaps", "Q-Q plot", "The tail", "Share still willing to wait", "Hazard of giving up",
		"Share of callers who came back", "How calls flow", "Mean wait, interval by interval", "Distribution of the wait",
		"Mean wait, by agents", "Mean wait, by demand", "Agents needed",
	} {
		wantText(t, page, `aria-label="Chart: `+chart)
	}
	if len(page) > 2<<20/fullQueues {
		t.Errorf("one queue takes %d bytes, so %d would pass 2 MB", len(page), fullQueues)
	}
	if bad := regexp.MustCompile(`NaN|\bInf\b|%!|` + phonePrefix).FindString(page); bad != "" {
		t.Errorf("the page holds %q", bad)
	}
}

func TestPDFHasAllTheTextOfThePage(t *testing.T) {
	run := month(t)
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), "") }
	text := squeeze(regexp.MustCompile(`Queue report · .*\s+Page \d+ of \d+`).ReplaceAllString(pdfText(t, run), ""))
	page := regexp.MustCompile(`(?s)<div class="explorer".*?\n|<svg class="narrow".*?</svg>`).ReplaceAllString(render(t, HTML, run), "")
	pieces := regexp.MustCompile(`>([^<]+)<`).FindAllStringSubmatch(page[strings.Index(page, "<main>"):strings.Index(page, "</main>")], -1)
	if len(pieces) < 500 {
		t.Fatalf("the page has only %d pieces of text", len(pieces))
	}
	tick := regexp.MustCompile(`^(\w{3} )?\d+ \w{3}$|^\d\d:\d\d$|^[\d.,]+( \w+|%)?$`) // these depend on a chart's width
	for _, piece := range pieces {
		if want := html.UnescapeString(piece[1]); !strings.Contains(text, squeeze(want)) && !tick.MatchString(want) {
			t.Errorf("the PDF lacks %q", want)
		}
	}
	if strings.Contains(text, phonePrefix) {
		t.Error("the PDF holds a caller's number")
	}
}

func TestPDFAnswersOnItsFirstPage(t *testing.T) {
	run := invented("Ουρά Очередь")
	run.Queues[0].Warnings = []string{"Mind the gap."}
	pages := strings.Split(strings.TrimSuffix(pdfText(t, run), "\f"), "\f")
	wantText(t, pages[0], "Queue report: Ουρά Очередь", "M/M/6+M", "37.7 s", "Mean wait 41.3 s 39 s 25 s 21 min", "15 agent-hours", "Mind the gap.")
	for i, page := range pages {
		wantText(t, page, fmt.Sprintf("Page %d of %d", i+1, len(pages)))
	}
	wantText(t, pages[len(pages)-1], "Seed 77", "v1.2.3", run.Input.Files[0].SHA256)
	wantText(t, strings.Split(pdfText(t, month(t)), "\f")[0], "you need")
}

func TestPDFHasABookmarkForEachSection(t *testing.T) {
	file := filepath.Join(t.TempDir(), "report.pdf")
	if err := os.WriteFile(file, []byte(render(t, PDF, invented("Очередь", "b"))), 0o666); err != nil {
		t.Fatal(err)
	}
	xml, err := exec.Command(testenv.Program(t, "pdftohtml"), "-xml", "-stdout", "-i", file).Output()
	if err != nil {
		t.Fatal(err)
	}
	_, outline, _ := strings.Cut(string(xml), "<outline>")
	wantText(t, outline, `<item page="1">Overview</item>`, `<item page="1">Queue: Очередь</item> <outline>`, ">Validation</item>", ">Method</item>")
}

func TestResultAloneGivesTheSameBytesAgain(t *testing.T) {
	first, second := t.TempDir(), t.TempDir()
	if err := Write(first, month(t)); err != nil {
		t.Fatal(err)
	}
	run, err := analysis.Read(filepath.Join(first, "result.json"))
	if err != nil {
		t.Fatal(err)
	}
	if err := Write(second, run); err != nil {
		t.Fatal(err)
	}
	names := filesIn(t, first)
	if len(names) != 7 {
		t.Errorf("wrote %q", names)
	}
	for _, name := range names {
		a, _ := os.ReadFile(filepath.Join(first, name))
		b, _ := os.ReadFile(filepath.Join(second, name))
		if len(a) == 0 || !bytes.Equal(a, b) {
			t.Errorf("%s differs", name)
		}
	}
}

func BenchmarkBothReportsOfAMonth(b *testing.B) {
	run := month(b)
	for b.Loop() {
		for _, write := range []func(io.Writer, *analysis.Run) error{HTML, PDF} {
			render(b, write, run)
		}
	}
}
