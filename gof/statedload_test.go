package gof_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/trace"
)

// The figures are R's: the deviance of glm(c(75, 70) ~ 1 + offset(log(c(0.6*30, 25))), family = poisson).
func TestLikelihoodRatioOfATally(t *testing.T) {
	l, err := gof.CheckCountsLoad(gof.Counts{Duration: 30, Busy: 25, Present: 2, Arrivals: 75, Departures: 70},
		gof.StatedLoad{Load: 0.6})
	if err != nil || math.Abs(l.Statistic-5.70942) > 1e-6 || math.Abs(l.PValue-0.0168741136) > 1e-7 {
		t.Errorf("got %+v, %v", l, err)
	}
}

// logAtLoad has Poisson arrivals on a clock of whole seconds, and the given service with a mean of 4 s.
func logAtLoad(seed uint64, service dist.Distribution, visits int, load func(row int) float64) *trace.Trace {
	r, now := rand.New(rand.NewPCG(seed, 3)), 0.0
	log := &trace.Trace{Undated: true, Resolution: 1}
	for row := range visits {
		now += r.ExpFloat64() * 4 / load(row)
		log.Arrival, log.Service = append(log.Arrival, math.Floor(now)), append(log.Service, 4*service.Rand(r)/service.Mean())
	}
	return log
}

func TestLoadTestsKeepTheirRisks(t *testing.T) {
	const logs = 200
	for _, service := range []dist.Distribution{dist.Exponential{Rate: 1}, dist.Deterministic{Value: 1},
		dist.Lognormal{Sigma: 0.9}} {
		rejected, wronglyAgainst, wronglyStated, signals, groups := 0, 0, 0, 0, 0
		for seed := range uint64(logs) {
			log := logAtLoad(seed, service, 2000, func(int) float64 { return 6 })
			right, err := gof.CheckLoad(log, gof.StatedLoad{Load: 6, Against: 7.5})
			wrong, wrongErr := gof.CheckLoad(log, gof.StatedLoad{Load: 4.8, Against: 6})
			if err != nil || wrongErr != nil {
				t.Fatal(err, wrongErr)
			}
			if wrong.PValue > 0.01 || right.Sequential.Decision == gof.Undecided {
				t.Errorf("%s, seed %d: a load a quarter off goes unnoticed: %+v, %+v", service.Family(), seed, wrong, right)
			}
			count := func(n *int, holds bool) {
				if holds {
					*n++
				}
			}
			count(&rejected, right.PValue < 0.05)
			count(&wronglyAgainst, right.Sequential.Decision == gof.Against)
			count(&wronglyStated, wrong.Sequential.Decision == gof.Stated)
			signals, groups = signals+right.Chart.Above+right.Chart.Below, groups+right.Chart.Groups
		}
		t.Logf("%s: %d, %d, %d of %d logs; %d of %d groups", service.Family(), rejected, wronglyAgainst, wronglyStated,
			logs, signals, groups)
		// 5% of the logs is 10, with a standard deviation of 3; 0.27% of the groups is 10 too.
		if rejected < 3 || max(rejected, wronglyAgainst, wronglyStated) > 20 || signals > 25 {
			t.Errorf("%s: too many or too few false alarms", service.Family())
		}
	}
}

func TestControlChartShowsWhenTheLoadRose(t *testing.T) {
	log := logAtLoad(1, dist.Exponential{Rate: 1}, 3001, func(row int) float64 { return 2 + 3*float64(row/2001) })
	l, err := gof.CheckLoad(log, gof.StatedLoad{Load: 2})
	if err != nil || l.Chart.Above != 10 || l.Chart.Below != 0 || l.Chart.Signals[0].Start != log.Arrival[2000] {
		t.Errorf("got %+v, %v", l.Chart, err)
	}
	log.Service = nil
	_, err = gof.CheckLoad(log, gof.StatedLoad{Load: 2})
	if err == nil {
		t.Error("a log without service times was tested")
	}
}
