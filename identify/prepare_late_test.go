package identify

import (
	"testing"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/model"
)

func TestLateEndsAreCut(t *testing.T) {
	for _, load := range []float64{1.5, 4.5} {
		tr := logFrom(t, callCentre().WithArrivalRate(load/180), 3000)
		for row := 0; row < tr.Len(); row += 40 {
			tr.Service[row] += 2000
		}
		p := prepare(tr, Pins{})
		if !p.agents.Single || p.agents.Overlap > 0.002 || !warns(p.warnings, "had begun the next") {
			t.Errorf("load %v: overlap %v, warnings %q", load, p.agents.Overlap, p.warnings)
		}
		wantWithin(t, "mean service", p.log.MeanService, 180, 0.08)
	}
}

func TestChatsAreNotLateEnds(t *testing.T) {
	for _, load := range []float64{1, 2, 3, 8} {
		m := callCentre().WithArrivalRate(load / 180)
		m.Servers, m.Slots = 4, &model.Slots{Limit: 2}
		tr := logFrom(t, m, 3000)
		if overruns := evidence.NewLog(tr).Overruns(); len(overruns.Rows) == 0 || overruns.Late() {
			t.Errorf("load %v: %d overlaps, taken for late ends: %v", load, len(overruns.Rows), overruns.Late())
		}
	}
}

func TestAFewLateEndsAreOnlyNamed(t *testing.T) {
	tr := logFrom(t, callCentre(), 3000)
	for row := 0; row < tr.Len(); row += 40 {
		tr.Service[row] += 60
	}
	p := prepare(tr, Pins{})
	if !sameValues(p.log.Service, tr.Service) || !warns(p.warnings, "kept as logged") {
		t.Errorf("overlap %v, warnings %q", p.agents.Overlap, p.warnings)
	}
}

func TestLateEndsNearTheirThresholds(t *testing.T) {
	for _, c := range []struct {
		overruns, freed, stillHolding, besideIdle int
		want                                      bool
	}{
		{15, 20, 14, 0, true},
		{16, 20, 14, 0, false},
		{10, 20, 15, 20, false},
		{10, 19, 0, 11, true},
		{10, 19, 0, 10, false},
	} {
		o := evidence.Overruns{
			Rows: make([]evidence.Overrun, c.overruns), Starts: 100, Overlapping: 20,
			Freed: c.freed, StillHolding: c.stillHolding, BesideIdle: c.besideIdle,
		}
		if o.Late() != c.want {
			t.Errorf("%+v: late is %v", c, o.Late())
		}
	}
}
