package identify

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/model"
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
	// longestName, in bytes, and mostListed keep the name and the note of a large pool readable.
	longestName = 40
	mostListed  = 8
)

// Pools splits a log into its systems, busiest first. Queues are pooled when the
// server ids show that they share servers, or when there are no ids and one
// roster covers them all. Each channel is a system of its own. A log that is one
// pool is not copied.
func Pools(tr *trace.Trace) []Pool { return Pins{}.Pools(tr) }

// Pools is the function Pools, with the queues that the pinned groups serve taken as one system.
func (p Pins) Pools(tr *trace.Trace) []Pool {
	if tr.Intervals != nil {
		return poolsOfTotals(tr)
	}
	tr, channels := queuesByChannel(tr)
	visits := make([]int, max(1, len(tr.Queue.Names)))
	for _, id := range tr.Queue.IDs {
		visits[id]++
	}
	if !tr.Queue.Present() || visits[0] == tr.Len() {
		return []Pool{{Name: wholeLog, Trace: tr}}
	}
	sharing, reason := p.sharing(tr, channels)
	members := queuesByPool(tr, sharing.Pool, visits)
	all := tr.Len()
	names := tr.Queue.Names
	traces := splitByPool(tr, members, visits)
	pools, taken := make([]Pool, len(members)), make(map[string]bool)
	for k, queues := range members {
		pool := &pools[k]
		pool.Trace = traces[k]
		for _, id := range queues {
			pool.Queues = append(pool.Queues, cmp.Or(names[id], unnamedQueue))
		}
		pool.name(taken)
		if len(pools) == 1 && len(queues) > 1 {
			pool.Name = wholeLog
		}
		pool.join(reason)
		pool.chooseRoster(all)
		if slices.ContainsFunc(queues, func(id uint32) bool { return sharing.Blended[id] }) {
			pool.Notes = append(pool.Notes, "Some of its servers also work in another channel, which is modelled apart. Their time there counts as time away, which a what-if leaves as it was.")
		}
	}
	return pools
}

// sharing says which queues are one system, and why.
func (p Pins) sharing(tr *trace.Trace, channels []uint32) (_ evidence.Sharing, reason string) {
	sharing := evidence.SharedServers(tr, channels)
	if !tr.Server.Present() && len(tr.Roster) > 0 && len(tr.QueueRosters) == 0 {
		sharing.Pool = channels
		return sharing, "one roster covers them, and the log has no server ids to tell them apart"
	}
	var pinned []uint32
	for id, name := range tr.Queue.Names {
		if slices.ContainsFunc(p.Groups, func(g model.Group) bool { return slices.Contains(g.Serves, name) }) {
			pinned = append(pinned, sharing.Pool[id])
		}
	}
	if pinned == nil {
		return sharing, "the same servers take their visits"
	}
	for id, pool := range sharing.Pool {
		if slices.Contains(pinned, pool) {
			sharing.Pool[id] = pinned[0]
		}
	}
	return sharing, "they share servers"
}

// queuesByPool lists the ids of each pool's queues. Pools and queues run from the busiest down.
func queuesByPool(tr *trace.Trace, poolOf []uint32, visits []int) (members [][]uint32) {
	var queues []uint32
	sizes := map[uint32]int{}
	for id, n := range visits {
		if n > 0 {
			queues = append(queues, uint32(id))
			sizes[poolOf[id]] += n
		}
	}
	name := func(id uint32) string { return cmp.Or(tr.Queue.Names[id], unnamedQueue) }
	slices.SortFunc(queues, func(a, b uint32) int {
		byPool := cmp.Compare(sizes[poolOf[b]], sizes[poolOf[a]])
		return cmp.Or(byPool, cmp.Compare(visits[b], visits[a]), cmp.Compare(name(a), name(b)))
	})
	place := map[uint32]int{}
	for _, id := range queues {
		k, seen := place[poolOf[id]]
		if !seen {
			k, members = len(members), append(members, nil)
			place[poolOf[id]] = k
		}
		members[k] = append(members[k], id)
	}
	return members
}

// splitByPool gives each pool's trace.
func splitByPool(tr *trace.Trace, members [][]uint32, visits []int) []*trace.Trace {
	if len(members) == 1 {
		return []*trace.Trace{new(*tr)}
	}
	rows, poolOf := make([][]uint32, len(members)), make([]int, len(visits))
	for k, queues := range members {
		size := 0
		for _, id := range queues {
			poolOf[id] = k
			size += visits[id]
		}
		rows[k] = make([]uint32, 0, size)
	}
	for row, id := range tr.Queue.IDs {
		rows[poolOf[id]] = append(rows[poolOf[id]], uint32(row))
	}
	return tr.Split(rows)
}

func (p *Pool) name(taken map[string]bool) {
	base := strings.Join(p.Queues, "+")
	if len(p.Queues) > 1 && len(base) > longestName {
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
	listed := strings.Join(p.Queues[:min(len(p.Queues), mostListed)], ", ")
	if len(p.Queues) > mostListed {
		listed += ", ..."
	}
	p.Notes = append(p.Notes, fmt.Sprintf("%d queues (%s) are modelled as one system, because %s.", len(p.Queues), listed, reason))
}
