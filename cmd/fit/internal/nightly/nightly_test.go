package nightly

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/cmd/fit/internal/drift"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/trace"
)

func TestOnlyChangesAreComputedAgain(t *testing.T) {
	s := newSite(t, oneJob+"    roster: roster.csv\n")
	roster := "start,end,servers\n2026-03-02 00:00,2026-03-07 00:00,%d\n"
	s.write("roster.csv", fmt.Sprintf(roster, 3))
	s.equal("visits in the window", s.run("2026-03-05", Done).Night.Visits, 450)

	s.must(os.Chtimes(s.path("logs/2026-03-04.csv"), time.Now(), time.Now().Add(time.Hour)))
	s.write("logs/2026-03-06.csv", "outside the window")
	s.write("nightly.yaml", "keep_nights: 5"+s.read("nightly.yaml"))
	s.run("2026-03-05", Unchanged)

	for name, change := range map[string]func(){
		"a log of the same size": func() {
			s.write("logs/2026-03-04.csv", strings.Replace(s.read("logs/2026-03-04.csv"), ",1,", ",2,", 1))
		},
		"the roster":    func() { s.write("roster.csv", fmt.Sprintf(roster, 4)) },
		"the targets":   func() { s.write("nightly.yaml", s.read("nightly.yaml")+"    targets: 90/10\n") },
		"a pin":         func() { s.write("nightly.yaml", s.read("nightly.yaml")+"    pin: {servers: 3}\n") },
		"a lost result": func() { s.must(os.Remove(s.path("out/desk/2026-03-05/report.html"))) },
	} {
		t.Log(name)
		change()
		s.run("2026-03-05", Done)
		s.run("2026-03-05", Unchanged)
	}
	for _, set := range []func(*batch){func(b *batch) { b.Force = true }, func(b *batch) { b.Seed = 2 }} {
		b := s.batch("2026-03-05")
		set(b)
		s.equal("state", s.runBatch(b)[0].State, Done)
	}
}

func TestPastNightLeavesLaterOnesAlone(t *testing.T) {
	s := newSite(t, oneJob)
	for _, night := range []string{"2026-03-03", "2026-03-05", "2026-03-06"} {
		s.run(night, Done)
	}
	before := s.snapshot("out")
	past := s.batch("2026-03-04")
	past.now = func() time.Time { return time.Date(2026, 4, 1, 0, 0, 0, 0, time.UTC) }
	s.equal("scored against", s.runBatch(past)[0].Night.ScoredAgainst, "2026-03-03")
	s.run("2026-02-01", Failed)
	after := s.snapshot("out")
	for name, content := range before {
		if !strings.HasSuffix(name, indexFile) {
			s.equal(name, after[name], content)
		}
	}
	s.contains(after[indexFile], `href="desk/2026-03-04/report.html"`)
}

func TestFailureKeepsTheLastSuccess(t *testing.T) {
	s := newSite(t, oneJob)
	good := s.run("2026-03-06", Done)
	s.run("2026-03-07", Failed)
	s.contains(s.read("out/metrics.prom"), `queuefit_last_run_success{batch_job="desk"} 0`, `queuefit_rows{batch_job="desk"} 450`,
		fmt.Sprintf(`queuefit_last_success_timestamp_seconds{batch_job="desk"} %d`, good.Finished.Unix()))
	s.contains(s.read("out/index.html"), "The night of 2026-03-07 failed")
	s.equal("folders", s.list("out/desk"), "2026-03-06 history index.html latest status.json")
}

