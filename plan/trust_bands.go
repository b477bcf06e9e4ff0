package plan

import (
	"math"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
)

// ninetyPercent is the number of standard errors on either side of a 90% band.
const ninetyPercent = 1.645

// widenTotal makes room in the band of the total for the model's estimated errors.
// Those of single intervals have such room already, in the uncertainty of the pace.
func (a *answer) widenTotal(f Forecast) {
	if a.evidence != nil && f.Low != nil {
		a.widenBy(a.evidence.ByLoad, f)
	}
}

// widenBy widens a band by the errors that the groups show: everybody's, or one queue's.
func (a *answer) widenBy(groups []model.LoadGroup, f Forecast) {
	for _, e := range a.modelErrors(groups) {
		value, defined := f.Expected[e.name]
		if !defined {
			continue
		}
		below := math.Hypot(value-f.Low[e.name], ninetyPercent*e.standard) - min(0, e.size)
		above := math.Hypot(f.High[e.name]-value, ninetyPercent*e.standard) + max(0, e.size)
		f.widen(e.name, value-below, value+above)
	}
}

// cover widens the band to hold the like band around what each rival expects,
// which of gives from the rival's tallies.
func (f Forecast) cover(rivals []rivalAnswer, of func([]kpi.Tally) kpi.Tally) {
	var others []Figures
	for _, rival := range rivals {
		if rival.tallies != nil && f.Low != nil {
			tally := of(rival.tallies)
			others = append(others, kpi.Named[KPI](tally.Ratios()))
		}
	}
	for name, value := range f.Expected {
		below, above := value-f.Low[name], f.High[name]-value
		for _, other := range others {
			theirs, defined := other[name]
			if defined {
				f.widen(name, theirs-below, theirs+above)
			}
		}
	}
}

// widen makes a KPI's band reach as far as low and high, within what is possible.
func (f Forecast) widen(name KPI, low, high float64) {
	if !isDuration(name) && name != MeanQueue {
		high = min(high, 1)
	}
	f.Low[name] = min(f.Low[name], units.Round(max(low, 0)))
	f.High[name] = max(f.High[name], units.Round(high))
}
