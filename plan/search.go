package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/trace"
)

// search looks for the staffing of all intervals at once. Every trial meets the
// same simulated customers, so a difference between trials is due to the servers.
type search struct {
	*question
	plan    []trace.PlanRow
	targets Targets
	// servers is the present answer, and tallies what it gives.
	servers []int
	tallies []kpi.Tally
	// load is in rostered servers. With plenty, hardly anybody waits.
	load   []float64
	plenty []int
	// withinReach has looser targets for the intervals in which plenty do not meet the real ones.
	withinReach map[int]Targets
	// queueTrust is the verdict on each queue that has servers of its own.
	queueTrust map[string]Verdict
}

// Bounds on the number of trials.
const (
	mostBisections = 24
	mostSweeps     = 12
)

// reach is the spacing of the intervals that one trial changes together: each
// change shows in the interval before it, itself and the one after.
const reach = 3

func newSearch(q *question, rows []trace.PlanRow, targets Targets) *search {
	n, m := len(q.rows), &q.asked.Model
	s := &search{question: q, plan: rows, targets: targets, servers: make([]int, n), load: make([]float64, n), plenty: make([]int, n)}
	s.withinReach = map[int]Targets{}
	for i, in := range q.asked.Schedule {
		hold := m.HoldingTime(cmp.Or(in.MeanService, m.MeanService()))
		s.load[i] = in.Rate * hold / cmp.Or(m.Availability, 1)
		if !m.Pauses.IsZero() {
			hold += m.Pauses.Mean()
		}
		most := in.Rate * hold / cmp.Or(targets.Occupancy, 1)
		s.plenty[i] = int(min(1e9, (4*most+20*m.Arrivals.MeanBatch()+20)/cmp.Or(m.Availability, 1)))
	}
	s.loosenToCeiling()
	return s
}

// try simulates a staffing. It assumes the worst of an interval that is cut
// short, which cannot show that a target is kept.
func (s *search) try(servers []int, runs int) ([]kpi.Tally, error) {
	trial := s.simulated
	trial.Schedule = slices.Clone(trial.Schedule)
	for i, n := range servers {
		trial.Schedule[i] = staffedWith(trial.Schedule[i], n)
	}
	tallies, err := s.expected(trial, runs)
	for i := range tallies {
		if t := &tallies[i]; s.cutShort(i, float64(servers[i])) {
			t.InTime, t.Prompt, t.Queued = 0, 0, t.Attempts
			t.Wait, t.AnsweredWait = math.MaxFloat32, math.MaxFloat32
			t.Outcomes = [trace.Errored + 1]float64{trace.Abandoned: t.Attempts, trace.Blocked: t.Attempts}
			t.Work = max(t.Work, t.ServerTime)
		}
	}
	return tallies, err
}

// suffice finds a staffing that keeps the targets, starting from the square-root rule.
func (s *search) suffice() error {
	for i, load := range s.load {
		s.servers[i] = min(s.plenty[i], int(math.Ceil(load+math.Sqrt(load))))
	}
	if s.targets.Costs == (Costs{}) {
		runs := max(2, s.runs()/6)
		if len(s.withinReach) > 0 {
			// Near their best the KPIs are flat, and only the runs that measured it can find the edge.
			runs = s.runs()
		}
		err := s.bisect(runs)
		if err != nil {
			return err
		}
	}
	return s.repair()
}

func (s *search) solve() error {
	err := s.suffice()
	if err == nil && len(s.withinReach) > 0 {
		// Those intervals now have plenty, and far fewer come as close.
		err = s.suffice()
	}
	if err != nil {
		return err
	}
	steps := []int{1}
	if s.targets.Costs != (Costs{}) {
		for size := 3; float64(size*size) < slices.Max(append(s.load, 0)); size *= 3 {
			steps = slices.Insert(steps, 0, size)
		}
	}
	for _, step := range steps {
		if err := s.descend(step); err != nil {
			return err
		}
	}
	return s.repair()
}

