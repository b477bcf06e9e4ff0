package knownlog

import (
	"math"
	"math/rand/v2"
)

const (
	hour = 3600.0
	day  = 24 * hour
)

// Draw samples a distribution of mean 1.
type Draw func(*rand.Rand) float64

// Exponential has a squared CV of 1.
func Exponential(rng *rand.Rand) float64 { return rng.ExpFloat64() }

// Erlang2 has a squared CV of 1/2.
func Erlang2(rng *rand.Rand) float64 { return (rng.ExpFloat64() + rng.ExpFloat64()) / 2 }

// Hyperexponential has two phases with balanced means.
func Hyperexponential(scv float64) Draw {
	p := (1 + math.Sqrt((scv-1)/(scv+1))) / 2
	return func(rng *rand.Rand) float64 {
		if rng.Float64() < p {
			return rng.ExpFloat64() / (2 * p)
		}
		return rng.ExpFloat64() / (2 * (1 - p))
	}
}

// Lognormal has a squared CV of exp(σ²) − 1.
func Lognormal(sigma float64) Draw {
	return func(rng *rand.Rand) float64 { return math.Exp(sigma*rng.NormFloat64() - sigma*sigma/2) }
}

// Renewal has independent gaps.
func Renewal(gap Draw) Arrivals {
	return func(rng *rand.Rand, meanGap float64) func() float64 {
		at := 0.0
		return func() float64 {
			at += meanGap * gap(rng)
			return at
		}
	}
}

// Varying is Poisson at a rate multiplied by factor, which never exceeds peak.
func Varying(peak float64, factor func(at float64) float64) Arrivals {
	return func(rng *rand.Rand, meanGap float64) func() float64 {
		candidate := Renewal(Exponential)(rng, meanGap/peak)
		return func() float64 {
			for {
				if at := candidate(); peak*rng.Float64() < factor(at) {
					return at
				}
			}
		}
	}
}

// Wave is Poisson at a rate that follows a sine wave of random phase.
func Wave(amplitude, period float64) Arrivals {
	return func(rng *rand.Rand, meanGap float64) func() float64 {
		phase := rng.Float64()
		return Varying(1+amplitude, func(at float64) float64 {
			return 1 + amplitude*math.Sin(2*math.Pi*(at/period+phase))
		})(rng, meanGap)
	}
}

// Office is Poisson from 08:00 to 18:00 on weekdays, with a midday hump.
func Office(hump float64) Arrivals {
	return Varying(1+hump, func(at float64) float64 {
		clock := math.Mod(at, day)
		if math.Mod(at, 7*day) >= 5*day || clock < 8*hour || clock >= 18*hour {
			return 0
		}
		return 1 - hump*math.Cos(2*math.Pi*(clock-8*hour)/(10*hour))
	})
}

// Bursts is a Poisson process that switches between two rates in the given
// ratio, after an exponential time of dwell mean gaps.
func Bursts(ratio, dwell float64) Arrivals {
	return func(rng *rand.Rand, meanGap float64) func() float64 {
		high, low := 2*ratio/(1+ratio), 2/(1+ratio)
		factor, until := low, 0.0
		return Varying(high, func(at float64) float64 {
			for at > until {
				factor, until = 2-factor, until+dwell*meanGap*rng.ExpFloat64()
			}
			return factor
		})(rng, meanGap)
	}
}

// Batches is Poisson batches, each of a size drawn evenly from those given.
func Batches(sizes ...int) Arrivals {
	return func(rng *rand.Rand, meanGap float64) func() float64 {
		total := 0
		for _, size := range sizes {
			total += size
		}
		next := Renewal(Exponential)(rng, meanGap*float64(total)/float64(len(sizes)))
		at, left := 0.0, 0
		return func() float64 {
			if left == 0 {
				at, left = next(), sizes[rng.IntN(len(sizes))]
			}
			left--
			return at
		}
	}
}

// Independent service times come from one distribution.
func Independent(draw Draw) Service {
	return func(rng *rand.Rand) func(Visit) float64 { return func(Visit) float64 { return draw(rng) } }
}

// Scaled service times are exponential, with a mean that depends on the visit.
func Scaled(mean func(Visit) float64) Service {
	return func(rng *rand.Rand) func(Visit) float64 {
		return func(v Visit) float64 { return mean(v) * rng.ExpFloat64() }
	}
}

// Correlated service times are exponential, and follow a Gaussian
// autoregression with the given coefficient.
func Correlated(coefficient float64) Service {
	return func(rng *rand.Rand) func(Visit) float64 {
		z := rng.NormFloat64()
		return func(Visit) float64 {
			z = coefficient*z + math.Sqrt(1-coefficient*coefficient)*rng.NormFloat64()
			return -math.Log(math.Erfc(z/math.Sqrt2) / 2)
		}
	}
}
