package evidence

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// fewestContests is the number of choices against an older visit that shows a preference.
	fewestContests = 10
	// A queue is preferred to another if it overtakes that one clearPreference more
	// often than it is overtaken. Within noPreference the longest wait goes first.
	// A group is split only on its members' clear cases, and is itself judged halfway.
	clearPreference = 0.6
	noPreference    = 0.2
	// A group yields a queue to others if, of at least fewestOffers that would have
	// gone to it as the longest idle, it got under yieldingShare.
	fewestOffers  = 10
	yieldingShare = 0.4
)

// lead is how much more often queue a overtakes b than b does a. known is false
// unless both directions were contested, or one was won nearly always.
func (r *record) lead(a, b int) (lead float64, known bool) {
	rate := func(a, b int) (float64, bool) {
		return r.overtook[a][b] / max(1, r.contested[a][b]), r.contested[a][b] >= fewestContests
	}
	forward, forwardKnown := rate(a, b)
	back, backKnown := rate(b, a)
	lead = forward - back
	return lead, forwardKnown && (backKnown || lead >= clearPreference) || backKnown && -lead >= clearPreference
}

// choices counts the contests among a set of queues.
func (r *record) choices(among classSet) (n float64) {
	for a, row := range r.contested {
		for b, contests := range row {
			if among.has(uint8(a)) && among.has(uint8(b)) {
				n += contests
			}
		}
	}
	return n
}

// The first choices that are not a queue.
const (
	noFirstChoice      = -1
	unknownFirstChoice = -2
	unclearFirstChoice = -3
)

// firstChoice is the queue that clearly leads another and is led by none.
func (r *record) firstChoice(among classSet) int {
	choice := unknownFirstChoice
	for _, a := range among.members() {
		least, most := math.Inf(1), math.Inf(-1)
		for _, b := range among.members() {
			if lead, known := r.lead(a, b); known && a != b {
				least, most = min(least, lead), max(most, lead)
			}
		}
		switch {
		case least > most:
		case least >= clearPreference:
			return a
		case max(-least, most) > noPreference:
			choice = unclearFirstChoice
		case choice == unknownFirstChoice:
			choice = noFirstChoice
		}
	}
	return max(choice, unknownFirstChoice)
}

func (s classSet) members() (classes []int) {
	for k := range bits.Len(uint(s)) {
		if s.has(uint8(k)) {
			classes = append(classes, k)
		}
	}
	return classes
}

// splitByPreference divides a team whose members clearly put different queues first.
// Those who show no first choice are left to join the likeliest team.
func splitByPreference(teams []*team, records []*record) (split []*team) {
	for _, t := range teams {
		byChoice := map[int]*team{}
		for _, id := range t.members {
			choice := records[id].firstChoice(t.has)
			if choice == unknownFirstChoice {
				continue
			}
			if byChoice[choice] == nil {
				byChoice[choice] = &team{record: newRecord(len(t.taken)), has: t.has}
			}
			byChoice[choice].admit(id, records[id])
		}
		if len(byChoice) < 2 {
			split = append(split, t)
			continue
		}
		for _, choice := range sortedKeys(byChoice) {
			split = append(split, byChoice[choice])
		}
	}
	return split
}

// offers is, by queue, the newcomers that a team got while another also had a
// server idle, and those that were due to it in proportion to the numbers idle.
type offers struct{ got, due []float64 }

func (o offers) yields(queue int) bool {
	return o.due[queue] >= fewestOffers && o.got[queue] < yieldingShare*o.due[queue]
}

// offersToIdle watches who gets the visits that find servers of several teams idle.
// A server is idle between two of its services that are less than an off-duty gap apart.
func (l Log) offersToIdle(queues Classes, s Skills, teams []*team) []offers {
	l, queues = l.tail(queues, skillVisits)
	all := make([]offers, len(teams))
	for g := range all {
		all[g] = offers{make([]float64, len(queues.Names)), make([]float64, len(queues.Names))}
	}
	idle := l.idleSpells(s)
	counts, eligible := make([]float64, len(teams)), make([]float64, len(teams))
	for row, at := range l.Arrival {
		for ; len(idle) > 0 && idle[0].at < at; idle = idle[1:] {
			counts[idle[0].group] += idle[0].change
		}
		taker, queue := s.GroupOf(l.Server.ID(row)), queues.Of(row)
		if taker < 0 || counts[taker] == 0 {
			continue
		}
		for g, t := range teams {
			eligible[g] = 0
			if t.has.has(uint8(queue)) {
				eligible[g] = counts[g]
			}
		}
		total := floats.Sum(eligible)
		if eligible[taker] == 0 || total == eligible[taker] {
			continue
		}
		all[taker].got[queue]++
		for g, n := range eligible {
			all[g].due[queue] += n / total
		}
	}
	return all
}

// idleChange is the start or the end of a server's idle spell.
type idleChange struct {
	at, change float64
	group      int
}

// idleSpells are in order of time. A spell ends when the server's next visit
// arrives, since it may be ringing from then on.
func (l Log) idleSpells(s Skills) []idleChange {
	var changes []idleChange
	freed := slices.Repeat([]float64{math.Inf(-1)}, len(l.Server.Names))
	for row, at := range l.Arrival {
		id := l.Server.ID(row)
		group := s.GroupOf(id)
		if group < 0 || !l.reachedServer(row) {
			continue
		}
		if at > freed[id] && at-freed[id] < l.offDutyGap() {
			changes = append(changes, idleChange{freed[id], 1, group}, idleChange{at, -1, group})
		}
		freed[id] = max(freed[id], l.departure(row))
	}
	slices.SortStableFunc(changes, func(a, b idleChange) int { return cmp.Compare(a.at, b.at) })
	return changes
}

// preference orders the team's queues by its choices among those waiting, or for want
// of such choices by which newcomers it yields to others.
func (t *team) preference(o offers) (serves []int, longestWait, backup bool) {
	serves = t.has.members()
	scores := make([]float64, len(t.taken))
	contested, ranked := false, false
	for _, a := range serves {
		for _, b := range serves {
			if lead, known := t.lead(a, b); known && a != b {
				scores[a] += lead
				contested = true
				ranked = ranked || lead >= (clearPreference+noPreference)/2
			}
		}
	}
	yieldsSome := slices.ContainsFunc(serves, o.yields)
	keepsSome := slices.ContainsFunc(serves, func(q int) bool { return o.due[q] >= fewestOffers && !o.yields(q) })
	if !contested && yieldsSome && keepsSome {
		ranked = true
		for _, q := range serves {
			if o.yields(q) {
				scores[q]--
			}
		}
	}
	if !ranked {
		clear(scores)
	}
	slices.SortStableFunc(serves, func(a, b int) int {
		return cmp.Or(cmp.Compare(scores[b], scores[a]), cmp.Compare(t.taken[b], t.taken[a]))
	})
	// A later queue is yielded by rank alone.
	backup = ranked && o.yields(serves[0]) || !ranked && yieldsSome && !keepsSome
	return serves, !ranked, backup
}
