package gof

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/trace"
)

// StatedLoad is a claim about the load: the arrival rate times the mean service,
// in servers' worth.
type StatedLoad struct {
	Load float64 `json:"load"`
	// Against is the other load of the sequential test; a tenth above Load if zero.
	Against float64 `json:"against"`
}

// LoadTests hold a stated load against what was seen. They take arrivals as
// Poisson, and service as gamma with the variability seen, or exponential for a tally.
type LoadTests struct {
	StatedLoad
	Estimate float64 `json:"estimate"`
	// Statistic is twice the log of the likelihood ratio, which is chi-square on one degree of freedom.
	Statistic  float64    `json:"statistic"`
	PValue     float64    `json:"p_value"`
	Sequential Sequential `json:"sequential"`
	// Chart is nil for a tally, and for a log shorter than one of its groups.
	Chart *ControlChart `json:"control_chart,omitempty"`
}

// Decision is the end of a sequential test.
type Decision string

// The decisions.
const (
	Stated    Decision = "stated"
	Against   Decision = "against"
	Undecided Decision = "undecided"
)

// Sequential is Wald's test between two loads, which stops as soon as the
// evidence suffices. Each wrong decision has a chance of at most about 5%.
type Sequential struct {
	Decision Decision `json:"decision"`
	// Arrivals is the number that it took, or all of them if it is undecided.
	Arrivals int `json:"arrivals"`
	// LogRatio favours Against when positive, and decides on reaching ±Bound.
	LogRatio float64 `json:"log_ratio"`
	Bound    float64 `json:"bound"`
}

// ControlChart compares the load in each group of consecutive arrivals with the
// limits within which the stated load keeps it 99.73% of the time, as three
// standard deviations would.
type ControlChart struct {
	GroupSize int `json:"group_size"`
	// Lower and Upper are the limits for a group all of whom are served.
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	// Of so many Groups, Above and Below lie beyond their limits.
	Groups int `json:"groups"`
	Above  int `json:"above"`
	Below  int `json:"below"`
	// Signals are the first 64 of those.
	Signals []LoadSignal `json:"signals,omitempty"`
}

// LoadSignal is a group whose load lies beyond its limits.
type LoadSignal struct {
	Start float64 `json:"start"`
	End   float64 `json:"end"`
	Load  float64 `json:"load"`
}

const (
	// decisionRisk is the chance of each wrong decision of the sequential test.
	decisionRisk = 0.05
	// usualAlternative is the factor on the stated load that the sequential test looks for.
	usualAlternative = 1.1
	// chartGroup is the arrivals in a group, which puts the limits about 40% from the load.
	chartGroup = 100
	// chartTail is what a limit leaves beyond it.
	chartTail = 0.00135
	// mostShape stands for a constant service.
	mostShape = 1e4
	// fewestServices is the least from which their variability is estimated.
	fewestServices = 10
)

// loadTally is so many arrivals in a time, and so many services with their total work.
type loadTally struct{ arrivals, time, services, work float64 }

func (t loadTally) load() float64 { return t.arrivals / t.time * t.work / t.services }

// logLikelihood is that of a load, with the service rate at its best value. It is
// also the exact likelihood of work/time, in which the unit of time cancels, so
// Wald's bounds hold for it (Cox, 1952). shape is that of the gamma service.
func (t loadTally) logLikelihood(load, shape float64) float64 {
	return t.arrivals*math.Log(load) - (t.arrivals+shape*t.services)*math.Log(load*t.time+shape*t.work)
}

func newLoadTests(stated StatedLoad) (LoadTests, error) {
	stated.Against = cmp.Or(stated.Against, usualAlternative*stated.Load)
	valid := func(load float64) bool { return load > 0 && !math.IsInf(load, 0) }
	if !valid(stated.Load) || !valid(stated.Against) || stated.Against == stated.Load {
		return LoadTests{}, errors.New("the stated load, and the one that it is tested against, must be above 0 and differ")
	}
	bound := math.Log((1 - decisionRisk) / decisionRisk)
	return LoadTests{StatedLoad: stated, Sequential: Sequential{Decision: Undecided, Bound: bound}}, nil
}

// look lets the sequential test see the tally so far, unless it has ended.
func (l *LoadTests) look(t loadTally, shape float64) {
	s := &l.Sequential
	if s.Decision != Undecided || t.work == 0 {
		return
	}
	s.Arrivals, s.LogRatio = int(t.arrivals), t.logLikelihood(l.Against, shape)-t.logLikelihood(l.Load, shape)
	switch {
	case s.LogRatio >= s.Bound:
		s.Decision = Against
	case s.LogRatio <= -s.Bound:
		s.Decision = Stated
	}
}

