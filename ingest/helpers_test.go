package ingest

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/ingest/visitfile"
	"github.com/queuefit/queuefit/trace"
)

func fixture(name string) string { return filepath.Join("..", "fixtures", "formats", name) }

// saved writes each content to a file of its own, named a, b, c, ...
func saved(tb testing.TB, contents ...string) (paths []string) {
	tb.Helper()
	dir := tb.TempDir()
	for i, content := range contents {
		paths = append(paths, filepath.Join(dir, string(rune('a'+i))))
		if err := os.WriteFile(paths[i], []byte(content), 0o600); err != nil {
			tb.Fatal(err)
		}
	}
	return paths
}

// mustRead also checks what holds for every log.
func mustRead(tb testing.TB, options Options, paths ...string) (*trace.Trace, *Summary) {
	tb.Helper()
	t, summary, err := Read(tb.Context(), paths, options)
	if err != nil {
		tb.Fatal(err)
	}
	checkInvariants(tb, t, summary)
	return t, summary
}

func checkInvariants(tb testing.TB, t *trace.Trace, summary *Summary) {
	tb.Helper()
	counted := summary.Visits
	for reason, count := range summary.Skipped {
		counted += count
		if len(summary.Examples[reason]) == 0 || summary.Examples[reason][0].Line < 1 {
			tb.Errorf("no line is given for %q", reason)
		}
	}
	if counted != summary.Rows || summary.Visits != t.Len() {
		tb.Errorf("%d rows, but %d visits and %v", summary.Rows, t.Len(), summary.Skipped)
	}
	for i, at := range t.Arrival {
		if i > 0 && at < t.Arrival[i-1] || t.OutcomeAt(i) > trace.Errored {
			tb.Fatalf("row %d is out of order or has no outcome", i)
		}
		for _, column := range [][]float64{t.Wait, t.Service, t.Response, t.Ring} {
			if column != nil && column[i] < 0 {
				tb.Fatalf("row %d has a negative duration", i)
			}
		}
	}
}

func encoded(tb testing.TB, t *trace.Trace, extension string) string {
	tb.Helper()
	var out strings.Builder
	if err := visitfile.Encode(&out, extension, t); err != nil {
		tb.Fatal(err)
	}
	return out.String()
}

// wantVisits compares a trace with its CSV, whose lines may be indented.
func wantVisits(tb testing.TB, t *trace.Trace, want string) {
	tb.Helper()
	want = strings.TrimSpace(strings.ReplaceAll(want, "\t", ""))
	if got := strings.TrimSpace(encoded(tb, t, ".csv")); got != want {
		tb.Errorf("got\n%.2000s\nwant\n%.2000s", got, want)
	}
}

func wantCounts(tb testing.TB, got, want map[string]int) {
	tb.Helper()
	if !maps.Equal(got, want) {
		tb.Errorf("got %v, want %v", got, want)
	}
}

func wantError(tb testing.TB, err error, want string) {
	tb.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		tb.Errorf("got error %v, want one with %q", err, want)
	}
}

func wantWarning(tb testing.TB, summary *Summary, want string) {
	tb.Helper()
	if !strings.Contains(strings.Join(summary.Warnings, "\n"), want) {
		tb.Errorf("got warnings %q, want one with %q", summary.Warnings, want)
	}
}

// call is one visit to a centre of three agents.
type call struct {
	arrival       time.Time
	wait, service int
	agent         string
}

// simulatedCalls serves Poisson arrivals in order, in whole steps of so many seconds.
func simulatedCalls(count, step int) (calls []call) {
	random, origin := rand.New(rand.NewPCG(7, 8)), time.Date(2026, 3, 16, 8, 0, 0, 0, time.UTC)
	at, free := 0, []int{0, 0, 0}
	for range count {
		at += int(random.ExpFloat64() * 80)
		agent := slices.Index(free, slices.Min(free))
		start, service := max(at, free[agent]), 5+int(random.ExpFloat64()*180)
		free[agent] = start + service
		arrival := origin.Add(time.Duration(at*step) * time.Second)
		calls = append(calls, call{arrival, (start - at) * step, service * step, fmt.Sprint("A", agent)})
	}
	return calls
}

// after is the stamp so many seconds after the arrival.
func (c call) after(seconds int, layout string) string {
	return c.arrival.Add(time.Duration(seconds) * time.Second).Format(layout)
}

// linesOf writes a line for each call.
func linesOf(calls []call, line func(i int, c call) string) string {
	var text strings.Builder
	for i, c := range calls {
		text.WriteString(line(i, c) + "\n")
	}
	return text.String()
}
