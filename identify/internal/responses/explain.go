package responses

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/model"
)

// Account is one way to explain the responses.
type Account struct {
	Mechanism
	// MeanWork is the mean time that a service takes alone.
	MeanWork float64
	// Stage, if set, gives the workers, their service and the latency.
	Stage *Stage
}

// Explanation is the best account of the responses, and what else was seen on the way.
type Explanation struct {
	Account
	// Rivals explain the log about as well, and would answer some questions differently.
	Rivals []Account
	// LeastWorkers is the fewest that could have given the responses, when no limit shows.
	LeastWorkers int
	// Work is a sample of the service times, when they cannot be deduced request by request.
	Work []float64

	Stalls []Stall
	// WarmUp is how long the service was slower than usual at the start.
	WarmUp float64
	// The numbers of requests set aside for each reason.
	Stalled, WarmingUp, CoolingDown int
}

// Usual reports whether request i was served outside stalls, warm-up and cool-down.
func (r *Requests) Usual(i int) bool { return r.scored[i] }

// Served is the number that Usual holds for.
func (r *Requests) Served() int { return int(r.scoredCount()) }

// Arrival is that of request i.
func (r *Requests) Arrival(i int) float64 { return r.arrival[i] }

const (
	// rivalMargin is the log-likelihood within which an account stays a rival: odds of 400 to 1.
	rivalMargin = 6.0
	// compositeMargin is the same for the composite likelihood of a simulation.
	compositeMargin = 20.0
	// Accounts differ if their capacities do by this share, or by twice it with twice the workers.
	differentCapacity = 0.08
	// mostStalled is the share of the requests beyond which stalls are not the exception but the system.
	mostStalled = 0.3
)

// Explain finds the likeliest mechanism. It marks in r the requests that it sets aside.
func (r *Requests) Explain(o Options) Explanation {
	var e Explanation
	if o.Unusual {
		r.setAsideUnusual(&e, o)
	}
	s := newSearch(r.excerpt(), o)
	fits := s.fits()
	best := fits[0]
	e.Account = s.account(best.Mechanism)
	if !best.Limited() {
		e.LeastWorkers = s.fewestWithin(withWorkers, best.likelihood)
		e.Rivals = []Account{s.account(Mechanism{Workers: e.LeastWorkers})}
		return e
	}
	if o.Slowdown && best.Workers > 1 && best.Slowdown == (model.Slowdown{}) {
		// Were the workers always all busy, they may have been slowing one another.
		fits = append(fits, s.fit(withCores(best.Mechanism, best.Workers/2)))
	}
	for _, fit := range fits[1:] {
		if fit.likelihood > best.likelihood-rivalMargin {
			e.addRival(s.account(fit.Mechanism))
		}
	}
	if o.Latency && o.Slowdown && o.Servers == 0 && s.softLimit(best, fits) {
		e.weighStages(s.stages(best.Mechanism))
	}
	return e
}

func (s *search) account(m Mechanism) Account {
	return Account{Mechanism: m, MeanWork: stat.Mean(s.sortedScored(s.Replay(m).Work), nil)}
}

// fewestWithin is the least number of servers that does about as well as the given likelihood.
func (s *search) fewestWithin(with setter, likelihood float64) int {
	return 1 + sort.Search(s.most-1, func(k int) bool {
		return s.fit(with(Mechanism{}, k+1)).likelihood > likelihood-rivalMargin
	})
}

// softLimit reports whether the responses grow sooner than a plain pool of
// workers allows, as they do when a stage of the work is what limits it.
func (s *search) softLimit(best Fit, fits []Fit) bool {
	if best.Workers == 0 || s.Discipline == model.ProcessorSharing {
		return false
	}
	pool, _ := s.bestCount(Mechanism{}, withWorkers, s.most)
	return slices.ContainsFunc(fits, func(fit Fit) bool {
		slight := fit.Slowdown == model.Slowdown{} && fit.Latency < SlightLatency*s.meanResponse
		return !slight && fit.likelihood > pool.likelihood+limitCharge
	})
}

// SlightLatency is the share of the response below which a latency is only the log's own overhead.
const SlightLatency = 0.04

// weighStages takes the best stage in place of the account if it does clearly
// better. Stages that do about as well as the winner are rivals.
func (e *Explanation) weighStages(stages []Stage) {
	account := func(s Stage) Account { return Account{Mechanism{Workers: s.Places}, s.Mean, &s} }
	best := slices.MaxFunc(stages, func(a, b Stage) int { return cmp.Compare(a.Gain, b.Gain) })
	if stages[0].Gain > best.Gain-compositeMargin {
		best = stages[0] // a lock is the commonest stage, and promises the least
	}
	winner := 0.0
	if best.Gain > compositeMargin {
		e.Account, e.Rivals, e.Work, winner = account(best), nil, best.Times(), best.Gain
	}
	for _, stage := range stages {
		if stage.Gain > winner-hopeless {
			e.addRival(account(stage))
		}
	}
}

func (e *Explanation) addRival(a Account) {
	// No log can rule out a second limit just beyond what it has seen: as many
	// cores as workers, or as many workers as were ever slowing one another.
	untestable := a.Workers > 0 && a.Slowdown.Cores >= float64(a.Workers) ||
		e.Workers == 0 && a.Workers > 0 && a.Slowdown != model.Slowdown{}
	if !untestable && !e.alike(a) && !slices.ContainsFunc(e.Rivals, a.alike) {
		e.Rivals = append(e.Rivals, a)
	}
}

func (a Account) alike(b Account) bool {
	if a.Slowdown.Cores+b.Slowdown.Cores == 0 && a.Workers*b.Workers > 0 && a.Workers != b.Workers {
		return false
	}
	apart := func(factor float64) float64 { return math.Abs(math.Log(a.capacity(factor) / b.capacity(factor))) }
	return apart(1) < differentCapacity && apart(2) < 2*differentCapacity
}

// capacity is the highest throughput with the workers multiplied by a factor.
func (a Account) capacity(factor float64) float64 {
	workers := cmp.Or(factor*float64(a.Workers), math.Inf(1))
	return model.Model{Slowdown: a.Slowdown}.WorkRate(workers) / a.MeanWork
}

// ExplainCoarse is Explain for stamps too coarse to order the requests, beside exact durations.
func (r *Requests) ExplainCoarse(o Options) Explanation {
	fits := r.excerpt().coarseFits(o)
	account := func(fit coarseFit) Account {
		return Account{Mechanism: fit.Mechanism, MeanWork: stat.Mean(fit.Work, nil)}
	}
	best := fits[0]
	// Slow responses that come in bunches at any load are stalls, and no sign of a limit.
	free := slices.IndexFunc(fits, func(fit coarseFit) bool { return !fit.Limited() })
	if free >= 0 && best.byLoad < fits[free].byLoad+limitCharge {
		best = fits[free]
	}
	e := Explanation{Account: account(best), Work: best.Work}
	for _, fit := range fits {
		if fit.Mechanism == best.Mechanism || fit.likelihood < best.likelihood-compositeMargin {
			continue
		}
		switch {
		case best.Limited():
			e.addRival(account(fit))
		case fit.Workers > 0 && (e.LeastWorkers == 0 || fit.Workers < e.LeastWorkers):
			e.LeastWorkers, e.Rivals = fit.Workers, []Account{account(fit)}
		}
	}
	return e
}
