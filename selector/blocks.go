package selector

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

// block is a run of intervals whose errors are added up before they are
// scored: a day, when the log is long enough. Within a half hour, chance
// swamps the difference between models.
type block struct {
	// lead are intervals simulated first, so that the block starts with its queue.
	lead, slots []*slot
	seen        kpi.Tally
	values      kpi.Values
}

const (
	// studyVisits bounds the visits on which models are calibrated and scored.
	studyVisits = 120_000
	// slotCost is the cost of simulating an interval, in visits.
	slotCost = 10
	// A log is cut into about wantedBlocks, of at least leastBlockVisits each.
	wantedBlocks     = 30
	leastBlockVisits = 50
	// fewestBlocks is the least that leaves something to fit on and to predict.
	fewestBlocks = 6
	// leastOnDuty leaves out intervals with next to nobody on duty.
	leastOnDuty = 0.5
)

// blocksOf groups the staffed intervals. Of a long log it keeps blocks spread
// evenly over it. It reports whether they are days.
func blocksOf(slots []slot, budget float64) (blocks []block, daily bool) {
	var usable []*slot
	visits, days := 0.0, 0
	for i := range slots {
		if s := &slots[i]; s.servers >= leastOnDuty {
			if len(usable) == 0 || usable[len(usable)-1].day != s.day {
				days++
			}
			usable, visits = append(usable, s), visits+s.seen.Attempts
		}
	}
	perDay := visits / float64(max(1, days))
	daily = days >= 10 && perDay >= 2*leastBlockVisits && perDay <= budget/14 && len(usable) >= 2*days
	size := max(leastBlockVisits, min(visits, budget)/wantedBlocks)
	for i, s := range usable {
		n := len(blocks)
		if n == 0 || daily && usable[i-1].day != s.day || !daily && blocks[n-1].seen.Attempts >= size-s.seen.Attempts/2 {
			blocks, n = append(blocks, block{lead: leadOf(usable[:i], s.Start)}), n+1
		}
		blocks[n-1].slots = append(blocks[n-1].slots, s)
		blocks[n-1].seen.Add(&s.seen, 1)
	}
	blocks = slices.DeleteFunc(blocks, func(b block) bool { return b.seen.Attempts == 0 })
	for i := range blocks {
		blocks[i].values = blocks[i].seen.Ratios()
	}
	wanted := max(2*fewestBlocks, int(float64(len(blocks))*budget/(visits+slotCost*float64(len(usable))+1)))
	if wanted >= len(blocks) {
		return blocks, daily
	}
	// Each stretch gives one block, at a place set by the golden ratio so that no weekday or hour is favoured.
	kept, stretch := make([]block, wanted), float64(len(blocks))/float64(wanted)
	for k := range kept {
		from, to := int(float64(k)*stretch), min(len(blocks), int(float64(k+1)*stretch))
		_, place := math.Modf(float64(k) * math.Phi)
		kept[k] = blocks[from+int(place*float64(to-from))]
	}
	return kept, daily
}

// leadOf is the intervals just before start, over five mean response times.
func leadOf(before []*slot, start float64) []*slot {
	first := len(before)
	for end := start; first > 0 && before[first-1].End == end; {
		first--
		s := before[first]
		end = s.Start
		if s.seen.Gone == 0 || start-end >= 5*s.seen.Response/s.seen.Gone || len(before)-first == 4 {
			break
		}
	}
	return before[first:]
}

// stretch is some blocks, ready to simulate. Each interval is given the log's
// own count of attempts, servers on duty and mean service time, so that the
// queue model is tested and not a forecast of demand.
type stretch struct {
	blocks     []block
	experiment sim.Experiment
	// slots and owner give each interval of the experiment and its block; −1 for a lead.
	slots []*slot
	owner []int
}

func (c *contest) stretchOf(blocks []block) *stretch {
	st := &stretch{blocks: blocks, experiment: sim.Experiment{Seed: c.Seed, Within: c.within}}
	// A clock that cuts to whole ticks counts a wait as in time up to half a tick beyond the threshold.
	st.experiment.Within.Answer += c.log.DurationResolution / 2
	add := func(s *slot, owner int) {
		if n := len(st.slots); n > 0 && st.slots[n-1].End > s.Start {
			return
		}
		st.slots, st.owner = append(st.slots, s), append(st.owner, owner)
		st.experiment.Schedule = append(st.experiment.Schedule, sim.Interval{
			Start: s.Start, End: s.End, Count: int(s.seen.Attempts), Servers: s.servers,
			MeanService: c.meanService(s), Measured: true,
		})
	}
	for i, b := range blocks {
		for _, s := range b.lead {
			add(s, -1)
		}
		for _, s := range b.slots {
			add(s, i)
		}
	}
	return st
}

// meanService is the interval's own, unless the log's services are not the
// work that the model draws.
func (c *contest) meanService(s *slot) float64 {
	if m := &c.Model; c.WaitsInferred || m.Environment != nil || m.Bulk != nil || m.Frame > 0 ||
		m.Discipline == model.Preemptive || m.Discipline == model.ProcessorSharing {
		return 0
	}
	return s.meanService()
}

// with is the stretch's experiment under m. The count of a steady finite source is
// a result of the waits and not their cause, so that source keeps its own rate.
func (st *stretch) with(m model.Model) sim.Experiment {
	experiment := st.experiment
	experiment.Model = m
	if m.Population+len(m.Sources) == 0 || m.Arrivals.Profile != nil {
		return experiment
	}
	rate := m.Arrivals.MeanRate() * float64(m.Population)
	for _, source := range m.Sources {
		rate += source.Rate
	}
	experiment.Schedule, experiment.OwnDemand = slices.Clone(experiment.Schedule), true
	for i := range experiment.Schedule {
		experiment.Schedule[i].Count, experiment.Schedule[i].Rate = 0, rate
	}
	return experiment
}

// simulate gives each block's expected tally under m, from about budget visits.
func (st *stretch) simulate(m model.Model, budget float64, mostRuns int) ([]kpi.Tally, error) {
	tallies, err := st.with(m).Mean(st.experiment.Runs(budget, 2, mostRuns))
	if err != nil {
		return nil, err
	}
	return st.byBlock(tallies), nil
}

func (st *stretch) byBlock(tallies []kpi.Tally) []kpi.Tally {
	sums := make([]kpi.Tally, len(st.blocks))
	for i, owner := range st.owner {
		if owner >= 0 {
			sums[owner].Add(&tallies[i], 1)
		}
	}
	return sums
}
