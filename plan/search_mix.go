package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/sim"
)

// mixSearch looks for the cheapest number of servers in each group with which
// every queue keeps its targets. It is a local search from the planned mix: each
// interval tries its own moves, and one simulation tests a move in many intervals.
type mixSearch struct {
	*search
	// By group: the relative cost of a server, and which queues it serves.
	costs  []float64
	serves [][]bool
	// By class: its queue and its thresholds.
	queueOf []int
	within  []kpi.Thresholds

	queueTargets []Targets
	// common must be kept by all queues together.
	common Targets
	// loosened has the best within reach, by interval and queue; −1 stands for all together.
	loosened map[[2]int]Targets

	// By interval: the planned weights of the groups, the attempts expected in each queue,
	// the present answer, and what that gives.
	planned, demand [][]float64
	mixes           [][]int
	seen            []mixOutcome
	// apart is set when no interval affects another.
	apart bool
}

// mixOutcome is one interval's tallies.
type mixOutcome struct {
	total  kpi.Tally
	queues []kpi.Tally
}

const (
	allQueues = -1
	// fewestHeld is the attempts expected in an interval from which a queue must keep its
	// targets there. With fewer it only needs someone who can serve it.
	fewestHeld = 1
	// One part in roughShare of the runs guides the full search of a short plan, and all of them check it.
	roughShare = 4
	// mostRounds, for each group, bounds the moves that an interval tries in a full search.
	mostRounds = 12
)

// solveWithGroups is solve for any model. It gives the search of the mix, or nil if there are no groups.
func (s *search) solveWithGroups() (*mixSearch, error) {
	if err := s.options.Skills.check(&s.asked.Model); err != nil {
		return nil, err
	}
	if len(s.asked.Model.Groups) == 0 || len(s.rows) == 0 {
		return nil, s.solve()
	}
	mix := newMixSearch(s)
	return mix, mix.solve()
}

func newMixSearch(s *search) *mixSearch {
	m, skills := &s.asked.Model, s.options.Skills
	ms := &mixSearch{search: s, common: s.targets, loosened: map[[2]int]Targets{}}
	if skills != nil && len(skills.Targets) > 0 {
		ms.common = Targets{Occupancy: s.targets.Occupancy}
	}
	queues := m.Queues()
	for _, name := range queues {
		ms.queueTargets = append(ms.queueTargets, skills.targetsOf(name, s.targets))
	}
	for _, class := range m.Classes {
		q := slices.Index(queues, class.QueueName())
		t := ms.queueTargets[q]
		ms.queueOf = append(ms.queueOf, q)
		ms.within = append(ms.within, kpi.Thresholds{Answer: t.AnswerWithin, Response: t.ResponseWithin})
	}
	for _, group := range m.Groups {
		serves, count := make([]bool, len(queues)), 0
		for k, class := range m.Classes {
			if slices.Contains(group.Serves, class.Name) && !serves[ms.queueOf[k]] {
				serves[ms.queueOf[k]] = true
				count++
			}
		}
		ms.serves, ms.costs = append(ms.serves, serves), append(ms.costs, skills.costOf(group.Name, count))
	}
	for i, in := range s.asked.Schedule {
		demand := make([]float64, len(queues))
		for class, attempts := range s.classAttempts(i) {
			demand[ms.queueOf[class]] += attempts
		}
		ms.planned, ms.demand = append(ms.planned, in.Mix.Groups), append(ms.demand, demand)
	}
	return ms
}

// solve leaves its answer in the search too, so that the totals are read as without groups.
func (s *mixSearch) solve() error {
	err := s.start()
	if err == nil {
		err = s.trim(s.runs())
	}
	if err == nil {
		err = s.repair(s.runs(), true)
	}
	if err != nil {
		return err
	}
	s.simulated.Schedule, s.tallies = s.schedule(s.mixes), make([]kpi.Tally, len(s.mixes))
	for i, in := range s.simulated.Schedule {
		s.servers[i], s.tallies[i] = int(in.Servers), s.seen[i].total
	}
	if s.common == s.targets {
		return nil
	}
	// The totals go by the common threshold, and not by each queue's own.
	s.tallies, err = s.search.try(s.servers, s.runs())
	return err
}

