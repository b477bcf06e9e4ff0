package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

// SteadyOptions say how closely to estimate.
type SteadyOptions struct {
	Seed uint64
	// Precision is the margin wanted, as a share of the figure, for the mean
	// wait, the mean response and the shares; 0.01 if zero. A share under 20%,
	// or a wait under a tenth of the mean service, counts as that large.
	Precision float64
	// MaxVisits is the budget; 10,000,000 if zero.
	MaxVisits int
	// AnswerWithin is the threshold of the service level; the model's if zero.
	AnswerWithin float64
	// Details asks for Estimate.Details, which a network does not have.
	Details bool
}

// Measured is KPIs with the half-widths of their 95% confidence intervals.
type Measured struct {
	KPIs    model.KPIs `json:"kpis"`
	Margins model.KPIs `json:"margins"`
}

// Estimate is a model's long-run behaviour. Waits include a Visit's Delay. In
// a network the overall figures are end to end, and in a closed one they are
// for a round from the first station.
type Estimate struct {
	Measured
	Classes  map[string]Measured `json:"classes,omitempty"`
	Stations map[string]Measured `json:"stations,omitempty"`
	// Present[n] is the share of time with n in the system.
	Present []float64 `json:"present"`
	// Visits is the number simulated, warm-up included.
	Visits int `json:"visits"`
	// Precision is the one reached, and Converged whether that is the one wanted.
	Precision float64  `json:"precision"`
	Converged bool     `json:"converged"`
	Warnings  []string `json:"warnings,omitempty"`
	Details   *Details `json:"-"`

	total *groupSums
}

// WaitBeyond is the share of those admitted who wait longer than t seconds.
func (e Estimate) WaitBeyond(t float64) float64 {
	if e.total == nil || t >= e.total.longest {
		return 0
	}
	beyond, waits := 0.0, &e.total.waits
	for i, w := range waits.weights {
		low, high := binStart(waits.first+i), binStart(waits.first+i+1)
		beyond += w * min(1, max(0, (high-t)/(high-low)))
	}
	return beyond / e.total.admitted()
}

// ErrUnstable is the error of Steady when the number waiting or about to redial
// grows throughout the run. A run alone cannot tell whether that would ever end;
// solve.Solve decides from the model.
var ErrUnstable = errors.New("the queue grew throughout the run, so it has no steady state or one out of reach; " +
	"add servers, or give the model patience, a timeout or a capacity")

// ErrUnsettled is the error of Steady when the queue wandered so slowly that the run has not seen its range.
var ErrUnsettled = errors.New("the queue changes too slowly for the run to settle; raise the budget, or add servers")

// Steady estimates long-run KPIs from one long run, by the method of batch
// means. Rates and staffing that vary in time are averaged over whole periods.
func Steady(m model.Model, o SteadyOptions) (Estimate, error) {
	if !(o.Precision >= 0) || o.MaxVisits < 0 || !(o.AnswerWithin >= 0) {
		return Estimate{}, errors.New("the precision, the budget and the threshold cannot be negative")
	}
	s, err := New(m)
	if err != nil {
		return Estimate{}, err
	}
	w, err := s.newWatch(o)
	if err != nil {
		return Estimate{}, err
	}
	wanted, fewest := cmp.Or(o.Precision, 0.01), maxBatches/2
	if w.period > 0 {
		fewest = 12
	}
	w.enough = func() bool {
		n := len(w.batches)
		return n >= fewestBatches && w.effort() >= w.budget || n >= fewest && n%4 == 0 && w.precision() <= wanted
	}
	e := s.newOwnEngine(o.Seed, 0, never, func(now float64) float64 { return now })
	e.watch, e.record, w.detailed = w, w.record, o.Details && !s.network
	e.stop = func(next float64) bool { return w.advance(e, next) }
	switch err := e.run(); {
	case err != nil || e.withheld > 0 && w.growing(1.2) || len(w.batches) >= fewestBatches && w.growing(1.6):
		return Estimate{}, ErrUnstable
	case len(w.batches) < fewestBatches || w.pooled(0).admitted() == 0:
		return Estimate{}, errors.New("too few customers got through to estimate anything; raise the budget, or check that service can start")
	case w.wandering():
		return Estimate{}, ErrUnsettled
	}
	estimate := w.estimate()
	estimate.Converged = estimate.Precision <= wanted
	if !estimate.Converged {
		estimate.Warnings = append(estimate.Warnings, fmt.Sprintf("the simulation stopped after %s visits with a precision of %s, short of the %s wanted",
			units.Count(w.visits), units.Percent(estimate.Precision), units.Percent(wanted)))
	}
	if w.length < w.shortest {
		estimate.Warnings = append(estimate.Warnings, "the run was short beside the model's slowest changes, so the margins may be too narrow")
	}
	if e.withheld > 0 {
		estimate.Warnings = append(estimate.Warnings, fmt.Sprintf("redials were cut off at %d for each customer, so the figures understate them", redialsEach))
	}
	return estimate, nil
}

