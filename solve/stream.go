package solve

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
)

// maxPhases is the most phases that a distribution may have in a chain.
const maxPhases = 200

// stream is the world outside a station as one Markovian arrival process. Its
// phase is that of the arrivals, or the state of the environment.
type stream struct {
	// quiet and arriving are the moves from each phase without and with an arrival.
	quiet, arriving [][]poolMove
	// speeds multiply the rates of service in each phase; nil if they never change.
	speeds []float64
	// phases is the share of time in each, and start one that recurs.
	phases []float64
	start  int32
}

// newStream reports false for gaps that are not of phase type.
func newStream(a model.Arrivals, e *model.Environment) (stream, bool) {
	d0, d1 := a.D0, a.D1
	var s stream
	switch {
	case e != nil && a.Rate == 0:
		return s, false
	case e != nil:
		d0, d1, s.speeds = e.Generator, make([][]float64, len(e.Generator)), e.ServiceFactors
		for i := range d1 {
			d1[i] = make([]float64, len(d1))
			d1[i][i] = a.Rate
			if e.ArrivalFactors != nil {
				d1[i][i] *= e.ArrivalFactors[i]
			}
		}
	case a.Rate > 0:
		d0, d1 = [][]float64{{0}}, [][]float64{{a.Rate}}
	case !a.Interarrival.IsZero():
		gap, exact := dist.AsPhaseType(a.Interarrival, maxPhases)
		if !exact {
			return s, false
		}
		d0 = gap.Generator()
		for _, exit := range gap.Exit() {
			d1 = append(d1, floats.ScaleTo(make([]float64, len(d0)), exit, gap.Initial()))
		}
	}
	both := make([][]float64, len(d0))
	for i := range d0 {
		s.quiet, s.arriving = append(s.quiet, positive(d0[i])), append(s.arriving, positive(d1[i]))
		both[i] = floats.AddTo(make([]float64, len(d0)), d0[i], d1[i])
	}
	p := markov.Stationary(both)
	if p == nil {
		return s, false
	}
	s.phases, s.start = p, int32(slices.Index(p, slices.Max(p)))
	return s, true
}

func positive(rates []float64) (moves []poolMove) {
	for to, rate := range rates {
		if rate > 0 {
			moves = append(moves, poolMove{int32(to), rate})
		}
	}
	return moves
}

func (s stream) speed(phase int32) float64 {
	if s.speeds == nil {
		return 1
	}
	return s.speeds[phase]
}