// searchFully tries every kind of move from a mix that keeps the targets.
func (s *mixSearch) searchFully(runs int) error {
	if err := s.repair(runs, false); err != nil {
		return err
	}
	return s.improve(s.moves(), runs, mostRounds*len(s.costs))
}

// trim tries only one server more or fewer in each group.
func (s *mixSearch) trim(runs int) error {
	if err := s.repair(runs, false); err != nil {
		return err
	}
	single := slices.DeleteFunc(s.moves(), func(m move) bool { return len(m.from)+len(m.to) > 1 })
	return s.improve(single, runs, len(single))
}

func (s *mixSearch) schedule(mixes [][]int) []sim.Interval {
	schedule := slices.Clone(s.simulated.Schedule)
	for i, mix := range mixes {
		schedule[i] = staffedByGroup(schedule[i], mix)
	}
	return schedule
}

// silence takes the arrivals out of the intervals that hardly bear on some, or on
// their neighbours. The others meet the same customers as before.
func (s *mixSearch) silence(schedule []sim.Interval, some []int) {
	// memoryServices is the time, in mean services, for which a queue that keeps its targets is remembered.
	const memoryServices = 8
	memory := memoryServices * s.asked.Model.MeanService()
	needed := make([]bool, len(schedule))
	for _, i := range some {
		first, last := max(0, i-1), min(len(schedule)-1, i+1)
		for j := last; j >= 0 && schedule[j].End > schedule[first].Start-memory; j-- {
			needed[j] = true
		}
	}
	for j := range schedule {
		if !needed[j] {
			schedule[j].Rate = 0
		}
	}
}

// try simulates the mixes. Its outcomes hold for some intervals and their neighbours, or for all if some is nil.
func (s *mixSearch) try(mixes [][]int, runs int, some []int) ([]mixOutcome, error) {
	trial := s.simulated
	trial.Schedule = s.schedule(mixes)
	if some != nil {
		s.silence(trial.Schedule, some)
	}
	byClass, err := trial.ByClass(runs, s.within)
	if err != nil {
		return nil, err
	}
	outcomes := make([]mixOutcome, len(mixes))
	for i, total := range s.overClasses(trial, byClass) {
		queues := make([]kpi.Tally, len(s.queueTargets))
		for class := range byClass[i] {
			queues[s.queueOf[class]].Add(&byClass[i][class], 1/s.shares[i])
		}
		for q := range queues {
			queues[q].Length = total.Length
		}
		outcomes[i] = mixOutcome{total, queues}
	}
	return outcomes, nil
}

// measure simulates the present answer.
func (s *mixSearch) measure(runs int) (err error) {
	s.seen, err = s.try(s.mixes, runs, nil)
	return err
}

// limits gives the targets of a queue, or of allQueues, in an interval, and the tally that they apply to.
func (s *mixSearch) limits(i, queue int, seen *mixOutcome) (Targets, *kpi.Tally) {
	targets, tally := s.common, &seen.total
	if queue != allQueues {
		targets, tally = s.queueTargets[queue], &seen.queues[queue]
	}
	if loosened, unreachable := s.loosened[[2]int{i, queue}]; unreachable {
		targets = loosened
	}
	return targets, tally
}

// unserved lists the queues with demand in interval i that nobody in a mix can serve.
func (s *mixSearch) unserved(i int, mix []int) (queues []int) {
	for q, demand := range s.demand[i] {
		skilled := 0
		for g, n := range mix {
			if s.serves[g][q] {
				skilled += n
			}
		}
		if demand > 0 && skilled == 0 {
			queues = append(queues, q)
		}
	}
	return queues
}