// bisect brackets each interval's need as if the intervals were independent.
func (s *search) bisect(runs int) error {
	tooFew, enough := make([]int, len(s.servers)), slices.Clone(s.plenty)
	for round := range mostBisections {
		tallies, err := s.try(s.servers, runs)
		if err != nil {
			return err
		}
		open := false
		for i, n := range s.servers {
			if enough[i]-tooFew[i] <= 1 {
				continue
			}
			// Steps double until they pass the answer, so that no trial is far short of servers.
			step := int(math.Ceil(math.Sqrt(s.load[i])/4)) << round
			if s.targetsOf(i).missed(&tallies[i]) == "" {
				enough[i] = n
				s.servers[i] = max(n-step, (tooFew[i]+n+1)/2)
			} else {
				tooFew[i] = min(n, enough[i]-1)
				s.servers[i] = min(n+step, (tooFew[i]+enough[i]+1)/2)
			}
			open = open || enough[i]-tooFew[i] > 1
		}
		if !open {
			break
		}
	}
	s.servers = enough
	return nil
}

// repair adds servers until every interval keeps the targets.
func (s *search) repair() (err error) {
	misses := make([]int, len(s.servers))
	for short := true; short; {
		if s.tallies, err = s.try(s.servers, s.runs()); err != nil {
			return err
		}
		short = false
		for i := range s.servers {
			missed := s.targetsOf(i).missed(&s.tallies[i])
			if missed == "" && !s.cutShort(i, float64(s.servers[i])) {
				continue
			}
			if s.servers[i] >= s.plenty[i] {
				s.withinReach[i] = s.targetsOf(i).loosenedTo(&s.tallies[i])
				continue
			}
			s.servers[i] = min(s.plenty[i], s.servers[i]+1<<max(0, misses[i]-2))
			misses[i]++
			short = true
		}
	}
	return nil
}

// descend moves single intervals by step for as long as that is cheaper and keeps the targets.
func (s *search) descend(step int) error {
	moves := []int{-step}
	if s.targets.Costs != (Costs{}) {
		moves = append(moves, step)
	}
	// settled[k][i] is set once move k has failed at i and nothing near has changed since.
	settled := [2][]bool{make([]bool, len(s.servers)), make([]bool, len(s.servers))}
	for range mostSweeps {
		for k, move := range moves {
			for offset := range reach {
				moved, err := s.tryMoves(move, offset, settled[k])
				if err != nil {
					return err
				}
				for _, i := range moved {
					settled[k][i], settled[1-k][i] = false, true
					// Fewer servers next door never make room for fewer here, but can for more.
					for j := max(0, i-1); j < min(len(s.servers), i+2) && len(moves) > 1; j++ {
						settled[k][j], settled[1-k][j] = false, j == i
					}
				}
			}
		}
	}
	return nil
}

// tryMoves tries one move in every reach-th interval, and keeps it where it helps.
func (s *search) tryMoves(move, offset int, settled []bool) (moved []int, err error) {
	trial := slices.Clone(s.servers)
	for i := offset; i < len(trial); i += reach {
		if n := trial[i] + move; !settled[i] && n >= 1 && n <= s.plenty[i] {
			trial[i], settled[i] = n, true
		}
	}
	if slices.Equal(trial, s.servers) {
		return nil, nil
	}
	tallies, err := s.try(trial, s.runs())
	if err != nil {
		return nil, err
	}
	costs := cmp.Or(s.targets.Costs, Costs{ServerHour: 1})
	for i := offset; i < len(trial); i += reach {
		from, to := max(0, i-1), min(len(trial), i+2)
		saving, keeps := 0.0, trial[i] != s.servers[i] && !s.cutShort(i, float64(trial[i]))
		for j := from; j < to; j++ {
			saving += costs.of(s.servers[j], &s.tallies[j]) - costs.of(trial[j], &tallies[j])
			keeps = keeps && s.targetsOf(j).missed(&tallies[j]) == ""
		}
		if keeps && saving > 0 {
			s.servers[i] = trial[i]
			copy(s.tallies[from:to], tallies[from:to])
			moved = append(moved, i)
		}
	}
	return moved, nil
}
