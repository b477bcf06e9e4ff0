package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// The budget of one question, in simulated visits.
const (
	// visitsPerInterval resolves an interval's service level to about a point.
	visitsPerInterval = 80e3
	leastVisits       = 1e6
	mostVisits        = 4e6
	// fewestPerInterval outranks mostVisits in a plan of many months.
	fewestPerInterval = 1000
	// visitsPerRun is the size to which a larger plan is shortened.
	visitsPerRun = 150e3
	// mostVisitsPerRun refuses what is still too large after shortening.
	mostVisitsPerRun = 100e6
	// mostRows is over two years of five minutes. Each row takes some kilobytes and a millisecond.
	mostRows = 250_000
)

// question is a plan made ready to simulate.
type question struct {
	// asked has the plan's open rows in order of time, and simulated the same, shortened.
	asked, simulated sim.Experiment
	// rows is the plan's row behind each interval, and shares how much of it is simulated.
	rows    []int
	shares  []float64
	volumes Volumes
	options Options
	effort  float64
	// steady is set when the one interval stands for the long run.
	steady bool
	// solved is set while the last expected values were exact.
	solved bool
	// byClass is each interval's expected tallies by class, as simulated, once a forecast has counted them.
	byClass [][]kpi.Tally
}

func newQuestion(m model.Model, rows []trace.PlanRow, o Options, keepIdle bool) (*question, error) {
	o, err := o.withDefaults()
	if err != nil {
		return nil, err
	}
	order, err := inTimeOrder(rows)
	if err != nil {
		return nil, err
	}
	if err := checkBands(rows); err != nil {
		return nil, err
	}
	rows = asFirstAttempts(m, rows)
	steady := isSteady(m, rows)
	if m, err = adapted(m, rows, o); err != nil {
		return nil, err
	}
	q := &question{volumes: cmp.Or(o.Volumes, volumesOf(rows, order)), options: o, effort: o.Effort, steady: steady}
	q.asked = sim.Experiment{
		Model: m, Seed: o.Seed, OwnDemand: rows[0].Arrivals == nil && rows[0].Demand == nil,
		Within: kpi.Thresholds{Answer: cmp.Or(o.AnswerWithin, m.Threshold())},
	}
	year, month, day := rows[order[0]].Start.Date()
	origin := trace.Trace{Origin: time.Date(year, month, day, 0, 0, 0, 0, rows[order[0]].Start.Location())}
	for _, row := range order {
		in := q.interval(rows[row], o)
		in.Start, in.End = origin.Seconds(rows[row].Start), origin.Seconds(rows[row].End)
		in.Error = rateError(rows[row], in.Start)
		if in.Rate > 0 || in.Count > 0 || keepIdle && in.Servers > 0 {
			q.asked.Schedule, q.rows = append(q.asked.Schedule, in), append(q.rows, row)
		}
	}
	q.simulated, q.shares = shortened(q.asked, visitsPerRun*min(1, math.Sqrt(o.Effort)))
	if visits := q.simulated.Visits(); visits > mostVisitsPerRun {
		return nil, fmt.Errorf("the plan needs %s simulated arrivals in each run, and the limit is %s; split it, or use fit solve for a steady load",
			units.Number(visits), units.Number(mostVisitsPerRun))
	}
	if steady && len(q.rows) > 0 {
		q.simulated.WarmUp = warmUpShare * (q.simulated.Schedule[0].End - q.simulated.Schedule[0].Start)
	}
	return q, nil
}

