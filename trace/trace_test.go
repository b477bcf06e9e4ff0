package trace

import (
	"math"
	"slices"
	"testing"
	"time"
)

func sample() *Trace {
	return &Trace{
		Origin:  time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC),
		Arrival: []float64{30, 10, 20, 10},
		Wait:    []float64{3, 1, 2, 4},
		Service: []float64{7, 5, math.NaN(), 6},
		Outcome: []Outcome{Served, Served, Abandoned, Served},
		Server:  Labels{IDs: []uint32{1, 2, 0, 1}, Names: []string{"", "a", "b"}},
	}
}

func TestSortMovesWholeRowsAndKeepsTies(t *testing.T) {
	tr := sample()
	tr.Sort()
	if !slices.Equal(tr.Wait, []float64{1, 4, 2, 3}) || tr.Server.Name(0) != "b" || tr.Outcome[2] != Abandoned {
		t.Fatalf("rows came apart: %+v", tr)
	}
	if tr.ResponseAt(0) != 6 || tr.ResponseAt(2) != 2 {
		t.Errorf("responses %v and %v, want 6 and 2", tr.ResponseAt(0), tr.ResponseAt(2))
	}
}

func TestPartsKeepAbsentColumnsAbsent(t *testing.T) {
	tr := sample()
	tr.Sort()
	for name, part := range map[string]*Trace{
		"between": tr.Between(20, 31),
		"split":   tr.Split([][]uint32{{0, 1}, {2, 3}})[1],
		"filter":  tr.Filter(func(i int) bool { return tr.Arrival[i] >= 20 }),
	} {
		if !slices.Equal(part.Wait, []float64{2, 3}) || part.Response != nil || part.Queue.Present() {
			t.Errorf("%s: %+v", name, part)
		}
	}
}

func TestClockAndRoster(t *testing.T) {
	tr := sample()
	at := tr.Time(86400 + 3600.25)
	if tr.Seconds(at) != 90000.25 || WeekSeconds(at) != 90000.25 {
		t.Errorf("Tuesday 01:00:00.25 came back as %v", at)
	}
	roster := Roster{{tr.Time(0), tr.Time(100), 2}, {tr.Time(150), tr.Time(300), 4}}
	if got := roster.Mean(tr.Time(50), tr.Time(250)); got != 2.5 {
		t.Errorf("mean on duty %v, want 2.5", got)
	}
}
