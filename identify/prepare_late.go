package identify

import (
	"fmt"
	"slices"
	"time"

	"github.com/queuefit/queuefit/trace"
)

// notableOverlap is the share of services begun beside another from which late ends are named.
const notableOverlap = 0.01

// cutLateEnds is for an agent whose call is logged as ending after the next one
// began, as when a switch writes its completion late. Machines, and agents who
// chat, really serve several at once. Where late ends hide that an id is one
// agent, each call is ended when the next began. A few are only named, since a
// plan's handle times from the same switch have them too.
func (p *preparation) cutLateEnds() {
	people := p.log.Kind != trace.Requests && p.log.Kind != trace.Jobs
	if !people || !p.oneAtATime() || p.agents.Overlap < notableOverlap {
		return
	}
	overruns := p.log.Overruns()
	if !overruns.Late() {
		return
	}
	tr, count := p.log.Trace, len(overruns.Rows)
	first := tr.Time(tr.Arrival[overruns.Rows[0].Row]).Format(time.DateTime)
	fault := fmt.Sprintf("%s logged as ending after the same %s had begun the next (the first arrived at %s).",
		countedWere(count, p.nouns.Visit), p.nouns.Server, first)
	if p.agents.Single {
		p.warn("%s They are too few to mislead, and are kept as logged.", fault)
		return
	}
	tr.Service, tr.Response = slices.Clone(tr.Service), slices.Clone(tr.Response)
	for _, late := range overruns.Rows {
		tr.Service[late.Row] = late.Service
		if tr.Response != nil {
			tr.Response[late.Row] = tr.Wait[late.Row] + late.Service
		}
	}
	p.use(tr)
	p.measureOccupancy()
	p.countAside("logged as ending after the next began", count)
	p.warn("%s Each is taken to have ended by then, since the log shows that %ss take one at a time.", fault, p.nouns.Server)
}
