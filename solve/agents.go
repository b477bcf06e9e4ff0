package solve

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// agentEngines reduce a model with pick-up, wrap-up or slots to a plainer one.
func agentEngines() []engine {
	return []engine{
		{name: "the queue of holding times", solve: solveHolding, handles: renewalStation + "pick_up wrap_up"},
		{name: "a server for each slot", solve: solveSlots,
			handles: poissonStation + balking + "patience timeout slots.limit slots.speeds"},
	}
}

// solveHolding is for patient customers. To the queue, pick-up, service and
// wrap-up are one service; a customer's own pick-up then adds to its wait, of
// which it is independent.
func solveHolding(p problem) (result, error) {
	m := p.model
	if m.PickUp.IsZero() && m.WrapUp.IsZero() {
		return result{}, errNotCovered
	}
	holding, exact := sumOf(m.PickUp, m.Service, m.WrapUp)
	if !exact {
		return result{}, errNotCovered
	}
	p.model.Service.Distribution, p.model.PickUp, p.model.WrapUp = holding, dist.Spec{}, dist.Spec{}
	p.distributions = false
	inner, _, err := p.solveWith(exactEngines())
	if err != nil {
		return result{}, err
	}
	f := inner.flows
	f.setService(m.Service.Mean())
	if !m.PickUp.IsZero() {
		f.queued = f.admitted
		f.waiting += f.admitted * m.PickUp.Mean()
		f.servedWait = f.waiting
		if f.waits != nil {
			f.waits = patientWaits(f.admitted, delayedBy(m.PickUp.Distribution, f.admitted, f.waits.longer))
		}
	}
	return result{flows: f, truncation: inner.truncation}, nil
}

// mostHoldingPhases bounds each term of a holding time.
const mostHoldingPhases = 30

// sumOf is the law of the sum of independent durations, if they are all constant
// or all of phase type (Neuts, 1981, theorem 2.2.2). Absent ones are left out.
func sumOf(terms ...dist.Spec) (dist.Distribution, bool) {
	terms = slices.DeleteFunc(terms, dist.Spec.IsZero)
	if !slices.ContainsFunc(terms, func(d dist.Spec) bool { return d.Family() != "deterministic" }) {
		total := 0.0
		for _, term := range terms {
			total += term.Mean()
		}
		return dist.Deterministic{Value: total}, true
	}
	var (
		parts []*dist.PhaseType
		size  int
	)
	for _, term := range terms {
		part, exact := dist.AsPhaseType(term, mostHoldingPhases)
		if !exact {
			return nil, false
		}
		parts, size = append(parts, part), size+part.Phases()
	}
	initial := append(parts[0].Initial(), make([]float64, size-parts[0].Phases())...)
	var generator [][]float64
	for k, part := range parts {
		offset, exits := len(generator), part.Exit()
		for i, moves := range part.Generator() {
			row := make([]float64, size)
			copy(row[offset:], moves)
			if k+1 < len(parts) {
				for j, start := range parts[k+1].Initial() {
					row[offset+part.Phases()+j] = exits[i] * start
				}
			}
			generator = append(generator, row)
		}
	}
	sum, err := dist.NewPhaseType(initial, generator)
	return sum, err == nil
}

// delayedBy is the rate of waits W + D beyond t, where longer gives that of W:
// rate·P(D > t) + ∫₀ᵗ density(u)·longer(t − u) du.
func delayedBy(delay dist.Distribution, rate float64, longer func(float64) float64) func(float64) float64 {
	const tolerance, negligibleTail = 1e-9, 1e-13
	if delay.Family() == "deterministic" {
		return func(t float64) float64 {
			if t < delay.Mean() {
				return rate
			}
			return longer(t - delay.Mean())
		}
	}
	longest := delay.Quantile(1 - negligibleTail)
	return func(t float64) float64 {
		if t <= 0 {
			return rate
		}
		end := math.Min(t, longest)
		integral := numeric.Integrate(func(u float64, values []float64) {
			values[0] = delay.Density(u) * longer(t-u)
		}, 1, []float64{0, end / 8, end}, tolerance)
		return rate*delay.Survival(t) + integral.Total(0)
	}
}

// solveSlots is exact in two cases. Slots that do not slow one another are so
// many servers. One server with exponential work and patient customers is a
// birth-death chain. With more, it matters how the customers are spread.
func solveSlots(p problem) (result, error) {
	m := p.model
	if m.Slots == nil {
		return result{}, errNotCovered
	}
	limit, speed := float64(m.Slots.Limit), m.Slots.Speed(1)
	p.model.Slots, p.model.Servers = nil, m.Servers*limit
	onlySlots := len(beyond(poissonStation, p.parts())) == 0
	switch {
	case !slices.ContainsFunc(m.Slots.Speeds, func(other float64) bool { return other != speed }):
		p.model.Service.Distribution = m.Service.Scaled(1 / speed)
	case m.Servers == 1 && isExponential(m.Service) && onlySlots:
		chain := &model.BirthDeath{Births: []float64{m.Arrivals.Rate}, Deaths: []float64{0}}
		for inHand := 1; inHand <= m.Slots.Limit; inHand++ {
			chain.Deaths = append(chain.Deaths, float64(inHand)*m.Slots.Speed(inHand)/m.Service.Mean())
		}
		p.model = model.Model{BirthDeath: chain, Servers: limit}
	default:
		return result{}, errNotCovered
	}
	inner, _, err := p.solveWith(exactEngines())
	inner.busy /= limit
	return result{flows: inner.flows, states: inner.states, truncation: inner.truncation}, err
}
