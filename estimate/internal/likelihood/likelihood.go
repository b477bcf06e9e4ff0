// Package likelihood scores a distribution against a binned sample.
package likelihood

import (
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/binned"
)

// OnGrid is the log-likelihood of d, which is in the table's unit of time and is not deterministic.
func OnGrid(g *binned.Grid, d dist.Distribution) float64 { return g.LogLikelihood(logarithmsOf(d)) }

// InSeconds is the log-likelihood of d, which is in seconds, as are the densities of exact values.
func InSeconds(t *binned.Table, g *binned.Grid, d dist.Distribution) float64 {
	d = d.Scaled(1 / t.Unit)
	if fixed, ok := d.(dist.Deterministic); ok {
		return t.LogProbabilityIfFixed(fixed.Value)
	}
	if t.Rounding == binned.Exact {
		return OnGrid(g, d) - t.Events*math.Log(t.Unit)
	}
	return OnGrid(g, d)
}

// Gap is the largest distance between the steps and the CDF of d, in the table's unit, as it would be recorded.
func Gap(t *binned.Table, steps []binned.Step, d dist.Distribution) float64 {
	switch law := d.(type) {
	case dist.Deterministic:
		if !math.IsInf(t.LogProbabilityIfFixed(law.Value), -1) {
			return 0
		}
	case dist.Coxian:
		d, _ = dist.AsPhaseType(d, math.MaxInt) // once, and not at each step
	}
	return t.Gap(steps, d.CDF)
}
