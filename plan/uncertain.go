package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

const (
	// usualDayShare stands for a row's DayShare where it has none.
	usualDayShare = 0.5
	// widestError bounds the standard deviation of a rate's logarithm. A band of
	// whole numbers round a tiny volume would else suggest any.
	widestError = 1
)

// volumeOf is the row's arrivals or demand; nil if it leaves them to the model.
func volumeOf(row trace.PlanRow) *float64 {
	if row.Arrivals != nil {
		return row.Arrivals
	}
	return row.Demand
}

func hasBands(rows []trace.PlanRow) bool {
	return slices.ContainsFunc(rows, func(row trace.PlanRow) bool { return row.High != nil })
}

// checkBands refuses a band that is upside down or lacks an end, and shares that are none.
func checkBands(rows []trace.PlanRow) error {
	for i, row := range rows {
		for _, share := range []*float64{row.DayShare, row.RedialShare} {
			if share != nil && !(*share >= 0 && *share <= 1) {
				return fmt.Errorf("row %d of the plan has %v where a share from 0 to 1 belongs", i+1, *share)
			}
		}
		if row.Low == nil && row.High == nil {
			continue
		}
		if row.Low == nil || row.High == nil || volumeOf(row) == nil || !(*row.Low >= 0 && *row.Low <= *row.High) {
			return fmt.Errorf("row %d of the plan needs a volume and both ends of its band, the lower one first", i+1)
		}
	}
	return nil
}

// rateError is the uncertainty that a row's band gives its rate. at is the row's
// start in seconds since a midnight.
func rateError(row trace.PlanRow, at float64) sim.RateError {
	e := sim.RateError{At: at, DayShare: usualDayShare}
	if row.DayShare != nil {
		e.DayShare = *row.DayShare
	}
	if row.High == nil || *row.High == 0 || *volumeOf(row) == 0 {
		return e
	}
	low, volume, high := *row.Low, *volumeOf(row), *row.High
	// A volume far from its band's middle has been edited, and keeps the band's relative width.
	const middleThird = 1.0 / 6
	middle := (low + high) / 2
	switch {
	case math.Abs(volume-middle) <= middleThird*(high-low):
		e.Below, e.Above = beyondChance(low, volume, high)
	case outsideBand(row):
		e.Below, e.Above = beyondChance(low, middle, high)
	default: // or the band is meant to be lopsided, which must not be lost on the busy side
		_, above := beyondChance(low, volume, high)
		e.Below, e.Above = beyondChance(low, middle, high)
		e.Above = max(e.Above, above)
	}
	return e
}

// beyondChance gives the standard deviations of a rate's logarithm that remain,
// on each side of a count's band, when Poisson chance is taken out in squares.
func beyondChance(low, mean, high float64) (below, above float64) {
	// The Poisson quantiles, by the first two terms of the Cornish–Fisher expansion.
	width, skew := ninetyPercent*math.Sqrt(mean), (ninetyPercent*ninetyPercent-1)/6
	rest := func(whole, chance float64) float64 { return math.Sqrt(max(0, whole*whole-chance*chance)) / mean }
	above = min(widestError, math.Log1p(rest(high-mean, width+skew))/ninetyPercent)
	if low == 0 { // a band that reaches 0 says nothing of its lower side
		return above, above
	}
	return min(widestError, -math.Log1p(-rest(mean-low, width-skew))/ninetyPercent), above
}

func outsideBand(row trace.PlanRow) bool {
	return row.High != nil && (*volumeOf(row) < *row.Low || *volumeOf(row) > *row.High)
}

// bandWarnings say where a volume has left its band.
func (q *question) bandWarnings(rows []trace.PlanRow) []string {
	outside := func(i int) bool { return outsideBand(rows[q.rows[i]]) }
	for i := range q.rows {
		if outside(i) {
			return []string{"The plan's volume lies outside its band " + q.where(rows, outside) + ", so the band was moved with it."}
		}
	}
	return nil
}

// withSureRates is the experiment without the errors of its forecast.
func withSureRates(x sim.Experiment) sim.Experiment {
	x.Schedule = slices.Clone(x.Schedule)
	for i := range x.Schedule {
		x.Schedule[i].Error = sim.RateError{}
	}
	return x
}

// asFirstAttempts takes the usual redials out of a forecast, if the model will
// add those that the plan's own staffing brings.
func asFirstAttempts(m model.Model, rows []trace.PlanRow) []trace.PlanRow {
	unknown := func(row trace.PlanRow) bool { return row.Arrivals == nil || row.RedialShare == nil }
	if m.Retrial == nil || slices.ContainsFunc(rows, unknown) {
		return rows
	}
	rows = slices.Clone(rows)
	for i := range rows {
		row := &rows[i]
		first := 1 - *row.RedialShare
		row.Arrivals, row.Demand = nil, new(first**row.Arrivals)
		if row.High != nil {
			row.Low, row.High = new(first**row.Low), new(first**row.High)
		}
	}
	return rows
}

// uncertainty is that of the model's parameters.
func (q *question) uncertainty() model.Uncertainty {
	if fitted := q.simulated.Model.Fitted; fitted != nil {
		return fitted.Uncertainty
	}
	return model.Uncertainty{}
}