func TestRetentionRemovesOnlyWhatFitWrote(t *testing.T) {
	s := newSite(t, "keep_nights: 2\nkeep_history: 3"+oneJob)
	s.run("2026-03-02", Done)
	s.run("2026-03-03", Done)
	mine := map[string]string{
		"2026-03-02/notes.txt": "mine", "2026-03-02/models/tuned.json": "{}", "2026-03-02/report.html": "edited",
		"2020-01-01/report.html": "not a night", "history/2020-01-01.json": "not an entry", "notes.txt": "mine",
	}
	for name, text := range mine {
		s.write("out/desk/"+name, text)
	}
	for _, night := range []string{"2026-03-04", "2026-03-05", "2026-03-06"} {
		s.run(night, Done)
	}
	s.equal("folders", s.list("out/desk"), "2020-01-01 2026-03-02 2026-03-05 2026-03-06 history index.html latest notes.txt status.json")
	s.equal("history", s.list("out/desk/history"), "2020-01-01.json 2026-03-04.json 2026-03-05.json 2026-03-06.json")
	s.equal("the old night", len(s.snapshot("out/desk/2026-03-02")), 3)
	for name, text := range mine {
		s.equal(name, s.read("out/desk/"+name), text)
	}
	if index := s.read("out/index.html"); strings.Contains(index, "2026-03-04/report.html") || !strings.Contains(index, ">2026-03-04<") {
		t.Error("a night without its folder should be in the index, but not as a link")
	}

	// A night that is asked for is there afterwards, however old, and so are the files that it met.
	s.run("2026-03-02", Done)
	s.equal("the night run again", s.list("out/desk/2026-03-02"), "drift.json models night.json notes.txt report.html report.kept.html")
	s.equal("the edited report", s.read("out/desk/2026-03-02/report.kept.html"), "edited")
}

func TestNewerFormatIsRefusedUnharmed(t *testing.T) {
	for _, name := range []string{"history/2026-03-04.json", "2026-03-04/night.json", "2026-03-04/drift.json", statusFile} {
		s := newSite(t, "keep_nights: 1"+oneJob)
		s.run("2026-03-04", Done)
		later := `{"format": 2, "date": {"laid out": "anew"}}`
		s.write("out/desk/"+name, later)
		s.contains(s.run("2026-03-05", Failed).Error, "has format 2", "upgrade fit")
		s.equal(name, s.read("out/desk/"+name), later)
		s.equal("folders", s.list("out/desk"), "2026-03-04 history index.html latest status.json")
	}
}

func TestDamagedHistoryIsRestored(t *testing.T) {
	s := newSite(t, oneJob)
	s.run("2026-03-04", Done)
	entry := s.read("out/desk/history/2026-03-04.json")
	s.write("out/desk/history/2026-03-04.json", entry[:100])
	s.write("out/desk/status.json", "")
	s.run("2026-03-05", Done)
	s.equal("entry", s.read("out/desk/history/2026-03-04.json"), entry)
}

func TestBadFileIsNamedAndTheRestAnalysed(t *testing.T) {
	good := calls("2026-03-03", 150, 1, "sales")
	for name, content := range map[string]string{
		"binary":            "\x00\x01\x02\xff\xfe\x00 nothing",
		"cut-off gzip":      "\x1f\x8b\x08\x00\x00\x00",
		"an error page":     "<html><body>502 Bad Gateway</body></html>\n",
		"few rows, all bad": good[:strings.Index(good, "\n")+1] + "soon,1,2,sales\nlater,1,2,sales\nnever,1,2,sales\n",
	} {
		for _, bad := range []string{"logs/2026-03-03.csv", "logs/2026-03-04.csv"} {
			t.Log(name, bad)
			s := newSite(t, oneJob)
			s.write(bad, content)
			for range 2 {
				got := s.run("2026-03-05", Partial)
				s.equal("visits", got.Night.Visits, 300)
				s.equal("problems", len(got.Problems), 1)
				s.contains(got.Problems[0].String(), s.path(bad))
			}
			s.contains(s.read("out/metrics.prom"), `queuefit_last_success_timestamp_seconds{batch_job="desk"} 0`)
		}
	}
}

func TestBadQueueOrJobDoesNotStopTheOthers(t *testing.T) {
	s := newSite(t, "jobs:\n  - {name: gone, files: 'none/*.csv'}\n  - {name: faulty, files: logs, window_days: 1}\n  - {name: mixed, files: mixed.csv}\n  - {name: desk, files: logs}\n")
	s.write("mixed.csv", calls("2026-03-05", 50, 1, "sales", "doomed"))
	b := s.batch("2026-03-05")
	b.analyseLog = func(ctx context.Context, log *trace.Trace, input ingest.Summary, o analysis.Options) (*analysis.Run, error) {
		if log.Len() == 150 {
			panic("out of range")
		}
		return countVisits(ctx, log, input, o)
	}
	jobs := s.runBatch(b)
	s.equal("states", []State{jobs[0].State, jobs[1].State, jobs[2].State, jobs[3].State}, []State{Failed, Failed, Partial, Done})
	s.contains(jobs[0].Error, "the input is missing", "*.csv")
	s.contains(jobs[1].Error, "out of range")
	s.equal("problems", jobs[2].Problems, "[queue doomed: no model suits it]")
}

