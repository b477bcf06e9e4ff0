package sim

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/timers"
	"github.com/queuefit/queuefit/model"
)

// A model with model.AgentKeys beyond service factors is served by agents in teams,
// in place of the crew's plain servers. Each agent has one timer in the station's due, set
// to the next thing that will happen to it. Agents keep real time: no such
// model changes the speed of the work clock.

// skills is what never changes about a team.
type skills struct {
	// serves lists classes in order of preference; nil for the only team of a
	// model without groups, which follows the queue's own order.
	serves []int
	// rank is each class's place in that order, or unskilled.
	rank []int
	pace float64
}

const unskilled = math.MaxInt

func skillsOf(m *model.Model) []skills {
	if len(m.Groups) == 0 {
		return []skills{{pace: 1}}
	}
	all := make([]skills, len(m.Groups))
	for i, g := range m.Groups {
		s := skills{pace: cmp.Or(g.Pace, 1)}
		s.rank = slices.Repeat([]int{unskilled}, len(m.Classes))
		place := 0
		if g.Backup {
			place = len(m.Classes)
		}
		for k, name := range g.Serves {
			class := slices.IndexFunc(m.Classes, func(c model.Class) bool { return c.Name == name })
			if k > 0 && !g.LongestWait && m.Classes[class].QueueName() != m.Classes[s.serves[k-1]].QueueName() {
				place++
			}
			s.serves, s.rank[class] = append(s.serves, class), place
		}
		all[i] = s
	}
	return all
}

func (s *skills) rankOf(class int) int {
	if s.rank == nil {
		return 0
	}
	return s.rank[class]
}

// team is the agents of one group. Members 0 to whole-1 are on duty throughout
// the interval, and member whole for the fraction that is left.
type team struct {
	*skills
	index   int
	members []*agent
	whole   int
	part    partTimer
	// ready[k] holds the members who would take a customer and have k in hand,
	// each at the time since when it has been free.
	ready []timers.Set
	// idle is the number in ready[0].
	idle int
	key  stream
}

type agent struct {
	team *team
	// id numbers it at the station, and number within its team.
	id, number int32
	pace       float64
	tasks      []task
	// speed is that of each service that it is giving.
	speed     float64
	freeSince float64
	// listed is the index of the team's ready set that holds it, or none.
	listed int
	// onShift is set while it is on duty and the system is open.
	onShift bool
	absence
}

func (e *engine) prepareTeams(st *station, key stream) {
	st.teams = make([]team, len(e.skills))
	for i := range st.teams {
		t := &st.teams[i]
		t.skills, t.index, t.key = &e.skills[i], i, key.fork(forTeams+uint64(i))
		t.ready = make([]timers.Set, e.slots)
		t.part = newPartTimer(t.key.fork(forDuty))
	}
}

// addMember makes the team's next agent.
func (e *engine) addMember(st *station, t *team) *agent {
	number := len(t.members)
	a := &agent{team: t, id: int32(len(st.agents)), number: int32(number), pace: t.pace, speed: 1, listed: none}
	paces := e.model.Paces
	if len(paces) > 0 {
		a.pace *= paces[number%len(paces)]
	}
	a.freeSince = e.now
	a.absence = absence{breakDue: never, stream: t.key.fork(forMembers + uint64(number))}
	t.members, st.agents = append(t.members, a), append(st.agents, a)
	return a
}

// staffTeams shares the servers on duty among the teams. While the system is
// closed each has whole servers, at least one, so that every class is served.
func (e *engine) staffTeams(st *station, level float64) {
	st.level = level
	for i := range st.teams {
		own := 0.0
		share := e.groupShares[i]
		if share > 0 {
			own = level * share
		}
		if !e.open {
			own = max(1, math.Round(own))
		}
		e.setTeamLevel(st, &st.teams[i], own)
	}
	for _, a := range st.agents {
		e.checkShift(a)
		e.turnToQueue(st, a)
	}
	for _, a := range st.agents {
		e.considerOtherWork(st, a)
		e.settle(st, a)
	}
	for i := range st.teams {
		t := &st.teams[i]
		for len(t.members) < t.whole && e.nextFor(st, t) != none {
			a := e.addMember(st, t)
			e.checkShift(a)
			e.proceed(st, a)
		}
	}
}

func (e *engine) setTeamLevel(st *station, t *team, level float64) {
	whole, fraction := splitLevel(level)
	b := e.model.Breaks
	if b != nil {
		fraction *= 1 - b.Share // the part-timer's breaks are part of its time off
	}
	added := int(whole) - t.whole
	t.whole = int(whole)
	needed := t.whole
	if fraction > 0 {
		needed++
	}
	alwaysReady := e.model.Breaks == nil && e.model.OtherWork == nil && fraction == 0
	if needed > madeAtOnce && alwaysReady || needed > maxPresent {
		needed = 0 // they are made as customers come
	}
	for len(t.members) < needed {
		e.addMember(st, t)
	}
	occupied := t.whole < len(t.members) && t.members[t.whole].occupied()
	t.part.nominal = st.meanHold * e.serviceScale / float64(e.slots) / e.turnPerTask()
	t.part.setShare(e.now, fraction, added, occupied)
}

