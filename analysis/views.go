package analysis

import (
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/trace"
)

// Views hold what the charts of a report show, so that it can be drawn without
// the log. Their size does not grow with the log. One that the log cannot give is nil.
type Views struct {
	Demand *Demand `json:"demand,omitempty"`
	// The shapes set each sample beside the distributions fitted to it.
	ServiceShape  *Shape `json:"service_shape,omitempty"`
	GapShape      *Shape `json:"gap_shape,omitempty"`
	PatienceShape *Shape `json:"patience_shape,omitempty"`
}

func views(tr *trace.Trace, a gof.Assessment, s identify.Structure, seed uint64) Views {
	if tr.Intervals != nil {
		return Views{Demand: demandOfTotals(tr, a, seed)}
	}
	return Views{
		Demand:        demand(tr, a),
		ServiceShape:  shape(s.ServiceSample, s.Service, seed),
		GapShape:      shape(s.GapsSample, s.Gaps, seed),
		PatienceShape: shape(s.PatienceSample, s.Patience, seed),
	}
}
