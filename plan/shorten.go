package plan

import (
	"cmp"
	"math"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/sim"
)

// A shortened interval keeps at least this many mean service times and
// attempts, so that its queue still settles.
const (
	settlingServices = 15
	settlingVisits   = 2000
)

// shortened cuts the intervals of a schedule too large to simulate whole, at
// the same rates, until one run has about the given number of visits. It gives
// the share of each interval that is left.
func shortened(s sim.Experiment, visits float64) (sim.Experiment, []float64) {
	wanted := visits / s.Visits()
	shares := make([]float64, len(s.Schedule))
	short := s
	short.Schedule = make([]sim.Interval, len(s.Schedule))
	for i, in := range s.Schedule {
		length := in.End - in.Start
		settling := settlingServices * cmp.Or(in.MeanService, s.Model.MeanService())
		attempts := cmp.Or(float64(in.Count), in.Rate*length)
		shares[i] = min(1, max(wanted, settling/length, settlingVisits/max(1, attempts)))
		if shares[i] < 1 && in.Count > 0 {
			// A part of a counted interval has a random count.
			in.Rate, in.Count = float64(in.Count)/length, 0
			short.Model.Retrial = nil
		}
		if wanted < 1 && i > 0 {
			in.Start = short.Schedule[i-1].End + math.Max(0, in.Start-s.Schedule[i-1].End)
		}
		if wanted < 1 {
			in.End = in.Start + shares[i]*length
		}
		short.Schedule[i] = in
	}
	return short, shares
}

// lengthened turns the band of a share of an interval into that of the whole.
// The variance due to chance, read off the band without uncertainty, falls in
// proportion to the share; the rest stays.
func lengthened(b kpi.Band, share float64, chance kpi.Band, expected kpi.Values) kpi.Band {
	for k, value := range expected {
		widths := (chance.High[k] - chance.Low[k]) / (b.High[k] - b.Low[k])
		byChance := min(1, widths*widths)
		if share < 1 && byChance > 0 {
			scale := math.Sqrt(1 - (1-share)*byChance)
			b.Low[k], b.High[k] = value+scale*(b.Low[k]-value), value+scale*(b.High[k]-value)
		}
	}
	return b
}
