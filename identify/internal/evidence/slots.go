package evidence

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/trace"
)

// Slots is what a log shows of servers who hold several visits at once.
type Slots struct {
	// Limit is the most in hand, and Shared the share of services begun beside another.
	Limit  int
	Shared float64
	// Speeds is that of each service with 1, 2, ... in hand; nil if they do not clearly differ.
	Speeds []float64
	// Stretch is the mean logged service over the mean that one alone would take.
	Stretch float64
}

const (
	// slotVisits bounds the part of a log that is replayed.
	slotVisits = 30_000
	// leastAtLimit is the share of a server's starts that must reach a number in
	// hand for it to be allowed, and not a slip or a transfer.
	leastAtLimit = 0.01
)

// spell is a time in which a service went on with a steady number in hand.
type spell struct {
	service int32
	// inHand is fractional where it is a mean over servers.
	inHand, seconds float64
}

type serviceEdge struct {
	at     float64
	row    int32
	begins bool
}

// serviceEdges are the starts and ends of the timed services in order. Each ends
// a tick early, so that rounding cannot make it overlap the next.
func (l Log) serviceEdges() []serviceEdge {
	var edges []serviceEdge
	for row, came := range l.Arrival {
		if l.OutcomeAt(row) == trace.Served && l.Service[row] > 2*l.slack() {
			start := came + l.wait(row)
			edges = append(edges, serviceEdge{start, int32(row), true})
			edges = append(edges, serviceEdge{start + l.Service[row] - l.slack(), int32(row), false})
		}
	}
	slices.SortStableFunc(edges, func(a, b serviceEdge) int { return cmp.Compare(a.at, b.at) })
	return edges
}

// holder is a server, or a whole pool, with the services that it has in hand.
type holder struct {
	rows  []int32
	since float64
	// starts counts those that brought the number in hand to 1, 2, ...
	starts []float64
}

// pass notes the spells up to an edge, in which so many heads shared the work, and crosses it.
func (h *holder) pass(e serviceEdge, heads float64, spells []spell) []spell {
	inHand := max(1, float64(len(h.rows))/heads)
	for _, row := range h.rows {
		if e.at > h.since || row == e.row {
			spells = append(spells, spell{row, inHand, e.at - h.since})
		}
	}
	h.since = e.at
	if !e.begins {
		h.rows = slices.DeleteFunc(h.rows, func(row int32) bool { return row == e.row })
		return spells
	}
	h.rows = append(h.rows, e.row)
	level := int(math.Ceil(float64(len(h.rows))/heads-1e-9)) - 1
	h.starts = grown(h.starts, level)
	h.starts[level]++
	return spells
}

func (h *holder) limit() int {
	least, beyond := leastAtLimit*floats.Sum(h.starts), 0.0
	for level := len(h.starts) - 1; level > 0; level-- {
		beyond += h.starts[level]
		if beyond >= least {
			return level + 1
		}
	}
	return 1
}

// SlotsByServer follows each id. It gives up, with a Limit of 0, on one that holds more than most.
func (l Log) SlotsByServer(most int) Slots {
	l = l.Tail(slotVisits)
	holders := map[uint32]*holder{}
	var spells []spell
	for _, e := range l.serviceEdges() {
		id := l.Server.ID(int(e.row))
		if id == 0 {
			continue
		}
		if holders[id] == nil {
			holders[id] = &holder{}
		}
		spells = holders[id].pass(e, 1, spells)
		if len(holders[id].rows) > 2*most {
			return Slots{}
		}
	}
	var all []*holder
	for _, id := range sortedKeys(holders) {
		all = append(all, holders[id])
	}
	return slotsOf(all, spells, l.Len(), most)
}

// SlotsByRoster is for a log without ids. It takes the visits in service to be
// spread evenly over the servers on duty.
func (l Log) SlotsByRoster(heads func(at float64) float64, most int) Slots {
	// mostSpells bounds memory, which grows with the square of the number in service.
	const mostSpells = 1 << 20
	l = l.Tail(slotVisits)
	var (
		pool   holder
		spells []spell
		onDuty = 1.0
	)
	for _, e := range l.serviceEdges() {
		now := heads(e.at)
		if now >= 1 {
			onDuty = now
		}
		if len(spells) > mostSpells && e.begins {
			continue
		}
		spells = pool.pass(e, onDuty, spells)
	}
	return slotsOf([]*holder{&pool}, spells, l.Len(), most)
}

