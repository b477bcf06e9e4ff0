package forecast

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/trace"
)

// fitted is all that was learnt from a grid.
type fitted struct {
	*cleaned
	raw      grid
	method   Method
	backTest *BackTest
	spread   spread
	service  serviceTimes
}

func fit(g grid) fitted {
	c := clean(g)
	trials, cuts := backTest(g)
	method := choose(&c, trials)
	return fitted{
		cleaned: &c, raw: g, method: method, backTest: summarise(g, trials, cuts),
		spread: fitSpread(g, &c, trials, method), service: fitServiceTimes(g),
	}
}

// outlooks are those of the grid's last day and of the days after it.
func (m fitted) outlooks(ahead int) []outlook {
	if m.method == Regression {
		return byRegression(m.cleaned, ahead)
	}
	return byLikeDays(m.cleaned, ahead)
}

// finished reports whether next to nothing more was to come on the grid's last day.
func (m fitted) finished(o outlook) bool {
	watched := m.raw.days[len(m.days)-1].exposure
	rest := 0.0
	for s := len(watched) - 1; s >= 0 && watched[s] == 0; s-- {
		rest += o.counts[s]
	}
	return rest <= finishedShare*floats.Sum(o.counts)
}

// rows is the plan from a time to the end of its day, and the total of that.
func (m fitted) rows(o outlook, from, to time.Time, step time.Duration, redialShare *float64) ([]trace.PlanRow, Day) {
	attempts := 1.0
	if redialShare != nil {
		attempts = 1 / (1 - *redialShare)
	}
	var rows []trace.PlanRow
	total, slotErrors := 0.0, 0.0
	stray := min(strayRate*m.step.Hours(), strayShare*floats.Max(o.counts))
	eachSlot(from, to, step, func(in slot) {
		s, length := int(time.Duration(in.index)*step/m.step), in.end.Sub(in.start)
		mean := attempts * o.counts[s] * length.Seconds() / m.step.Seconds()
		if o.counts[s] <= stray {
			return
		}
		mean = rounded(mean, shownDigits+1)
		low, high := m.spread.band(o, mean, m.spread.variance(o, s))
		rows = append(rows, trace.PlanRow{
			Start: in.start, End: in.end, Arrivals: &mean, Low: &low, High: &high,
			MeanService: rounded(m.service.mean(in.date, s), shownDigits),
			DayShare:    new(math.Round(100*m.spread.dayShare(o, s)) / 100), RedialShare: redialShare,
		})
		total += mean
		slotErrors += mean * mean * m.spread.slotVariance[s]
	})
	day := Day{Date: dateOf(from).String(), Arrivals: rounded(total, shownDigits+1), Events: m.calendar[dateOf(from)]}
	day.Partial = dateOf(from) == m.last()
	variance := m.spread.dayScale * o.variance
	if m.slots() == 1 {
		variance = m.spread.variance(o, 0)
	}
	day.Low, day.High = m.spread.band(o, day.Arrivals, max(variance, ratio(slotErrors, total*total)))
	return rows, day
}
