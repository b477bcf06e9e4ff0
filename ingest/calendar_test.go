package ingest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/trace"
)

func calendarOf(t *testing.T, text string) ([]trace.Event, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "calendar.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadCalendar(path)
}

func TestCalendarAsSaved(t *testing.T) {
	want := []trace.Event{{Date: "2026-12-25", Name: "closed"}, {Date: "2026-03-02", Name: "mailing, spring"}}
	for _, text := range []string{
		"date,event\n2026-12-25,closed\n2026-03-02,\"mailing, spring\"\n",
		"\ufeffEvent;Date\r\n closed ;25.12.2026\r\n\r\nmailing, spring;02.03.2026",
	} {
		if got, err := calendarOf(t, text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	if got, err := calendarOf(t, "date,event\n"); err != nil || len(got) > 0 {
		t.Errorf("a calendar without rows gives %v, %v", got, err)
	}
	if got, err := calendarOf(t, "date,event\n2026-12-25,closed\n"); err != nil || !slices.Equal(got, want[:1]) {
		t.Errorf("a calendar of one row gives %v, %v", got, err)
	}
}

func TestBadCalendars(t *testing.T) {
	for text, want := range map[string]string{
		"when,what\n2026-12-25,closed\n":                                   "needs the columns date and event",
		"date,event\n2026-12-25,closed\n2026-02-30,closed\n2026-12-26,x\n": `line 3, column "date"`,
		"date,event\n2026-12-25,\n2026-12-26,closed\n":                     `line 2, column "event"`,
		"date,event\n01/02/2026,closed\n03/04/2026,closed\n":               "year first",
	} {
		if _, err := calendarOf(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
