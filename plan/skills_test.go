package plan_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/solve"
	"github.com/queuefit/queuefit/trace"
)

func meanOf(seconds float64) dist.Spec {
	return dist.Spec{Distribution: dist.Exponential{Rate: 1 / seconds}}
}

// twoSkills has 3 erlangs of sales and 2 of claims, with specialists and some who take both.
func twoSkills() model.Model {
	return model.Model{
		Format: model.Format, Arrivals: model.Arrivals{Rate: 5.0 / 180}, Service: meanOf(180), Patience: meanOf(240),
		Classes: []model.Class{{Name: "sales", Share: 0.6}, {Name: "claims", Share: 0.4}},
		Groups: []model.Group{
			{Name: "sellers", Servers: 3, Serves: []string{"sales"}},
			{Name: "handlers", Servers: 2, Serves: []string{"claims"}},
			{Name: "both", Servers: 2, Serves: []string{"sales", "claims"}},
		},
	}.WithGroupTotals()
}

// longRow is a day in which the model's demand meets the given servers by group.
func longRow(groups map[string]float64) []trace.PlanRow {
	start := time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)
	row := trace.PlanRow{Start: start, End: start.AddDate(0, 0, 1)}
	if groups != nil {
		row.Servers = new(groups["sellers"] + groups["handlers"] + groups["both"])
		row.Split = &trace.Split{Groups: groups}
	}
	return []trace.PlanRow{row}
}

func classesOf(t *testing.T, m model.Model, rows []trace.PlanRow, effort float64) map[string]plan.ClassForecast {
	t.Helper()
	p, err := plan.Predict(m, rows, plan.Options{Seed: 1, Effort: effort})
	if err != nil {
		t.Fatal(err)
	}
	return p.Classes
}

func TestSpecialistsAloneAreTwoErlangASystems(t *testing.T) {
	classes := classesOf(t, twoSkills(), longRow(map[string]float64{"sellers": 4, "handlers": 2}), 0.3)
	for name, own := range map[string]struct{ load, servers float64 }{"sales": {3, 4}, "claims": {2, 2}} {
		alone := model.Model{Arrivals: model.Arrivals{Rate: own.load / 180}, Service: meanOf(180), Patience: meanOf(240), Servers: own.servers}
		exact, err := solve.Solve(alone, solve.Options{Method: solve.Exact})
		if err != nil {
			t.Fatal(err)
		}
		got, want := classes[name], *exact.KPIs.ServiceLevel
		inBand := got.Low[plan.ServiceLevel] < want && want < got.High[plan.ServiceLevel]
		if math.Abs(got.Expected[plan.ServiceLevel]-want) > 0.01 || !inBand {
			t.Errorf("%s: %+v, want a service level of %v", name, got, want)
		}
	}
}

func TestAPlanGivesEachQueueItsVolume(t *testing.T) {
	rows := longRow(nil)
	rows[0].Arrivals, rows[0].Split = new(1000.0), &trace.Split{Queues: map[string]float64{"sales": 100, "claims": 900}}
	if got := classesOf(t, twoSkills(), rows, 0.05)["claims"].Arrivals; math.Abs(got/900-1) > 0.03 {
		t.Errorf("%v claims, want 900", got)
	}
	rows[0].Split.Queues = map[string]float64{"claim": 1000}
	if _, err := plan.Predict(twoSkills(), rows, plan.Options{}); err == nil || !strings.Contains(err.Error(), `"claims"`) {
		t.Errorf("a misspelt queue gives %v", err)
	}
}

func TestThoseServedAtOnceCountUnderTheLogsLabel(t *testing.T) {
	m := twoSkills()
	m.Groups, m.Servers = nil, 6
	m.Classes[1].ShareUnqueued = 1
	if got := classesOf(t, m, longRow(nil), 0.02)["sales"].Expected[plan.PWait]; got != 1 {
		t.Errorf("%v of a class that is logged only in the queue had to wait", got)
	}
}

