package selector

import (
	"cmp"
	"fmt"
	"math"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

// tuning is a candidate some of whose parameters are calibrated to past KPIs.
type tuning struct {
	name, description string
	// parameters are one or two. The last is the one that this tuning adds.
	parameters []parameter
	// suits reports whether the candidate makes sense for what was found.
	suits func(s *identify.Structure) bool
	// start is where the first search begins.
	start func(m model.Model) []float64
	// supersedes tells the candidates before it why it takes their place.
	supersedes string
}

// parameter is a number of the model that calibration can choose.
type parameter struct {
	// part is its key in the model file.
	part string
	// axis is the range in which it is sought from a start.
	axis func(m model.Model, start float64) axis
	// value reads it, and set writes it.
	value func(m model.Model) float64
	set   func(m *model.Model, value float64)
	// finding describes its calibrated value in m. It is nil if there is nothing to say.
	finding func(v *validation, m model.Model, e identify.Estimate) *identify.Finding
}

// tunings are tried in order, each against the candidate before it.
var tunings = []*tuning{
	{
		name:        "Calibrated model",
		description: "All parts found, with the share of servers who really take work tuned to past waits.",
		parameters:  []parameter{availability},
		suits:       hasLoggedQueue,
		start:       func(m model.Model) []float64 { return []float64{availability.value(m)} },
		supersedes:  "The calibrated model has the same parameters, tuned to the waits themselves.",
	},
	{
		name:        "Calibrated model with pauses",
		description: "All parts found, and servers who pause when nobody is waiting; their pauses and availability are tuned to past waits.",
		parameters:  []parameter{availability, pauses},
		suits:       hasLoggedQueue,
		start: func(m model.Model) []float64 {
			// Pauses take up some of the idle time that availability alone had to explain.
			return []float64{min(1, availability.value(m)*1.08), 0.3 * m.MeanService()}
		},
		supersedes: "Its errors lean one way, and pauses mend that.",
	},
}

// hasLoggedQueue reports whether the log has waits for servers that take one customer after another.
func hasLoggedQueue(s *identify.Structure) bool {
	m := &s.Model
	return !s.WaitsInferred && !m.UnlimitedServers && m.Discipline != model.ProcessorSharing && m.Frame == 0
}

// with is m with the values of the tuning's parameters.
func (t *tuning) with(m model.Model, values []float64) model.Model {
	for k, p := range t.parameters {
		p.set(&m, values[k])
	}
	return m
}

var availability = parameter{
	part: partAvailability,
	axis: func(m model.Model, start float64) axis {
		a := axis{reach: 0.08 * start, least: 0.1, most: 1}
		// A roster read from the log can miss servers who took no work; a fixed pool cannot exceed itself.
		if m.Staffing != nil {
			a.most = 1.25
		}
		return a
	},
	value: func(m model.Model) float64 { return cmp.Or(m.Availability, 1) },
	set: func(m *model.Model, value float64) {
		m.Availability = units.Round(value)
		if m.Availability == 1 {
			m.Availability = 0
		}
		if m.Capacity > 0 {
			m.Capacity = max(m.Capacity, int(math.Ceil(m.EffectiveServers())))
		}
	},
	finding: func(v *validation, m model.Model, e identify.Estimate) *identify.Finding {
		server := nouns.Of(v.log.Kind).Server
		if m.Availability == 0 {
			return &identify.Finding{
				Status:   string(identify.Absent),
				Evidence: "Simulating the log's own intervals shows no need to take any " + server + "s off the roster.",
			}
		}
		evidence := fmt.Sprintf("The logged waits are those of %s of the %ss on duty taking work, found by simulating the log's own intervals.",
			units.Percent(e.Value), server)
		if v.daily {
			evidence += " Recent days count most."
		}
		e.Name, e.Unit = "availability", "share"
		return &identify.Finding{Status: string(identify.Found), Evidence: evidence, Estimates: []identify.Estimate{e}}
	},
}

var pauses = parameter{
	part: partPauses,
	axis: func(m model.Model, _ float64) axis {
		return axis{reach: 0.2 * m.MeanService(), most: 3 * m.MeanService()}
	},
	value: func(m model.Model) float64 {
		if m.Pauses.IsZero() {
			return 0
		}
		return m.Pauses.Mean()
	},
	set: func(m *model.Model, value float64) {
		if value > 1e-9*m.MeanService() {
			m.Pauses = exponentialOf(value)
		}
	},
	finding: func(v *validation, m model.Model, e identify.Estimate) *identify.Finding {
		if m.Pauses.IsZero() || e.Value <= 0 {
			return nil
		}
		evidence := fmt.Sprintf("More visits wait briefly than lost capacity alone explains. %ss who pause for %s on average when nobody is waiting account for it.",
			nouns.Capitalised(nouns.Of(v.log.Kind).Server), units.Duration(e.Value))
		e.Name, e.Unit = "mean pause", "seconds"
		return &identify.Finding{Status: string(identify.Found), Evidence: evidence, Estimates: []identify.Estimate{e}}
	},
}