// short lists the queues that a mix fails in interval i; or allQueues if it fails only their total.
func (s *mixSearch) short(i int, mix []int, seen *mixOutcome) []int {
	queues := s.unserved(i, mix)
	for q, demand := range s.demand[i] {
		targets, tally := s.limits(i, q, seen)
		if demand >= fewestHeld && targets.missed(tally) != "" && !slices.Contains(queues, q) {
			queues = append(queues, q)
		}
	}
	targets, tally := s.limits(i, allQueues, seen)
	if queues == nil && (targets.missed(tally) != "" || s.cutShort(i, float64(sum(mix)))) {
		return []int{allQueues}
	}
	return queues
}

func sum(counts []int) (total int) {
	for _, n := range counts {
		total += n
	}
	return total
}

// cost is that of an interval. Without costs in the targets, a usual server's hour is 1.
func (s *mixSearch) cost(mix []int, seen *kpi.Tally) float64 {
	costs := cmp.Or(s.targets.Costs, Costs{ServerHour: 1})
	return costs.of(0, seen) + s.weighted(mix)*costs.of(1, &kpi.Tally{Length: seen.Length})
}

func (s *mixSearch) weighted(mix []int) (servers float64) {
	for g, n := range mix {
		servers += s.costs[g] * float64(n)
	}
	return servers
}

// repair adds servers until every interval keeps the targets, or the best within reach.
// It follows up only the intervals that it has changed. With confirm it then looks at all again.
func (s *mixSearch) repair(runs int, confirm bool) error {
	misses := make([]int, len(s.mixes))
	for {
		if err := s.measure(runs); err != nil {
			return err
		}
		changed := slices.DeleteFunc(indexes(len(s.mixes)), func(i int) bool { return !s.mend(i, &misses[i]) })
		if len(changed) == 0 {
			return nil
		}
		for len(changed) > 0 {
			seen, err := s.try(s.mixes, runs, changed)
			if err != nil {
				return err
			}
			changed = slices.DeleteFunc(changed, func(i int) bool {
				s.seen[i] = seen[i]
				return !s.mend(i, &misses[i])
			})
		}
		if !confirm {
			return nil
		}
	}
}

func indexes(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

// mend adds to the mix of an interval that falls short, or loosens its targets. It reports whether it did.
func (s *mixSearch) mend(i int, misses *int) bool {
	mix := s.mixes[i]
	short := s.short(i, mix, &s.seen[i])
	if short == nil {
		return false
	}
	if g := s.mostUseful(i, short); g >= 0 {
		// Steps double after the first few, as a large centre may be far short.
		mix[g] = min(s.plenty[i], mix[g]+1<<max(0, *misses-1))
		*misses++
		return true
	}
	if !s.loosen(i, short) {
		return false
	}
	// Far fewer come as close, so the interval starts again from its load.
	s.mixes[i], *misses = apportion(int(math.Ceil(s.load[i])), s.planned[i]), 0
	return true
}

// mostUseful is the group that serves the most of the short queues for its cost; −1
// if each of those queues has a group with plenty already.
func (s *mixSearch) mostUseful(i int, short []int) int {
	best, bestWorth := -1, 0.0
	for g, serves := range s.serves {
		worth := 0.0
		for q, skilled := range serves {
			lacks := slices.Contains(short, q) || short[0] == allQueues
			if skilled && lacks && s.demand[i][q] > 0 && !s.hasPlenty(i, q) {
				worth += 1 / s.costs[g]
			}
		}
		if worth > bestWorth {
			best, bestWorth = g, worth
		}
	}
	return best
}

func (s *mixSearch) hasPlenty(i, queue int) bool {
	for g, n := range s.mixes[i] {
		if s.serves[g][queue] && n >= s.plenty[i] {
			return true
		}
	}
	return false
}

// loosen settles for what plenty of servers gave, and reports whether that changed any target.
func (s *mixSearch) loosen(i int, short []int) (changed bool) {
	s.withinReach[i] = s.targets
	for _, queue := range short {
		targets, tally := s.limits(i, queue, &s.seen[i])
		if _, already := s.loosened[[2]int{i, queue}]; !already {
			s.loosened[[2]int{i, queue}], changed = targets.loosenedTo(tally), true
		}
	}
	return changed
}
