package selector

import (
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// Under processor sharing a model counts the time lost to others as waiting. A log
// records no such wait: it has one of 0, and a longer service.

// hasSharedTime reports whether the log's waits mean something else than the model's.
func hasSharedTime(log *trace.Trace, s identify.Structure) bool {
	return log.Wait != nil && !s.WaitsInferred && s.Model.Discipline == model.ProcessorSharing
}

// responsesOf is a log with only the response times, on which it and the model agree.
func responsesOf(log *trace.Trace) *trace.Trace {
	responses := *log
	responses.Wait, responses.Service, responses.Response = nil, nil, make([]float64, log.Len())
	for row := range responses.Response {
		responses.Response[row] = log.ResponseAt(row)
	}
	return &responses
}

// addLoggedWaits puts the waits of a log among the observed figures of a choice
// that was tested on its response times.
func (c *Choice) addLoggedWaits(log *trace.Trace, within kpi.Thresholds) {
	add := func(observed plan.Figures, part *trace.Trace) {
		var seen kpi.Tally
		for row := range part.Len() {
			seen.CountRow(part, row, within)
		}
		logged := figures(seen)
		for _, name := range []plan.KPI{plan.MeanWait, plan.ServiceLevel, plan.PWait, plan.MeanSpeedOfAnswer} {
			value, defined := logged[name]
			if defined && observed != nil {
				observed[name] = value
			}
		}
	}
	add(c.Observed, log)
	for _, in := range c.Intervals {
		add(in.Observed, log.Between(log.Seconds(in.Start), log.Seconds(in.End)))
	}
}
