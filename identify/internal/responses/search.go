package responses

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/queuefit/queuefit/model"
)

// Fit is a mechanism, and how well it explains the responses.
type Fit struct {
	Mechanism
	// Score is the log-likelihood, less a charge for each parameter.
	Score, likelihood float64
}

// Options narrow the search for a mechanism.
type Options struct {
	// Servers is the number of workers or of shared cores, if it is known.
	Servers int
	// Discipline, if given, rules out either the queue or the sharing.
	Discipline model.Discipline
	// Latency, Slowdown and Stalls allow what only software does.
	Latency, Slowdown, Stalls bool
	// Unusual sets aside warm-up and cool-down.
	Unusual bool
}

const (
	// limitCharge is the log-likelihood that a limit must gain over none. Dozens
	// are tried, and chance alone gives the best of them up to about half of it.
	limitCharge = 10.0
	// extraCharge is what each further parameter must gain for each request, on
	// top of limitCharge. Real servers differ a little from any model, and a long
	// log would otherwise show every such difference.
	extraCharge = 0.004
	// latencySteps is the number of latencies tried with each number of servers.
	latencySteps = 6
	// shortestShare is the share of responses that may be shorter than the latency.
	shortestShare = 0.002
)

// search remembers the mechanisms tried on some requests.
type search struct {
	*Requests
	Options
	most   int
	charge float64
	tried  map[Mechanism]float64
}

func newSearch(r *Requests, o Options) *search {
	return &search{
		Requests: r, Options: o, most: r.MostPresent(), tried: map[Mechanism]float64{},
		charge: limitCharge + extraCharge*r.scoredCount(),
	}
}

func (s *search) fit(m Mechanism) Fit {
	likelihood, known := s.tried[m]
	if !known {
		likelihood = s.logLikelihood(s.Replay(m))
		s.tried[m] = likelihood
	}
	parameters := 0.0
	slow := m.Slowdown
	for _, value := range []float64{float64(m.Workers), slow.Cores, slow.Contention, slow.Coherency, m.Latency} {
		if value != 0 {
			parameters++
		}
	}
	if parameters == 0 {
		return Fit{m, likelihood, likelihood}
	}
	return Fit{m, likelihood - limitCharge - (parameters-1)*s.charge, likelihood}
}

func better(a, b Fit) Fit {
	if b.Score > a.Score {
		return b
	}
	return a
}

// fits are the best of each family of mechanisms, and their neighbours, best first.
func (s *search) fits() []Fit {
	var fits []Fit
	if s.Servers == 0 {
		fits = append(fits, s.fit(Mechanism{}))
	}
	queues := s.Discipline != model.ProcessorSharing
	if queues {
		fits = append(fits, s.family(withWorkers)...)
	}
	if !queues || s.Discipline == "" {
		fits = append(fits, s.family(withCores)...)
	}
	if s.Slowdown && queues {
		fits = append(fits, s.slowedFits()...)
	}
	slices.SortStableFunc(fits, func(a, b Fit) int { return cmp.Compare(b.Score, a.Score) })
	return slices.Compact(fits)
}

// A setter gives a mechanism some number of servers.
type setter func(m Mechanism, servers int) Mechanism

func withWorkers(m Mechanism, workers int) Mechanism {
	m.Workers = workers
	return m
}

func withCores(m Mechanism, cores int) Mechanism {
	m.Slowdown.Cores = float64(cores)
	return m
}

// family is the best number of servers, the numbers beside it, and the best with a latency.
func (s *search) family(with setter) []Fit {
	best, servers := s.bestCount(Mechanism{}, with, s.most)
	fits := []Fit{best}
	for _, other := range []int{servers - 1, servers + 1} {
		if s.Servers == 0 && other >= 1 && other < s.most {
			fits = append(fits, s.fit(with(Mechanism{}, other)))
		}
	}
	if s.Latency {
		fits = append(fits, s.withLatency(with, servers))
	}
	return fits
}

// bestCount is the best of m with the known number of servers, or else with any up to most.
func (s *search) bestCount(m Mechanism, with setter, most int) (Fit, int) {
	if s.Servers > 0 {
		return s.fit(with(m, s.Servers)), s.Servers
	}
	servers := bestWhole(most, func(servers int) float64 { return s.fit(with(m, servers)).Score })
	return s.fit(with(m, servers)), servers
}

