package phasefit

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate/internal/optimize"
	"github.com/queuefit/queuefit/internal/binned"
)

// process is a family of arrival processes with its log-likelihood on stretches of gaps.
type process interface {
	optimize.Objective
	on(data *stretches) process
	matrices(x []float64) (d0, d1 [][]float64)
	exactLogLikelihood(x []float64) float64
}

// ProcessResult is a fitted Markovian arrival process.
type ProcessResult struct {
	D0, D1 [][]float64
	// LogLikelihood is of every gap as recorded, from the stationary state.
	LogLikelihood float64
	Converged     bool
	// Gaps is the number from which the parameters were estimated.
	Gaps int

	x []float64
}

// ProcessSearch fits arrival processes to the gaps, in order, that made a Search's table.
type ProcessSearch struct {
	*Search
	gaps     []float64
	censored []bool
	binned   *binned.Alphabet
	whole    func() *stretches
}

// Processes takes gaps in seconds; censored may be nil.
func (s *Search) Processes(gaps []float64, censored []bool) *ProcessSearch {
	p := &ProcessSearch{Search: s, gaps: gaps, censored: censored, binned: s.table.Alphabet(4)}
	p.whole = sync.OnceValue(func() *stretches { return p.sample(s.table.Alphabet(binned.Unbinned), len(gaps)) })
	return p
}

// sample takes about count gaps, in runs spread evenly over the sequence.
func (p *ProcessSearch) sample(alphabet *binned.Alphabet, count int) *stretches {
	data := &stretches{Alphabet: alphabet, path: newPath(alphabet.Times), counts: make([]float64, len(alphabet.Symbols))}
	length := 1 << 14
	if count < len(p.gaps) {
		length = min(length, count/16)
	}
	runs := (min(count, len(p.gaps)) + length - 1) / length
	for i := range runs {
		from, to := i*len(p.gaps)/runs, (i+1)*len(p.gaps)/runs
		run := make([]int32, min(length, to-from))
		for j := range run {
			run[j] = alphabet.Symbol(p.gaps[from+j], p.censored != nil && p.censored[from+j])
			data.counts[run[j]]++
		}
		data.runs, data.total = append(data.runs, run), data.total+float64(len(run))
	}
	return data
}

// fit races the starts on a few gaps and finishes on as many as the budget allows.
func (p *ProcessSearch) fit(states int, build func(*stretches) process, starts [][]float64) ProcessResult {
	budget := max(p.effort.transitions/(states*states), 1<<12)
	few, many := p.sample(p.binned, max(budget/16, 1<<11)), p.sample(p.binned, budget)
	runners := make([]*optimize.Maximizer, len(starts))
	for i, x := range starts {
		runners[i] = optimize.New(build(few), x)
	}
	// Gains far below the sampling error of the log-likelihood, about 1 per parameter, are not worth a pass.
	const tolerance = 0.2
	c := optimize.Race(runners,
		func(c *optimize.Maximizer, _ int) { c.Run(p.effort.lap, tolerance) },
		func(c *optimize.Maximizer) float64 { return c.Value })
	c.Run(p.effort.steps/10, tolerance)
	form := build(many)
	c.Enlarge(form, many.total/few.total)
	c.Run(p.effort.steps/5, tolerance)
	result := ProcessResult{Converged: c.Converged, Gaps: int(many.total), x: c.X}
	result.D0, result.D1 = form.matrices(c.X)
	result.LogLikelihood = form.on(p.whole()).exactLogLikelihood(c.X)
	return result
}

func (p *ProcessSearch) fitModulated(states int, starts [][]float64) ProcessResult {
	return p.fit(states, func(data *stretches) process { return newModulated(states, data, p.limits) }, starts)
}

// MMPP fits a Markov-modulated Poisson process of two or more states.
func (p *ProcessSearch) MMPP(states int) ProcessResult {
	var starts [][]float64
	for _, window := range []int{3, 12, 50, 400} {
		if window == 3 || window*states*2 <= len(p.gaps) {
			starts = append(starts, packModulated(p.localRates(states, window), 0.5/float64(window), 0))
		}
	}
	return p.fitModulated(states, starts)
}

// localRates are quantiles of the arrival rate over windows of so many gaps.
func (p *ProcessSearch) localRates(count, window int) []float64 {
	means := make([]float64, max(1, min(1000, len(p.gaps)/window)))
	for i := range means {
		run := p.gaps[i*len(p.gaps)/len(means):]
		run = run[:min(window, len(run))]
		means[i] = p.table.Center(floats.Sum(run) / float64(len(run)) / p.table.Unit)
	}
	slices.Sort(means)
	rates := make([]float64, count)
	for i := range rates {
		position := 0.1 + 0.85*float64(i)/float64(count-1)
		rates[i] = 1 / (means[int(position*float64(len(means)))] * (1 + 0.1*position))
	}
	return rates
}

// Unrestricted fits a Markovian arrival process of the order of a fitted MMPP, in which any move may bring an arrival.
func (p *ProcessSearch) Unrestricted(mmpp ProcessResult) ProcessResult {
	n := len(mmpp.D0)
	loosened := slices.Clone(mmpp.x)
	for i := range n {
		for j := range n {
			if i != j {
				loosened[n+2*n*i+n+j] = math.Max(0.003, loosened[n+2*n*i+j]/3)
			}
		}
	}
	rates := p.localRates(n, 1)
	return p.fitModulated(n, [][]float64{loosened, packModulated(rates, 0.05, 0.2), packModulated(rates, 0.3, 0.6)})
}

// Switching fits a process whose gaps come from the branches of a fitted mixture, chosen by a Markov chain.
func (p *ProcessSearch) Switching(mixture dist.HyperErlang) ProcessResult {
	return p.fit(len(mixture.Phases),
		func(data *stretches) process { return newSwitching(mixture.Phases, data, p.limits) },
		[][]float64{packSwitching(mixture, 0.1), packSwitching(mixture, 0.8)})
}