func TestStaleInput(t *testing.T) {
	const rolling = "jobs:\n  - name: desk\n    files: logs\n"
	for _, c := range []struct {
		name, settings, night string
		want                  State
		says                  string
	}{
		{"no file for the day", oneJob, "2026-03-07", Failed, "no visits on Saturday 2026-03-07, and its last is at 2026-03-06 10:5"},
		{"no file at all", oneJob, "2026-04-07", Failed, "the input is missing"},
		{"an old log", rolling, "2026-06-01", Failed, "the input is stale"},
		{"closed weekday", oneJob + "    closed: [Sat, sunday]\n", "2026-03-08", Done, ""},
		{"closed date", oneJob + "    closed: 2026-03-07\n", "2026-03-07", Done, ""},
		{"closed every year", oneJob + "    closed: [03-07]\n", "2026-03-07", Done, ""},
		{"stale before it closed", oneJob + "    closed: [sunday]\n", "2026-03-08", Failed, "Saturday 2026-03-07"},
		{"closed throughout", rolling + "    window_days: 1\n    closed: [sunday]\n", "2026-03-08", Closed, ""},
		{"closed by the roster", rolling + "    roster: roster.csv\n", "2026-03-07", Done, ""},
		{"roster at its end", rolling + "    roster: roster.csv\n", "2026-03-11", Failed, "Wednesday 2026-03-11"},
		{"no roster", rolling + "    roster: rota.csv\n", "2026-03-06", Failed, "no roster could be read from rota.csv"},
		{"one of two sources", "jobs: [{name: desk, files: [logs, 'west/{date}.csv']}]", "2026-03-06", Partial, "2026-03-06.csv"},
		{"named the morning after", oneJob + "    date_offset: 1\n", "2026-03-05", Done, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newSite(t, c.settings)
			s.write("roster.csv", "start,end,servers\n2026-03-02 00:00,2026-03-07 00:00,3\n2026-03-09 08:00,2026-03-09 17:00,3\n")
			got := s.run(c.night, c.want)
			s.contains(fmt.Sprint(got.Error, got.Problems), c.says)
		})
	}
}

func TestClosedWeekdayIsLearntButADeadFeedIsNot(t *testing.T) {
	s := newSite(t, "jobs: [{name: desk, files: logs}]")
	for _, day := range date("2026-03-21").ending(15) {
		if day.weekday() != time.Sunday && day != "2026-03-11" {
			s.write("logs/"+string(day)+".csv", calls(day, 150, 1, "sales"))
		}
	}
	s.run("2026-03-08", Failed) // the log has not yet passed a Sunday
	s.equal("warnings", s.run("2026-03-22", Done).Warnings, "[the window has no visits on 2026-03-11]")
	s.run("2026-03-29", Failed)
	s.run("2026-04-12", Failed)
	s.write("logs/spill.csv", calls("2026-03-23", 2, 1, "sales"))
	s.contains(s.run("2026-03-23", Failed).Error, "only 2 of the usual visits")
}

