package selector

import (
	"cmp"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/sim"
)

// Later days have the loads of earlier ones, so predicting them tests no what-if.
// The least and the most loaded intervals do: a model calibrated without them is
// asked a question whose answer is known. A load depends on an interval's inputs
// only, so the grouping favours no outcome.

const (
	// heldOutShare is the share of the attempts that is held out at either end.
	heldOutShare = 0.2
	// Each end is cut in two when the outer part has ampleGroup attempts.
	outerShare = 0.08
	ampleGroup = 1200
	// distinctLoads is the least ratio between the loads of two groups.
	distinctLoads = 1.02
	// loadVisits is the budget of simulated visits, spent in so many runs.
	loadVisits     = 300_000
	fewestLoadRuns = 5
	mostLoadRuns   = 40
)

// loadTest is the blocks of a log, with their intervals grouped by load.
type loadTest struct {
	*validation
	all *replay
	// group is that of each interval of the replay; −1 for a lead or one without attempts.
	group   []int
	heldOut []bool
	// measures are the KPIs that the log records.
	measures []plan.KPI
}

func (v *validation) newLoadTest() *loadTest {
	t := &loadTest{validation: v, all: v.replayOf(v.blocks)}
	for _, k := range scoredKPIs(v.blocks) {
		t.measures = append(t.measures, kpiName(k))
	}
	loads := t.loads(v.Model)
	var order []int
	attempts := 0.0
	t.group = make([]int, len(loads))
	for i, in := range t.all.intervals {
		t.group[i] = -1
		if t.all.owner[i] >= 0 && in.seen.Attempts > 0 && loads[i] > 0 {
			order = append(order, i)
			attempts += in.seen.Attempts
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(loads[a], loads[b]) })
	cuts := []float64{heldOutShare, 2 * heldOutShare, 1 - 2*heldOutShare, 1 - heldOutShare}
	if outerShare*attempts >= ampleGroup {
		cuts = slices.Concat([]float64{outerShare}, cuts, []float64{1 - outerShare})
	}
	below, firstLoad, part := 0.0, 0.0, -1
	for n, i := range order {
		share := (below + t.all.intervals[i].seen.Attempts/2) / attempts
		next, _ := slices.BinarySearch(cuts, share)
		// Intervals of one load, such as the steps of a load test, stay together.
		if n == 0 || next > part && loads[i] > loads[order[n-1]] && loads[i] >= distinctLoads*firstLoad {
			part, firstLoad = next, loads[i]
			t.heldOut = append(t.heldOut, true)
		}
		t.group[i] = len(t.heldOut) - 1
		if share > heldOutShare && share < 1-heldOutShare {
			t.heldOut[t.group[i]] = false
		}
		below += t.all.intervals[i].seen.Attempts
	}
	return t
}

// loads are those of the replay's intervals under m.
func (t *loadTest) loads(m model.Model) []float64 {
	experiment := t.all.with(m)
	loads := make([]float64, len(experiment.Schedule))
	for i, in := range experiment.Schedule {
		loads[i] = experiment.Work(i)
		if !m.UnlimitedServers {
			loads[i] /= in.Servers
		}
	}
	return loads
}

// middle is the replay with only the intervals that are not held out counted.
func (t *loadTest) middle() *replay {
	r := *t.all
	r.owner, r.blocks = slices.Clone(r.owner), make([]block, len(r.blocks))
	for i, in := range r.intervals {
		if t.group[i] < 0 || t.heldOut[t.group[i]] {
			r.owner[i] = -1
			continue
		}
		r.blocks[r.owner[i]].seen.Add(&in.seen, 1)
	}
	return &r
}

// calibrated is the candidate's model, with whatever it tunes chosen on the middle loads.
func (t *loadTest) calibrated(c *candidate) (model.Model, error) {
	m := c.reduce(t.Model, &t.total)
	if c.tuning == nil {
		return m, nil
	}
	search := t.calibrationOf(c, m, t.middle())
	// Every day counts alike, as it does in the groups.
	search.weights = slices.Repeat([]float64{1}, len(search.weights))
	_, err := search.coarse()
	return c.tuning.with(m, search.values), err
}

