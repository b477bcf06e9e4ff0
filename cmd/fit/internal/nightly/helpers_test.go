package nightly

import (
	"context"
	"fmt"
	"io/fs"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// site is a folder with settings, logs and results.
type site struct {
	testing.TB
	folder string
}

const oneJob = `
jobs:
  - name: desk
    files: logs/%Y-%m-%d.csv
    window_days: 3
`

// newSite has logs from Monday 2 March 2026 to the Friday.
func newSite(t testing.TB, settings string) site {
	s := site{t, filepath.Join(t.TempDir(), "site [1]")}
	s.write("nightly.yaml", settings)
	for _, day := range date("2026-03-06").ending(5) {
		s.write("logs/"+string(day)+".csv", calls(day, 150, 1, "sales"))
	}
	return s
}

// calls is one day's log, with a mean service of about pace minutes.
func calls(day date, count int, pace float64, queues ...string) string {
	r := rand.New(rand.NewPCG(uint64(day.in(time.UTC).Unix()), 0))
	text := []byte("arrival,wait,service,queue\n")
	for i := range count {
		at := day.in(time.UTC).Add(8*time.Hour + time.Duration(i*3*3600/count+r.IntN(20))*time.Second)
		for _, queue := range queues {
			text = fmt.Appendf(text, "%s,%d,%.0f,\"%s\"\n", at.Format(time.DateTime), r.IntN(9), pace*(30+60*r.Float64()), strings.ReplaceAll(queue, `"`, `""`))
		}
	}
	return string(text)
}

func (s site) path(name string) string { return filepath.Join(s.folder, filepath.FromSlash(name)) }

func (s site) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s site) write(name, text string) {
	s.Helper()
	s.must(os.MkdirAll(filepath.Dir(s.path(name)), 0o777))
	s.must(os.WriteFile(s.path(name), []byte(text), 0o666))
}

func (s site) read(name string) string {
	s.Helper()
	data, err := os.ReadFile(s.path(name))
	s.must(err)
	return string(data)
}

// list names what is in a folder, but for the lock.
func (s site) list(name string) string {
	entries, _ := os.ReadDir(s.path(name))
	var names []string
	for _, entry := range entries {
		if entry.Name() != lockFile {
			names = append(names, entry.Name())
		}
	}
	return strings.Join(names, " ")
}

// snapshot is the content of every file below a folder, and the target of every link.
func (s site) snapshot(name string) map[string]string {
	s.Helper()
	files := map[string]string{}
	s.must(fs.WalkDir(os.DirFS(s.path(name)), ".", func(file string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type() == fs.ModeSymlink {
			files[file], err = os.Readlink(s.path(name + "/" + file))
		} else if err == nil && !entry.IsDir() && entry.Name() != lockFile {
			files[file] = s.read(name + "/" + file)
		}
		return err
	}))
	return files
}

// batch has a steady clock, and neither fits models nor draws reports.
func (s site) batch(night string) *batch {
	s.Helper()
	settings, err := ReadSettings(s.path("nightly.yaml"), "")
	s.must(err)
	return &batch{
		Options:  Options{Date: night, Seed: 1, Wait: time.Minute, Log: slog.New(slog.DiscardHandler)},
		settings: settings, analyseLog: countVisits, writeReports: writeCounts,
		now: func() time.Time { return date(night).plus(1).in(time.UTC).Add(2 * time.Hour) },
	}
}

func countVisits(_ context.Context, log *trace.Trace, input ingest.Summary, _ analysis.Options) (*analysis.Run, error) {
	run := &analysis.Run{Input: input, Failures: map[string]string{}}
	for _, pool := range identify.Pools(log) {
		if pool.Name == "doomed" {
			run.Failures[pool.Name] = "no model suits it"
			continue
		}
		run.Queues = append(run.Queues, analysis.Result{Queue: pool.Name, AnswerWithin: 5, Observed: plan.Figures{plan.MeanWait: 4}, Model: model.Model{Servers: 3}})
	}
	return run, nil
}

func writeCounts(folder string, run *analysis.Run) error {
	err := writeJSON(filepath.Join(folder, modelsFolder, "all.json"), run.Input.Rows)
	if err == nil {
		err = writeJSON(filepath.Join(folder, "report.html"), run.Input.Visits)
	}
	return err
}

func (s site) runBatch(b *batch) []Outcome {
	s.Helper()
	summary, err := b.run(context.Background())
	s.must(err)
	return summary.Jobs
}

// run checks the state of the first job.
func (s site) run(night string, want State) Outcome {
	s.Helper()
	got := s.runBatch(s.batch(night))[0]
	if got.State != want {
		s.Fatalf("night of %s is %s, want %s: %s %v", night, got.State, want, got.Error, got.Problems)
	}
	return got
}

func (s site) contains(text string, parts ...string) {
	s.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			s.Errorf("no %q in:\n%.3000s", part, text)
		}
	}
}

func (s site) equal(what string, got, want any) {
	s.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		s.Errorf("%s:\n got %.3000s\nwant %.3000s", what, fmt.Sprint(got), fmt.Sprint(want))
	}
}
