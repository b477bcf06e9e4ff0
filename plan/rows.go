package plan

import (
	"cmp"
	"slices"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// Overridden is the plan without the columns that the changes set in the model,
// so that those changes hold in every row.
func Overridden(rows []trace.PlanRow, c model.Changes) []trace.PlanRow {
	rows = slices.Clone(rows)
	for i := range rows {
		row := &rows[i]
		if c.Servers != nil {
			row.Servers = nil
		}
		if c.Service != nil {
			row.MeanService = 0
		}
		if c.ArrivalRate != nil {
			row.Arrivals, row.Demand, row.Low, row.High = nil, nil, nil, nil
		}
	}
	return rows
}

// Volume is what a plan with this staffing gives for the interval: the volume of its
// row, scaled, where the model adds redials to that, and otherwise the attempts expected.
func (s Staffed) Volume(row trace.PlanRow, o Options) float64 {
	scale := cmp.Or(o.ScaleVolume, 1)
	switch {
	case row.Demand != nil:
		return units.Round(*row.Demand * scale)
	case row.Arrivals != nil && row.RedialShare != nil:
		return units.Round(*row.Arrivals * scale)
	}
	return s.Arrivals
}
