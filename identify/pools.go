package identify

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/trace"
)

// Pool is one system: a queue, or several that share their servers.
type Pool struct {
	// Name is that of the queue, those of the queues joined by "+", or "all"
	// when the log names none or all its queues are pooled. No two pools of a log have the same.
	Name string
	// Queues are listed busiest first; nil when the log names none.
	Queues []string
	// Trace has the pool's visits and roster. When there are several queues and
	// the log has no classes of its own, the queues are its classes.
	Trace *trace.Trace
	// Notes say what was pooled, and what became of a roster that did not apply.
	Notes []string
}

const (
	wholeLog = "all"
	// unnamedQueue stands for the rows without a queue in a log that has others.
	unnamedQueue = "unnamed"
)

// Pools splits a log into its systems, busiest first. Queues are pooled when the
// server ids show that they share servers, or when there are no ids and one
// roster covers them all. A log that is one pool is not copied.
func Pools(tr *trace.Trace) []Pool {
	visits := make([]int, max(1, len(tr.Queue.Names)))
	for _, id := range tr.Queue.IDs {
		visits[id]++
	}
	if !tr.Queue.Present() || visits[0] == tr.Len() {
		return []Pool{{Name: wholeLog, Trace: tr}}
	}
	sharing := evidence.SharedServers(tr)
	group := sharing.Group
	reason := "the same servers take their visits"
	if !tr.Server.Present() && len(tr.Roster) > 0 && len(tr.QueueRosters) == 0 {
		clear(group)
		reason = "one roster covers them, and the log has no server ids to tell them apart"
	}

	var queues []uint32
	sizes := make([]int, len(visits))
	for id, n := range visits {
		if n > 0 {
			queues = append(queues, uint32(id))
			sizes[group[id]] += n
		}
	}
	name := func(id uint32) string { return cmp.Or(tr.Queue.Names[id], unnamedQueue) }
	slices.SortFunc(queues, func(a, b uint32) int {
		return cmp.Or(cmp.Compare(sizes[group[b]], sizes[group[a]]), cmp.Compare(visits[b], visits[a]), cmp.Compare(name(a), name(b)))
	})
	var (
		pools []Pool
		rows  [][]uint32
	)
	place := make(map[uint32]int)
	poolOf := make([]int, len(visits))
	for _, id := range queues {
		if _, seen := place[group[id]]; !seen {
			place[group[id]] = len(pools)
			pools, rows = append(pools, Pool{}), append(rows, nil)
			if sharing.Sideline[group[id]] {
				pools[len(pools)-1].Notes = []string{"This queue is served on the side by a few of another queue's servers. " +
					"It is modelled apart, and the log shows only roughly when they were free for it."}
			}
			if size := sizes[group[id]]; size < tr.Len() {
				rows[len(rows)-1] = make([]uint32, 0, size)
			}
		}
		poolOf[id] = place[group[id]]
		pools[poolOf[id]].Queues = append(pools[poolOf[id]].Queues, name(id))
	}
	if len(pools) > 1 {
		for row, id := range tr.Queue.IDs {
			rows[poolOf[id]] = append(rows[poolOf[id]], uint32(row))
		}
	}
	var parts []*trace.Trace
	all := tr.Len()
	if len(pools) > 1 {
		parts = tr.Split(rows)
	} else {
		parts = append(parts, new(*tr))
	}
	taken := make(map[string]bool)
	for k := range pools {
		pools[k].Trace = parts[k]
		pools[k].name(taken)
		if len(pools) == 1 && len(queues) > 1 {
			pools[k].Name = wholeLog
		}
		pools[k].join(reason)
		pools[k].chooseRoster(all)
	}
	return pools
}

func (p *Pool) name(taken map[string]bool) {
	base := strings.Join(p.Queues, "+")
	if len(p.Queues) > 1 && len(base) > 40 {
		base = fmt.Sprintf("%s+%d more", p.Queues[0], len(p.Queues)-1)
	}
	p.Name = base
	for n := 2; taken[p.Name]; n++ {
		p.Name = fmt.Sprintf("%s (%d)", base, n)
	}
	taken[p.Name] = true
}

func (p *Pool) join(reason string) {
	if len(p.Queues) == 1 {
		return
	}
	if !p.Trace.Class.Present() {
		p.Trace.Class = p.Trace.Queue
	}
	listed := strings.Join(p.Queues[:min(len(p.Queues), 8)], ", ")
	if len(p.Queues) > 8 {
		listed += ", ..."
	}
	p.Notes = append(p.Notes, fmt.Sprintf("%d queues (%s) are modelled as one system, because %s.", len(p.Queues), listed, reason))
}

// chooseRoster prefers the rosters of the pool's own queues. That of the whole
// log goes only to a pool with nearly all of the log's visits.
func (p *Pool) chooseRoster(allVisits int) {
	var own []trace.Roster
	for _, queue := range p.Queues {
		if roster := p.Trace.QueueRosters[queue]; len(roster) > 0 {
			own = append(own, roster)
		}
	}
	applies := len(p.Trace.Roster) > 0 && 5*p.Trace.Len() >= 4*allVisits
	p.Trace.QueueRosters = nil
	switch {
	case applies && (len(own) == 0 || len(p.Queues) > 1 && p.Trace.Len() == allVisits):
		if p.Trace.Len() < allVisits {
			p.Notes = append(p.Notes, "The roster names no queue, and is taken to be this pool's, which has most of the visits.")
		}
	case len(own) > 0:
		p.Trace.Roster = largestOf(own)
	case len(p.Trace.Roster) > 0:
		p.Trace.Roster = nil
		p.Notes = append(p.Notes, "The roster names no queue and this pool has servers of its own, so their number comes from the log.")
	}
}

// largestOf is the most on duty in any of the rosters at each time. A server who
// works for several queues is on each one's roster, so their sum would be too many.
func largestOf(rosters []trace.Roster) trace.Roster {
	if len(rosters) == 1 {
		return rosters[0]
	}
	a, b := largestOf(rosters[:len(rosters)/2]), largestOf(rosters[len(rosters)/2:])
	var edges []time.Time
	for _, shift := range slices.Concat(a, b) {
		edges = append(edges, shift.Start, shift.End)
	}
	slices.SortFunc(edges, time.Time.Compare)
	edges = slices.CompactFunc(edges, time.Time.Equal)
	var merged trace.Roster
	for k := 1; k < len(edges); k++ {
		if servers := max(a.Mean(edges[k-1], edges[k]), b.Mean(edges[k-1], edges[k])); servers > 0 {
			merged = append(merged, trace.Shift{Start: edges[k-1], End: edges[k], Servers: math.Round(servers*1e6) / 1e6})
		}
	}
	return merged
}