func staffBySkill(t *testing.T, m model.Model, skills *plan.Skills) plan.Staffing {
	t.Helper()
	s, err := plan.Staff(m, longRow(nil), plan.Targets{}, plan.Options{Seed: 1, Effort: 0.03, Skills: skills})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// The oracle tries every cheaper mix.
func TestNoCheaperMixKeepsTheTargets(t *testing.T) {
	const premium = 1.3
	s := staffBySkill(t, twoSkills(), &plan.Skills{Costs: map[string]float64{"both": premium}})
	found := s.Intervals[0].Groups
	cost := float64(found["sellers"]+found["handlers"]) + premium*float64(found["both"])
	for _, queue := range s.Queues {
		if queue.Expected[plan.ServiceLevel] < 0.8 {
			t.Errorf("%v gives %+v", found, queue)
		}
	}
	for both := 0.0; premium*both < cost-1e-9; both++ {
		specialists := math.Ceil(cost-premium*both-1e-9) - 1
		for sellers := 0.0; sellers <= specialists; sellers++ {
			mix := map[string]float64{"sellers": sellers, "handlers": specialists - sellers, "both": both}
			if sellers+both < 5 || specialists-sellers+both < 4 { // too few even with the other queue empty
				continue
			}
			classes := classesOf(t, twoSkills(), longRow(mix), 0.015)
			if min(classes["sales"].Expected[plan.ServiceLevel], classes["claims"].Expected[plan.ServiceLevel]) > 0.82 {
				t.Errorf("%v is cheaper than %v, and keeps the targets", mix, found)
			}
		}
	}
}

func TestCostsAndTargetsMoveTheMix(t *testing.T) {
	dear := staffBySkill(t, twoSkills(), &plan.Skills{Costs: map[string]float64{"both": 3}})
	if mix := dear.Intervals[0].Groups; mix["both"] != 0 || mix["sellers"] != 5 || mix["handlers"] != 4 {
		t.Errorf("Erlang A asks for 5 and 4 specialists, but the mix is %v", mix)
	}
	tight := staffBySkill(t, twoSkills(), &plan.Skills{Targets: map[string]plan.Targets{"claims": {ServiceLevel: 0.97, AnswerWithin: 5}}})
	sales, claims := tight.Queues[0].Expected[plan.ServiceLevel], tight.Queues[1].Expected[plan.ServiceLevel]
	if sales < 0.8 || claims < 0.97 || tight.Queues[1].Targets.AnswerWithin != 5 {
		t.Errorf("service levels of %v and %v", sales, claims)
	}
}

func TestAnUnreachableTargetIsNotChasedWithGroups(t *testing.T) {
	m := twoSkills()
	m.PickUp = meanOf(20)
	if s := staffBySkill(t, m, nil); !s.Unreachable || s.Intervals[0].Servers > 16 {
		t.Errorf("unreachable is %v, with %v", s.Unreachable, s.Intervals[0].Groups)
	}
}

func TestALongPlanKeepsEachQueuesTargetInEveryInterval(t *testing.T) {
	m := twoSkills()
	m.Arrivals = model.Arrivals{Profile: &model.Profile{Step: 3 * 3600, Values: []float64{1, 2, 3, 5, 8, 6, 4, 2}}}
	floats.Scale(1.0/180, m.Arrivals.Profile.Values)
	o := plan.Options{Seed: 1, Effort: 0.05}
	rows := plan.Typical(m)
	s, err := plan.Staff(m, rows, plan.Targets{}, o)
	if err != nil {
		t.Fatal(err)
	}
	for i, in := range s.Intervals {
		groups := map[string]float64{}
		for name, servers := range in.Groups {
			groups[name] = float64(servers)
		}
		rows[i].Servers, rows[i].Split = new(float64(in.Servers)), &trace.Split{Groups: groups}
		if in.Servers > in.ErlangC+2 || in.Servers != in.Groups["sellers"]+in.Groups["handlers"]+in.Groups["both"] {
			t.Errorf("interval %d has %d as %v, and Erlang C %d", i, in.Servers, in.Groups, in.ErlangC)
		}
	}
	predicted := classesOf(t, m, rows, o.Effort)
	for _, queue := range s.Queues {
		got, promised := predicted[queue.Name].Expected[plan.ServiceLevel], queue.Expected[plan.ServiceLevel]
		if got < 0.8 || math.Abs(got-promised) > 1e-6 {
			t.Errorf("%s was promised %v, and its staffing gives %v", queue.Name, promised, got)
		}
	}
}

func TestBadSkills(t *testing.T) {
	for want, skills := range map[string]*plan.Skills{
		"no group":   {Costs: map[string]float64{"bth": 2}},
		"above 0":    {Costs: map[string]float64{"both": 0}},
		"no queue":   {Targets: map[string]plan.Targets{"sale": {ServiceLevel: 0.9}}},
		"all queues": {Targets: map[string]plan.Targets{"sales": {Occupancy: 0.9}}},
	} {
		_, err := plan.Staff(twoSkills(), longRow(nil), plan.Targets{}, plan.Options{Skills: skills})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}
