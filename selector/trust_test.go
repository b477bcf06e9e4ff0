package selector

import (
	"math"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

func TestTrustInTime(t *testing.T) {
	scored := func(mean float64) score {
		return score{mean: mean, byKPI: plan.Figures{plan.MeanWait: mean}, byBlock: []float64{mean - 0.01, mean + 0.01}}
	}
	for _, c := range []struct {
		own, average, chance, visits float64
		want                         model.Trust
	}{
		{0.1, 0.3, 0.05, 5000, model.Good},
		{0.1, 0.09, 0.05, 5000, model.Fair},
		{0.25, 0.4, 0.2, 5000, model.Good},
		{0.25, 0.4, 0.2, 500, model.Fair},
		{0.25, 0.4, 0.05, 5000, model.Fair},
		{0.25, 0.1, 0.05, 5000, model.Poor},
		{0.67, 0.8, 0.6, 500, model.Unknown},
		{0.67, 0.8, 0.2, 500, model.Poor},
	} {
		got, _ := trustInTime(scored(c.own), scored(c.average), chanceErrors{c.chance, 0.01}, c.visits)
		if got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

// A delay that more agents do not cure is forced to pass for a shortage of them.
func TestADelayTakenForAShortageIsNotTrustedWithMoreServers(t *testing.T) {
	m := impatientCentre()
	m.Arrivals.Rate, m.PickUp = 0.02, exponentialOf(20)
	log := loggedFor(t, m, 10_000)
	log.Server, log.Ring = trace.Labels{}, nil
	log.Roster = trace.Roster{{Start: log.Origin, End: log.Time(1e7), Servers: 5}}
	pins := identify.Pins{Absent: []string{"delays", "pick_up", "greeting", "handover", "pauses"}}
	fitted := selected(t, log, pins).Model
	groups := fitted.Evidence().ByLoad
	level := groups[0].KPIs[string(plan.ServiceLevel)]
	if !groups[0].HeldOut || groups[len(groups)/2].HeldOut || level.Predicted < level.Observed+0.1 {
		t.Errorf("by load: %+v", groups)
	}
	verdict := plan.Judge(fitted, plan.Typical(fitted), plan.Options{AddServers: 2})
	if verdict.Trust != model.Poor {
		t.Errorf("with two more: %+v", verdict)
	}
}

func TestOnlyRivalsThatTheLoadsDoNotRefuteAreKept(t *testing.T) {
	log := loggedFor(t, impatientCentre(), 6000)
	assumptions := gof.Check(log, gof.Options{Seed: 1})
	s := identify.Identify(log, assumptions, identify.Options{Seed: 1})
	alike := s.Model.WithServers(10)
	alike.Availability = 0.5
	s.Rivals = []identify.Rival{{Name: "too many", Model: s.Model.WithServers(7)}, {Name: "half of 10", Model: alike}}
	choice, err := Select(log, assumptions, s, Options{Seed: 1, Effort: 0.1})
	if err != nil {
		t.Fatal(err)
	}
	rivals := choice.Model.Evidence().Rivals
	if len(rivals) != 1 || rivals[0].Name != "half of 10" {
		t.Errorf("kept %+v", rivals)
	}
	now, more := plan.Judge(choice.Model, nil, plan.Options{}), plan.Judge(choice.Model.WithServers(7), nil, plan.Options{})
	if !now.Trust.Usable() || more.Trust != model.Unknown {
		t.Errorf("now %+v; with 7 servers %+v", now, more)
	}
	_, err = Select(log, assumptions, s.WithoutLog(), Options{})
	if err == nil || !strings.Contains(err.Error(), "no log") {
		t.Errorf("a stored structure gave %v", err)
	}
}

func TestLoggedWaitsStandUnderProcessorSharing(t *testing.T) {
	m := model.Model{Arrivals: model.Arrivals{Rate: 0.007}, Service: exponentialOf(100), Servers: 1}
	m.Discipline = model.ProcessorSharing
	choice := selected(t, loggedFor(t, m, 3000), identify.Pins{Servers: 1, Discipline: model.ProcessorSharing})
	wait, logged := choice.Observed[plan.MeanWait]
	if !logged || wait != 0 || choice.Selection.KPIs[0] != plan.MeanResponse {
		t.Errorf("observed %v, tested on %v", choice.Observed, choice.Selection.KPIs)
	}
}

func TestTheStandardErrorIsTheLargerOfChanceAndBlocks(t *testing.T) {
	waits := func(means ...float64) (tallies []kpi.Tally) {
		for _, mean := range means {
			tallies = append(tallies, kpi.Tally{Attempts: 10, Admitted: 10, Wait: 10 * mean})
		}
		return tallies
	}
	// The residuals 1, 3, 5 and 7 have a standard error of √(20/3/4).
	c, _ := compare(plan.MeanWait, waits(11, 13, 15, 17), waits(10, 10, 10, 10), waits(10, 10))
	if c.Observed != 14 || c.Predicted != 10 || math.Abs(c.StandardError-math.Sqrt(20.0/12)) > 1e-6 {
		t.Errorf("got %+v", c)
	}
	// Two runs with a variance of 8 add half of that for their own mean.
	c, _ = compare(plan.MeanWait, waits(11, 11), waits(10, 10), waits(8, 12))
	if math.Abs(c.StandardError-math.Sqrt(12)) > 1e-6 {
		t.Errorf("got %+v", c)
	}
}
