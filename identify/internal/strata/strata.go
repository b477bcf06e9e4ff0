// Package strata fits a model to interval totals by simulated minimum distance. The
// intervals are replayed with their own counts, grouped by load, and the parameters are
// moved until each group's simulated figures match its reported ones. Grouping by load is
// what tells a shortage, which grows with load, from a delay that does not.
package strata

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

const (
	// mostVisits bounds one replay. Of a larger log some stretches are kept, and long intervals are shortened.
	mostVisits, mostInRow = 40_000, 2000
	// wantedVisits is what the replays of one trial add up to, within fewestRuns and mostRuns.
	wantedVisits         = 80_000
	fewestRuns, mostRuns = 3, 12
	// stretchRows is the length of a kept stretch, so that most rows follow their own predecessor.
	stretchRows = 8
	// There are at most mostGroups, of at least fewestInGroup rows.
	mostGroups, fewestInGroup = 8, 5
	// leastOnDuty leaves out intervals with next to nobody on duty.
	leastOnDuty = 0.5
)

// Replay is interval totals, ready to be simulated and compared.
type Replay struct {
	totals *trace.Intervals
	// rows are those of the totals that the schedule holds, and group gives each one's group.
	rows     []int
	schedule []sim.Interval
	group    []int
	groups   int
	figures  []figure
	runs     int
	seed     uint64
}

// New prepares the totals. servers and load give each row's number on duty, and any index of its load.
// With measured, each row is replayed with its own mean service time.
func New(totals *trace.Intervals, servers, load []float64, measured bool, seed uint64) *Replay {
	r := &Replay{totals: totals, seed: seed}
	offered, all := totals.Values(trace.Offered), 0.0
	for _, count := range offered {
		all += min(count, mostInRow)
	}
	visits := 0.0
	for row, count := range offered {
		// The golden ratio spreads the kept stretches over all times of day.
		_, place := math.Modf(float64(row/stretchRows) * math.Phi)
		if servers[row] < leastOnDuty || place*all > mostVisits {
			continue
		}
		in := sim.Interval{Start: totals.Start[row], End: totals.End[row], Servers: servers[row]}
		in.Count = int(math.Round(min(count, mostInRow)))
		if count > mostInRow {
			// A part of an interval has a random count.
			in.Rate, in.Count = count/(in.End-in.Start), 0
			in.End = in.Start + mostInRow/in.Rate
		}
		if service := totals.At(trace.MeanService, row); measured && service > 0 {
			in.MeanService, in.Measured = service, in.Count > 0
		}
		if clients := totals.At(trace.Clients, row); clients > 0 {
			in.Clients = clients
		}
		r.add(row, in)
		visits += min(count, mostInRow)
	}
	r.runs = int(max(fewestRuns, min(mostRuns, wantedVisits/max(1, visits))))
	r.groupBy(load)
	r.figures = r.figuresOf()
	return r
}

// add appends an interval. One that follows a shortened row moves up to it, so that the queue carries over.
func (r *Replay) add(row int, in sim.Interval) {
	if last := len(r.rows) - 1; last >= 0 {
		shift := r.totals.End[r.rows[last]] - r.schedule[last].End
		in.Start, in.End = max(in.Start-shift, r.schedule[last].End), in.End-shift
	}
	r.rows, r.schedule = append(r.rows, row), append(r.schedule, in)
}

// groupBy cuts the rows, in order of load, into groups with about equal arrivals.
func (r *Replay) groupBy(load []float64) {
	order := make([]int, len(r.rows))
	total := 0.0
	for i, row := range r.rows {
		order[i] = i
		total += r.totals.At(trace.Offered, row)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(load[r.rows[a]], load[r.rows[b]]) })
	r.groups = max(1, min(mostGroups, len(r.rows)/fewestInGroup))
	r.group = make([]int, len(r.rows))
	before := 0.0
	for rank, i := range order {
		// Half by arrivals and half by rows, so that the quietest intervals have a group of their own.
		share := (before/max(1, total) + float64(rank)/float64(len(order))) / 2
		r.group[i] = min(r.groups-1, int(share*float64(r.groups)))
		before += r.totals.At(trace.Offered, r.rows[i])
	}
}

// Trial is a model, with a factor on the number on duty.
type Trial struct {
	Model    model.Model
	Staffing float64
}

// simulate gives, for each figure and interval of the schedule, the sums over all runs.
func (r *Replay) simulate(t Trial) ([][]ratio, error) {
	schedule := slices.Clone(r.schedule)
	for i := range schedule {
		schedule[i].Servers *= t.Staffing
	}
	sums := make([][]ratio, len(r.figures))
	for k := range sums {
		sums[k] = make([]ratio, len(schedule))
	}
	experiment := sim.Experiment{Model: t.Model, Schedule: schedule, Seed: r.seed, OwnDemand: t.Model.Population > 0}
	err := experiment.Each(r.runs, func(v *sim.Visit) {
		if v.Outcome == trace.Open {
			return
		}
		for k := range r.figures {
			if value, counts := r.figures[k].of(v, r.rows[v.Interval]); counts {
				sums[k][v.Interval].sum += value
				sums[k][v.Interval].weight++
			}
		}
	})
	return sums, err
}

// Moments is the number of figures that a fit has to match.
func (r *Replay) Moments() (count int) {
	for _, f := range r.figures {
		for _, target := range f.targets[:r.groups] {
			if target.weight > 0 {
				count++
			}
		}
	}
	return count
}

// residuals are the misses of a trial in standard errors, for each figure and group.
func (r *Replay) residuals(t Trial) ([]float64, error) {
	sums, err := r.simulate(t)
	if err != nil {
		return nil, err
	}
	var residuals []float64
	for k, f := range r.figures {
		// A simulated row has the weight of the reported one, however much it was shortened.
		simulated := make([]ratio, len(f.targets))
		for i, seen := range f.seen {
			if seen.weight > 0 && sums[k][i].weight > 0 {
				simulated[r.group[i]].add(sums[k][i].value(), seen.weight)
				simulated[r.groups].add(sums[k][i].value(), seen.weight)
			}
		}
		for g, target := range f.targets {
			if target.weight > 0 {
				residuals = append(residuals, (f.scale(simulated[g].value())-f.scale(target.value()))/target.standardError)
			}
		}
	}
	return residuals, nil
}

// RowMisses gives, for each row of the totals that is replayed, the reported and the
// simulated value of the first figure, which grows with congestion, and its weight.
func (r *Replay) RowMisses(t Trial, visit func(row int, reported, simulated, weight float64)) error {
	sums, err := r.simulate(t)
	if err != nil || len(r.figures) == 0 {
		return err
	}
	f := r.figures[0]
	for i, seen := range f.seen {
		reported, simulated := seen.value(), sums[0][i].value()
		if f.falls {
			reported, simulated = 1-reported, 1-simulated
		}
		if seen.weight > 0 {
			visit(r.rows[i], reported, simulated, seen.weight)
		}
	}
	return nil
}
