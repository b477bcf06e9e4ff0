package evidence

import (
	"cmp"
	"slices"

	"github.com/queuefit/queuefit/trace"
)

const (
	// sharedShare is the part of a queue's visits that other queues' servers must
	// take for it to be one system with them, whatever they are.
	sharedShare = 1.0 / 3
	// People have skills, by which a smaller overflow can be modelled. It takes
	// fewestOverflowed visits and overflowShare, which stray transfers do not reach.
	overflowShare    = 0.03
	fewestOverflowed = 10
)

// assignment is the work of one server for one queue.
type assignment struct {
	server, queue uint32
	visits        int
}

// Sharing says which queues draw on the same servers. Its lists are by queue id.
type Sharing struct {
	// Pool is equal for queues that are one system.
	Pool []uint32
	// Blended is set for a queue whose servers also work in another channel.
	Blended []bool
	// size is the number of queues under a root.
	size []int
}

func (s Sharing) root(id uint32) uint32 {
	for s.Pool[id] != id {
		s.Pool[id] = s.Pool[s.Pool[id]]
		id = s.Pool[id]
	}
	return id
}

// SharedServers pools the queues of a log. A server belongs to the pool that
// gives it most work, and a pool joins another when servers not its own take
// enough of its visits. That is repeated until nothing changes. channels gives
// each queue's, and queues of different channels stay apart.
func SharedServers(tr *trace.Trace, channels []uint32) Sharing {
	n := len(tr.Queue.Names)
	s := Sharing{Pool: make([]uint32, n), Blended: make([]bool, n), size: slices.Repeat([]int{1}, n)}
	for id := range s.Pool {
		s.Pool[id] = uint32(id)
	}
	// Visits without a server id count too: their servers are not known to be shared.
	served := make([]float64, n)
	for row, id := range tr.Queue.IDs {
		if tr.OutcomeAt(row) == trace.Served {
			served[id]++
		}
	}
	work := s.byServerAndChannel(assignments(tr), channels)
	rules := []joinRule{sharesMuch}
	if tr.Kind != trace.Requests && tr.Kind != trace.Jobs {
		rules = append(rules, overflows)
	}
	for _, rule := range rules {
		for joined := true; joined; {
			joined = s.join(work, served, rule)
		}
	}
	for id := range s.Pool {
		s.Pool[id] = s.root(uint32(id))
	}
	return s
}

// joinRule decides by the visits that others took, of all, and the queues that would be pooled.
type joinRule func(borrowed, all float64, queues int) bool

func sharesMuch(borrowed, all float64, _ int) bool {
	return borrowed > 0 && borrowed >= sharedShare*all
}

// overflows does not chain more queues together than a model has classes for.
func overflows(borrowed, all float64, queues int) bool {
	return borrowed >= max(fewestOverflowed, overflowShare*all) && queues < mostClasses
}

// byServerAndChannel cuts the work into that of each server in one channel, and notes the blended queues.
func (s Sharing) byServerAndChannel(work []assignment, channels []uint32) (parts [][]assignment) {
	slices.SortStableFunc(work, func(a, b assignment) int {
		return cmp.Or(cmp.Compare(a.server, b.server), cmp.Compare(channels[a.queue], channels[b.queue]))
	})
	for lo, hi := 0, 0; lo < len(work); lo = hi {
		first := work[lo]
		for hi < len(work) && work[hi].server == first.server && channels[work[hi].queue] == channels[first.queue] {
			hi++
		}
		parts = append(parts, work[lo:hi])
		if lo > 0 && work[lo-1].server == first.server || hi < len(work) && work[hi].server == first.server {
			s.Blended[first.queue] = true
		}
	}
	return parts
}

// loans is the visits of each pool that the servers of each other took, by borrower and lender.
func (s Sharing) loans(work [][]assignment) map[[2]uint32]float64 {
	loans := make(map[[2]uint32]float64)
	for _, own := range work {
		byPool, home := make(map[uint32]float64), s.root(own[0].queue)
		for _, a := range own {
			id := s.root(a.queue)
			byPool[id] += float64(a.visits)
			if byPool[id] > byPool[home] {
				home = id
			}
		}
		for id, visits := range byPool {
			if id != home {
				loans[[2]uint32{id, home}] += visits
			}
		}
	}
	return loans
}

// join is one round, and reports whether it joined any pools.
func (s Sharing) join(work [][]assignment, served []float64, rule joinRule) (joined bool) {
	n := len(s.Pool)
	total := make([]float64, n)
	for id, visits := range served {
		total[s.root(uint32(id))] += visits
	}
	borrowed, largest, lender := make([]float64, n), make([]float64, n), make([]uint32, n)
	for key, visits := range s.loans(work) {
		id := key[0]
		borrowed[id] += visits
		if visits > largest[id] || visits == largest[id] && key[1] < lender[id] {
			largest[id], lender[id] = visits, key[1]
		}
	}
	for id, visits := range borrowed {
		from, to := s.root(uint32(id)), s.root(lender[id])
		if from != to && rule(visits, total[id], s.size[from]+s.size[to]) {
			s.Pool[from], joined = to, true
			s.size[to] += s.size[from]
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
