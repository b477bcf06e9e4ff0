package plan

import (
	"math"
	"time"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// steadyServices is the length, in mean service times, of the one interval of
// a steady model: long enough that starting empty hardly shows.
const steadyServices = 2000

// Typical is the plan of the model's own week or day: a row for each step of
// its profiles in which somebody arrives, or one long row if it has none. The
// rows leave demand and servers to the model. They start on the Monday after
// the log on which it was fitted.
func Typical(m model.Model) []trace.PlanRow {
	step, period := math.Inf(1), 0.0
	for _, p := range []*model.Profile{m.Arrivals.Profile, m.Staffing} {
		if p != nil {
			step, period = min(step, p.Step), max(period, p.Period())
		}
	}
	if period == 0 {
		step = 3600 * min(max(1, math.Ceil(steadyServices*m.MeanService()/3600)), 1e6)
		period = step
	}
	clock := trace.Trace{Origin: firstMonday(m.Fitted)}
	var rows []trace.PlanRow
	for k := range int(math.Round(period / step)) {
		row := trace.PlanRow{Start: clock.Time(float64(k) * step), End: clock.Time(float64(k+1) * step)}
		if m.Arrivals.Profile == nil || ownRate(&m, row) > 0 {
			rows = append(rows, row)
		}
	}
	return rows
}

func firstMonday(fitted *model.Fitted) time.Time {
	if fitted == nil || fitted.End.IsZero() {
		return time.Date(2026, time.January, 5, 0, 0, 0, 0, time.UTC)
	}
	year, month, day := fitted.End.Date()
	// A fixed offset keeps daylight saving from cutting an hour out of the week.
	_, offset := fitted.End.Zone()
	return time.Date(year, month, day+7-int(trace.WeekSeconds(fitted.End)/86400), 0, 0, 0, 0, time.FixedZone("", offset))
}

// ownRate is the model's rate of first attempts in a row, with all of a finite source idle.
func ownRate(m *model.Model, row trace.PlanRow) float64 {
	rate := m.Arrivals.MeanRate()
	if p := m.Arrivals.Profile; p != nil {
		rate = meanOver(p, row) * m.Arrivals.MeanBatch()
	}
	for _, source := range m.Sources {
		rate += source.Rate
	}
	return rate * float64(max(1, m.Population))
}

// meanOver is the mean of a profile over a row, by the wall clock.
func meanOver(p *model.Profile, row trace.PlanRow) float64 {
	length := row.End.Sub(row.Start).Seconds()
	periods := math.Floor(length / p.Period())
	sum := periods * p.Period() * p.Mean()
	from := trace.WeekSeconds(row.Start)
	to := from + length - periods*p.Period()
	for k := math.Floor(from / p.Step); k*p.Step < to; k++ {
		// The slack keeps rounding from opening a step that is closed.
		if overlap := min(to, (k+1)*p.Step) - max(from, k*p.Step); overlap > 1e-6*min(p.Step, length) {
			sum += overlap * p.At((k+0.5)*p.Step)
		}
	}
	return sum / length
}