func (l *LoadTests) conclude(t loadTally, shape float64) {
	l.Estimate = t.load()
	l.Statistic = max(0, 2*(t.logLikelihood(l.Estimate, shape)-t.logLikelihood(l.Load, shape)))
	l.PValue = distuv.ChiSquared{K: 1}.Survival(l.Statistic)
}

// CheckCountsLoad tests a stated load on the tally of an M/M/1 queue. Unlike
// Clarke, it does not use the number present at the start, so it needs no steady state.
func CheckCountsLoad(c Counts, stated StatedLoad) (LoadTests, error) {
	_, err := Clarke(c)
	if err != nil {
		return LoadTests{}, err
	}
	l, err := newLoadTests(stated)
	if err != nil {
		return l, err
	}
	t := loadTally{float64(c.Arrivals), c.Duration, float64(c.Departures), c.Busy}
	l.look(t, 1)
	l.conclude(t, 1)
	return l, nil
}

// CheckLoad tests a stated load on one queue's visits in open time: on all of
// them, sequentially from the first, and in a control chart.
func CheckLoad(t *trace.Trace, stated StatedLoad) (LoadTests, error) {
	l, err := newLoadTests(stated)
	if err != nil {
		return l, err
	}
	c := &checker{log: t, cal: calendar.Of(t.Arrival, t.Resolution, t.Origin, t.Undated)}
	shape, err := c.serviceShape()
	if err != nil {
		return LoadTests{}, err
	}
	chart := &ControlChart{GroupSize: chartGroup}
	chart.Lower, chart.Upper = controlLimits(l.Load, loadTally{arrivals: chartGroup, services: chartGroup}, shape)
	var all, group loadTally
	start := t.Arrival[0]
	c.eachOpenGap(func(row int, gap float64) {
		service, served := c.serviceAt(row)
		for _, sums := range []*loadTally{&all, &group} {
			sums.arrivals, sums.time = sums.arrivals+1, sums.time+gap
			if served {
				sums.services, sums.work = sums.services+1, sums.work+service
			}
		}
		l.look(all, shape)
		if group.arrivals == chartGroup {
			chart.add(LoadSignal{start, t.Arrival[row], group.load()}, l.Load, group, shape)
			group, start = loadTally{}, t.Arrival[row]
		}
	})
	if all.time == 0 || all.work == 0 {
		return LoadTests{}, errors.New("the arrivals span no time, so the log shows no load")
	}
	l.conclude(all, shape)
	if chart.Groups > 0 {
		l.Chart = chart
	}
	return l, nil
}

// controlLimits uses that a group's load over the true one is F on
// 2·shape·services and 2·arrivals degrees of freedom.
func controlLimits(load float64, t loadTally, shape float64) (lower, upper float64) {
	return load * fQuantile(chartTail, shape*t.services, t.arrivals), load * fQuantile(1-chartTail, shape*t.services,
		t.arrivals)
}

func (c *ControlChart) add(signal LoadSignal, stated float64, group loadTally, shape float64) {
	if group.services == 0 || group.time == 0 {
		return
	}
	c.Groups++
	lower, upper := c.Lower, c.Upper
	if group.services < chartGroup && (signal.Load < lower || signal.Load > upper) {
		lower, upper = controlLimits(stated, group, shape)
	}
	switch {
	case signal.Load > upper:
		c.Above++
	case signal.Load < lower:
		c.Below++
	default:
		return
	}
	if len(c.Signals) < mostListed {
		c.Signals = append(c.Signals, signal)
	}
}

// serviceShape is the gamma shape with the variability of the log's service times.
func (c *checker) serviceShape() (float64, error) {
	var services []float64
	for row := range c.log.Arrival {
		service, served := c.serviceAt(row)
		if served {
			services = append(services, service)
		}
	}
	if len(services) < fewestServices || stat.Mean(services, nil) == 0 {
		return 0, fmt.Errorf("testing a load needs the service times of at least %d visits, and the log has %d; "+
			`with only a tally, use "fit check counts"`, fewestServices, len(services))
	}
	mean, variance := stat.MeanVariance(services, nil)
	return min(mostShape, mean*mean/variance), nil
}

// eachOpenGap visits the arrivals in open time, but for the first of each open
// span, with the time since the one before. Those that share a tick are spread evenly over it.
func (c *checker) eachOpenGap(visit func(row int, gap float64)) {
	arrivals := c.log.Arrival
	for _, span := range c.cal.Open {
		first, end := span.Rows(arrivals)
		before := 0.0
		for row := first; row < end; {
			ties := 1
			for row+ties < end && arrivals[row+ties] == arrivals[row] {
				ties++
			}
			for i := range ties {
				at := arrivals[row] + c.log.Resolution*(float64(i)+0.5)/float64(ties)
				if row+i > first {
					visit(row+i, max(0, at-before))
				}
				before = at
			}
			row += ties
		}
	}
}
