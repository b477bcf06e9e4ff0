package report

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

func render(tb testing.TB, write func(io.Writer, *analysis.Run) error, run *analysis.Run) string {
	tb.Helper()
	var out bytes.Buffer
	if err := write(&out, run); err != nil {
		tb.Fatal(err)
	}
	return out.String()
}

// wantText ignores how the text was wrapped.
func wantText(t *testing.T, text string, phrases ...string) {
	t.Helper()
	text = strings.Join(strings.Fields(text), " ")
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from %.1500s", phrase, text)
		}
	}
}

func filesIn(t *testing.T, dir string) []string {
	t.Helper()
	var names []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return names
}

func TestSummaryAnswersInPlainWords(t *testing.T) {
	wantText(t, render(t, Summary, invented("sales")),
		"The model predicts well", "3 of 1,003 rows skipped",
		"M/M/6+M. Calls arrive at random: 108 calls an hour on average. Service takes 180 s on average, with 6 agents.",
		"Mean wait: 37.7 s", "Mean wait 41.3 s 39 s 25 s 21 min", "Typical hourly error 8.0% 40% >999%",
		"To have 80% answered within 20 s in every interval you need 15 agent-hours", "against 12 now (+25%)", "The peak is 8 agents, at 10:00")
}

func TestSummaryOfAFewQueuesAlsoAnswersForTheLargest(t *testing.T) {
	wantText(t, render(t, Summary, invented("sales", "billing")), "billing M/M/6+M 1,000 37.7 s 61.2% 8 8.0% good", "sales, the largest", "15 agent-hours")
}

func TestSummarySaysFirstThatNothingPredictsWell(t *testing.T) {
	for _, names := range [][]string{{"a"}, {"a", "b"}} {
		run := invented(names...)
		for _, q := range run.Queues {
			q.Selection.Trust = "poor"
		}
		if got := render(t, Summary, run); !strings.HasPrefix(got, "No model predicts") && !strings.HasPrefix(got, "The model was not shown to predict well") {
			t.Errorf("the summary starts %.80q", got)
		}
	}
}

func TestWordsAndUnitsSuitTheLog(t *testing.T) {
	run := invented("api")
	q := &run.Queues[0]
	q.Observed[plan.MeanWait] = 0.0677
	wantText(t, render(t, Summary, run), "Mean wait: 0.1 s", "hung up")

	run.Kind, q.Data.MeanService, q.AnswerWithin = trace.Requests, new(0.07), 0.05
	page := render(t, HTML, run)
	wantText(t, page, "67.7 ms", "Started within 50 ms", "6 workers")
	for _, word := range []string{"agent", "caller", "Hung up"} {
		if strings.Contains(page, word) {
			t.Errorf("a report on requests speaks of %q", word)
		}
	}
}

func TestPredictionsAreNeverRoundedToAllOrNothing(t *testing.T) {
	for value, want := range map[float64]string{0: "0%", 0.0004: "<0.1%", 0.0463: "4.6%", 0.612: "61%", 0.996: "99.6%", 0.99996: ">99.9%", 1: "100%"} {
		if got := roughShare(value); got != want {
			t.Errorf("%g is written %s, want %s", value, got, want)
		}
	}
}

func TestFiguresThatTheLogDoesNotHoldAreMarkedOrWithheld(t *testing.T) {
	run := invented("api")
	q := &run.Queues[0]
	q.Structure.WaitsInferred = true
	wantText(t, render(t, Summary, run), "Mean wait: 37.7 s (inferred)", "hung up: 10.2%;")

	// Patience has a median of 208 s, but no wait came near it.
	q.PatienceShape = &analysis.Shape{Times: []float64{1, 30}}
	q.GapShape = &analysis.Shape{Times: []float64{0, 1}, Survival: []float64{0.03, 0}}
	q.Structure.Gaps = &estimate.Ranking{Best: estimate.Fit{Distribution: q.Model.Service}}
	wantText(t, render(t, HTML, run), "9.5% would give up within 30 s", "shorter than one tick")
}

func TestSectionsThatTheLogCannotSupportSayWhy(t *testing.T) {
	run := invented("all")
	run.Queues[0] = analysis.Result{Queue: "all", Data: run.Queues[0].Data,
		Structure:   identify.Structure{Missing: "The log has no service times."},
		Unavailable: map[string]string{"what_if": "there is no model to vary"}}
	page := render(t, HTML, run)
	wantText(t, page, "This log supports no queueing model.",
		`Validation</h2> <p class="note">The log has no service times.`, `What if</h2> <p class="note">There is no model to vary.`)
	if strings.Contains(page, "<svg") {
		t.Error("a chart was drawn from nothing")
	}
}

var hostileNames = []string{
	`<script>alert(1)</script>`, `=cmd|' /C calc'!A0`, "../../escape", "red\x1b[31m\u202e\nline", "\xff\xfe", strings.Repeat("長い名前", 100),
}

