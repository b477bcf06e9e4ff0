package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const partCapacity = "capacity"

// evenGapSCV is the variability of gaps below which arrivals make a ceiling of their own.
const evenGapSCV = 0.4

func capacityPart() part {
	return part{
		key:      partCapacity,
		place:    120,
		optional: true,
		pin: numberPin("capacity", unitNumber,
			func(p Pins) int { return p.Capacity },
			func(m *model.Model, limit int) { m.Capacity = limit }),
		needs: []need{{
			met:     (*identifier).timed,
			lacking: saying("This needs the number present at each arrival, which the log does not give."),
		}},
		find:    (*identifier).findCapacity,
		carry:   func(to *model.Model, from model.Model) { to.Capacity = from.Capacity },
		refit:   keptFromWholeLog,
		phrases: named("the limit on capacity", func(m model.Model) bool { return m.Capacity > 0 }),
	}
}

func (id *identifier) findCapacity() {
	c := id.states.Capacity(id.log)
	refused := countedWere(c.Blocked, id.nouns.Visit)
	limited := c.Found && (float64(c.Limit) >= id.Model.EffectiveServers() || id.Model.UnlimitedServers && c.Blocked > 0)
	switch {
	case c.Blocked == 0 && (!limited || id.ceilingExplained()):
		why := fmt.Sprintf("No %s was refused, with up to %s present.", id.nouns.Visit, units.Count(id.states.Most()))
		id.record(partCapacity, Absent, why)
		return
	case !limited:
		id.record(partCapacity, Unknown, fmt.Sprintf("%s refused, but not at any one number present. A rate limit or an outage would do that.", refused))
		id.warn("The model does not explain why %s refused. If the system has a fixed number of places, pin its capacity.", refused)
		return
	}
	why := fmt.Sprintf("%s refused, among them %s of those that found %s present.",
		refused, units.Percent(c.Refused), units.Count(c.Limit))
	if c.Blocked == 0 {
		id.basis.unloggedFull = c.Unlogged
		why = fmt.Sprintf("For %s of the time %s present, and arrivals stop there. Refusals are not logged, so demand is scaled up to include them.",
			units.Percent(c.Unlogged), numberWere(c.Limit))
	}
	id.Model.Capacity = c.Limit
	id.record(partCapacity, Found, why, pointEstimate("capacity", unitNumber, float64(c.Limit)))
}

// ceilingExplained reports whether evenly spaced arrivals, a finite source or
// balking would keep the number present down without any limit.
func (id *identifier) ceilingExplained() bool {
	even := id.assumptions.GapSCV > 0 && id.assumptions.GapSCV < evenGapSCV
	return even || id.Model.Population > 0 || id.log.Count(trace.Balked) > 0
}
