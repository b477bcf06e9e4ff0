package phasefit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/queuefit/queuefit/dist"
)

// general is a phase-type law that may move from any phase to any other. Its
// parameters are those of a chain, then for each phase the square roots of the
// probabilities of its moves, with the end in the place of the phase itself.
type general struct {
	*walk
	limits                limits
	rates, moves, byMoves []float64
}

func newGeneral(r *route, n int, l limits) *general {
	return &general{newWalk(r, n, false), l, make([]float64, n), make([]float64, n*n), make([]float64, n)}
}

// packGeneral gives every move a probability of at least floor, since one of zero would stay there.
func packGeneral(d *dist.PhaseType, floor float64) []float64 {
	var rates, moves []float64
	exit := d.Exit()
	for i, row := range d.Generator() {
		rates = append(rates, -row[i])
		row[i] = exit[i]
		for _, rate := range row {
			moves = append(moves, math.Sqrt(max(rate/rates[i], floor)))
		}
	}
	return append(pack(d.Initial(), rates), moves...)
}

func (g *general) on(r *route) form { return newGeneral(r, g.n, g.limits) }

func (g *general) row(v []float64, i int) []float64 { return v[(2+i)*g.n:][:g.n] }

func (g *general) set(x []float64) {
	n := g.n
	unpackTo(g.initial, g.rates, x)
	g.entries = g.entries[:0]
	for i, rate := range g.rates {
		moves := g.moves[i*n:][:n]
		squareShares(moves, g.row(x, i))
		for j, p := range moves {
			g.entries = append(g.entries, entry{from: i, to: j, rate: rate * p})
		}
		g.exit[i], g.entries[i*n+i].rate = rate*moves[i], -rate
	}
}

func (g *general) Evaluate(x, gradient []float64) float64 {
	n := g.n
	g.set(x)
	value := g.score()
	slopesByRoots(gradient[:n], g.byInitial, g.initial, x[:n])
	for i, rate := range g.rates {
		for j := range n {
			g.byMoves[j] = rate * g.entries[i*n+j].slope
		}
		byStaying := g.byMoves[i]
		g.byMoves[i] = rate * g.byExit[i]
		moves := g.moves[i*n:][:n]
		slopesByRoots(g.row(gradient, i), g.byMoves, moves, g.row(x, i))
		penalty, slope := g.limits.restrain(x[n+i], math.Log(float64(n)))
		gradient[n+i] = dot(moves, g.byMoves) - byStaying - slope
		value -= penalty
	}
	return value
}

func (g *general) Information(x []float64) []float64 {
	g.set(x)
	// The expected time in each phase is α·(-T)^-1.
	var stay mat.VecDense
	visits := slices.Repeat([]float64{g.route.Total}, g.n)
	if err := stay.SolveVec(g.generator().T(), mat.NewVecDense(g.n, g.initial)); err == nil {
		for i, rate := range g.rates {
			visits[i] *= math.Abs(stay.AtVec(i)) * rate
		}
	}
	information := append(slices.Repeat([]float64{4 * g.route.Total}, g.n), visits...)
	for _, v := range visits {
		information = append(information, slices.Repeat([]float64{4 * v}, g.n)...)
	}
	floats.AddConst(1, information)
	return information
}

func (g *general) law(x []float64) dist.Distribution {
	g.set(x)
	generator := square(g.n)
	for _, e := range g.entries {
		generator[e.from][e.to] = e.rate
	}
	return phaseType(g.initial, generator)
}