func TestDriftIsScoredOnUnseenDaysOnly(t *testing.T) {
	for _, window := range []string{"1", "3"} {
		s := newSite(t, strings.Replace(oneJob, "window_days: 3", "window_days: "+window, 1))
		s.write("logs/2026-03-06.csv", calls("2026-03-06", 150, 1.5, "sales"))
		for _, night := range []string{"2026-03-02", "2026-03-03", "2026-03-04"} {
			s.equal("alarms", s.run(night, Done).Night.Alarms(), 0)
		}
		report := s.run("2026-03-06", Done).Night.Queues[0].Drift
		s.equal("days", report.Days, map[string]string{"1": "[2026-03-06]", "3": "[2026-03-05 2026-03-06]"}[window])
		if a := report.Alarms; len(a) != 1 || a[0].Measure != drift.Service || a[0].Since != "2026-03-06" || *a[0].Change < 0.4 || *a[0].Change > 0.6 {
			t.Fatalf("alarms %+v, want one on a rise of half in service", a)
		}
		s.contains(s.read("out/metrics.prom"), `queuefit_drift_alarm{batch_job="desk",queue="sales",measure="service"} 1`)
		s.contains(s.read("out/index.html"), report.Alarms[0].Text)
	}
}

func TestPoolKeepsItsBaseline(t *testing.T) {
	s := newSite(t, "jobs: [{name: desk, files: 'logs/{date}*', window_days: 1, roster: roster.csv}]")
	s.write("roster.csv", "start,end,servers\n2026-03-02 00:00,2026-03-07 00:00,3\n")
	s.write("logs/2026-03-02-b.csv", calls("2026-03-02", 140, 1, "support"))
	s.write("logs/2026-03-03-b.csv", calls("2026-03-03", 160, 1, "support"))
	s.run("2026-03-02", Done)
	q := s.run("2026-03-03", Done).Night.Queues[0]
	s.equal("pool", []any{q.Name, q.Drift.Days}, "[all [2026-03-03]]")
	s.write("logs/2026-03-04-b.csv", calls("2026-03-04", 140, 1, "billing"))
	got := s.run("2026-03-04", Done)
	s.equal("another pool", []any{got.Night.Queues[0].Name, got.Night.Queues[0].Drift.Days}, "[all []]")
	s.contains(fmt.Sprint(got.Warnings), "watched afresh")
}

func TestNamesStayText(t *testing.T) {
	const name = `../<script>a"b\c:%d#?`
	s := newSite(t, fmt.Sprintf("jobs: [{name: %q, files: logs/2026-03-02.csv}]", name+"\n"))
	s.write("logs/2026-03-02.csv", calls("2026-03-02", 50, 1, name))
	got := s.run("2026-03-02", Done)
	s.equal("beside the output", s.list("."), "logs nightly.yaml out")
	index := s.read("out/index.html")
	if strings.Contains(index, "<script>a") || !within(got.Folder, s.path("out")) {
		t.Errorf("a name became markup or a path: %s", got.Folder)
	}
	s.read("out/" + regexp.MustCompile(`href="([^"]*report.html)"`).FindStringSubmatch(index)[1])

	const label = `[a-z_]+="(?:[^"\\\n]|\\[\\"n])*"`
	sample := regexp.MustCompile(`^(queuefit_[a-z_]+)\{` + label + `(?:,` + label + `)*\} -?[0-9.]+\n$`)
	metrics := s.read("out/metrics.prom")
	for line := range strings.Lines(metrics) {
		if parts := sample.FindStringSubmatch(line); line[0] != '#' && (parts == nil || metricHelp[strings.TrimPrefix(parts[1], "queuefit_")] == "") {
			t.Errorf("not a described sample: %q", line)
		}
	}
	s.contains(metrics, `{batch_job="../<script>a\"b\\c:%d#?\n",queue="../<script>a\"b\\c:%d#?",span="day"} 50`)
}

func TestBrokenLinkDoesNotHideItsFolder(t *testing.T) {
	s := newSite(t, "jobs: [{name: desk, files: logs}]")
	if err := os.Symlink("gone.csv", s.path("logs/link.csv")); err != nil {
		t.Skip(err)
	}
	got := s.run("2026-03-06", Partial)
	s.equal("visits", got.Night.Visits, 750)
	s.contains(fmt.Sprint(got.Problems), "link.csv")
}

func TestOwnResultsAreNotInput(t *testing.T) {
	s := newSite(t, "out: logs/out\njobs: [{name: desk, files: [logs, 'logs/*']}]")
	s.write("logs/.2026-03-07.csv.partial", "\x00")
	s.run("2026-03-06", Done)
	s.run("2026-03-06", Unchanged)
}
