package evidence

import (
	"cmp"
	"slices"

	"github.com/queuefit/queuefit/trace"
)

// sharedShare is the part of a queue's visits that other queues' servers must
// take for it to be one system with them.
const sharedShare = 1.0 / 3

// assignment is the work of one server for one queue.
type assignment struct {
	server, queue uint32
	visits        int
}

// loan is the work done for one group of queues by the servers of another.
type loan struct {
	visits float64
	// With n a server's visits for the group and N all its visits, pairs is
	// Σ n(n−1)/N and part is Σ n²/N.
	pairs, part float64
}

// sideline reports whether the work falls to under a third of the lenders, by
// Simpson's index, and is under a tenth of what those do. Such a queue does not
// see the whole pool, and the pool hardly feels it.
func (l loan) sideline(lendersVisits float64) bool {
	return l.visits >= 30 && l.pairs*lendersVisits > 3*l.visits*(l.visits-1) && l.part < l.visits/10
}

// Sharing says which queues draw on the same servers. Both lists are by queue id.
type Sharing struct {
	// Group is equal for queues that are one system.
	Group []uint32
	// Sideline is set for the group of a queue served on the side by a few of another's servers.
	Sideline []bool
}

func (s Sharing) root(id uint32) uint32 {
	for s.Group[id] != id {
		s.Group[id] = s.Group[s.Group[id]]
		id = s.Group[id]
	}
	return id
}

// SharedServers groups the queues of a log. A server belongs to the group that
// gives it most work, and a group joins another when servers not its own take a
// third of its visits. That is repeated until nothing changes.
func SharedServers(tr *trace.Trace) Sharing {
	s := Sharing{Group: make([]uint32, len(tr.Queue.Names)), Sideline: make([]bool, len(tr.Queue.Names))}
	for id := range s.Group {
		s.Group[id] = uint32(id)
	}
	// Visits without a server id count too: their servers are not known to be shared.
	served := make([]float64, len(s.Group))
	for row, id := range tr.Queue.IDs {
		if tr.OutcomeAt(row) == trace.Served {
			served[id]++
		}
	}
	work := assignments(tr)
	for joined := true; joined; {
		joined = s.join(work, served)
	}
	for id := range s.Group {
		s.Group[id] = s.root(uint32(id))
	}
	return s
}

// join is one round, and reports whether it joined any groups.
func (s Sharing) join(work []assignment, served []float64) (joined bool) {
	n := len(s.Group)
	total, owned := make([]float64, n), make([]float64, n) // visits of a group, and of its servers
	for id, visits := range served {
		total[s.root(uint32(id))] += visits
	}
	loans := make(map[[2]uint32]loan) // by borrower and lender
	for lo, hi := 0, 0; lo < len(work); lo = hi {
		byGroup, home, all := make(map[uint32]float64), s.root(work[lo].queue), 0.0
		for hi = lo; hi < len(work) && work[hi].server == work[lo].server; hi++ {
			id := s.root(work[hi].queue)
			all += float64(work[hi].visits)
			byGroup[id] += float64(work[hi].visits)
			if byGroup[id] > byGroup[home] {
				home = id
			}
		}
		owned[home] += all
		for id, visits := range byGroup {
			if key := [2]uint32{id, home}; id != home {
				l := loans[key]
				loans[key] = loan{l.visits + visits, l.pairs + visits*(visits-1)/all, l.part + visits*visits/all}
			}
		}
	}
	borrowed, largest, lender := make([]float64, n), make([]loan, n), make([]uint32, n)
	for key, l := range loans {
		id := key[0]
		borrowed[id] += l.visits
		if l.visits > largest[id].visits || l.visits == largest[id].visits && key[1] < lender[id] {
			largest[id], lender[id] = l, key[1]
		}
	}
	for id, visits := range borrowed {
		shares := visits > 0 && visits >= sharedShare*total[id]
		s.Sideline[id] = shares && largest[id].sideline(owned[lender[id]])
		if shares && !s.Sideline[id] {
			s.Group[s.root(uint32(id))], joined = s.root(lender[id]), true
		}
	}
	return joined
}

// assignments is sorted by server. It leaves out names that several queues give
// to servers of their own, such as "1" or "s1": those work for two queues at
// once, though never twice at once for either.
func assignments(tr *trace.Trace) []assignment {
	if !tr.Server.Present() {
		return nil
	}
	type stint struct {
		start, end float64
		queue      uint32
	}
	type tally struct {
		last                        stint
		same, other                 int // visits after one of the same, or another, queue
		sameOverlaps, otherOverlaps int
	}
	l := Log{Trace: tr, Tick: max(tr.Resolution, tr.DurationResolution)}
	servers := make([]tally, len(tr.Server.Names))
	visits := make(map[uint64]int)
	for row, id := range tr.Server.IDs {
		if id == 0 || !l.reachedServer(row) {
			continue
		}
		now, server := stint{tr.Arrival[row] + l.wait(row), l.departure(row), tr.Queue.IDs[row]}, &servers[id]
		visits[uint64(id)<<32|uint64(now.queue)]++
		overlap := 0
		if min(now.end, server.last.end)-max(now.start, server.last.start) > 2*l.slack() {
			overlap = 1
		}
		if now.queue == server.last.queue {
			server.same, server.sameOverlaps = server.same+1, server.sameOverlaps+overlap
		} else {
			server.other, server.otherOverlaps = server.other+1, server.otherOverlaps+overlap
		}
		server.last = now
	}
	var work []assignment
	for key, count := range visits {
		server := servers[key>>32]
		atOnce := server.otherOverlaps >= 2 && 25*server.otherOverlaps > server.other
		// An agent with several chats, or a node with several jobs, overlaps
		// either way. A proxy's backends each keep their own slots on a machine.
		manySlots := 25*server.sameOverlaps > server.same && tr.Kind != trace.Requests
		if !atOnce || manySlots {
			work = append(work, assignment{uint32(key >> 32), uint32(key), count})
		}
	}
	slices.SortFunc(work, func(a, b assignment) int {
		return cmp.Or(cmp.Compare(a.server, b.server), cmp.Compare(a.queue, b.queue))
	})
	return work
}
