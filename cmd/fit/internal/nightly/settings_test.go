package nightly

import (
	"fmt"
	"math/rand/v2"
	"os"
	"testing"
	"time"
	_ "time/tzdata"

	"go.yaml.in/yaml/v3"

	"github.com/queuefit/queuefit/trace"
)

func TestBadSettingsAreNamed(t *testing.T) {
	s := site{t, t.TempDir()}
	for settings, want := range map[string]string{
		"":                                       "there are no jobs",
		"keep_night: 3" + oneJob:                 `unknown key "keep_night"; did you mean "keep_nights"?`,
		"keep_nights: -1" + oneJob:               "cannot be negative",
		oneJob + "    target: 80/20":             `unknown key "jobs[0].target"; did you mean "targets"?`,
		oneJob + "    input: {zon: UTC}":         `"jobs[0].input.zon"; did you mean "zone"?`,
		oneJob + "    input: {zone: Mars}":       "jobs[0]: input: ",
		oneJob + "    input: {to: '2026-01-01'}": "use window_days and --date",
		oneJob + "    targets: [fast]":           `target "fast"`,
		oneJob + "    pin: {servers: -1}":        "jobs[0]: pin",
		oneJob + "    closed: [sundy]":           `did you mean "sunday"?`,
		oneJob + "    out: out":                  "a folder of its own",
		"# caf\xe9\njobs: [{name: caf\xe9}]":     "line 2 is not in UTF-8",
		"jobs: [{files: a}]":                     "needs a name",
		"jobs: [{name: a}]":                      "needs files",
		"jobs: [{name: a, files: '-'}]":          "is not a file",
		"jobs: [{name: a, files: 'x-%H.csv'}]":   `"%H" is not a date pattern`,
		"jobs: [{name: index.html, files: a}]":   "would take the place of",

		"jobs: [{name: a, files: a, window_days: 0}]":      "window_days must be from 1",
		"jobs: [{name: a, files: a}, {name: a, files: b}]": `jobs[1]: another job is also named "a"`,
		"jobs: [{name: a, files: a}, {name: A, files: b}]": `overlaps that of job "a"`,
	} {
		s.write("nightly.yaml", settings)
		_, err := ReadSettings(s.path("nightly.yaml"), "")
		s.contains(fmt.Sprint(err), s.path("nightly.yaml"), want)
	}
}

func TestPathsStartFromTheSettings(t *testing.T) {
	s := site{t, t.TempDir()}
	s.write("etc/nightly.yaml", "metrics: ../fit.prom\njobs: [{name: a, files: a}, {name: b, files: b, out: bee}]")
	got, err := ReadSettings(s.path("etc/nightly.yaml"), "")
	s.must(err)
	s.equal("paths", []string{got.Metrics, got.Jobs[0].Out, got.Jobs[1].Out}, []string{s.path("fit.prom"), s.path("etc/out/a"), s.path("etc/bee")})
}

func TestDates(t *testing.T) {
	s := site{TB: t}
	s.equal("pattern", date("2024-03-01").plus(-1).fill("%Y/%m/%d-%y%j-{date}-100%%*"), "2024/02/29-24060-2024-02-29-100%*")
	santiago, err := time.LoadLocation("America/Santiago")
	s.must(err)
	s.equal("a day without midnight", date("2026-09-06").in(santiago).Format(time.DateTime), "2026-09-06 01:00:00")
	now := time.Date(2026, 3, 1, 2, 0, 0, 0, time.UTC)
	s.equal("nights", []date{nightAt("", now), nightAt("today", now), nightAt("yesterday", now.In(santiago))}, "[2026-02-28 2026-03-01 2026-02-27]")
}

func TestLaterRosterWins(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	hour := func(n int) time.Time { return time.Unix(int64(3600*n), 0) }
	random := func(servers float64) (roster trace.Roster) {
		for at := r.IntN(4); at < 24; at += r.IntN(3) {
			end := at + 1 + r.IntN(6)
			roster, at = append(roster, trace.Shift{Start: hour(at), End: hour(end), Servers: servers}), end
		}
		return roster
	}
	for range 200 {
		older, newer := random(1), random(2)
		joined := overlaid(older, newer)
		for n := range 32 {
			from, to := hour(n), hour(n+1)
			got, want := joined.Mean(from, to), max(older.Mean(from, to), newer.Mean(from, to))
			if got != want {
				t.Fatalf("hour %d has %v servers, want %v; %v under %v", n, got, want, older, newer)
			}
		}
	}
}

func TestExampleSettingsAreValid(t *testing.T) {
	s := site{t, t.TempDir()}
	manifest, err := os.ReadFile("../../../../docs/examples/cronjob.yaml")
	s.must(err)
	var configMap struct{ Data map[string]string }
	s.must(yaml.Unmarshal(manifest, &configMap))
	s.write("nightly.yaml", configMap.Data["nightly.yaml"])
	for _, path := range []string{s.path("nightly.yaml"), "../../../../docs/examples/nightly.yaml", "../../../../fixtures/nightly.yaml"} {
		_, err := ReadSettings(path, "")
		s.must(err)
	}
}