// fewestBatches gives a warm-up and two degrees of freedom.
const fewestBatches = 4

// maxPeriodVisits bounds how far a long profile may stretch the budget.
const maxPeriodVisits = 100_000_000

func (s *Simulator) newWatch(o SteadyOptions) (*watch, error) {
	w := &watch{
		Simulator: s, threshold: cmp.Or(o.AnswerWithin, s.model.Threshold()) * (1 + 1e-9), classCount: len(s.classNames()),
		budget: max(1000, cmp.Or(o.MaxVisits, 10_000_000)), shortest: 2 * s.slowest(),
	}
	w.placesOnDuty = s.model.PlacesPerServer() / cmp.Or(s.model.Availability, 1)
	w.tallies = 1 + w.classCount + len(s.model.Stations)
	w.current.tallies = make([]groupSums, w.tallies)
	for _, p := range s.allProfiles() {
		w.period = commonPeriod(w.period, p.Period())
	}
	needed := fewestBatches * w.period * s.rate
	if needed > maxPeriodVisits {
		return nil, fmt.Errorf("one period of the profile has %.3g arrivals, too many to repeat; give a steady arrival rate and number of servers", w.period*s.rate)
	}
	w.budget = max(w.budget, int(needed))
	return w, nil
}

// commonPeriod is the least multiple of both, or the longer when none is near.
func commonPeriod(a, b float64) float64 {
	short, long := min(a, b), max(a, b)
	for k := 1.0; k <= 24 && short > 0; k++ {
		if n := k * long / short; math.Abs(n-math.Round(n)) < 1e-6 {
			return k * long
		}
	}
	return long
}

// slowest is the longest of the times over which the model remembers its past.
func (s *Simulator) slowest() float64 {
	slowest := max(s.meanService, s.meanBreak)
	if b := s.model.Breakdowns; b != nil {
		slowest = max(slowest, b.Repair.Mean())
	}
	if !s.model.Vacations.IsZero() {
		slowest = max(slowest, s.model.Vacations.Mean())
	}
	if r := s.model.Retrial; r != nil {
		slowest = max(slowest, r.Delay.Mean())
	}
	if stalls := s.model.Stalls; stalls != nil {
		slowest = max(slowest, 1/stalls.Rate)
	}
	if s.environment != nil && slices.Min(s.environment.rates) > 0 {
		slowest = max(slowest, 1/slices.Min(s.environment.rates))
	}
	for _, l := range s.layouts {
		slowest = max(slowest, l.meanService)
		if l.inflow == nil || l.inflow.markovian == nil {
			continue
		}
		c := l.inflow.markovian
		for i, moves := range c.moves {
			if leaving := c.rates[i] * (1 - moves.share(len(c.rates)+i)); leaving > 1e-12*c.rates[i] {
				slowest = max(slowest, 1/leaving)
			}
		}
	}
	return slowest
}

func (w *watch) pooled(group int) *groupSums {
	total := &groupSums{}
	for _, b := range w.settled() {
		total.merge(&b.tallies[group])
	}
	return total
}

// measure pools the batches for the figures, and takes the margins from their spread.
func (w *watch) measure(group int) Measured {
	total, batches := w.pooled(group), w.settled()
	m := Measured{total.kpis(w.model.Frame), total.kpis(0)}
	m.KPIs.Occupancy = min(1, m.KPIs.Occupancy)
	margins := figures(&m.Margins)
	series := make([][]float64, len(margins))
	for _, b := range batches {
		k := b.tallies[group].kpis(w.model.Frame)
		for i, x := range figures(&k) {
			series[i] = append(series[i], *x)
		}
	}
	for i, x := range series {
		*margins[i] = marginOf(x)
	}
	for _, k := range []*model.KPIs{&m.KPIs, &m.Margins} {
		if w.network || w.independent {
			k.MeanTimeToService = nil
		}
		if w.model.Retrial == nil || w.network || w.independent {
			k.AttemptsPerCustomer, k.PNeverServed = nil, nil
		}
	}
	return m
}

