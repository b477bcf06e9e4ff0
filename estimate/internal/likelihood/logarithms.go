package likelihood

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/binned"
)

// tiny is where a probability comes too near underflow to be trusted.
const tiny = 1e-280

func logarithmsOf(d dist.Distribution) binned.Law {
	switch d := d.(type) {
	case dist.Exponential:
		return gammaLogarithms(dist.Gamma{Shape: 1, Rate: d.Rate})
	case dist.Erlang:
		return gammaLogarithms(dist.Gamma{Shape: float64(d.Phases), Rate: d.Rate})
	case dist.Gamma:
		return gammaLogarithms(d)
	case dist.Lognormal:
		return lognormalLogarithms(d)
	case dist.Weibull:
		return binned.Law{
			LogSurvival: func(x float64) float64 { return -math.Exp(d.Shape * math.Log(x/d.Scale)) },
			LogDensity: func(x float64) float64 {
				u := d.Shape * math.Log(x/d.Scale)
				return math.Log(d.Shape/x) + u - math.Exp(u)
			},
		}
	case dist.Hyperexponential:
		return mixtureLogarithms(d, d.Probabilities, func(i int) dist.Distribution { return dist.Exponential{Rate: d.Rates[i]} })
	case dist.HyperErlang:
		return mixtureLogarithms(d, d.Probabilities, func(i int) dist.Distribution {
			return dist.Erlang{Phases: d.Phases[i], Rate: d.Rates[i]}
		})
	default:
		ph, _ := dist.AsPhaseType(d, 1000)
		return withFarTail(ph, binned.Law{
			LogSurvival: func(x float64) float64 { return farTail(ph, x, nil) },
			LogDensity:  func(x float64) float64 { return farTail(ph, x, ph.Exit()) },
		})
	}
}

// withFarTail takes the binned.Law of d's own values, and turns to far where they underflow.
func withFarTail(d dist.Distribution, far binned.Law) binned.Law {
	mean := d.Mean()
	return binned.Law{
		LogSurvival: func(x float64) float64 {
			if x < mean {
				if cdf := d.CDF(x); cdf < 0.99 {
					return math.Log1p(-cdf)
				}
			}
			if survival := d.Survival(x); survival > tiny {
				return math.Log(survival)
			}
			return far.LogSurvival(x)
		},
		LogDensity: func(x float64) float64 {
			if density := d.Density(x); density > tiny {
				return math.Log(density)
			}
			return far.LogDensity(x)
		},
	}
}

func gammaLogarithms(d dist.Gamma) binned.Law {
	logGamma, _ := math.Lgamma(d.Shape)
	logRate := math.Log(d.Rate)
	if d.Shape == 1 {
		return binned.Law{
			LogSurvival: func(x float64) float64 { return -d.Rate * x },
			LogDensity:  func(x float64) float64 { return logRate - d.Rate*x },
		}
	}
	density := func(x float64) float64 { return logRate + (d.Shape-1)*math.Log(d.Rate*x) - d.Rate*x - logGamma }
	far := func(x float64) float64 {
		// Legendre's continued fraction, which this far out needs few terms.
		z, fraction := d.Rate*x, 0.0
		for k := 12.0; k > 0; k-- {
			fraction = k * (k - d.Shape) / (z + 2*k + 1 - d.Shape - fraction)
		}
		return density(x) + math.Log(x/(z+1-d.Shape-fraction))
	}
	return binned.Law{LogSurvival: withFarTail(d, binned.Law{LogSurvival: far}).LogSurvival, LogDensity: density}
}

func lognormalLogarithms(d dist.Lognormal) binned.Law {
	logRoot := math.Log(2*math.Pi) / 2
	return binned.Law{
		LogSurvival: func(x float64) float64 {
			switch z := (math.Log(x) - d.Mu) / d.Sigma; {
			case z < 0:
				return math.Log1p(-math.Erfc(-z/math.Sqrt2) / 2)
			case z < 35:
				return math.Log(math.Erfc(z/math.Sqrt2) / 2)
			default: // Laplace's continued fraction for Mills' ratio
				return -z*z/2 - logRoot - math.Log(z+1/(z+2/(z+3/z)))
			}
		},
		LogDensity: func(x float64) float64 {
			z := (math.Log(x) - d.Mu) / d.Sigma
			return -z*z/2 - logRoot - math.Log(x*d.Sigma)
		},
	}
}

func mixtureLogarithms(d dist.Distribution, probabilities []float64, branch func(int) dist.Distribution) binned.Law {
	mix := func(part func(binned.Law) float64) float64 {
		terms := make([]float64, len(probabilities))
		for i, p := range probabilities {
			terms[i] = math.Log(p) + part(logarithmsOf(branch(i)))
		}
		return floats.LogSumExp(terms)
	}
	return withFarTail(d, binned.Law{
		LogSurvival: func(x float64) float64 { return mix(func(l binned.Law) float64 { return l.LogSurvival(x) }) },
		LogDensity:  func(x float64) float64 { return mix(func(l binned.Law) float64 { return l.LogDensity(x) }) },
	})
}

// farTail is log(α·exp(Tx)·end), with ones for a nil end. It squares a
// short-time transition matrix and takes out its size each time.
func farTail(d *dist.PhaseType, x float64, end []float64) float64 {
	n := d.Phases()
	var step, power mat.Dense
	generator := mat.NewDense(n, n, nil)
	for i, row := range d.Generator() {
		generator.SetRow(i, row)
	}
	squarings := max(0, math.Ilogb(x*mat.Norm(generator, 1))+1)
	step.Scale(math.Ldexp(x, -squarings), generator)
	power.Exp(&step)
	logSize := 0.0
	for range squarings {
		step.Mul(&power, &power)
		size := mat.Max(&step)
		power.Scale(1/size, &step)
		logSize = 2*logSize + math.Log(size)
	}
	sum := 0.0
	for i, p := range d.Initial() {
		if end == nil {
			sum += p * floats.Sum(power.RawRowView(i))
		} else {
			sum += p * floats.Dot(power.RawRowView(i), end)
		}
	}
	return logSize + math.Log(max(sum, math.SmallestNonzeroFloat64))
}
