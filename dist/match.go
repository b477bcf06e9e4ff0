package dist

import (
	"math"
	"slices"
)

// AsPhaseType returns d as a phase-type distribution of at most maxPhases
// phases, and whether it is the same law. When it is not, it matches three
// moments if the phases allow, else two, else the mean with the least variance
// that the phases can give. A duration that is always zero becomes a picosecond.
func AsPhaseType(d Distribution, maxPhases int) (ph *PhaseType, exact bool) {
	maxPhases = max(maxPhases, 1)
	var mixture HyperErlang
	switch d := d.(type) {
	case Spec:
		return AsPhaseType(d.Distribution, maxPhases)
	case *PhaseType:
		if d.Phases() <= maxPhases {
			return d, true
		}
	case Coxian:
		if len(d.Rates) <= maxPhases {
			return d.phaseType(), true
		}
	case Exponential:
		mixture = oneBranch(1, d.Rate)
	case Erlang:
		mixture = oneBranch(d.Phases, d.Rate)
	case Gamma:
		if d.Shape == math.Trunc(d.Shape) && d.Shape <= float64(maxPhases) {
			mixture = oneBranch(int(d.Shape), d.Rate)
		}
	case Weibull:
		if d.Shape == 1 {
			mixture = oneBranch(1, 1/d.Scale)
		}
	case Hyperexponential:
		mixture = HyperErlang{d.Probabilities, slices.Repeat([]int{1}, len(d.Rates)), d.Rates}
	case HyperErlang:
		mixture = d
	}
	if phases := mixture.totalPhases(); phases > 0 && phases <= maxPhases {
		return mixture.phaseType(), true
	}
	return matchMoments(d, maxPhases), false
}

func oneBranch(phases int, rate float64) HyperErlang {
	return HyperErlang{[]float64{1}, []int{phases}, []float64{rate}}
}

func (d HyperErlang) totalPhases() int {
	total := 0
	for _, phases := range d.Phases {
		total += phases
	}
	return total
}

func (d HyperErlang) phaseType() *PhaseType {
	initial, generator := blank(d.totalPhases())
	i := 0
	for branch, rate := range d.Rates {
		initial[i] = d.Probabilities[branch]
		for left := d.Phases[branch]; left > 0; left-- {
			generator[i][i] = -rate
			if left > 1 {
				generator[i][i+1] = rate
			}
			i++
		}
	}
	return newPhaseType(initial, generator)
}

func matchMoments(d Distribution, maxPhases int) *PhaseType {
	mean, scv := max(d.Mean(), 1e-12), SCV(d)
	if maxPhases == 1 || scv*float64(maxPhases) <= 1 {
		return oneBranch(maxPhases, float64(maxPhases)/mean).phaseType()
	}
	for order := 1; 2*order <= maxPhases; order++ {
		if mixture, ok := twoErlangs(order, mean, 1+scv, d.Moment(3)/(mean*mean*mean)); ok {
			return mixture.phaseType()
		}
	}
	if scv > 1 {
		// Two exponentials that contribute equally to the mean.
		p := (1 + math.Sqrt((scv-1)/(scv+1))) / 2
		q := 1 / (2 * (scv + 1) * p)
		return HyperErlang{[]float64{p, q}, []int{1, 1}, []float64{2 * p / mean, 2 * q / mean}}.phaseType()
	}
	// An Erlang that skips its first phase with some probability (Tijms).
	k := min(max(2, math.Ceil(1/scv)), float64(maxPhases))
	skip := clamp((k*scv - math.Sqrt(max(0, k*(1+scv)-k*k*scv))) / (1 + scv))
	initial, _ := blank(int(k))
	initial[0], initial[1] = 1-skip, skip
	return newPhaseType(initial, oneBranch(int(k), (k-skip)/mean).phaseType().generator)
}

// twoErlangs matches three moments with two Erlangs of one order (Johnson and
// Taaffe); m2 and m3 are those of X/mean. The branch means form a two-point
// law whose variance and skewness follow from the moments.
func twoErlangs(order int, mean, m2, m3 float64) (HyperErlang, bool) {
	k := float64(order)
	variance := m2*k/(k+1) - 1
	skew := (m3*k*k/((k+1)*(k+2)) - 3*variance - 1) / variance
	above := (skew + math.Sqrt(skew*skew+4*variance)) / 2
	below := variance / above
	// A branch with a mean near zero would only make the chain stiff.
	if !(variance > 1e-9 && below > 0 && below < 0.999) {
		return HyperErlang{}, false
	}
	return HyperErlang{
		Probabilities: []float64{above / (above + below), below / (above + below)},
		Phases:        []int{order, order},
		Rates:         []float64{k / (mean * (1 - below)), k / (mean * (1 + above))},
	}, true
}
