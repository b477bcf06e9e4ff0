package strata

import (
	"math"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// ratio is a weighted mean.
type ratio struct{ sum, weight float64 }

func (r *ratio) add(value, weight float64) {
	r.sum += value * weight
	r.weight += weight
}

func (r ratio) value() float64 {
	if r.weight == 0 {
		return 0
	}
	return r.sum / r.weight
}

// figure is a mean or a share that the totals give, and that a simulation can give too.
type figure struct {
	// of is what a simulated visit adds to it, if the visit counts.
	of func(v *sim.Visit, row int) (value float64, counts bool)
	// isShare picks the scale, and falls is set for a share that congestion lowers.
	isShare, falls bool
	// seen is by interval of the schedule, and targets by group.
	seen    []ratio
	targets []target
}

type target struct {
	ratio
	// standardError is on the figure's scale.
	standardError float64
}

// scale steadies the variance, and makes the figure nearly linear in the parameters.
func (f *figure) scale(value float64) float64 {
	if f.isShare {
		return math.Asin(math.Sqrt(min(1, value)))
	}
	return math.Sqrt(value)
}

// No model is exact, so a miss counts for little below these, however many rows there are:
// 5% of a mean, and about 1 point in a share of a tenth.
const (
	meanTolerance  = 0.025
	shareTolerance = 0.015
)

// mostLevels bounds the thresholds and quantiles that are matched, which else outweigh the means.
const mostLevels = 3

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// figuresOf lists the figures that the totals have, the best sign of congestion first.
func (r *Replay) figuresOf() (figures []figure) {
	v := r.totals
	count := func(m trace.Measure, row int) float64 {
		if v.Values(m) == nil {
			m = trace.Offered
		}
		return v.At(m, row)
	}
	add := func(f figure, seen func(row int) (value, weight float64)) {
		for _, row := range r.rows {
			var in ratio
			if value, weight := seen(row); weight > 0 && !math.IsNaN(value) {
				in.add(value, weight*r.recency(row))
			}
			f.seen = append(f.seen, in)
		}
		if r.setTargets(&f) {
			figures = append(figures, f)
		}
	}
	addMean := func(m trace.Measure, of func(*sim.Visit, int) (float64, bool)) {
		add(figure{of: of}, func(row int) (float64, float64) { return v.At(m, row), count(m.Over(), row) })
	}
	addShare := func(counts func(row int) float64, falls bool, holds func(*sim.Visit) bool) {
		f := figure{isShare: true, falls: falls, of: func(s *sim.Visit, _ int) (float64, bool) { return indicator(holds(s)), true }}
		add(f, func(row int) (float64, float64) {
			return counts(row) / v.At(trace.Offered, row), v.At(trace.Offered, row)
		})
	}
	served := func(s *sim.Visit) bool { return s.Outcome == trace.Served }

	addMean(trace.MeanWait, func(s *sim.Visit, _ int) (float64, bool) { return s.Wait, s.Outcome.Admitted() })
	addMean(trace.SpeedOfAnswer, func(s *sim.Visit, _ int) (float64, bool) { return s.Wait, served(s) })
	addMean(trace.MeanResponse, func(s *sim.Visit, _ int) (float64, bool) { return s.Response(), s.Outcome.Admitted() })
	addShare(func(row int) float64 { return v.At(trace.GaveUp, row) }, false,
		func(s *sim.Visit) bool { return s.Outcome == trace.Abandoned })
	for _, c := range telling(v, trace.AnsweredWithin) {
		addShare(func(row int) float64 { return c.Values[row] }, true, func(s *sim.Visit) bool { return served(s) && s.Wait <= c.Level })
	}
	for _, c := range telling(v, trace.FinishedWithin) {
		addShare(func(row int) float64 { return c.Values[row] }, true, func(s *sim.Visit) bool { return s.Outcome.Admitted() && s.Response() <= c.Level })
	}
	for _, c := range telling(v, trace.ResponseQuantile) {
		// The simulated responses should keep within each row's reported quantile as often as the real ones did.
		f := figure{isShare: true, falls: true, of: func(s *sim.Visit, row int) (float64, bool) {
			return indicator(s.Response() <= c.Values[row]), s.Outcome.Admitted()
		}}
		add(f, func(row int) (float64, float64) { return c.Level + 0*c.Values[row], v.At(trace.Offered, row) })
	}
	addShare(func(row int) float64 { return Lost(v, row) }, false,
		func(s *sim.Visit) bool { return !served(s) && s.Outcome != trace.Abandoned })
	addMean(trace.TimeToAbandon, func(s *sim.Visit, _ int) (float64, bool) { return s.Wait, s.Outcome == trace.Abandoned })
	return figures
}

// Lost is the number that the system refused or failed in a row; NaN if the totals have neither.
func Lost(v *trace.Intervals, row int) float64 {
	refused, failed := v.At(trace.Refused, row), v.At(trace.Errors, row)
	switch {
	case math.IsNaN(refused):
		return failed
	case math.IsNaN(failed):
		return refused
	}
	return refused + failed
}

// telling is up to mostLevels columns of a measure, evenly spread over those that split the visits.
func telling(v *trace.Intervals, m trace.Measure) []trace.Column {
	const least, most = 0.02, 0.995
	var columns []trace.Column
	for _, c := range v.Levels(m) {
		share := c.Level
		if m != trace.ResponseQuantile {
			share = v.Sum(c) / v.Total(trace.Offered)
		}
		if share > least && share < most {
			columns = append(columns, c)
		}
	}
	if len(columns) <= mostLevels {
		return columns
	}
	return []trace.Column{columns[0], columns[len(columns)/2], columns[len(columns)-1]}
}

// wholeTolerance is the share of those tolerances that the whole log gets: misses that cancel
// between groups matter less than a bias.
const wholeTolerance = 0.2

// setTargets gives the mean and its standard error for each group, and last for the whole.
// It reports whether the figure is ever above zero.
func (r *Replay) setTargets(f *figure) bool {
	f.targets = make([]target, r.groups+1)
	whole := &f.targets[r.groups]
	for i, seen := range f.seen {
		f.targets[r.group[i]].add(seen.value(), seen.weight)
		whole.add(seen.value(), seen.weight)
	}
	squares := make([]float64, len(f.targets))
	for i, seen := range f.seen {
		miss := seen.weight * (seen.value() - f.targets[r.group[i]].value())
		squares[r.group[i]] += miss * miss
		squares[r.groups] += miss * miss
	}
	for g := range f.targets {
		t := &f.targets[g]
		if t.weight == 0 {
			continue
		}
		mean, spread := t.value(), math.Sqrt(squares[g])/t.weight
		chance := (f.scale(mean+spread) - f.scale(max(0, mean-spread))) / 2
		// A quiet group is judged beside the whole, or a tenth of a second would weigh as much as a minute.
		tolerance := meanTolerance * f.scale(max(mean, whole.value()))
		if f.isShare {
			chance, tolerance = max(chance, 0.5/math.Sqrt(t.weight)), shareTolerance
		}
		if t == whole {
			tolerance *= wholeTolerance
		}
		t.standardError = math.Hypot(chance, tolerance)
	}
	return whole.sum > 0
}

// recency halves a row's weight for each fortnight of its age, or each quarter of a long
// log: patience and pace drift, and the model is for what comes next.
func (r *Replay) recency(row int) float64 {
	const fortnight = 14 * calendar.Day
	first, last := r.totals.Start[0], r.totals.Start[r.totals.Len()-1]
	return math.Exp2((r.totals.Start[row] - last) / max(fortnight, (last-first)/4))
}