// bestWhole maximises f from 1 to most: on a ladder that rises by a quarter, then in ever finer steps.
func bestWhole(most int, f func(int) float64) int {
	best, highest := 1, f(1)
	try := func(n int) {
		if n < 1 || n > most {
			return
		}
		value := f(n)
		if value > highest {
			best, highest = n, value
		}
	}
	for n := 2; n <= most; n += 1 + n/4 {
		try(n)
	}
	for step := 1 + best/4; step > 1; {
		step = (step + 1) / 2
		centre := best
		try(centre - step)
		try(centre + step)
	}
	return best
}

// withLatency searches the servers and the latency together: those who are
// only on their way look like further servers, so the true number is at most that found without.
func (s *search) withLatency(with setter, most int) Fit {
	longest := s.responseQuantile(shortestShare)
	step := longest / latencySteps
	best := Fit{Score: math.Inf(-1)}
	for k := range latencySteps {
		fit, _ := s.bestCount(Mechanism{Latency: (float64(k) + 0.5) * step}, with, most)
		best = better(best, fit)
	}
	return s.refineLatency(best, step)
}

// refineLatency halves the step until it is a thirtieth of what it was.
func (s *search) refineLatency(best Fit, step float64) Fit {
	for range 5 {
		step /= 2
		shorter, longer := best.Mechanism, best.Mechanism
		shorter.Latency -= step
		longer.Latency += step
		best = better(better(best, s.fit(shorter)), s.fit(longer))
	}
	return best
}

// slowedFits are those in which more at work means slower work: by the Universal
// Scalability Law with and without a limit on workers, and as workers on fewer cores.
func (s *search) slowedFits() []Fit {
	pool, workers := s.bestCount(Mechanism{}, withWorkers, s.most)
	starts := []Mechanism{pool.Mechanism}
	if s.Servers == 0 {
		starts = append(starts, Mechanism{})
	}
	var fits []Fit
	for _, start := range starts {
		for _, coherent := range []bool{false, true} {
			fit := s.scalability(start, coherent)
			limited, _ := s.bestCount(fit.Mechanism, withWorkers, s.most)
			if limited.Score > fit.Score {
				fit = better(limited, s.scalability(limited.Mechanism, coherent))
			}
			fits = append(fits, fit)
		}
	}
	onCores := func(cores int) Fit {
		fit, _ := s.bestCount(withCores(Mechanism{}, cores), withWorkers, s.most)
		return fit
	}
	sharing := bestWhole(s.most, func(cores int) float64 { return s.fit(withCores(Mechanism{}, cores)).Score })
	behindPool := bestWhole(workers, func(cores int) float64 { return s.fit(withCores(pool.Mechanism, cores)).Score })
	return append(fits, onCores(sharing), onCores(behindPool))
}

// scalabilityEvaluations bounds one search for the coefficients; they settle in about 30.
const scalabilityEvaluations = 40

// scalability fits the contention of m and, if asked, its coherency. Each is
// searched as the square root of the slowing that it causes with the most at work.
func (s *search) scalability(m Mechanism, coherent bool) Fit {
	atWork := float64(max(2, cmp.Or(m.Workers, s.most)))
	best := Fit{Mechanism: m, Score: math.Inf(-1)}
	problem := optimize.Problem{Func: func(x []float64) float64 {
		m.Slowdown.Contention = min(1, x[0]*x[0]/(atWork-1))
		if coherent {
			m.Slowdown.Coherency = x[1] * x[1] / (atWork * (atWork - 1))
		}
		fit := s.fit(m)
		best = better(best, fit)
		return -fit.Score
	}}
	start := []float64{0.7}
	if coherent {
		start = []float64{0.6, 0.6}
	}
	settings := &optimize.Settings{FuncEvaluations: scalabilityEvaluations * len(start) / 2}
	// The best point is kept above, whether or not the budget ran out.
	_, _ = optimize.Minimize(problem, start, settings, &optimize.NelderMead{SimplexSize: 0.5})
	return best
}