// slotsOf takes the limit of the server who gave the median service.
func slotsOf(holders []*holder, spells []spell, rows, most int) Slots {
	byLimit, alone, starts := []float64{0}, 0.0, 0.0
	for _, h := range holders {
		if len(h.starts) > 0 {
			own := floats.Sum(h.starts)
			byLimit = grown(byLimit, h.limit())
			byLimit[h.limit()] += own
			alone, starts = alone+h.starts[0], starts+own
		}
	}
	limit := sort.SearchFloat64s(floats.CumSum(byLimit, byLimit), starts/2)
	if starts == 0 || limit > most {
		return Slots{}
	}
	s := Slots{Limit: limit, Shared: 1 - alone/starts, Stretch: 1}
	if limit > 1 {
		s.Speeds, s.Stretch = speedsOf(spells, rows, limit)
	}
	return s
}

// speedsOf finds the speeds at which services that have had the same work are
// equally likely to end, whatever the number in hand. That is the log-rank
// estimator of an accelerated failure time (Robins and Tsiatis, 1992). A plain
// regression would be biased, as a long service gathers more company.
func speedsOf(spells []spell, rows, limit int) (speeds []float64, stretch float64) {
	const rounds, settled = 40, 0.002
	speeds = slices.Repeat([]float64{1}, limit)
	logged := worksOf(spells, rows, speeds)
	// The chance of ending responds more sharply to speed the less services vary.
	mean, deviation := stat.MeanStdDev(logged, nil)
	damping := 0.8 * min(1, max(0.05, deviation/mean))
	var ended []float64
	for round := range rounds {
		var expected []float64
		ended, expected = endsByLevel(spells, rows, speeds)
		chiSquare, change := 0.0, 0.0
		for k := range speeds {
			ratio := (ended[k] + 1) / (expected[k] + 1)
			chiSquare += (ended[k] - expected[k]) * (ratio - 1)
			speeds[k] *= math.Pow(ratio, damping)
			change = max(change, math.Abs(ratio-1))
		}
		if round == 0 && chiSquare < Significant*Significant+float64(limit) {
			return nil, 1
		}
		if change < settled {
			break
		}
	}
	smoothSpeeds(speeds, ended)
	return speeds, mean / stat.Mean(worksOf(spells, rows, speeds), nil)
}

// smoothSpeeds draws the speeds of rare levels towards a time that grows in a
// straight line with the number in hand, and makes the first speed 1.
func smoothSpeeds(speeds, ended []float64) {
	// halfTrusted is the number of ends at which a level's own speed gets half the weight.
	const halfTrusted = 300
	levels, times := make([]float64, len(speeds)), make([]float64, len(speeds))
	for k, speed := range speeds {
		levels[k], times[k] = float64(k), 1/speed
	}
	intercept, slope := stat.LinearRegression(levels, times, ended, false)
	for k := range speeds {
		own, line := ended[k]/(ended[k]+halfTrusted), intercept+slope*levels[k]
		if line > 0 {
			speeds[k] = 1 / (own*times[k] + (1-own)*line)
		}
	}
	floats.Scale(1/speeds[0], speeds)
}

// levels shares a spell between the whole numbers in hand on either side. upper
// is the share of the services that are at the higher.
func (s spell) levels(limit int) (lower, higher int, upper float64) {
	whole, part := math.Modf(min(s.inHand, float64(limit)))
	return int(whole) - 1, min(int(whole), limit-1), part * (whole + 1) / (whole + part)
}

func (s spell) work(speeds []float64) float64 {
	lower, higher, upper := s.levels(len(speeds))
	return s.seconds * ((1-upper)*speeds[lower] + upper*speeds[higher])
}

// worksOf is the work of each service, in order of size.
func worksOf(spells []spell, rows int, speeds []float64) []float64 {
	works := make([]float64, rows)
	for _, s := range spells {
		works[s.service] += s.work(speeds)
	}
	works = slices.DeleteFunc(works, func(work float64) bool { return work == 0 })
	slices.Sort(works)
	return works
}

// endsByLevel counts the services that ended at each number in hand, and those
// that would have if that number did not matter.
func endsByLevel(spells []spell, rows int, speeds []float64) (ended, expected []float64) {
	works := worksOf(spells, rows, speeds)
	// hazards is the Nelson-Aalen estimate, after each service in order of work.
	hazards := make([]float64, len(works)+1)
	for i := range works {
		hazards[i+1] = hazards[i] + 1/float64(len(works)-i)
	}
	ended, expected = make([]float64, len(speeds)), make([]float64, len(speeds))
	share := func(into []float64, s spell, amount float64) {
		lower, higher, upper := s.levels(len(speeds))
		into[lower] += (1 - upper) * amount
		into[higher] += upper * amount
	}
	done, hazard, last := make([]float64, rows), make([]float64, rows), make([]spell, rows)
	for _, s := range spells {
		done[s.service] += s.work(speeds)
		now := hazards[sort.SearchFloat64s(works, math.Nextafter(done[s.service], math.Inf(1)))]
		share(expected, s, now-hazard[s.service])
		hazard[s.service], last[s.service] = now, s
	}
	for row, s := range last {
		if done[row] > 0 {
			share(ended, s, 1)
		}
	}
	return ended, expected
}