// turnPerTask is the part of a part-timer's turn that one customer makes. With slots
// a turn is that many fillings long, so that little is lost in emptying them at its end.
func (e *engine) turnPerTask() float64 { return 1 / float64(e.slots*e.slots) }

// beginTask and endTask keep the part-timer on duty while it has a customer, a pause or other work.
func (e *engine) beginTask(a *agent) {
	if a.partTime() {
		a.team.part.occupy(e.now)
	}
}

func (e *engine) endTask(a *agent) {
	if a.partTime() {
		a.team.part.finish(e.now, e.turnPerTask())
	}
}

func (a *agent) occupied() bool { return len(a.tasks) > 0 || a.away }

func (a *agent) partTime() bool { return int(a.number) == a.team.whole && a.team.part.share > 0 }

func (e *engine) onDuty(a *agent) bool {
	if a.partTime() {
		return a.team.part.onDuty(e.now)
	}
	return int(a.number) < a.team.whole
}

// accepts reports whether an agent would take another customer now.
func (e *engine) accepts(a *agent) bool {
	return !a.away && len(a.tasks) < e.slots && e.now < a.breakDue && e.onDuty(a)
}

// agentFor is the agent who should take a newcomer of the class, or nil. It
// prefers the team that ranks the class highest, then the fewest in hand, then
// the longest free.
func (e *engine) agentFor(st *station, class int) *agent {
	var best *agent
	bestRank := unskilled
	for i := range st.teams {
		t := &st.teams[i]
		rank := t.rankOf(class)
		if rank == unskilled || rank > bestRank {
			continue
		}
		a := e.freeMember(st, t)
		if a != nil && (rank < bestRank || a.freerThan(best)) {
			best, bestRank = a, rank
		}
	}
	return best
}

func (a *agent) freerThan(other *agent) bool {
	if len(a.tasks) != len(other.tasks) {
		return len(a.tasks) < len(other.tasks)
	}
	return a.freeSince < other.freeSince
}

func (e *engine) freeMember(st *station, t *team) *agent {
	if t.idle == 0 && len(t.members) < min(t.whole, maxPresent) {
		a := e.addMember(st, t)
		a.onShift = e.open
		e.settle(st, a)
	}
	for inHand := range t.ready {
		number, since := t.ready[inHand].First()
		if since < never {
			return t.members[number]
		}
	}
	return nil
}

// nextFor is the waiting customer whom a member of the team would take, or none.
func (e *engine) nextFor(st *station, t *team) int32 {
	q := &st.queue
	if q.length == 0 {
		return none
	}
	if t.serves == nil {
		return e.whoseTurn(q)
	}
	first, earliest := int32(none), never
	for _, class := range t.serves {
		head := q.lanes[class].head
		if head == none {
			continue
		}
		if first != none && t.rank[class] > t.rank[e.customers[first].Class] {
			break
		}
		since := e.customers[head].Arrival - e.model.Classes[class].HeadStart
		if since < earliest {
			first, earliest = head, since
		}
	}
	return first
}

// proceed is what an agent does when something has ended for it.
func (e *engine) proceed(st *station, a *agent) {
	e.turnToQueue(st, a)
	e.considerPause(a)
	e.considerOtherWork(st, a)
	e.settle(st, a)
}

// turnToQueue takes customers until the agent is full or nobody waits for it,
// unless it is time for it to leave.
func (e *engine) turnToQueue(st *station, a *agent) {
	if !a.occupied() {
		e.leaveIfDue(a)
	}
	for e.accepts(a) {
		id := e.nextFor(st, a.team)
		if id == none {
			break
		}
		e.unqueue(&st.queue, id)
		e.offer(st, a, id, e.model.Handover)
	}
	e.list(a)
}

// settle brings the team's lists and the agent's timer up to date.
func (e *engine) settle(st *station, a *agent) {
	e.list(a)
	next := e.nextChangeOfDuty(a)
	for i := range a.tasks {
		next = min(next, a.tasks[i].due)
	}
	st.due.Start(a.id, next)
}

func (e *engine) list(a *agent) {
	t, place := a.team, none
	if e.accepts(a) {
		place = len(a.tasks)
	}
	if place == a.listed {
		return
	}
	if a.listed != none {
		t.ready[a.listed].Stop(a.number)
	}
	if a.listed == 0 {
		t.idle--
	}
	if place != none {
		t.ready[place].Start(a.number, a.freeSince)
	}
	if place == 0 {
		t.idle++
	}
	a.listed = place
}

// agentDue is the ringing of an agent's timer.
func (e *engine) agentDue(st *station, a *agent) {
	due := slices.IndexFunc(a.tasks, func(t task) bool { return t.due <= e.now })
	switch {
	case due >= 0:
		e.advance(st, a, due)
	case a.away && a.backAt <= e.now:
		a.away, a.mayStartOtherWork, a.freeSince = false, true, e.now
		e.endTask(a)
	case len(a.tasks) == 0:
		a.mayStartOtherWork, a.freeSince = true, e.now // a spell on duty begins or ends
	}
	e.proceed(st, a)
}
