package selector

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

func loggedFor(t *testing.T, m model.Model, visits int) *trace.Trace {
	t.Helper()
	log, err := sim.Log(m, sim.LogOptions{Seed: 5, Visits: visits, Resolution: 1})
	if err != nil {
		t.Fatal(err)
	}
	log.Kind = trace.Calls
	return log
}

func selected(t *testing.T, log *trace.Trace, pins identify.Pins) Choice {
	t.Helper()
	assumptions := gof.Check(log, gof.Options{Seed: 1})
	choice, err := Select(log, assumptions, identify.Identify(log, assumptions, identify.Options{Pins: pins, Seed: 1}), Options{Seed: 1, Effort: 0.3})
	if err != nil {
		t.Fatal(err)
	}
	return choice
}

func (s *Selection) named(name string) Candidate {
	return s.Candidates[slices.IndexFunc(s.Candidates, func(c Candidate) bool { return c.Name == name })]
}

func impatientCentre() model.Model {
	return model.Model{Arrivals: model.Arrivals{Rate: 0.025}, Service: exponentialOf(180), Patience: exponentialOf(300), Servers: 5}
}

func TestSelectKeepsTheTrueSystemAndAddsNothing(t *testing.T) {
	patient, regular := impatientCentre().WithServers(6), impatientCentre()
	patient.Patience, regular.Service = dist.Spec{}, dist.Spec{Distribution: dist.Erlang{Phases: 4, Rate: 4.0 / 180}}
	for want, m := range map[string]model.Model{"M/M/6": patient, "M/M/5+M": impatientCentre(), "M/E4/5+M": regular} {
		choice := selected(t, loggedFor(t, m, 15000), identify.Pins{})
		if got := choice.Model; got.Kendall() != want || got.Availability != 0 || !got.Pauses.IsZero() {
			t.Errorf("%s came out as %s: %+v", want, got.Kendall(), got)
		}
		s := choice.Selection
		if covered := s.Coverage[plan.MeanWait]; s.Trust == string(model.Poor) || math.Abs(covered-0.9) > 0.06 {
			t.Errorf("%s: trust %s, coverage %v", want, s.Trust, covered)
		}
		if m.Patience.IsZero() && s.named(ErlangC).Error > 3*s.ChanceError {
			t.Errorf("Erlang C scored %v on its own system, where chance gives %v", s.named(ErlangC).Error, s.ChanceError)
		}
		if !m.Patience.IsZero() && s.named(ErlangC).Error < 3*s.named(s.Chosen).Error {
			t.Errorf("%s: Erlang C scored %v against the chosen model's %v", want, s.named(ErlangC).Error, s.named(s.Chosen).Error)
		}
	}
}

func TestCalibrationRecoversAvailabilityAndPauses(t *testing.T) {
	m := impatientCentre().WithServers(6)
	m.Availability, m.Pauses = 5.0/6, exponentialOf(80)
	log := loggedFor(t, m, 25000)
	log.Server, log.Roster = trace.Labels{}, trace.Roster{{Start: log.Origin, End: log.Time(1e7), Servers: 6}}
	choice := selected(t, log, identify.Pins{})
	got := choice.Model
	if got.Pauses.IsZero() || math.Abs(got.Pauses.Mean()/80-1) > 0.3 || math.Abs(got.Availability-m.Availability) > 0.04 {
		t.Fatalf("availability %v and pauses %v; want 0.83 and 80 s\n%+v", got.Availability, got.Pauses, choice.Selection.Candidates)
	}
	if s := choice.Selection; s.named(s.Chosen).Error > s.named(ErlangA).Error/3 {
		t.Errorf("error %v against Erlang A's %v", s.named(s.Chosen).Error, s.named(ErlangA).Error)
	}
	if pinned := selected(t, log, identify.Pins{Availability: 0.7, Absent: []string{partPauses}}).Model; pinned.Availability != 0.7 || !pinned.Pauses.IsZero() {
		t.Errorf("pins were overridden: %+v", pinned)
	}
}

func TestHeldOutWaitsDoNotReachTheirOwnPrediction(t *testing.T) {
	log := loggedFor(t, impatientCentre(), 12000)
	pins := identify.Pins{Servers: 5, Absent: []string{partAvailability, partPauses, "handover"}, PatienceFamily: "exponential"}
	before := selected(t, log, pins)
	last := log.Seconds(before.Selection.HoldOuts[mostFolds-1].Start)
	for row := range log.Wait {
		if log.Arrival[row] >= last && log.Outcome[row] == trace.Abandoned {
			log.Wait[row] *= 3
		}
	}
	after := selected(t, log, pins)
	for _, name := range []string{HistoricalAverage, ErlangA, fittedName} {
		a, b := before.Selection.named(name), after.Selection.named(name)
		if math.Abs(a.Predicted[plan.MeanWait]/b.Predicted[plan.MeanWait]-1) > 1e-4 || a.Error == b.Error {
			t.Errorf("%s predicted %v with error %v, then %v with error %v", name, a.Predicted, a.Error, b.Predicted, b.Error)
		}
	}
}

func TestWaitsThatNoModelExplainsAreCalledPoor(t *testing.T) {
	log := loggedFor(t, impatientCentre(), 20000)
	r := rand.New(rand.NewPCG(1, 1))
	day, extra := -1, 0.0
	for row, at := range log.Arrival {
		if int(at/43200) != day {
			day, extra = int(at/43200), 600*float64(r.IntN(2))
		}
		log.Wait[row] += extra
	}
	if s := selected(t, log, identify.Pins{Servers: 5}).Selection; s.Trust != string(model.Poor) {
		t.Errorf("trust is %s: %s", s.Trust, s.TrustNote)
	}
}

func TestASaturatedFiniteSourceIsPredicted(t *testing.T) {
	m := model.Model{Arrivals: model.Arrivals{Rate: 0.05}, Service: exponentialOf(120), Servers: 4, Population: 20}
	s := selected(t, loggedFor(t, m, 6000), identify.Pins{Population: 20}).Selection
	if e := s.named(s.Chosen).Errors[plan.MeanWait]; e == 0 || e > 0.06 {
		t.Errorf("%s has an error of %v in the mean wait", s.Chosen, e)
	}
}

func TestAShortLogIsNotScored(t *testing.T) {
	s := selected(t, loggedFor(t, impatientCentre(), 200), identify.Pins{}).Selection
	if s.Trust != string(model.Unknown) || len(s.Candidates) > 0 || !strings.Contains(s.TrustNote, "too short") {
		t.Errorf("got %+v", s)
	}
}

func TestBlocksOfALongLogAreBoundedAndSpread(t *testing.T) {
	intervals := make([]interval, 48*700)
	for i := range intervals {
		intervals[i].Start, intervals[i].End, intervals[i].day, intervals[i].servers = float64(i)*1800, float64(i+1)*1800, i/48, 5
		intervals[i].seen.Attempts = 40
	}
	blocks, daily := blocksOf(intervals, studyVisits)
	visits, weekdays := 0.0, map[int]bool{}
	for _, b := range blocks {
		visits, weekdays[b.intervals[0].day%7] = visits+b.seen.Attempts, true
	}
	if last := blocks[len(blocks)-1].intervals[0].day; !daily || visits > studyVisits || len(weekdays) < 7 || last < 680 {
		t.Errorf("%v visits on %d weekdays, up to day %d", visits, len(weekdays), last)
	}
}
