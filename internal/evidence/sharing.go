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

// SharedServers gives each queue id the id of its group: queues in one group
// draw on the same servers. A server belongs to the group that gives it most
// work, and a group joins another when servers not its own take a third of its
// visits. That is repeated until nothing changes.
func SharedServers(tr *trace.Trace) []uint32 {
	group := make([]uint32, len(tr.Queue.Names))
	for id := range group {
		group[id] = uint32(id)
	}
	root := func(id uint32) uint32 {
		for group[id] != id {
			group[id] = group[group[id]]
			id = group[id]
		}
		return id
	}
	work := assignments(tr)
	for joined := true; joined; {
		joined = false
		total := make([]int, len(group))
		lent := make(map[[2]uint32]int) // visits of one group taken by the servers of another
		for lo, hi := 0, 0; lo < len(work); lo = hi {
			byGroup, home := make(map[uint32]int), root(work[lo].queue)
			for hi = lo; hi < len(work) && work[hi].server == work[lo].server; hi++ {
				id := root(work[hi].queue)
				if byGroup[id] += work[hi].visits; byGroup[id] > byGroup[home] {
					home = id
				}
			}
			for id, visits := range byGroup {
				if total[id] += visits; id != home {
					lent[[2]uint32{id, home}] += visits
				}
			}
		}
		foreign, most, partner := make([]int, len(group)), make([]int, len(group)), make([]uint32, len(group))
		for pair, visits := range lent {
			id := pair[0]
			if foreign[id] += visits; visits > most[id] || visits == most[id] && pair[1] < partner[id] {
				most[id], partner[id] = visits, pair[1]
			}
		}
		for id, visits := range foreign {
			if visits > 0 && float64(visits) >= sharedShare*float64(total[id]) {
				group[root(uint32(id))], joined = root(partner[id]), true
			}
		}
	}
	for id := range group {
		group[id] = root(uint32(id))
	}
	return group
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