// inTimeOrder checks the rows and gives their indexes by start.
func inTimeOrder(rows []trace.PlanRow) ([]int, error) {
	if len(rows) == 0 {
		return nil, errors.New("the plan has no rows")
	}
	if len(rows) > mostRows {
		return nil, fmt.Errorf("the plan has %s rows, and the limit is %s; split it, or use longer intervals",
			units.Count(len(rows)), units.Count(mostRows))
	}
	order := make([]int, len(rows))
	for i, row := range rows {
		order[i] = i
		if !row.End.After(row.Start) {
			return nil, fmt.Errorf("row %d of the plan must end after it starts", i+1)
		}
		if (row.Arrivals == nil) != (rows[0].Arrivals == nil) || (row.Demand == nil) != (rows[0].Demand == nil) || row.Arrivals != nil && row.Demand != nil {
			return nil, fmt.Errorf("row %d of the plan: give arrivals in every row, or demand in every row", i+1)
		}
		for _, value := range []*float64{row.Servers, row.Arrivals, row.Demand, &row.MeanService} {
			if value != nil && !(*value >= 0 && *value <= 1e15) {
				return nil, fmt.Errorf("row %d of the plan has %v where an amount of 0 or more belongs", i+1, *value)
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return rows[a].Start.Compare(rows[b].Start) })
	for i := 1; i < len(order); i++ {
		if rows[order[i]].Start.Before(rows[order[i-1]].End) {
			return nil, fmt.Errorf("rows %d and %d of the plan overlap", order[i-1]+1, order[i]+1)
		}
	}
	return order, nil
}

// adapted is the model as the plan uses it. A plan can stand in for the
// model's arrivals and servers, and its count of all attempts has the redials in it.
func adapted(m model.Model, rows []trace.PlanRow, o Options) (model.Model, error) {
	if len(m.Stations) > 0 || m.BirthDeath != nil {
		return m, errors.New("a plan applies to one queue with servers, not to a network or to birth and death rates; use fit solve")
	}
	if m.Arrivals.IsZero() && len(m.Sources) == 0 && (rows[0].Arrivals != nil || rows[0].Demand != nil) {
		m.Arrivals.Rate = 1
	}
	if m.Servers == 0 && m.Staffing == nil && !m.UnlimitedServers && rows[0].Servers != nil {
		m.Servers = max(1, *rows[0].Servers)
	}
	if rows[0].Arrivals != nil {
		m.Retrial = nil
	}
	if err := cmp.Or(m.Complete(), checkSplits(&m, rows)); err != nil {
		return m, err
	}
	return m.WithPatienceScaled(o.ScalePatience), nil
}

// interval is a row with the what-if factors applied, and without its times.
func (q *question) interval(row trace.PlanRow, o Options) sim.Interval {
	m, length := &q.asked.Model, row.End.Sub(row.Start).Seconds()
	in := sim.Interval{Servers: m.Servers, MeanService: row.MeanService * o.ScaleService}
	switch {
	case row.Servers != nil:
		in.Servers = *row.Servers
	case m.Staffing != nil:
		in.Servers = meanOver(m.Staffing, row)
	}
	in.Mix = mixOf(m, row)
	rostered := in.Servers
	in.Servers = model.StaffChange{Scale: o.ScaleServers, Add: o.AddServers}.Of(in.Servers)
	switch {
	case row.Arrivals != nil && q.volumes == Counted && o.ScaleVolume == 1:
		in.Count, in.Measured = int(math.Round(*row.Arrivals)), row.MeanService > 0
	case row.Arrivals != nil:
		in.Rate = *row.Arrivals / length
	case row.Demand != nil:
		in.Rate = *row.Demand / length
	default:
		in.Rate = ownRate(m, row)
	}
	// A plan's mean service is as it would be logged, at the plan's own volume and staffing.
	in.MeanService = m.ServiceAlone(in.MeanService, in.Rate+float64(in.Count)/length, rostered)
	in.Rate *= o.ScaleVolume
	if f := m.ServiceFactors; in.MeanService == 0 && f != nil && f.ByTime != nil {
		in.MeanService = m.MeanService() * meanOver(f.ByTime, row) * o.ScaleService
	}
	if in.MeanService == 0 && o.ScaleService != 1 {
		in.MeanService = m.MeanService() * o.ScaleService
	}
	return in
}

// leastCountedRows is the fewest rows from which the scatter of a plan can be judged.
const leastCountedRows = 100

// volumesOf tells counts from a forecast. Counts are whole numbers that jump
// about as Poisson counts do: (a − 2b + c)²/(a + 4b + c) over adjacent rows is
// then chi-square with one degree of freedom, whose median is 0.455. A forecast
// is smoother, and a made-up plan smoother or far rougher.
func volumesOf(rows []trace.PlanRow, order []int) Volumes {
	var jumps []float64
	for i, index := range order {
		c := rows[index]
		if c.Arrivals == nil || c.High != nil || *c.Arrivals != math.Round(*c.Arrivals) {
			return Expected
		}
		if i < 2 {
			continue
		}
		a, b := rows[order[i-2]], rows[order[i-1]]
		if variance := *a.Arrivals + 4**b.Arrivals + *c.Arrivals; a.End.Equal(b.Start) && b.End.Equal(c.Start) && variance > 0 {
			jump := *a.Arrivals - 2**b.Arrivals + *c.Arrivals
			jumps = append(jumps, jump*jump/variance)
		}
	}
	if len(jumps) < leastCountedRows {
		return Expected
	}
	slices.Sort(jumps)
	if dispersion := jumps[len(jumps)/2] / 0.455; dispersion < 0.6 || dispersion > 5 {
		return Expected
	}
	return Counted
}

// runs is the number of runs behind an expected value. Predict and Staff share
// it, so that a staffing answer checks out exactly when it is predicted.
func (q *question) runs() int {
	least := 1
	if q.simulated.HasRateErrors() {
		least = 2 // one above the forecast and one below
	}
	return q.simulated.Runs(q.budget()*q.effort, least, 20000)
}

// budget is the visits to simulate at the usual effort.
func (q *question) budget() float64 {
	intervals := float64(len(q.rows))
	return max(leastVisits, min(mostVisits, visitsPerInterval*intervals), fewestPerInterval*intervals)
}

// whole scales the tallies of shortened intervals back to the rows.
func (q *question) whole(tallies []kpi.Tally) []kpi.Tally {
	for i, share := range q.shares {
		if share < 1 {
			short := tallies[i]
			tallies[i].Add(&short, 1/share-1)
		}
	}
	return tallies
}
