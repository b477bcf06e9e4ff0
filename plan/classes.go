package plan

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

// ClassForecast is the totals of one class, or of one queue that has several.
type ClassForecast struct {
	// Arrivals is the expected attempts over the whole plan.
	Arrivals float64
	Forecast
	// Verdict is the queue's own where it was tested alone, and else that of the whole plan.
	Verdict
}

// classBandRuns gives the 5% and 95% points as the second and the last but one.
const classBandRuns = 39

// minorShare is the share of the attempts below which a queue hardly moves the totals.
const minorShare = 0.05

func (q *question) isMinor(queue string) bool {
	m := &q.asked.Model
	own, all := 0.0, 0.0
	for i := range q.asked.Schedule {
		for class, attempts := range q.classAttempts(i) {
			all += attempts
			if m.Classes[class].QueueName() == queue {
				own += attempts
			}
		}
	}
	return own < minorShare*all
}

// classAttempts is the first attempts that each class is expected to make in interval i.
func (q *question) classAttempts(i int) []float64 {
	in := q.asked.Schedule[i]
	var shares []float64
	if in.Mix != nil && floats.Sum(in.Mix.Classes) > 0 {
		shares = slices.Clone(in.Mix.Classes)
	} else {
		for _, class := range q.asked.Model.Classes {
			shares = append(shares, class.Share)
		}
	}
	floats.Scale((float64(in.Count)+in.Rate*(in.End-in.Start))/floats.Sum(shares), shares)
	return shares
}

// expectedWithClasses is expected, and also counts by class where the model has several.
func (q *question) expectedWithClasses() (tallies []kpi.Tally, err error) {
	if len(q.asked.Model.Classes) < 2 || len(q.rows) == 0 || q.options.NoBands {
		return q.expected(q.simulated, q.runs())
	}
	q.byClass, err = q.simulated.ByClass(q.runs(), nil)
	if err != nil {
		return nil, err
	}
	var exact kpi.Tally
	exact, q.solved = q.exact(q.simulated)
	if q.solved {
		return q.whole([]kpi.Tally{exact}), nil
	}
	return q.overClasses(q.simulated, q.byClass), nil
}

// overClasses is the tallies of the whole intervals, given those of the classes in an experiment.
func (q *question) overClasses(x sim.Experiment, byClass [][]kpi.Tally) []kpi.Tally {
	tallies := x.Empty()
	for i := range tallies {
		tallies[i].Add(new(kpi.Sum(byClass[i])), 1)
	}
	return q.whole(tallies)
}

// classNames are the model's classes, then the queues that have several.
func classNames(m *model.Model) (names []string) {
	for _, class := range m.Classes {
		names = append(names, class.Name)
	}
	for _, queue := range m.Queues() {
		if !slices.Contains(names, queue) {
			names = append(names, queue)
		}
	}
	return names
}

// totalOf sums the tallies of a class or a queue over the whole intervals.
func (q *question) totalOf(name string, byClass [][]kpi.Tally) (total kpi.Tally) {
	for i, tallies := range byClass {
		total.Length += q.asked.Schedule[i].End - q.asked.Schedule[i].Start
		for k, class := range q.asked.Model.Classes {
			if class.Name == name || class.Queue == name {
				total.Add(&tallies[k], 1/q.shares[i])
			}
		}
	}
	return total
}

// classForecasts gives the totals of each class and queue, from the runs behind the
// prediction's own figures. It is nil unless those were counted by class.
func (a *answer) classForecasts(p *Prediction) (map[string]ClassForecast, error) {
	m, byClass := &a.asked.Model, a.byClass
	if byClass == nil {
		return nil, nil
	}
	names := classNames(m)
	bands, err := a.classBands(names, byClass)
	if err != nil {
		return nil, err
	}
	forecasts := map[string]ClassForecast{}
	for k, name := range names {
		total := a.totalOf(name, byClass)
		f := ClassForecast{Arrivals: units.Round(total.Attempts), Verdict: p.Verdict}
		f.Forecast = newForecast(total.Ratios(), &bands[k])
		queue := name
		if k < len(m.Classes) {
			queue = m.Classes[k].QueueName()
		}
		if own, tested := p.ClassTrust[queue]; tested {
			f.Verdict = own
			a.widenBy(a.evidence.ByClass[queue], f.Forecast)
		}
		forecasts[name] = f
	}
	return forecasts, nil
}

// classBands are those of the totals over the whole plan.
func (q *question) classBands(names []string, expected [][]kpi.Tally) ([]kpi.Band, error) {
	var uncertainty model.Uncertainty
	if fitted := q.simulated.Model.Fitted; fitted != nil {
		uncertainty = fitted.Uncertainty
	}
	bands, err := q.classSpread(names, uncertainty)
	chance, share := bands, q.simulated.Visits()/q.asked.Visits()
	if err == nil && share < 1 && uncertainty != (model.Uncertainty{}) {
		chance, err = q.classSpread(names, model.Uncertainty{})
	}
	if err != nil {
		return nil, err
	}
	for k, name := range names {
		total := q.totalOf(name, expected)
		bands[k] = lengthened(bands[k].Around(total.Ratios()), share, chance[k], total.Ratios())
	}
	return bands, nil
}

func (q *question) classSpread(names []string, u model.Uncertainty) ([]kpi.Band, error) {
	seen := make([][]kpi.Tally, len(names))
	for k := range seen {
		seen[k] = make([]kpi.Tally, classBandRuns)
	}
	err := q.simulated.EachRunByClass(classBandRuns, u, func(run int, tallies [][]kpi.Tally) {
		for k, name := range names {
			seen[k][run] = q.totalOf(name, tallies)
		}
	})
	bands := make([]kpi.Band, len(names))
	for k := range bands {
		bands[k] = sim.BandOf(seen[k])
	}
	return bands, err
}
