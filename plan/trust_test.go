package plan

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/erlang"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

func memoryless(mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}}
}

// tested is a centre of 10 agents at a load of 0.8. At the loads 0.6, 0.8 and 1,
// its log's service level was off from the model's by so much.
func tested(standardError float64, errors [3]float64) model.Model {
	e := &model.Evidence{Trust: model.Good}
	for g, load := range []float64{0.6, 0.8, 1} {
		promised := 1.3 - load
		e.ByLoad = append(e.ByLoad, model.LoadGroup{Load: load, Occupancy: 0.9 * load, KPIs: map[string]model.Comparison{
			"service_level": {Predicted: promised, Observed: promised + errors[g], StandardError: standardError},
		}})
	}
	return model.Model{
		Arrivals: model.Arrivals{Rate: 8.0 / 180}, Service: memoryless(180), Patience: memoryless(300), Servers: 10,
		Fitted: &model.Fitted{Servers: model.Range{Low: 9, High: 11}, AttemptRate: model.Range{High: 10.0 / 180}, Evidence: e},
	}
}

func TestTrustFollowsTheErrorsAtLikeLoads(t *testing.T) {
	right, floor := tested(0.005, [3]float64{}), tested(0.005, [3]float64{-0.03, 0, 0})
	for _, c := range []struct {
		m     model.Model
		o     Options
		trust model.Trust
		says  string
	}{
		{right, Options{AddServers: 4}, model.Good, "a service level of 70.0%, and the log shows 70.0%"},
		{right, Options{ScaleVolume: 1.5}, model.Good, "30.0%"},
		{right, Options{ScaleVolume: 2}, model.Fair, "1.6 times"},
		{right, Options{ScaleVolume: 4}, model.Unknown, "3.2 times"},
		{right, Options{ScaleVolume: 5, ScaleServers: 5}, model.Unknown, "number of servers"},
		{right, Options{ScalePatience: 2}, model.Fair, "never varied"},
		{floor, Options{}, model.Good, ""},
		{floor, Options{AddServers: 3}, model.Good, "the log shows 67.0%"},
		{floor, Options{AddServers: 6}, model.Poor, "misses something"},
		{tested(0.08, [3]float64{}), Options{}, model.Fair, "margin"},
		{tested(0.12, [3]float64{}), Options{}, model.Unknown, "too little"},
	} {
		got := Judge(c.m, nil, c.o)
		if got.Trust != c.trust || !strings.Contains(got.TrustNote, c.says) {
			t.Errorf("%+v: got %+v, want %s and %q", c.o, got, c.trust, c.says)
		}
	}
}

func TestWhatLimitsTrustBesidesTheLoad(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*model.Model)
		trust  model.Trust
	}{
		"not fitted":             {func(m *model.Model) { m.Fitted = nil }, ""},
		"first release":          {func(m *model.Model) { m.Fitted.Evidence = nil }, model.Unknown},
		"untested":               {func(m *model.Model) { m.Evidence().ByLoad = nil }, model.Unknown},
		"poor in time":           {func(m *model.Model) { m.Evidence().Trust = model.Poor }, model.Poor},
		"swamped in time":        {func(m *model.Model) { m.Evidence().Trust = model.Unknown }, model.Fair},
		"a new time-out":         {func(m *model.Model) { *m, _ = m.With(model.Changes{Timeout: new(60.0)}) }, model.Fair},
		"another rate":           {func(m *model.Model) { *m, _ = m.With(model.Changes{ArrivalRate: new(0.05)}) }, model.Good},
		"more than were deduced": {func(m *model.Model) { m.Evidence().ServersDeduced, m.Servers = true, 12 }, model.Fair},
		"always full":            {func(m *model.Model) { m.Evidence().ByLoad[0].Occupancy, m.Servers = 1, 16 }, model.Unknown},
		"within a lower bound":   {func(m *model.Model) { m.Evidence().ServersAtLeast, m.Servers = true, 16 }, model.Fair},
		"queues at the bound":    {func(m *model.Model) { m.Evidence().ServersAtLeast, m.Servers = true, 11 }, model.Unknown},
		"one class is off": {func(m *model.Model) {
			m.Classes = []model.Class{{Name: "sales", Share: 1}}
			m.Evidence().ByClass = map[string][]model.LoadGroup{"sales": tested(0.005, [3]float64{0, -0.1, 0}).Evidence().ByLoad}
		}, model.Poor},
	} {
		m := tested(0.005, [3]float64{})
		c.change(&m)
		got := Judge(m, nil, Options{})
		if got.Trust != c.trust {
			t.Errorf("%s: got %+v, want %q", name, got, c.trust)
		}
	}
}

