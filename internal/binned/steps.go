package binned

import (
	"math"
)

// Step is the product-limit estimate just after one row.
type Step struct {
	Row
	// AtRisk is the weight still waiting just before the row.
	AtRisk   float64
	Survival float64
	// Variance is Greenwood's, of the logarithm of Survival.
	Variance float64
}

// KaplanMeier has a step for every row. Values censored at a tie count as at risk throughout it.
func (t *Table) KaplanMeier() []Step { return t.productLimit(1) }

// Empirical is the estimate to hold a fit against. Where rounding made the ties,
// values censored in a tick count as at risk for half of it. It ends where
// censoring has removed 95% of those who would be at risk.
func (t *Table) Empirical() []Step {
	exposure := 1.0
	if t.Rounding != Exact {
		exposure = 0.5
	}
	steps := t.productLimit(exposure)
	if t.endsInTimeLimit() {
		steps = steps[:len(steps)-1]
	}
	everAtRisk := t.Total()
	if t.Rows[0].Value == 0 {
		everAtRisk -= t.Rows[0].Censored
	}
	for i, step := range steps {
		// AtRisk/Survival is the size of an uncensored sample that would tell as much here.
		if i > 0 && step.AtRisk < steps[i-1].Survival*everAtRisk/20 {
			return steps[:i]
		}
	}
	return steps
}

func (t *Table) productLimit(exposure float64) []Step {
	steps := make([]Step, len(t.Rows))
	atRisk := 0.0
	for i := len(steps) - 1; i >= 0; i-- {
		atRisk += t.Rows[i].Events + t.Rows[i].Censored
		steps[i] = Step{Row: t.Rows[i], AtRisk: atRisk}
	}
	survival, variance := 1.0, 0.0
	for i := range steps {
		s := &steps[i]
		exposed := s.AtRisk - (1-exposure)*s.Censored
		if s.Value == 0 && exposure < 1 {
			exposed = s.AtRisk - s.Censored + exposure*t.CensoredInFirstTick()
		}
		if s.Events > 0 {
			survival *= max(0, 1-s.Events/exposed)
		}
		if exposed > s.Events {
			variance += s.Events / (exposed * (exposed - s.Events))
		}
		s.Survival, s.Variance = survival, variance
	}
	return steps
}

// CensoredInFirstTick is the weight of censored zeros that were at risk at all.
// Most such zeros never were, like callers served at once, so it counts only as
// many as the next tick suggests.
func (t *Table) CensoredInFirstTick() float64 {
	if t.Rounding == Exact || len(t.Rows) < 2 || t.Rows[1].Value != 1 {
		return 0
	}
	return min(t.Rows[0].Censored, t.Rows[1].Censored*(1+t.Rounding.offset()))
}

// compare calls visit at each step with events, with the probabilities that cdf,
// in the table's unit, gives to a record below that value and to one not above it.
func (t *Table) compare(steps []Step, cdf func(float64) float64, visit func(step Step, below, upTo float64)) {
	previous, upTo := math.Inf(-1), 0.0
	for _, step := range steps {
		if step.Events == 0 {
			continue
		}
		below := upTo
		switch {
		case t.Rounding == Exact && step.Value == 0:
			upTo = cdf(t.zeroWidth())
		case t.Rounding == Exact:
			upTo = cdf(step.Value)
			below = upTo
		default:
			if step.Value-1 != previous {
				below = t.Rounding.CDF(cdf, step.Value-1)
			}
			upTo = t.Rounding.CDF(cdf, step.Value)
		}
		previous = step.Value
		visit(step, below, upTo)
	}
}

// Gap is the largest distance between the steps and a CDF, in the table's unit, as it would be recorded.
func (t *Table) Gap(steps []Step, cdf func(float64) float64) float64 {
	gap, before := 0.0, 0.0
	t.compare(steps, cdf, func(step Step, below, upTo float64) {
		after := 1 - step.Survival
		if t.BinWidth > 0 && (t.Rounding == Exact || step.Value*t.BinWidth > 1) {
			// The row stands in the middle of a bin, so its jump is not real.
			gap = max(gap, math.Abs(before+after-below-upTo)/2)
		} else {
			gap = max(gap, math.Abs(before-below), math.Abs(after-upTo))
		}
		before = after
	})
	return gap
}