func TestTextFromALogStaysText(t *testing.T) {
	runs := []*analysis.Run{invented(hostileNames...)}
	for _, name := range hostileNames {
		run := invented(name)
		run.Queues[0].Warnings, run.Input.Files[0].Path = []string{name}, name
		runs = append(runs, run)
	}
	for _, run := range runs {
		summary, page := render(t, Summary, run), render(t, HTML, run)
		if strings.ContainsAny(summary+page, "\x1b\u202e") || strings.Count(page, "<script>") != 1 {
			t.Errorf("queue %q is not inert", run.Queues[0].Queue)
		}
		for line := range strings.SplitSeq(summary, "\n") {
			if columns(line) > 100 {
				t.Errorf("%d columns: %s", columns(line), line)
			}
		}
	}
	wantText(t, render(t, IntervalsCSV, runs[0]), ` '=cmd|`)
	dir := t.TempDir()
	if err := Write(filepath.Join(dir, "a", "out"), runs[0]); err != nil {
		t.Fatal(err)
	}
	if files := filesIn(t, dir); len(files) != 5+len(hostileNames) || len(filesIn(t, filepath.Join(dir, "a", "out", "models"))) != len(hostileNames) {
		t.Errorf("wrote %q", files)
	}
}

func TestWriteRefusesAModelFileOutsideItsFolderAndWritesNothing(t *testing.T) {
	for _, name := range []string{"../x.json", "/tmp/x.json", "models/../../x.json", `models/..\..\x.json`, "result.json", "models/x.sh", "models/a.json"} {
		run, dir := invented("a", "b"), t.TempDir()
		run.Queues[1].ModelFile = name
		if err := Write(filepath.Join(dir, "out"), run); err == nil || !strings.Contains(err.Error(), "model_file") {
			t.Errorf("%s: got error %v", name, err)
		}
		if files := filesIn(t, dir); len(files) > 0 {
			t.Errorf("%s: wrote %q", name, files)
		}
	}
}

func TestWriteReplacesNothingWhenOneFileFails(t *testing.T) {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "report.pdf"), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := Write(dir, invented("a")); err == nil || len(filesIn(t, dir)) > 0 {
		t.Errorf("got error %v and files %q", err, filesIn(t, dir))
	}
}

func TestManyQueuesGetAnOverviewAndAFewFullSections(t *testing.T) {
	var names []string
	for i := range 500 {
		names = append(names, fmt.Sprint("branch-", i))
	}
	run := invented(names...)
	run.Failures = map[string]string{"broken": "out of luck"}
	page, summary := render(t, HTML, run), render(t, Summary, run)
	wantText(t, page, "predicts well for 500 of 501 queues", ">branch-499<", `<a href="#queue-1">branch-0</a>`, "--queue NAME", "Out of luck.")
	if got := strings.Count(page, `class="explorer"`); got != fullQueues {
		t.Errorf("%d queues are drawn in full", got)
	}
	wantText(t, summary, "485 smaller queues", "Queue broken was not analysed")
	if lines := strings.Count(summary, "\n"); lines > 32 {
		t.Errorf("the summary has %d lines", lines)
	}
}

func TestANetworkShowsItsRoutesAndBottleneck(t *testing.T) {
	run := invented("desk", "expert")
	service := run.Queues[0].Model.Service
	run.NetworkFile, run.Network = "models/network.json", &identify.Journeys{
		Model: model.Model{Routing: [][]float64{{0, 0.3}, {0, 0}}, Stations: []model.Station{
			{Name: "desk", Service: service, Servers: 6, Arrivals: model.Arrivals{Rate: 0.02}}, {Name: "expert", Service: service, Servers: 2}}},
		Stations:   []identify.StationLoad{{Name: "desk", Utilisation: 0.6}, {Name: "expert", Utilisation: 0.9}},
		Bottleneck: "expert", EndToEnd: identify.Estimate{Value: 312, Unit: "seconds"}, Predicted: new(301.0),
	}
	wantText(t, render(t, Summary, run), "takes 312 s on average (the model gives 300 s). The bottleneck is expert.")
	wantText(t, render(t, HTML, run), "the exit (70%) and expert (30%)", "Chart: The busiest stations")
	dir := t.TempDir()
	if err := Write(dir, run); err != nil {
		t.Fatal(err)
	}
	if m, err := model.Read(filepath.Join(dir, "models", "network.json")); err != nil || len(m.Stations) != 2 {
		t.Errorf("read %d stations, error %v", len(m.Stations), err)
	}
	run.NetworkFile = "../network.json"
	if Write(dir, run) == nil {
		t.Error("a network file outside the folder was written")
	}
}

func TestAnEmptyRunStillDraws(t *testing.T) {
	dir := t.TempDir()
	if err := Write(dir, &analysis.Run{}); err != nil {
		t.Fatal(err)
	}
	got, want := filesIn(t, dir), []string{"intervals.csv", "intervals.parquet", "report.html", "report.pdf", "result.json"}
	if !slices.Equal(got, want) {
		t.Errorf("wrote %q", got)
	}
}
