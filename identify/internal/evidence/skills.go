package evidence

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Skills is which servers answer which queues, and in what order.
type Skills struct {
	// Groups run from the most visits to the fewest. There are none when the log cannot tell.
	Groups []SkillGroup
	// Choices is the number of starts of service with two of the server's queues waiting.
	Choices int
	// Strays counts the visits answered outside their server's group's skills.
	Strays int
	// groupOf is by server id: one more than the group's index, or 0.
	groupOf []int
}

// SkillGroup is the servers who have the same skills and preference.
type SkillGroup struct {
	// Servers are ids, and Visits is the number that they answered.
	Servers []uint32
	Visits  int
	// Serves lists queues in order of preference, unless the group takes the LongestWait.
	Serves      []int
	LongestWait bool
	// Backup is set when it gets a newcomer only if no other group has a server free.
	Backup bool
}

// Differ reports whether the servers are not all alike.
func (s Skills) Differ() bool { return len(s.Groups) > 1 }

// GroupOf is the index of a server's group; −1 if it has none.
func (s Skills) GroupOf(server uint32) int {
	if int(server) >= len(s.groupOf) {
		return -1
	}
	return s.groupOf[server] - 1
}

const (
	// skillVisits bounds the latest part of a log in which choices are watched.
	skillVisits = 100_000
	// fewestToKnow is the number of visits from which a server's own record can found a group.
	fewestToKnow = 30
	// A server has a skill if it takes leastAffinity of the queue, relative to its
	// main one and to what came while it worked; or if it takes fewestOverflows,
	// and one for every passesPerTake times that it left that queue waiting.
	leastAffinity   = 0.15
	fewestOverflows = 3
	passesPerTake   = 3
	// A group answers at least leastGroupShare of the visits, unless it alone serves a queue.
	leastGroupShare = 0.02
	mostGroups      = 8
)

// record is what one server, or a group, did. Its lists are by queue.
type record struct {
	// taken counts its visits, and offered those that it would have had in the mix of the moment.
	taken, offered []float64
	// passed counts the times that it took a newcomer, having left the queue waiting.
	passed []float64
	// contested[a][b] counts the choices between a and an older visit of b, and overtook those that went to a.
	contested, overtook [][]float64
}

func newRecord(queues int) *record {
	list := func() []float64 { return make([]float64, queues) }
	r := &record{taken: list(), offered: list(), passed: list()}
	for range queues {
		r.contested, r.overtook = append(r.contested, list()), append(r.overtook, list())
	}
	return r
}

func (r *record) add(other *record) {
	floats.Add(r.taken, other.taken)
	floats.Add(r.offered, other.offered)
	floats.Add(r.passed, other.passed)
	for q := range r.taken {
		floats.Add(r.contested[q], other.contested[q])
		floats.Add(r.overtook[q], other.overtook[q])
	}
}

func (r *record) visits() float64 { return floats.Sum(r.taken) }

// affinity is how much of a queue was taken, against one who takes all alike.
// One visit is added below, so that a queue that hardly came is not the favourite.
func (r *record) affinity(queue int) float64 { return r.taken[queue] / (r.offered[queue] + 1) }

func (r *record) skills() (skills classSet) {
	greatest := 0.0
	for q := range r.taken {
		greatest = max(greatest, r.affinity(q))
	}
	for q, taken := range r.taken {
		regular := taken > 1 && r.affinity(q) >= leastAffinity*greatest
		overflow := taken >= fewestOverflows && passesPerTake*taken >= r.passed[q]
		if regular || overflow || taken > 0 && r.affinity(q) == greatest {
			skills |= 1 << q
		}
	}
	return skills
}

