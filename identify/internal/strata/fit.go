package strata

import (
	"math"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Parameter is a positive number of a trial that a fit can choose.
type Parameter struct {
	Name string
	// Value is where the search starts, and in a Fit where it ended.
	Value, Least, Most float64
	// Step is a change in its logarithm that moves the figures clearly, yet about linearly.
	Step float64
	Set  func(t *Trial, value float64)
	// LogError is the standard error of its logarithm, in a Fit.
	LogError float64
}

// Fit is the closest trial to the totals.
type Fit struct {
	// Base is the trial before the parameters were set, and Trial after.
	Base, Trial Trial
	Parameters  []Parameter
	// Distance is the sum of the squared misses, in standard errors.
	Distance float64
	// Dispersion is Distance for each degree of freedom, or 1 if that is less.
	Dispersion float64
	Converged  bool
}

// Parameter finds one by its name.
func (f Fit) Parameter(name string) (Parameter, bool) {
	at := slices.IndexFunc(f.Parameters, func(p Parameter) bool { return p.Name == name })
	if at < 0 {
		return Parameter{}, false
	}
	return f.Parameters[at], true
}

const (
	mostIterations = 10
	// longestMove, in Steps, bounds one iteration. A prior of the same width keeps a flat direction still.
	longestMove = 5
	// leastGain is the fall in distance, for each unit of dispersion, below which the search ends.
	leastGain = 0.5
	// mostHalvings is how often a move that gains nothing is shortened.
	mostHalvings = 2
)

// search is a Gauss-Newton search in the logarithms of the parameters, measured in their Steps.
// Every trial has the same random numbers, so that differences are smooth.
type search struct {
	*Replay
	base       Trial
	parameters []Parameter
}

func (s search) trial(parameters []Parameter) Trial {
	t := s.base
	for _, p := range parameters {
		p.Set(&t, p.Value)
	}
	return t
}

// moved is the parameters after a move, within their limits.
func (s search) moved(move []float64) []Parameter {
	next := slices.Clone(s.parameters)
	for k := range next {
		p := &next[k]
		p.Value = min(p.Most, max(p.Least, p.Value*math.Exp(move[k]*p.Step)))
	}
	return next
}

// slopes is the change in each residual for one Step of each parameter.
func (s search) slopes(residuals []float64) (*mat.Dense, error) {
	slopes := mat.NewDense(len(residuals), len(s.parameters), nil)
	var group errgroup.Group
	for k, p := range s.parameters {
		group.Go(func() error {
			move := make([]float64, len(s.parameters))
			move[k] = 1
			if p.Value*math.Exp(p.Step) > p.Most {
				move[k] = -1
			}
			shifted, err := s.residuals(s.trial(s.moved(move)))
			for i := range shifted {
				slopes.Set(i, k, (shifted[i]-residuals[i])*move[k])
			}
			return err
		})
	}
	return slopes, group.Wait()
}

// newtonMove gives the move that the slopes call for, and the inverse of their curvature.
// A parameter that presses on a limit is held there.
func (s search) newtonMove(slopes *mat.Dense, residuals []float64) (move []float64, covariance *mat.Dense) {
	var curvature mat.Dense
	curvature.Mul(slopes.T(), slopes)
	var gradient mat.VecDense
	gradient.MulVec(slopes.T(), mat.NewVecDense(len(residuals), residuals))
	for k := range s.parameters {
		curvature.Set(k, k, curvature.At(k, k)+1.0/(longestMove*longestMove))
	}
	covariance = new(mat.Dense)
	_ = covariance.Inverse(&curvature) // it is positive definite
	for k, p := range s.parameters {
		if p.Value >= p.Most && gradient.AtVec(k) < 0 || p.Value <= p.Least && gradient.AtVec(k) > 0 {
			curvature.Set(k, k, 1e9*curvature.At(k, k))
		}
	}
	var solved mat.VecDense
	_ = solved.SolveVec(&curvature, &gradient) // an ill-conditioned answer is still a direction to try
	move = solved.RawVector().Data
	floats.Scale(-1/max(1, floats.Norm(move, math.Inf(1))/longestMove), move)
	return move, covariance
}

// Fit moves the parameters of a base trial as close to the totals as they go.
func (r *Replay) Fit(base Trial, parameters ...Parameter) (Fit, error) {
	s := search{r, base, slices.Clone(parameters)}
	residuals, err := r.residuals(s.trial(s.parameters))
	if err != nil {
		return Fit{}, err
	}
	freedom := float64(max(1, len(residuals)-len(parameters)))
	distance := floats.Dot(residuals, residuals)
	converged := len(parameters) == 0 || len(residuals) == 0
	var covariance *mat.Dense
	for iteration := 0; iteration < mostIterations && !converged; iteration++ {
		slopes, err := s.slopes(residuals)
		if err != nil {
			return Fit{}, err
		}
		var move []float64
		move, covariance = s.newtonMove(slopes, residuals)
		before := distance
		for halvings := 0; halvings <= mostHalvings && distance == before; halvings++ {
			next := s.moved(move)
			tried, err := r.residuals(s.trial(next))
			if err != nil {
				return Fit{}, err
			}
			if floats.Dot(tried, tried) < distance {
				s.parameters, residuals, distance = next, tried, floats.Dot(tried, tried)
			}
			floats.Scale(1.0/3, move)
		}
		converged = before-distance < leastGain*max(1, distance/freedom)
	}
	fit := Fit{Base: base, Trial: s.trial(s.parameters), Parameters: s.parameters,
		Distance: distance, Dispersion: max(1, distance/freedom), Converged: converged}
	for k := 0; covariance != nil && k < len(fit.Parameters); k++ {
		fit.Parameters[k].LogError = fit.Parameters[k].Step * math.Sqrt(fit.Dispersion*covariance.At(k, k))
	}
	return fit, nil
}
