// Package phasefit finds the most likely phase-type laws and Markovian arrival
// processes. Each start takes a few steps of EM and goes on by quasi-Newton
// steps in EM's metric; starts race on coarse bins, and the winner is finished
// on fine ones. Laws are in the unit of time of the table.
package phasefit

import (
	"math"
	"math/rand/v2"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate/internal/optimize"
	"github.com/queuefit/queuefit/internal/binned"
)

// Effort is the budget of a search. It does not grow with the sample.
type Effort struct {
	coarseBits, fineBits int
	starts               int     // raced for each order
	retries              int     // vain attempts to improve a chain by moving a phase
	lap                  int     // steps between two cuts of the field
	steps                int     // for the winner
	tolerance            float64 // of the log-likelihood, per value
	transitions          int     // gaps × states² in one pass of an arrival process
}

// The budgets in use.
var (
	Thorough = Effort{coarseBits: 2, fineBits: 6, starts: 16, retries: 1, lap: 20, steps: 3000, tolerance: 1e-8, transitions: 1 << 22}
	Quick    = Effort{coarseBits: 2, fineBits: 4, starts: 4, lap: 12, steps: 400, tolerance: 3e-7, transitions: 1 << 18}
)

// Result is a fitted law. Distribution is nil if no start had a finite likelihood.
type Result struct {
	Distribution dist.Distribution
	// LogLikelihood is on binned data, and comparable within one Search.
	LogLikelihood float64
	Converged     bool
	Steps         int
}

// Search fits laws to one table, which must have events.
type Search struct {
	table        *binned.Table
	moments      binned.Moments
	coarse, fine *route
	limits       limits
	effort       Effort
	tolerance    float64
	seed         uint64
}

// NewSearch prepares the bins, finer ones for a narrow sample.
func NewSearch(t *binned.Table, effort Effort, seed uint64) *Search {
	s := &Search{table: t, moments: t.Moments(), effort: effort, seed: seed}
	finer := int(min(3, max(0, math.Ceil(-math.Log2(s.moments.LogSpread)))))
	s.coarse, s.fine = newRoute(t.Grid(effort.coarseBits+finer)), newRoute(t.Grid(effort.fineBits+finer))
	s.limits = limits{
		low:  math.Log(min(0.05/t.Center(t.Largest()), 0.1/s.moments.Mean)),
		high: math.Log(3 / max(t.Center(t.Rows[0].Value), s.fine.Times[1])),
	}
	s.tolerance = effort.tolerance * max(t.Total(), 2e4)
	return s
}

func (s *Search) random(order int) *rand.Rand { return rand.New(rand.NewPCG(s.seed, uint64(order))) }

// runner is a search with the form that it fits.
type runner struct {
	*optimize.Maximizer
	form form
}

func (s *Search) start(f form, x []float64, emSteps int) *runner {
	r := &runner{optimize.New(f, x), f}
	if f, ok := f.(staged); ok {
		for emSteps > 0 && stepEM(f, r.Maximizer, s.coarse.Total) {
			emSteps--
		}
	}
	return r
}

// advance maximises, and starts again from the canonical form of a chain that has left it.
func (s *Search) advance(r *runner, steps int) {
	for limit := r.Steps + steps; !r.Converged; {
		r.Run(limit-r.Steps, s.tolerance)
		if _, ok := r.form.(*chain); !ok {
			return
		}
		initial, rates := unpack(r.X)
		if !sortChain(initial, rates) {
			return
		}
		before := *r.Maximizer
		r.Maximizer = optimize.New(r.form, pack(initial, rates))
		r.Steps = before.Steps + 1
		if r.Steps >= limit {
			return
		}
	}
}

func (s *Search) race(runners []*runner) *runner {
	return optimize.Race(runners,
		func(r *runner, round int) { s.advance(r, s.effort.lap*(round+1)) },
		func(r *runner) float64 { return r.Value })
}

func (s *Search) finish(r *runner) Result {
	s.advance(r, s.effort.steps)
	r.form = r.form.on(s.fine)
	r.Switch(r.form)
	s.advance(r, s.effort.steps)
	if math.IsInf(r.Value, -1) {
		return Result{LogLikelihood: r.Value}
	}
	return Result{r.form.law(r.X), r.Value, r.Converged, r.Steps}
}

// formOf returns the form of a mixture or phase-type law, and its parameters.
func (s *Search) formOf(d dist.Distribution, r *route) (form, []float64) {
	if b := branchesOfLaw(d); b != nil {
		law := b.law()
		return newMixture(r, law.Phases, s.limits), pack(law.Probabilities, law.Rates)
	}
	if initial, rates, ok := chainOf(d); ok {
		return newChain(r, len(rates), s.limits), pack(initial, rates)
	}
	ph, _ := dist.AsPhaseType(d, MaxPhases)
	return newGeneral(r, ph.Phases(), s.limits), packGeneral(ph, 1e-12)
}

// MaxPhases is the largest order of a phase-type law that a search takes.
const MaxPhases = 30

// Refine goes from a mixture or phase-type law to the nearest maximum of the same shape.
func (s *Search) Refine(like dist.Distribution) Result {
	f, x := s.formOf(like, s.coarse)
	return s.finish(s.start(f, x, 2))
}

// StandardErrors are those of figures computed from a fitted mixture or phase-type law, or nil.
func (s *Search) StandardErrors(d dist.Distribution, figures func(dist.Distribution) []float64) []float64 {
	f, x := s.formOf(d, s.fine)
	return optimize.StandardErrors(f, x, func(x []float64) []float64 { return figures(f.law(x)) })
}