// Skills groups the servers by who answered what. queues must be the log's
// queues, and each id one server.
func (l Log) Skills(queues Classes) Skills {
	records := l.serverRecords(queues)
	teams := teamsBySkills(records)
	if len(teams) == 0 {
		return Skills{}
	}
	teams = withoutSmallTeams(splitByPreference(mergeChanceGaps(teams, records), records))
	assignTheRest(teams, records)
	slices.SortStableFunc(teams, func(a, b *team) int { return cmp.Compare(b.visits(), a.visits()) })
	s := Skills{groupOf: make([]int, len(records))}
	for g, t := range teams {
		for _, id := range t.members {
			s.groupOf[id] = g + 1
		}
	}
	offers := l.offersToIdle(queues, s, teams)
	coverAllQueues(teams)
	for g, t := range teams {
		group := SkillGroup{Servers: t.members, Visits: int(t.visits())}
		group.Serves, group.LongestWait, group.Backup = t.preference(offers[g])
		s.Groups = append(s.Groups, group)
		s.Choices += int(t.choices(t.has))
		s.Strays += t.strays()
	}
	// Where every group yields at times, none is the one in reserve.
	if !slices.ContainsFunc(s.Groups, func(g SkillGroup) bool { return !g.Backup }) {
		for g := range s.Groups {
			s.Groups[g].Backup = false
		}
	}
	return s
}

// serverRecords are by server id; nil for one who answered nothing.
func (l Log) serverRecords(queues Classes) []*record {
	records, n := make([]*record, len(l.Server.Names)), len(queues.Names)
	// The mix of the moment is that of the visits answered in a block of about an hour's work.
	block := max(2*l.offDutyGap(), l.Span()/50_000)
	mix := make([]float64, n)
	for lo, hi := 0, 0; lo < l.Len(); lo = hi {
		clear(mix)
		for ; hi < l.Len() && l.Arrival[hi] <= l.Arrival[lo]+block; hi++ {
			if l.Server.ID(hi) != 0 && l.reachedServer(hi) {
				mix[queues.Of(hi)]++
			}
		}
		floats.Scale(1/max(1, floats.Sum(mix)), mix)
		for row := lo; row < hi; row++ {
			id := l.Server.ID(row)
			if id == 0 || !l.reachedServer(row) {
				continue
			}
			if records[id] == nil {
				records[id] = newRecord(n)
			}
			records[id].taken[queues.Of(row)]++
			floats.Add(records[id].offered, mix)
		}
	}
	l.watchChoices(queues, records)
	return records
}

// watchChoices compares each visit that begins with the head of every other queue.
// Only a head that goes on waiting counts: one that is answered soon after may
// have been ringing elsewhere.
func (l Log) watchChoices(queues Classes, records []*record) {
	l, queues = l.tail(queues, skillVisits)
	var (
		waiting = make([][]uint32, len(queues.Names))
		freed   = make([]float64, len(records))
		margin  = l.realWait()
	)
	l.sweep(func(e event, _ state, _ float64) {
		row, queue := int(e.row), queues.Of(int(e.row))
		id := l.Server.ID(row)
		switch {
		case e.kind == arrives && l.wait(row) > margin && l.OutcomeAt(row).Admitted():
			waiting[queue] = append(waiting[queue], e.row)
		case e.kind == serviceEnds:
			freed[id] = e.at
		case e.kind != arrives:
			if i, found := slices.BinarySearch(waiting[queue], e.row); found {
				waiting[queue] = slices.Delete(waiting[queue], i, i+1)
			}
		}
		if e.kind != serviceBegins || records[id] == nil {
			return
		}
		for other, rows := range waiting {
			if other == queue || len(rows) == 0 {
				continue
			}
			came := l.Arrival[rows[0]]
			if came < freed[id]-l.slack() && came+l.Wait[rows[0]] > e.at+margin {
				records[id].noteChoice(queue, other, l.Arrival[row]-came, l.Arrival[row] > freed[id]+l.slack())
			}
		}
	})
}

// noteChoice counts a visit of one queue that was taken while another queue's waited.
// later is by how much it came after that one.
func (r *record) noteChoice(taken, left int, later float64, cameWhileIdle bool) {
	switch {
	case cameWhileIdle:
		r.passed[left]++
	case later > 0:
		r.contested[taken][left]++
		r.overtook[taken][left]++
	case later < 0:
		r.contested[left][taken]++
	}
}
