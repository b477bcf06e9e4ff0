package identify

import (
	"math"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve"
)

func TestPatienceByQueueIsFoundOnlyWhereItIs(t *testing.T) {
	identified := func(m model.Model) model.Model {
		log := loggedFor(t, m, 20000)
		return Identify(log, gof.Check(log, gof.Options{}), Options{}).Model
	}
	m := impatientCentre().WithArrivalRate(0.03)
	// Mixed patience makes long waits look different, but not long queues.
	m.Patience.Distribution = dist.Hyperexponential{Probabilities: []float64{0.3, 0.7}, Rates: []float64{1.0 / 20, 1.0 / 900}}
	if got := identified(m).PatienceByQueue; got != nil {
		t.Errorf("invented %+v", got)
	}
	m.Patience, m.PatienceByQueue = exponentialOf(600), []model.QueuePatience{{Waiting: 3, Patience: exponentialOf(100)}}
	got := identified(m).PatienceByQueue
	if len(got) < 2 || math.Abs(got[0].Patience.Mean()/600-1) > 0.15 || math.Abs(got[len(got)-1].Patience.Mean()/100-1) > 0.15 {
		t.Errorf("got %+v, want means from 600 s to 100 s", got)
	}
}

// Leaving at once behind k others is a capacity of servers + k.
func TestNoPatienceBehindAQueueIsACapacity(t *testing.T) {
	m, limited := impatientCentre(), impatientCentre()
	m.PatienceByQueue, limited.Capacity = []model.QueuePatience{{Waiting: 2, Patience: exponentialOf(1e-6)}}, 7
	got, err := solve.Solve(m, solve.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	want, err := solve.Solve(limited, solve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if lost := want.KPIs.PAbandon + want.KPIs.PBlock; math.Abs(got.KPIs.PAbandon/lost-1) > 0.02 {
		t.Errorf("%v lost by %s, want %v", got.KPIs.PAbandon, got.Method, lost)
	}
}