// loadTallies has a tally for each group and block: [group][block].
type loadTallies [][]kpi.Tally

func (t *loadTest) newTallies() loadTallies {
	tallies := make(loadTallies, len(t.heldOut))
	for g := range tallies {
		tallies[g] = make([]kpi.Tally, len(t.all.blocks))
	}
	return tallies
}

// cell is the tally that interval i belongs to; nil if it has none.
func (t *loadTest) cell(tallies loadTallies, i int) *kpi.Tally {
	if t.group[i] < 0 {
		return nil
	}
	return &tallies[t.group[i]][t.all.owner[i]]
}

// loadRun is one simulated run: everybody, then each queue that is told apart.
type loadRun []loadTallies

// experimentOf is the replay under m. A rival may count the servers or the service
// otherwise than the structure does, and its intervals then differ in proportion.
func (t *loadTest) experimentOf(m model.Model) sim.Experiment {
	experiment := t.all.with(m)
	experiment.Schedule = slices.Clone(experiment.Schedule)
	for i := range experiment.Schedule {
		in := &experiment.Schedule[i]
		in.MeanService *= m.MeanService() / t.Model.MeanService()
		if t.Model.Servers > 0 {
			in.Servers *= m.Servers / t.Model.Servers
		} else {
			in.Servers = m.Servers
		}
	}
	return experiment
}

// simulate runs m with the queues told apart.
func (t *loadTest) simulate(m model.Model, queues []string) ([]loadRun, error) {
	experiment := t.experimentOf(m)
	runs := make([]loadRun, experiment.Runs(loadVisits*t.Effort, fewestLoadRuns, mostLoadRuns))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for n := range runs {
		group.Go(func() (err error) {
			one := experiment
			one.Seed += uint64(n)
			runs[n], err = t.run(one, queues)
			return err
		})
	}
	return runs, group.Wait()
}

func (t *loadTest) run(experiment sim.Experiment, queues []string) (loadRun, error) {
	run := make(loadRun, 1+len(queues))
	queueOf := queueIndexes(experiment.Model, queues)
	for k := range run {
		run[k] = t.newTallies()
	}
	for i, empty := range experiment.Empty() {
		if t.group[i] >= 0 {
			t.cell(run[0], i).Add(&empty, 1)
		}
	}
	return run, experiment.Each(1, func(visit *sim.Visit) {
		if t.group[visit.Interval] < 0 {
			return
		}
		visit.CountIn(t.cell(run[0], visit.Interval), experiment.Within)
		if len(queues) > 0 {
			visit.CountIn(t.cell(run[1+queueOf[visit.Class]], visit.Interval), experiment.Within)
		}
	})
}

// observed is the log as a run: everybody, then each of the queues of m.
func (t *loadTest) observed(m model.Model, queues []string) loadRun {
	seen := loadRun{t.newTallies()}
	byName := map[string]loadTallies{}
	for range queues {
		seen = append(seen, t.newTallies())
	}
	for class, queue := range queueIndexes(m, queues) {
		byName[m.Classes[class].Name] = seen[1+queue]
	}
	for i, in := range t.all.intervals {
		if t.group[i] < 0 {
			continue
		}
		t.cell(seen[0], i).Add(&in.seen, 1)
		first, end := in.Rows(t.log.Arrival)
		for row := first; row < end && len(queues) > 0; row++ {
			tallies := byName[t.ClassOf(row)]
			if tallies != nil {
				t.cell(tallies, i).CountRow(t.log, row, t.within)
			}
		}
	}
	return seen
}

// byLoad is a model's comparisons with the log. Their loads are not yet filled in.
type byLoad struct {
	all     []model.LoadGroup
	classes map[string][]model.LoadGroup
}

