package estimate

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/internal/binned"
	"github.com/queuefit/queuefit/internal/units"
)

// unseenShare is the share of durations beyond the data above which the mean counts as extrapolated.
const unseenShare = 0.02

// unseenTail returns the longest duration that the data show well, in seconds,
// and the share of durations that censoring hides beyond it.
func (f *fitter) unseenTail() (horizon, share float64) {
	return unseenTail(f.table, f.table.KaplanMeier())
}

func (f *fitter) warnings(r Ranking) []string {
	t, best := f.table, r.Best
	var warnings []string
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	const fewEvents = 30
	switch {
	case t.Events < fewEvents && t.Events != math.Round(t.Events):
		warn("the weights of the complete durations add up to only %s; they are read as counts, so give counts and not shares", units.Number(t.Events))
	case t.Events < fewEvents:
		warn("only %s of the durations ran to their end: too few to tell the families apart, which takes a few hundred", units.Number(t.Events))
	}
	if best.family == familyDeterministic {
		if t.Rounding != binned.Exact && best.Distribution.Mean() < 5*t.Unit {
			warn("at a resolution of %s all durations look alike; record them more finely to see their spread", units.Duration(t.Unit))
		}
		return warnings
	}
	if !best.Converged {
		warn("the search for the %s fit did not converge; a more likely fit of that family may exist", best.Name)
	}
	if horizon, share := f.unseenTail(); share > unseenShare {
		warn("about %s of durations last beyond %s, where censoring hides them; the mean and the upper quantiles depend on the family, not on the data",
			units.Percent(share), units.Duration(horizon))
	}
	if best.CDFGap > max(0.03, 1.63/math.Sqrt(t.Events)) {
		warn("the best fit, %s, misses the observed distribution by up to %s; the data may mix several kinds of duration or heap at set values",
			best.Name, units.Percent(best.CDFGap))
	}
	if f.roundingInDoubt && best.Distribution.Mean() < fewTicks*t.Unit {
		warn("the data do not show how durations were rounded to %s; the fit takes the rounding as %q, and another would move the mean by %s",
			units.Duration(t.Unit), t.Rounding, units.Duration(t.Unit/2))
	}
	if first := t.Rows[0]; t.Rounding == binned.Exact && first.Value == 0 && first.Events > 0 {
		warn("the durations include zeros (%s), which were read as shorter than half the least positive value; if they are rounded, give the resolution", units.Number(first.Events))
	}
	if n := len(t.Rows); n > 10 && t.Rows[n-1].Value > 100*t.Rows[n-2].Value {
		warn("the longest duration, %s, is over 100 times the next; check that it is real, because it moves the mean", units.Duration(t.Largest()*t.Unit))
	}
	return warnings
}
