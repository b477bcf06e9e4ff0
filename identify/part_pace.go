package identify

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const (
	partServiceFactors = "service_factors"
	partPaces          = "paces"
)

const (
	// leastFactorSpread is the standard deviation of a factor on service from which
	// it moves a wait by a tenth or so in a busy interval.
	leastFactorSpread = 0.04
	// responseScore is above evidence.Significant, as the best of a dozen lines is taken.
	responseScore = 4.5
	// leastPaceSpread is higher, as differences between colleagues mostly cancel:
	// they change the mean service by only the square of their spread.
	leastPaceSpread = 0.2
	// mostNamesPerServer tells a standing team from one whose members come and go.
	mostNamesPerServer = 1.5
)

// hasSingleServices is true where a logged service is one server's undivided work.
func (id *identifier) hasSingleServices() bool {
	return id.hasAgents() && id.oneAtATime() && id.pins.Service.IsZero() && id.Model.Sources == nil
}

func serviceFactorsPart() part {
	return part{
		key:      partServiceFactors,
		place:    22,
		optional: true,
		pin: pin{
			set: func(p Pins, m *model.Model) bool {
				m.ServiceFactors = p.ServiceFactors
				return p.ServiceFactors != nil
			},
			settles: func(Pins) []Estimate { return nil },
		},
		applies: func(id *identifier) bool { return id.hasSingleServices() || id.pins.ServiceFactors != nil },
		find:    (*identifier).findServiceFactors,
		carry:   func(to *model.Model, from model.Model) { to.ServiceFactors = from.ServiceFactors },
		refit: func(r *refitting) {
			factors, _ := serviceFactorsOf(r.log.Services(r.longestService))
			if factors != nil {
				r.Model.ServiceFactors = factors
			}
		},
		phrases: named("changes in the service time", func(m model.Model) bool { return m.ServiceFactors != nil }),
	}
}

func (id *identifier) findServiceFactors() {
	factors, clauses := serviceFactorsOf(id.services())
	id.Model.ServiceFactors = factors
	if factors == nil {
		id.record(partServiceFactors, Absent, "Service times show no change with the queue, the wait or the time of day that would move an answer.")
		return
	}
	id.record(partServiceFactors, Found, "Service takes "+strings.Join(clauses, "; and ")+".")
}

// services are measured once, for both parts.
func (id *identifier) services() evidence.Services {
	if id.measuredServices == nil {
		id.measuredServices = new(id.log.Services(id.longestService))
	}
	return *id.measuredServices
}

// serviceFactorsOf gives the factors that are clear and large enough, or nil, and
// a clause on each. The queue and the wait go together, so it takes the clearer.
func serviceFactorsOf(services evidence.Services) (*model.ServiceFactors, []string) {
	var (
		f       model.ServiceFactors
		clauses []string
	)
	toQueue, toWait := services.Responses()
	switch {
	case matters(toQueue) && math.Abs(toQueue.Score) >= math.Abs(toWait.Score):
		for waiting := 0.0; waiting <= toQueue.Until; waiting++ {
			f.ByQueue = append(f.ByQueue, units.Round(toQueue.At(waiting)))
		}
		clauses = append(clauses, fmt.Sprintf("%s with %s or more waiting than with none",
			longerBy(toQueue.At(toQueue.Until)/toQueue.At(0)), units.Number(toQueue.Until)))
	case matters(toWait):
		f.ByWait = waitSteps(toWait)
		clauses = append(clauses, fmt.Sprintf("%s after a wait of %s or more than after none",
			longerBy(toWait.At(toWait.Until)/toWait.At(0)), units.Duration(toWait.Until)))
	}
	hours := services.ByHour()
	if hours.Spread >= leastFactorSpread {
		const hour = 3600
		f.ByTime = &model.Profile{Step: hour, Values: roundedAll(hours.Factors)}
		slowest, fastest := floats.MaxIdx(hours.Factors), floats.MinIdx(hours.Factors)
		clauses = append(clauses, fmt.Sprintf("%s in the hour from %02d:00 than in that from %02d:00",
			longerBy(hours.Factors[slowest]/hours.Factors[fastest]), slowest, fastest))
	}
	if clauses == nil {
		return nil, nil
	}
	return &f, clauses
}

