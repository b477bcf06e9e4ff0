package forecast

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/queuefit/queuefit/internal/units"
)

// complete checks the history, and puts its end and step in the form that the grid takes.
func (h *History) complete() error {
	total := 0.0
	for _, v := range h.Volumes {
		least := min(v.Redials, v.Arrivals-v.Redials, v.Services, v.Work)
		if !v.End.After(v.Start) || !(least >= 0) || math.IsInf(v.Arrivals+v.Services+v.Work, 0) {
			return fmt.Errorf("the volume at %s must end after it starts, and have amounts of 0 or more", v.Start.Format(time.DateTime))
		}
		total += v.Arrivals
	}
	h.End = h.End.In(h.Start.Location())
	// Rows as short as a metric's are shared out among the slots, whatever their length.
	const shortRow = 5 * time.Minute
	if h.Step < shortRow && (!dividesDay(h.Step) || DefaultStep%h.Step != 0) {
		h.Step = 0
	}
	switch span := h.End.Sub(h.Start); {
	case total == 0:
		return errors.New("there are no dated arrivals to forecast from")
	case span < shortestHistory:
		return fmt.Errorf("the history covers only %s; a forecast takes at least a day, and two weeks or more for a good one", units.Duration(max(0, span.Seconds())))
	case h.Step != 0 && !dividesDay(h.Step):
		return fmt.Errorf("the history has intervals of %s; a forecast takes days, or intervals that divide a day", units.Duration(h.Step.Seconds()))
	}
	return nil
}

func (o Options) withDefaults(h History) (Options, error) {
	own := cmp.Or(h.Step, time.Second)
	if o.Step == 0 {
		o.Step = DefaultStep
		if DefaultStep%own != 0 {
			o.Step = own
		}
	}
	o.Days = cmp.Or(o.Days, weekdays)
	switch {
	case o.Days < 0 || o.Days > farthest:
		return o, fmt.Errorf("a forecast covers 1 to %d days, not %d", farthest, o.Days)
	case !dividesDay(o.Step):
		return o, fmt.Errorf("the step must be whole seconds that divide a day, such as 15m, 30m or 1h, not %s", o.Step)
	case own == dayLength && o.Step != dayLength:
		return o, errors.New("daily totals show nothing of the hours of a day, so the step must be 24h")
	case o.Step%own != 0 && own%o.Step != 0:
		return o, fmt.Errorf("the history has intervals of %s, so the step must be a multiple or an even part of that", units.Duration(own.Seconds()))
	case o.Days*int(dayLength/o.Step) > mostRows:
		return o, fmt.Errorf("the plan would have more than %s rows; take a longer step or fewer days", units.Count(mostRows))
	}
	return o, nil
}