// marginOf is the half-width of the 95% interval for the mean of a series of batches.
func marginOf(x []float64) float64 {
	const mostCorrelation = 0.9
	n := float64(len(x))
	margin := studentQuantile(len(x)-1) * stat.StdDev(x, nil) / math.Sqrt(n)
	// Batches that are too short are correlated; widen as for an autoregression.
	r := min(mostCorrelation, lagCorrelation(x))
	if r > 0 {
		margin *= math.Sqrt((1 + r) / (1 - r))
	}
	return margin
}

func lagCorrelation(x []float64) float64 { return stat.Correlation(x[1:], x[:len(x)-1], nil) }

// studentQuantiles are the 97.5% points for up to maxBatches degrees of freedom.
var studentQuantiles = sync.OnceValue(func() (table [maxBatches + 1]float64) {
	for freedom := 1; freedom < len(table); freedom++ {
		table[freedom] = distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(0.975)
	}
	return table
})

func studentQuantile(freedom int) float64 { return studentQuantiles()[freedom] }

// precision is the worst relative margin among the overall figures that matter most.
func (w *watch) precision() float64 {
	m := w.measure(0)
	k, d := m.KPIs, m.Margins
	if k.AttemptRate == 0 {
		return 1
	}
	share := func(x, margin float64) float64 { return margin / max(x, 0.2) }
	return max(d.MeanWait/max(k.MeanWait, 0.1*w.meanService), ratio(d.MeanResponse, k.MeanResponse), d.AttemptRate/k.AttemptRate,
		share(k.PWait, d.PWait), share(k.PBlock, d.PBlock), share(k.PBalk, d.PBalk), share(k.PAbandon, d.PAbandon),
		share(k.PTimeout, d.PTimeout), share(*k.ServiceLevel, *d.ServiceLevel))
}

// growing reports whether the number present or about to redial is higher
// throughout the last quarter of the run than ever in the second, and on
// average by the factor. Growth at a steady rate gives a factor of 2.3.
func (w *watch) growing(factor float64) bool {
	n := len(w.batches)
	if n < fewestBatches {
		return true
	}
	crowd := w.crowd(w.batches)
	second, last := crowd[n/4:n/2], crowd[n-n/4:]
	return slices.Min(last) > slices.Max(second) && stat.Mean(last, nil) > factor*stat.Mean(second, nil)
}

// crowd is the mean number present or about to redial in each batch.
func (w *watch) crowd(batches []batch) []float64 {
	crowd := make([]float64, len(batches))
	for i, b := range batches {
		crowd[i] = b.present.mean() + b.tallies[0].sum[sumOrbit]/w.length
	}
	return crowd
}

// wandering reports whether the crowd is poorly known, and moves so slowly that
// each batch resembles the last. Margins mean little then: a random walk that has
// not yet strayed far looks like a short queue.
func (w *watch) wandering() bool {
	const fewest, wideMargin, resemblance = 16, 0.25, 0.6
	crowd := w.crowd(w.settled())
	return len(crowd) >= fewest && marginOf(crowd) > wideMargin*stat.Mean(crowd, nil) &&
		lagCorrelation(crowd) > resemblance
}

// present is the law of the number present.
func (w *watch) present() []float64 {
	var present histogram
	for _, b := range w.settled() {
		present.merge(&b.present)
	}
	return present.shares()
}

func (w *watch) estimate() Estimate {
	e := Estimate{Measured: w.measure(0), Visits: w.visits, Precision: w.precision(), total: w.pooled(0)}
	e.Present = w.present()
	if w.detailed {
		e.Details = w.details()
	}
	if w.classCount > 0 {
		e.Classes = map[string]Measured{}
	}
	for i, name := range w.classNames() {
		e.Classes[name] = w.measure(1 + i)
	}
	if w.network {
		e.Stations = map[string]Measured{}
	}
	for i, station := range w.model.Stations {
		e.Stations[station.Name] = w.measure(1 + w.classCount + i)
	}
	return e
}