// Ten agents of whom 80% work and eight who all do are one system, until there are twelve of each.
func TestRivalsAreAskedEveryQuestion(t *testing.T) {
	m := tested(0.005, [3]float64{})
	rival := m
	m.Availability, rival.Servers, rival.Fitted = 0.8, 8, nil
	m.Evidence().Rivals = []model.Rival{{Name: "8 agents", Model: rival, SettledBy: "Count them."}}
	var file bytes.Buffer
	err := m.Write(&file)
	if err != nil {
		t.Fatal(err)
	}
	m, err = model.Parse(file.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	alike, err := m.With(model.Changes{ArrivalRate: new(0.035), Service: new(200.0)})
	if err != nil || Judge(alike, nil, Options{}).Trust != model.Good {
		t.Errorf("with the servers as they were: %+v, %v", Judge(alike, nil, Options{}), err)
	}
	more := m.WithServers(12)
	p, err := Predict(more, Typical(more), Options{Effort: 0.1})
	if err != nil || p.Trust != model.Unknown || !strings.Contains(p.TrustNote, "Count them.") {
		t.Fatalf("with 12: %+v, %v", p.Verdict, err)
	}
	theirs, err := Predict(rival.WithServers(12), Typical(rival), Options{Effort: 0.1})
	level := theirs.Total.Expected[ServiceLevel]
	if err != nil || p.Total.High[ServiceLevel] < level || p.Intervals[0].High[ServiceLevel] < level {
		t.Errorf("the band ends at %v, below the rival's %v: %v", p.Total.High[ServiceLevel], level, err)
	}
	s, err := Staff(m, Typical(m), Targets{}, Options{Effort: 0.1})
	if err != nil || s.Trust != model.Unknown || !strings.Contains(s.TrustNote, "needs 11 servers, not 13") {
		t.Errorf("staffing: %+v, %v", s.Verdict, err)
	}
}

func TestTheBandOfTheTotalHoldsTheEstimatedError(t *testing.T) {
	m := tested(0.005, [3]float64{-0.2, -0.2, -0.2})
	p, err := Predict(m, Typical(m), Options{Effort: 0.1})
	if err != nil || p.Total.Low[ServiceLevel] > p.Total.Expected[ServiceLevel]-0.2 {
		t.Errorf("%+v, %v", p.Total, err)
	}
}

func TestATargetIsNotMetByTurningPeopleAway(t *testing.T) {
	m := model.Model{Arrivals: model.Arrivals{Rate: 10}, Service: memoryless(1), Servers: 3, Capacity: 3}
	s, err := Staff(m, Typical(m), Targets{ServiceLevel: 0.8}, Options{})
	// Erlang B is 1.3% with 17 servers, and 0.7% with 18.
	if err != nil || s.Intervals[0].Servers != 18 || s.Unreachable {
		t.Errorf("%+v, %v", s, err)
	}
	s, err = Staff(m, Typical(m), Targets{ServiceLevel: 0.8, PBlock: 0.5}, Options{})
	if err != nil || s.Intervals[0].Servers != 6 {
		t.Errorf("when half may be refused: %+v, %v", s, err)
	}
}

func TestAnUnreachableTargetGivesTheBestWithinReach(t *testing.T) {
	full := model.Model{Arrivals: model.Arrivals{Rate: 10}, Service: memoryless(1), Servers: 3, Capacity: 8}
	s, err := Staff(full, Typical(full), Targets{}, Options{Effort: 0.1})
	if err != nil || !s.Unreachable || s.Intervals[0].Servers != 8 || math.Abs(s.Expected[PBlock]-erlang.B(8, 10)) > 0.01 {
		t.Errorf("with room for 8: %+v, %v", s, err)
	}
	// However many servers there are, only 1 − 1/e finish within the mean service.
	slow := model.Model{Arrivals: model.Arrivals{Rate: 10}, Service: memoryless(1), Servers: 3}
	s, err = Staff(slow, Typical(slow), Targets{ResponseShare: 0.95, ResponseWithin: 1}, Options{Effort: 0.1})
	if err != nil || !s.Intervals[0].Unreachable || s.Intervals[0].Servers > 18 || !strings.Contains(s.Warnings[0], "only 62.") {
		t.Errorf("with slow service: %+v, %v", s, err)
	}
}

func TestACeilingOnTheServiceLevelCallsForNoCrowdOfAgents(t *testing.T) {
	m := model.Model{Service: memoryless(140), PickUp: memoryless(17), Servers: 4}
	m.Arrivals.Profile = &model.Profile{Step: 7200, Values: slices.Repeat([]float64{0.02}, 12)}
	s, err := Staff(m, Typical(m), Targets{}, Options{Effort: 0.05})
	ceiling := 1 - math.Exp(-20.0/17)
	if err != nil || !s.Unreachable || math.Abs(s.Expected[ServiceLevel]-ceiling) > 0.025 {
		t.Fatalf("%v, %v", s.Expected, err)
	}
	for _, in := range s.Intervals {
		if in.Servers > 10 {
			t.Errorf("%d agents for the work of 3", in.Servers)
		}
	}
}

func TestProcessorSharingIsStaffedForResponseTime(t *testing.T) {
	m := model.Model{Arrivals: model.Arrivals{Rate: 3.8}, Service: memoryless(1), Servers: 1, Discipline: model.ProcessorSharing}
	s, err := Staff(m, Typical(m), Targets{}, Options{Effort: 0.1})
	// The 95th percentile of service is ln 20 = 3 s.
	if err != nil || s.Targets.ServiceLevel != 0 || s.Targets.ResponseWithin != 6 || s.Intervals[0].Servers != 5 {
		t.Errorf("%+v, %v", s, err)
	}
}

func TestAPlanOfTooManyRowsIsRefused(t *testing.T) {
	_, err := Predict(tested(0, [3]float64{}), make([]trace.PlanRow, mostRows+1), Options{})
	if err == nil || !strings.Contains(err.Error(), "the limit is 250,000") {
		t.Errorf("got %v", err)
	}
}