func matters(r evidence.Response) bool {
	return math.Abs(r.Score) > responseScore && r.Spread >= leastFactorSpread
}

// waitSteps cuts a line into steps, each centred on the wait whose factor it has.
func waitSteps(r evidence.Response) []model.WaitFactor {
	const steps = 5
	list := make([]model.WaitFactor, steps+1)
	for k := range list {
		wait := r.Until * float64(k) / steps
		list[k] = model.WaitFactor{Wait: units.Round(max(0, wait-r.Until/steps/2)), Factor: units.Round(r.At(wait))}
	}
	return list
}

func longerBy(ratio float64) string {
	if ratio < 1 {
		return units.Percent(1-ratio) + " less time"
	}
	return units.Percent(ratio-1) + " longer"
}

func pacesPart() part {
	return part{
		key:      partPaces,
		place:    36,
		optional: true,
		pin: pin{
			set: func(p Pins, m *model.Model) bool {
				m.Paces = p.Paces
				return p.Paces != nil
			},
			settles: func(Pins) []Estimate { return nil },
		},
		applies: func(id *identifier) bool {
			return id.hasSingleServices() && id.agents.Single && id.agents.Count > 1 || id.pins.Paces != nil
		},
		find:    (*identifier).findPaces,
		carry:   func(to *model.Model, from model.Model) { to.Paces = from.Paces },
		refit:   refitPaces,
		phrases: named("differences in pace", func(m model.Model) bool { return m.Paces != nil }),
	}
}

func (id *identifier) findPaces() {
	d, server := id.services().ByServer(), id.nouns.Server
	if d.Spread == 0 {
		id.record(partPaces, Absent, fmt.Sprintf("The %ss do not clearly differ in pace.", server))
		return
	}
	spread := pointEstimate("spread of mean service", unitShare, d.Spread)
	why := fmt.Sprintf("The mean service time differs between %ss by about %s either way.", server, units.Percent(d.Spread))
	standing := float64(len(d.Factors)) <= mostNamesPerServer*id.Model.Servers
	if d.Spread < leastPaceSpread || !standing || id.Model.Groups != nil {
		id.record(partPaces, Absent, why+" That averages out, so the model treats them as alike.", spread)
		return
	}
	id.Model = withPaces(id.Model, d, id.Model.MeanService())
	id.record(partPaces, Found, why+" In so small a team it matters who is free. Any who are added are taken to be like the rest.", spread)
}

func refitPaces(r *refitting) {
	d := r.log.Services(r.longestService).ByServer()
	if d.Spread > 0 {
		r.Model = withPaces(r.Model, d, r.log.MeanService)
	}
}

// withPaces gives m paces that average 1, and the mean service at that pace.
func withPaces(m model.Model, d evidence.Differences, loggedMean float64) model.Model {
	paces := make([]float64, len(d.Factors))
	for i, factor := range d.Factors {
		paces[i] = 1 / factor
	}
	mean := stat.Mean(paces, nil)
	floats.Scale(1/mean, paces)
	m.Paces = roundedAll(balanced(paces))
	return m.WithMeanService(loggedMean / mean)
}

// balanced orders paces so that the first few, however many, average near 1.
func balanced(paces []float64) []float64 {
	ordered, excess := make([]float64, 0, len(paces)), 0.0
	for len(paces) > 0 {
		next := 0
		for i, pace := range paces {
			if math.Abs(excess+pace-1) < math.Abs(excess+paces[next]-1) {
				next = i
			}
		}
		ordered, excess = append(ordered, paces[next]), excess+paces[next]-1
		paces = slices.Delete(paces, next, next+1)
	}
	return ordered
}
