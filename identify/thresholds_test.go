package identify

import (
	"math"
	"testing"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/trace"
)

// steadyLog has a visit of 50 s each minute, none of which waits.
func steadyLog(visits int) *trace.Trace {
	tr := queuesLog(visits, 60, func(int) (string, string) { return "", "" })
	tr.Queue, tr.Server = trace.Labels{}, trace.Labels{}
	tr.Resolution, tr.DurationResolution, tr.Outcome = 1, 1, make([]trace.Outcome, visits)
	return tr
}

// gaveUp makes so many visits, ten rows apart, abandon after a wait.
func gaveUp(tr *trace.Trace, count int, wait float64) *trace.Trace {
	for k := range count {
		tr.Outcome[10*k], tr.Wait[10*k], tr.Service[10*k] = trace.Abandoned, wait, math.NaN()
	}
	return tr
}

func rostered(tr *trace.Trace, visits int) *trace.Trace {
	tr.Roster = trace.Roster{{Start: tr.Origin, End: tr.Time(tr.Arrival[visits]), Servers: 7}}
	return tr
}

func TestPartsOnEitherSideOfTheirThresholds(t *testing.T) {
	for name, c := range map[string]struct {
		part                 part
		below, above         *trace.Trace
		wantBelow, wantAbove Status
	}{
		"five at one wait are a time-out": {
			timeoutPart(), gaveUp(steadyLog(100), 4, 30), gaveUp(steadyLog(100), 5, 30), Absent, Found,
		},
		"five after no wait are balking": {
			balkingPart(), gaveUp(steadyLog(100), 4, 0), gaveUp(steadyLog(100), 5, 0), Absent, Found,
		},
		"one who gave up shows patience": {
			patiencePart(), steadyLog(100), gaveUp(steadyLog(100), 1, 30), Absent, Found,
		},
		"a population takes 50 arrivals": {
			populationPart(), steadyLog(fewestForPopulation - 1), steadyLog(fewestForPopulation), Unknown, Absent,
		},
		"a roster must cover half": {
			serversPart(), rostered(steadyLog(100), 49), rostered(steadyLog(100), 50), Unknown, Found,
		},
	} {
		below := examined(c.below, Pins{}, c.part).Status(c.part.key)
		above := examined(c.above, Pins{}, c.part).Status(c.part.key)
		if below != c.wantBelow || above != c.wantAbove {
			t.Errorf("%s: %s and %s, want %s and %s", name, below, above, c.wantBelow, c.wantAbove)
		}
	}
}

func TestAShapeTakesTenValues(t *testing.T) {
	for visits, ranked := range map[int]bool{fewestToRank - 1: false, fewestToRank: true} {
		if id := examined(steadyLog(visits), Pins{}, servicePart()); (id.Service != nil) != ranked {
			t.Errorf("%d services: %s", visits, id.Finding(partService).Evidence)
		}
	}
}

func TestPatienceByQueueNeedsBothScoreAndSize(t *testing.T) {
	for _, c := range []struct {
		z, ratio float64
		want     bool
	}{{4.5, 1.25, true}, {-4.5, 0.8, true}, {4.49, 2, false}, {9, 1.24, false}, {-9, 0.81, false}} {
		d := evidence.Discouragement{Z: c.z, HazardRatio: evidence.Interval{Value: c.ratio}}
		if discouraged(d) != c.want {
			t.Errorf("%+v is not %v", c, c.want)
		}
	}
}

func TestStaffingIsAPatternOnlyIfItSwings(t *testing.T) {
	for peak, want := range map[float64]Status{10.4: Absent, 10.5: Found} {
		tr := steadyLog(24 * 60)
		noon, end := tr.Time(calendar.Day/2), tr.Time(calendar.Day)
		tr.Roster = trace.Roster{{Start: tr.Origin, End: noon, Servers: 10}, {Start: noon, End: end, Servers: peak}}
		id := examined(tr, Pins{}, serversPart(), arrivalsPart(), staffingPart())
		if id.Status(partStaffing) != want {
			t.Errorf("10 and %v: %s", peak, id.Finding(partStaffing).Evidence)
		}
	}
}

func TestEveryOptionalPartCanBePinnedAbsent(t *testing.T) {
	tr := steadyLog(60)
	for _, key := range optionalParts() {
		pins := Pins{Absent: []string{key}}
		status := examined(tr, pins, allParts()...).Status(key)
		if err := pins.Validate(); err != nil || status == Found || status == Absent {
			t.Errorf("%s is %s: %v", key, status, err)
		}
	}
}
