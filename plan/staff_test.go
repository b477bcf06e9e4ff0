package plan_test

import (
	"math"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

func staff(t *testing.T, m model.Model, rows []trace.PlanRow, targets plan.Targets) plan.Staffing {
	t.Helper()
	s, err := plan.Staff(m, rows, targets, quick)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSteadyStaffingIsTheFewestByTheExactSolver(t *testing.T) {
	loss := model.Model{Arrivals: model.Arrivals{Rate: 0.04}, Service: exponential(180), Servers: 5, Capacity: 5}
	for _, c := range []struct {
		target string
		model  model.Model
		meets  func(model.KPIs) bool
	}{
		{"80/20", erlangC, func(k model.KPIs) bool { return *k.ServiceLevel >= 0.8 }},
		{"p_abandon<=3%", erlangA, func(k model.KPIs) bool { return k.PAbandon <= 0.03 }},
		{"mean_wait<=30s", erlangC, func(k model.KPIs) bool { return k.MeanWait <= 30 }},
		{"occupancy<=50%,80/20", erlangA, func(k model.KPIs) bool { return k.Occupancy <= 0.5 }},
		{"p_block<=1%", loss, func(k model.KPIs) bool { return k.PBlock <= 0.01 }},
	} {
		targets, err := plan.ParseTargets(c.target)
		if err != nil {
			t.Fatal(err)
		}
		in := staff(t, c.model, plan.Typical(c.model), targets).Intervals[0]
		meets := func(servers int) bool {
			m := c.model.WithServers(float64(servers))
			if m.Capacity > 0 {
				m.Capacity = servers
			}
			return c.meets(steady(t, m))
		}
		if !meets(in.Servers) || meets(in.Servers-1) {
			t.Errorf("%s: %d servers are not the fewest", c.target, in.Servers)
		}
		if c.model.Patience.IsZero() && c.model.Capacity == 0 && in.ErlangC != in.Servers {
			t.Errorf("%s: Erlang C asks for %d of its own model, want %d", c.target, in.ErlangC, in.Servers)
		}
	}
}

func TestAResponseTargetAgreesWithErlangC(t *testing.T) {
	in := staff(t, erlangC, plan.Typical(erlangC), plan.Targets{ResponseShare: 0.91, ResponseWithin: 480}).Intervals[0]
	if in.Servers != 10 || in.ErlangC != 10 {
		t.Errorf("%d servers, and %d by Erlang C; want 10", in.Servers, in.ErlangC)
	}
}

func TestEveryIntervalMeetsItsTargetAndNoneCanSpareAServer(t *testing.T) {
	m := erlangA
	m.Availability, m.Pauses = 0.85, exponential(40)
	rows := halfHours(1, 20, 60, 140, 90, 0, 15, 70)
	s := staff(t, m, rows, plan.Targets{ServiceLevel: 0.8, PAbandon: 0.04})
	for i, in := range s.Intervals {
		*rows[i].Servers = float64(in.Servers)
	}
	allMet := func(o plan.Options, slack float64) bool {
		o.NoBands = true
		for _, in := range predict(t, m, rows, o).Intervals {
			if in.Arrivals > 0 && (in.Expected[plan.ServiceLevel] < 0.8-slack || in.Expected[plan.PAbandon] > 0.04+slack/4) {
				return false
			}
		}
		return true
	}
	if !allMet(quick, 0) || !allMet(plan.Options{Seed: 7}, 0.01) {
		t.Fatalf("the answer misses its target: %+v", s.Intervals)
	}
	for i, in := range s.Intervals {
		if in.Arrivals == 0 {
			continue
		}
		*rows[i].Servers--
		if allMet(quick, 0) {
			t.Errorf("row %d meets the target with one fewer than %d", i+1, in.Servers)
		}
		*rows[i].Servers++
	}
}

func TestTheCheapestStaffingIsThatOfTheExactSolver(t *testing.T) {
	costs := plan.Costs{ServerHour: 30, WaitHour: 60, Lost: 5}
	m := erlangA.WithArrivalRate(0.2)
	hourly := func(servers int) float64 {
		k := steady(t, m.WithServers(float64(servers)))
		return 30*float64(servers) + 60*k.MeanQueue + 5*k.PAbandon*0.2*3600
	}
	least := math.Inf(1)
	for servers := 1; servers < 80; servers++ {
		least = min(least, hourly(servers))
	}
	near(t, "cost an hour", hourly(staff(t, m, plan.Typical(m), plan.Targets{Costs: costs}).Intervals[0].Servers), least, 0.002)
}

func TestTargetsThatCannotDecideAreRefused(t *testing.T) {
	for want, targets := range map[string]plan.Targets{
		"below 100%":       {ServiceLevel: 1},
		"nobody is lost":   {PAbandon: 0.03},
		"that of a server": {Costs: plan.Costs{WaitHour: 1}},
	} {
		if _, err := plan.Staff(erlangC, halfHours(8, 60), targets, quick); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestParseTargets(t *testing.T) {
	for text, want := range map[string]plan.Targets{
		"80/20":                    {ServiceLevel: 0.8, AnswerWithin: 20},
		"sl=90%/250ms":             {ServiceLevel: 0.9, AnswerWithin: 0.25},
		"service-level >= 0.8":     {ServiceLevel: 0.8},
		"abandon<3%, mean_wait=1m": {PAbandon: 0.03, MeanWait: 60},
		"response_p95<=2s":         {ResponseShare: 0.95, ResponseWithin: 2},
		"wait_p90<=30":             {ServiceLevel: 0.9, AnswerWithin: 30},
	} {
		if got, err := plan.ParseTargets(text); err != nil || got != want {
			t.Errorf("%s gave %#v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"p_abandn<=3%": `did you mean "p_abandon"`, "mean_wait>=3": "direction", "80/20,90/60": "same kind", "p_block=0": "above 0", "fast": "write a form",
	} {
		if _, err := plan.ParseTargets(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
}
