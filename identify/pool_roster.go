package identify

import (
	"math"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/trace"
)

// leastForRoster is the share of the visits that a pool needs to get a roster that names no queue.
const leastForRoster = 0.8

// chooseRoster prefers the rosters of the pool's own queues. That of the whole
// log goes only to a pool with nearly all of the log's visits.
func (p *Pool) chooseRoster(allVisits int) {
	var own []trace.Roster
	for _, queue := range p.Queues {
		if roster := p.Trace.QueueRosters[queue]; len(roster) > 0 {
			own = append(own, roster)
		}
	}
	applies := len(p.Trace.Roster) > 0 && float64(p.Trace.Len()) >= leastForRoster*float64(allVisits)
	p.Trace.QueueRosters = nil
	switch {
	case applies && (len(own) == 0 || len(p.Queues) > 1 && p.Trace.Len() == allVisits):
		if p.Trace.Len() < allVisits {
			p.Notes = append(p.Notes, "The roster names no queue, and is taken to be this pool's, which has most of the visits.")
		}
	case len(own) > 0:
		p.Trace.Roster, p.Trace.GroupRosters = joinedRosters(p.Trace, own), nil
	case len(p.Trace.Roster) > 0:
		p.Trace.Roster, p.Trace.GroupRosters = nil, nil
		p.Notes = append(p.Notes, "The roster names no queue and this pool has servers of its own, so their number comes from the log.")
	}
}

// joinedRosters is the servers of a pool whose queues each have a roster. One who
// serves several queues may be on each one's roster, or on one only. The ids, if there
// are any, say whether the sum is nearer the truth than the largest.
func joinedRosters(tr *trace.Trace, rosters []trace.Roster) trace.Roster {
	largest := trace.JoinRosters(rosters, math.Max)
	if len(rosters) == 1 || !tr.Server.Present() || tr.Service == nil || tr.Len() < 2 {
		return largest
	}
	seen, single := Observe(tr).OnDuty()
	sum := trace.JoinRosters(rosters, func(a, b float64) float64 { return a + b })
	log := evidence.NewLog(tr)
	distance := func(r trace.Roster) float64 { return math.Abs(meanOverOpenTime(log, r) - meanOverOpenTime(log, seen)) }
	if single && distance(sum) < distance(largest) {
		return sum
	}
	return largest
}