// score sets m's predictions beside the log, group by group. Queues that have
// servers of their own are also compared one by one.
func (t *loadTest) score(m model.Model) (byLoad, error) {
	var queues []string
	if len(m.Groups) > 0 && t.log.Len() > 0 {
		queues = m.Queues()
	}
	runs, err := t.simulate(m, queues)
	if err != nil {
		return byLoad{}, err
	}
	seen := t.observed(m, queues)
	result := byLoad{all: t.compared(seen, runs, 0), classes: map[string][]model.LoadGroup{}}
	for k, queue := range queues {
		result.classes[queue] = t.compared(seen, runs, 1+k)
	}
	return result, nil
}

// compared gives the groups of one part of the runs.
func (t *loadTest) compared(seen loadRun, runs []loadRun, part int) []model.LoadGroup {
	groups := make([]model.LoadGroup, len(t.heldOut))
	for g := range groups {
		expected := make([]kpi.Tally, len(t.all.blocks))
		totals := make([]kpi.Tally, len(runs))
		for n, run := range runs {
			totals[n] = kpi.Sum(run[part][g])
			for b := range expected {
				expected[b].Add(&run[part][g][b], 1/float64(len(runs)))
			}
		}
		groups[g] = model.LoadGroup{
			Visits: int(kpi.Sum(seen[part][g]).Attempts), HeldOut: t.heldOut[g],
			Occupancy: units.Round(orZero(measured(kpi.Sum(expected), plan.Occupancy))),
			KPIs:      map[string]model.Comparison{},
		}
		for _, name := range t.measures {
			comparison, defined := compare(name, seen[part][g], expected, totals)
			if defined {
				groups[g].KPIs[string(name)] = comparison
			}
		}
	}
	return groups
}

// measured is one KPI of a tally; NaN if it is undefined.
func measured(t kpi.Tally, name plan.KPI) float64 { return t.Ratios()[kpiIndex(name)] }

// compare sets a KPI of some blocks beside its prediction. The standard error is
// the larger of two: that between simulated runs, which is chance alone, and the
// cluster-robust one between blocks, which has all that moves real days as well.
func compare(name plan.KPI, seen, expected, runs []kpi.Tally) (c model.Comparison, defined bool) {
	var observed, predicted kpi.Tally
	var residuals, weights []float64
	for b := range seen {
		residual := measured(seen[b], name) - measured(expected[b], name)
		if !math.IsNaN(residual) {
			observed.Add(&seen[b], 1)
			predicted.Add(&expected[b], 1)
			residuals, weights = append(residuals, residual), append(weights, seen[b].Attempts)
		}
	}
	if len(residuals) == 0 {
		return c, false
	}
	mean, clustered := stat.Mean(residuals, weights), 0.0
	for b, residual := range residuals {
		part := weights[b] * (residual - mean) / observed.Attempts
		clustered += part * part
	}
	clustered *= float64(len(residuals)) / float64(max(1, len(residuals)-1))
	values := make([]float64, len(runs))
	for n := range runs {
		values[n] = measured(runs[n], name)
	}
	chance := orZero(stat.Variance(values, nil))
	return model.Comparison{
		Observed: units.Round(measured(observed, name)), Predicted: units.Round(measured(predicted, name)),
		StandardError: units.Round(math.Sqrt(max(clustered, chance) + chance/float64(len(runs)))),
	}, true
}

// placed gives the groups their mean loads under the final model.
func (t *loadTest) placed(groups []model.LoadGroup, m model.Model) []model.LoadGroup {
	work, attempts := make([]float64, len(groups)), make([]float64, len(groups))
	for i, load := range t.loads(m) {
		if t.group[i] >= 0 {
			work[t.group[i]] += load * t.all.intervals[i].seen.Attempts
			attempts[t.group[i]] += t.all.intervals[i].seen.Attempts
		}
	}
	var placed []model.LoadGroup
	for g, group := range groups {
		group.Load = units.Round(work[g] / attempts[g])
		if len(placed) == 0 || group.Load > placed[len(placed)-1].Load {
			placed = append(placed, group)
		}
	}
	return placed
}
