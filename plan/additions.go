package plan

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/trace"
)

// addition is some more servers in one interval.
type addition struct{ interval, servers int }

// allowance is how much of something a target allows, and how much a tally has used.
type allowance struct{ used, allowed float64 }

// allowances has an entry for each target that is set. Both sides add up over intervals.
func (t Targets) allowances(tally *kpi.Tally) []allowance {
	var all []allowance
	add := func(target, used, allowed float64) {
		if target > 0 {
			all = append(all, allowance{used, allowed})
		}
	}
	ended := tally.Ended()
	add(t.ServiceLevel, tally.Admitted-tally.InTime, (1-t.ServiceLevel)*tally.Admitted)
	add(t.PAbandon, leavers(tally), t.PAbandon*ended)
	add(t.MeanWait, tally.Wait, t.MeanWait*tally.Admitted)
	add(t.MeanSpeedOfAnswer, tally.AnsweredWait, t.MeanSpeedOfAnswer*tally.Answered)
	add(t.PWait, tally.Queued, t.PWait*ended)
	add(t.PBlock, tally.Outcomes[trace.Blocked], t.PBlock*ended)
	add(t.Occupancy, tally.Work, t.Occupancy*tally.ServerTime)
	add(t.ResponseShare, tally.Gone-tally.Prompt, (1-t.ResponseShare)*tally.Gone)
	return all
}

// worstInterval is the multiple of its allowance that one interval may use when
// the target is over a period: half answered in time, for a target of 80%. The
// cheapest way to keep an average would else be to give some intervals up.
const worstInterval = 2.5

// curveSteps are the changes of staffing, in an interval's own steps, at which it is simulated.
var curveSteps = []int{-3, -2, -1, 0, 1, 2, 4}

// curve is an interval's tally at several rising numbers of servers.
type curve struct {
	servers []int
	tallies []kpi.Tally
}

// at interpolates the curve.
func (c curve) at(servers int) (tally kpi.Tally) {
	above, found := slices.BinarySearch(c.servers, servers)
	if found {
		return c.tallies[above]
	}
	part := float64(servers-c.servers[above-1]) / float64(c.servers[above]-c.servers[above-1])
	tally.Add(&c.tallies[above-1], 1-part)
	tally.Add(&c.tallies[above], part)
	return tally
}

// step is a third of the spread of an interval's load, from chance and from the forecast's error.
func (s *search) step(i int) int {
	spread := math.Sqrt(s.load[i]) + s.load[i]*s.asked.Schedule[i].Error.Above
	return max(1, int(math.Round(spread/3)))
}

// curves simulates all the intervals together at each of curveSteps from the present answer.
func (s *search) curves() ([]curve, error) {
	curves := make([]curve, len(s.servers))
	for _, steps := range curveSteps {
		trial := make([]int, len(s.servers))
		for i, n := range s.servers {
			trial[i] = max(1, min(s.plenty[i], n+steps*s.step(i)))
		}
		tallies, err := s.try(trial, max(2, s.runs()/2))
		if err != nil {
			return nil, err
		}
		for i, n := range trial {
			c := &curves[i]
			if last := len(c.servers) - 1; last >= 0 && c.servers[last] == n {
				// Of two trials with the same servers, the nearer to the answer has the likelier neighbours.
				if steps <= 0 {
					c.tallies[last] = tallies[i]
				}
				continue
			}
			c.servers, c.tallies = append(c.servers, n), append(c.tallies, tallies[i])
		}
	}
	return curves, nil
}

// listAdditions finds the least staffing, and the order in which each period is best added to.
func (p *periodSearch) listAdditions() error {
	p.least, p.additions = slices.Clone(p.servers), make([][]addition, len(p.periods))
	servers := slices.Clone(p.servers)
	if p.targets.Over != EachInterval {
		curves, err := p.curves()
		if err != nil {
			return err
		}
		for i, c := range curves {
			for p.least[i] > c.servers[0] && p.tolerable(i, c, p.least[i]-1) {
				p.least[i]--
			}
		}
		copy(servers, p.least)
		for k, in := range p.periods {
			p.additions[k] = p.byMarginalGain(in, curves, servers)
		}
	}
	// Beyond the curves every interval grows alike, in ever larger steps.
	const roundsToDouble = 8
	for k, in := range p.periods {
		for round, open := 0, true; open; round++ {
			open = false
			for i := in.from; i < in.to; i++ {
				more := min(p.plenty[i]-servers[i], p.move(i)<<(round/roundsToDouble))
				if more > 0 {
					p.additions[k], open = append(p.additions[k], addition{i, more}), true
					servers[i] += more
				}
			}
		}
	}
	return nil
}

// move is the servers in one addition: a single one, but for pools of many hundreds.
func (s *search) move(i int) int {
	const movesInStep = 8
	return max(1, s.step(i)/movesInStep)
}

// tolerable reports whether an interval's service is still within worstInterval,
// and, where nobody gives up, its servers keep up with its load.
func (s *search) tolerable(i int, c curve, servers int) bool {
	tally := c.at(servers)
	if !losesCustomers(&s.asked.Model) && float64(servers) <= s.load[i] {
		return false
	}
	overdrawn := func(a allowance) bool { return a.used > worstInterval*a.allowed }
	return !slices.ContainsFunc(s.targets.allowances(&tally), overdrawn)
}

// byMarginalGain adds, to the end of the curves, always where an hour's server
// does most for the target that the period is farthest from.
func (s *search) byMarginalGain(in period, curves []curve, servers []int) (list []addition) {
	var total kpi.Tally
	next, gains := make([]int, len(servers)), make([][]float64, len(servers))
	look := func(i int) {
		next[i], gains[i] = min(servers[i]+s.move(i), slices.Max(curves[i].servers)), nil
		if next[i] == servers[i] {
			return
		}
		now, then := curves[i].at(servers[i]), curves[i].at(next[i])
		after, serverTime := s.targets.allowances(&then), float64(next[i]-servers[i])*now.Length
		for k, a := range s.targets.allowances(&now) {
			gains[i] = append(gains[i], (after[k].allowed-after[k].used-a.allowed+a.used)/serverTime)
		}
	}
	count := func(i int, weight float64) {
		tally := curves[i].at(servers[i])
		total.Add(&tally, weight)
	}
	for i := in.from; i < in.to; i++ {
		look(i)
		count(i, 1)
	}
	for {
		all, worst := s.targets.allowances(&total), 0
		for k, a := range all {
			if a.used*all[worst].allowed > all[worst].used*a.allowed {
				worst = k
			}
		}
		best := -1
		for i := in.from; i < in.to; i++ {
			if gains[i] != nil && (best < 0 || gains[i][worst] > gains[best][worst]) {
				best = i
			}
		}
		if best < 0 {
			return list
		}
		list = append(list, addition{best, next[best] - servers[best]})
		count(best, -1)
		servers[best] = next[best]
		count(best, 1)
		look(best)
	}
}
