package ingest

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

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
