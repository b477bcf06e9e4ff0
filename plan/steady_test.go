package plan_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

func TestSteadyAnswersHoldNearFullLoad(t *testing.T) {
	single := model.Model{Arrivals: model.Arrivals{Rate: 0.98}, Service: exponential(1), Servers: 1}
	near(t, "M/M/1 wait", predict(t, single, plan.Typical(single), quick).Total.Expected[plan.MeanWait], 49, 1e-6)

	large := model.Model{Arrivals: model.Arrivals{Rate: 11}, Service: exponential(180)}
	in := staff(t, large, plan.Typical(large), plan.Targets{ServiceLevel: 0.8, AnswerWithin: 20}).Intervals[0]
	if in.Servers != 1992 {
		t.Errorf("%d servers; Erlang C gives 1992", in.Servers)
	}
}

func TestSolvedAndSimulatedSteadyAnswersAgree(t *testing.T) {
	full, finite, noRoom := erlangA, erlangA, erlangC
	full.Capacity, full.Balking = 11, 0.1
	finite.Population, finite.Arrivals.Rate = 20, 0.004
	noRoom.Capacity = 9
	for name, m := range map[string]model.Model{"full": full, "finite": finite, "no room": noRoom} {
		o := plan.Options{Seed: 1, Effort: 0.2, NoBands: true, ScaleVolume: 1.2, ScaleService: 0.9, AddServers: -1}
		solved := predict(t, m, plan.Typical(m), o).Total.Expected
		o.Effort = 0.09
		for kpi, simulated := range predict(t, m, plan.Typical(m), o).Total.Expected {
			if simulated > 0.02 {
				near(t, name+" "+string(kpi), solved[kpi], simulated, 0.1)
			}
		}
	}
}

// Only seconds of each half hour are simulated, too few for 20 s of queue to build.
func TestShortenedOverloadIsNotTakenForEnough(t *testing.T) {
	patient := model.Model{Service: exponential(0.04)}
	timed, slow := patient, patient
	timed.Timeout, slow.Patience = 60, dist.Spec{Distribution: dist.Deterministic{Value: 120}}
	rows := halfHours(33, 910*1800) // a load of 36.4
	for name, m := range map[string]model.Model{"patient": patient, "timed": timed, "slow": slow} {
		if got := staff(t, m, rows, plan.Targets{ServiceLevel: 0.8, AnswerWithin: 20}).Intervals[0].Servers; got != 37 {
			t.Errorf("%s: %d servers, want 37", name, got)
		}
		cheap := plan.Targets{Costs: plan.Costs{ServerHour: 1e6, WaitHour: 1e-9}}
		if in := staff(t, m, rows, cheap).Intervals[0]; in.Servers != 37 || in.Expected[plan.MeanWait] > 1 {
			t.Errorf("%s: the cheapest is %+v", name, in)
		}
		p := predict(t, m, rows, plan.Options{Effort: 0.05, NoBands: true})
		if !strings.Contains(strings.Join(p.Warnings, " "), "still growing") {
			t.Errorf("%s: warnings %q", name, p.Warnings)
		}
	}
}

// A real half hour of a million visits shows nearly the steady mean, so its band must hold that.
func TestBandsOfShortenedIntervalsAllowForSimulationError(t *testing.T) {
	m := model.Model{Arrivals: model.Arrivals{Rate: 800}, Service: exponential(0.04), Servers: 38}
	want, held := steady(t, m).MeanWait, 0
	p := predict(t, m, halfHours(38, slices.Repeat([]float64{800 * 1800}, 40)...), quick)
	for _, in := range p.Intervals {
		if in.Low[plan.MeanWait] <= want && want <= in.High[plan.MeanWait] {
			held++
		}
	}
	if held < 30 {
		t.Errorf("%d of 40 bands hold the true mean wait", held)
	}
}

func TestServersBeyondTheCapacityAreNamed(t *testing.T) {
	m := erlangC
	for capacity, want := range map[int]bool{9: false, 12: true, 14: false} { // 9 is no waiting room, which grows
		m.Capacity = capacity
		p := predict(t, m, halfHours(14, 100), plan.Options{Effort: 0.01, NoBands: true})
		if got := strings.Contains(strings.Join(p.Warnings, " "), "--capacity"); got != want {
			t.Errorf("capacity %d: warnings %q", capacity, p.Warnings)
		}
	}
}

func TestALongPlanIsSaidToBeRough(t *testing.T) {
	o := plan.Options{Effort: 0.01, NoBands: true}
	for days, want := range map[int]bool{31: false, 90: true} {
		p := predict(t, erlangA, halfHours(8, slices.Repeat([]float64{20}, 48*days)...), o)
		if got := strings.Contains(strings.Join(p.Warnings, " "), "--effort 2"); got != want {
			t.Errorf("%d days: warnings %q", days, p.Warnings)
		}
	}
}

// Erlang C for a load of 7.2: 9, 10 and 11 servers make 43%, 25% and 14% wait, for 43, 16 and 6.7 s on average.
func TestTargetsOnWaitingAndSpeedOfAnswer(t *testing.T) {
	for text, want := range map[string]int{"p_wait<=20%": 11, "asa<=20s": 10, "mean_speed_of_answer<=1m": 9} {
		targets, err := plan.ParseTargets(text)
		if err != nil {
			t.Fatal(err)
		}
		if in := staff(t, erlangC, plan.Typical(erlangC), targets).Intervals[0]; in.Servers != want || in.ErlangC != want {
			t.Errorf("%s: %d servers, and %d by Erlang C; want %d", text, in.Servers, in.ErlangC, want)
		}
	}
}
