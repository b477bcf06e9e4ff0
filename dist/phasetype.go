package dist

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// PhaseType is the time until a Markov chain ends. With the initial
// probabilities α and the generator T among its phases, P(X > x) = α·exp(Tx)·1.
// It is immutable and safe for concurrent use.
type PhaseType struct {
	initial   []float64
	generator [][]float64
	exit      []float64
	moves     [][]move // by phase of origin; the end is phase len(initial)
	mean      float64

	once   sync.Once
	ladder ladder
}

type move struct {
	to   int
	rate float64
}

// NewPhaseType copies and validates its arguments. Initial must add up to 1,
// and the chain must be able to end from every phase.
func NewPhaseType(initial []float64, generator [][]float64) (*PhaseType, error) {
	if err := validateChain(initial, generator); err != nil {
		return nil, err
	}
	initial = slices.Clone(initial)
	normalize(initial)
	return newPhaseType(initial, cloneRows(generator)), nil
}

func newPhaseType(initial []float64, generator [][]float64) *PhaseType {
	n := len(initial)
	d := &PhaseType{initial: initial, generator: generator, exit: make([]float64, n), moves: make([][]move, n)}
	for i, row := range generator {
		for j, rate := range row {
			if rate > 0 {
				d.moves[i] = append(d.moves[i], move{j, rate})
			}
		}
		d.exit[i] = exitRate(row, i)
		if d.exit[i] > 0 {
			d.moves[i] = append(d.moves[i], move{n, d.exit[i]})
		}
	}
	d.mean = d.Moment(1)
	return d
}

// exitRate is minus the sum of row i, or 0 when that is only rounding error.
func exitRate(row []float64, i int) float64 {
	if sum := floats.Sum(row); sum < 1e-15*row[i] {
		return -sum
	}
	return 0
}

func blank(phases int) (initial []float64, generator [][]float64) {
	generator = make([][]float64, phases)
	for i := range generator {
		generator[i] = make([]float64, phases)
	}
	return make([]float64, phases), generator
}

func cloneRows(rows [][]float64) [][]float64 {
	out := make([][]float64, len(rows))
	for i, row := range rows {
		out[i] = slices.Clone(row)
	}
	return out
}

// Family is "phase-type".
func (*PhaseType) Family() string { return "phase-type" }

// Phases is the number of phases.
func (d *PhaseType) Phases() int { return len(d.initial) }

// Initial returns a copy of α.
func (d *PhaseType) Initial() []float64 { return slices.Clone(d.initial) }

// Generator returns a copy of T.
func (d *PhaseType) Generator() [][]float64 { return cloneRows(d.generator) }

// Exit returns a copy of -T·1, the rate of ending from each phase.
func (d *PhaseType) Exit() []float64 { return slices.Clone(d.exit) }

// Density is the probability density at x.
func (d *PhaseType) Density(x float64) float64 {
	if x < 0 {
		return 0
	}
	_, _, density := d.at(x)
	return density
}

// CDF is P(X ≤ x).
func (d *PhaseType) CDF(x float64) float64 {
	cdf, _, _ := d.at(x)
	return cdf
}

// Survival is P(X > x).
func (d *PhaseType) Survival(x float64) float64 {
	_, survival, _ := d.at(x)
	return survival
}

// Quantile is the least x with CDF(x) ≥ p.
func (d *PhaseType) Quantile(p float64) float64 { return invert(d, p) }

// Mean is E[X].
func (d *PhaseType) Mean() float64 { return d.mean }

// Moment is E[X^k] = k!·α·(-T)^(-k)·1.
func (d *PhaseType) Moment(k int) float64 {
	v := slices.Repeat([]float64{1}, len(d.initial))
	for i := range k {
		d.solve(0, v)
		floats.Scale(float64(i+1), v)
	}
	return floats.Dot(d.initial, v)
}

// Transform is E[exp(-sX)] = α·(sI-T)^(-1)·(-T·1).
func (d *PhaseType) Transform(s float64) float64 {
	v := d.Exit()
	d.solve(s, v)
	return floats.Dot(d.initial, v)
}

// solve replaces v by (sI-T)^(-1)·v. It eliminates as Grassmann, Taksar and
// Heyman do, without subtracting, so rates far apart cost no accuracy.
func (d *PhaseType) solve(s float64, v []float64) {
	rows, leak := d.Generator(), d.Exit()
	floats.AddConst(s, leak)
	for k, row := range rows {
		row[k] = leak[k] + floats.Sum(row[k+1:])
		for i := k + 1; i < len(rows); i++ {
			if share := rows[i][k] / row[k]; share > 0 {
				floats.AddScaled(rows[i][k+1:], share, row[k+1:])
				leak[i] += share * leak[k]
				v[i] += share * v[k]
			}
		}
	}
	for k, row := range slices.Backward(rows) {
		v[k] = (v[k] + floats.Dot(row[k+1:], v[k+1:])) / row[k]
	}
}

// Scaled is the law of factor·X.
func (d *PhaseType) Scaled(factor float64) Distribution {
	generator := make([][]float64, len(d.generator))
	for i, row := range d.generator {
		generator[i] = divided(row, factor)
	}
	return newPhaseType(d.initial, generator)
}

// Rand draws one value by running the chain.
func (d *PhaseType) Rand(r *rand.Rand) float64 {
	sum := 0.0
	for i := pick(d.initial, r); i < len(d.initial); {
		rate, moves := -d.generator[i][i], d.moves[i]
		sum += r.ExpFloat64() / rate
		if len(moves) > 1 {
			for u := r.Float64() * rate; len(moves) > 1 && u >= moves[0].rate; moves = moves[1:] {
				u -= moves[0].rate
			}
		}
		i = moves[0].to
	}
	return sum
}

func (d *PhaseType) validate() error {
	if d == nil || len(d.initial) == 0 {
		return errors.New("a phase-type distribution must come from NewPhaseType")
	}
	return nil
}
