package analysis

import (
	"math"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

// With agents to spare the wait is the pick-up, so only shortening that helps.
func TestHalvingThePickUpBeatsHiringWhenAgentsAreFree(t *testing.T) {
	exponential := func(mean float64) dist.Spec { return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}} }
	r := Result{Model: model.Model{Arrivals: model.Arrivals{Rate: 0.01}, Service: exponential(100), Servers: 8}}
	l, err := r.levers(Options{Effort: 1})
	if l != nil || err != nil {
		t.Fatalf("a plain centre has the levers %+v (%v)", l, err)
	}
	r.Model.PickUp = exponential(20)
	l, err = r.levers(Options{Effort: 1})
	if err != nil || len(l.Changes) != 2 {
		t.Fatalf("%+v (%v)", l, err)
	}
	now, halved := 1-math.Exp(-1), 1-math.Exp(-2)
	for name, pair := range map[string][2]float64{
		"ceiling":        {*l.Ceiling, now},
		"now":            {l.Now[plan.ServiceLevel], now},
		"halved":         {l.Changes[0].KPIs[plan.ServiceLevel], halved},
		"halved ceiling": {*l.Changes[0].Ceiling, halved},
		"one more":       {l.Changes[1].KPIs[plan.ServiceLevel], now},
	} {
		if math.Abs(pair[0]-pair[1]) > 0.01 {
			t.Errorf("%s: %v, want %v", name, pair[0], pair[1])
		}
	}
}
