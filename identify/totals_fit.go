package identify

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/identify/internal/strata"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// The names of the fitted parameters that are not parts of their own.
const (
	fittedPickUp        = "pick_up"
	fittedErrors        = "errors"
	fittedServiceCV     = "service_cv"
	fittedPatienceShape = "patience_shape"
)

const (
	// fewestLosses is the number of those who left, or were refused, from which their cause is fitted.
	fewestLosses = 30
	// evidentGain is the fall in distance, for each unit of dispersion, that admits another parameter.
	evidentGain = evidence.Significant * evidence.Significant
	// usualRequestCV is taken where metrics do not show the spread of service; calls get the exponential's 1.
	usualRequestCV = 0.7
	// pickUpCV is that of a delay in answering, which is skewed.
	pickUpCV = 0.9
)

func lognormalWith(mean, cv float64) dist.Spec {
	variance := math.Log1p(cv * cv)
	return dist.Spec{Distribution: dist.Lognormal{Mu: math.Log(mean) - variance/2, Sigma: math.Sqrt(variance)}}
}

// timeParameter is a duration that may lie far either side of its start.
func timeParameter(name string, start float64, set func(m *model.Model, seconds float64)) strata.Parameter {
	const widest = 100
	return strata.Parameter{Name: name, Value: start, Least: start / widest, Most: start * widest, Step: 0.15,
		Set: func(t *strata.Trial, seconds float64) { set(&t.Model, seconds) }}
}

func staffingParameter(name string, start, least, most, step float64) strata.Parameter {
	return strata.Parameter{Name: name, Value: start, Least: least, Most: most, Step: step,
		Set: func(t *strata.Trial, factor float64) { t.Staffing = factor }}
}

func serviceCVParameter(cv float64) strata.Parameter {
	return strata.Parameter{Name: fittedServiceCV, Value: cv, Least: 0.05, Most: 4, Step: 0.15,
		Set: func(t *strata.Trial, cv float64) { t.Model.Service = lognormalWith(t.Model.Service.Mean(), cv) }}
}

func pickUpParameter(start float64) strata.Parameter {
	p := timeParameter(fittedPickUp, start, func(m *model.Model, mean float64) { m.PickUp = lognormalWith(mean, pickUpCV) })
	p.Step = 0.3
	return p
}

// baseTrial has the pins, and the mean service time if the totals give it.
func (id *totalsIdentifier) baseTrial() strata.Trial {
	m := id.pinned
	m.Format, m.Arrivals, m.Servers, m.Availability = model.Format, model.Arrivals{Rate: 1}, 1, 0
	if m.Service.IsZero() {
		m.Service = exponentialOf(id.roughService())
		if id.source.Kind == trace.Requests {
			m.Service = lognormalWith(id.roughService(), usualRequestCV)
		}
	}
	if id.totals.Total(trace.Clients) > 0 && !id.pins.absent(partPopulation) {
		m.Population, m.Arrivals.Rate = id.closedTest()
	}
	t := strata.Trial{Model: m, Staffing: 1}
	if id.rostered && id.pins.Availability > 0 {
		t.Staffing = id.pins.Availability
	}
	return t
}

// closedTest gives the most clients, and the rate of one who is thinking, by Little's law.
func (id *totalsIdentifier) closedTest() (population int, rate float64) {
	v := id.totals
	clientTime := 0.0
	for row, clients := range v.Values(trace.Clients) {
		if clients > 0 {
			clientTime += clients * (v.End[row] - v.Start[row])
			population = max(population, int(math.Ceil(clients)))
		}
	}
	cycle, response := clientTime/v.Total(trace.Offered), v.Total(trace.MeanResponse)
	if math.IsNaN(response) {
		response = id.roughService()
	}
	return population, 1 / max(cycle-response, leastIdleShare*cycle)
}

// firstParameters are those that every fit of these totals has.
func (id *totalsIdentifier) firstParameters() (parameters []strata.Parameter) {
	v, service := id.totals, id.roughService()
	isServer := id.source.Kind == trace.Requests
	knowsService := v.Total(trace.MeanService) > 0 || !id.pinned.Service.IsZero()
	switch {
	case !id.rostered:
		parameters = append(parameters, staffingParameter(partServers, 1, 0.05, 20, 0.05))
	case !isServer && id.pins.Availability == 0 && !id.pins.absent(partAvailability):
		parameters = append(parameters, staffingParameter(partAvailability, 0.88, 0.1, 1, 0.03))
	}
	if !knowsService {
		p := timeParameter(partService, service, func(m *model.Model, mean float64) { *m = m.WithMeanService(mean) })
		p.Step = 0.04
		parameters = append(parameters, p)
	}
	// Given the servers, waits show the spread of service; so does the shape of the responses.
	hasShape := v.Values(trace.ResponseQuantile) != nil || v.Values(trace.FinishedWithin) != nil
	if isServer && id.pinned.Service.IsZero() && (id.rostered || hasShape) {
		parameters = append(parameters, serviceCVParameter(usualRequestCV))
	}
	if v.Total(trace.GaveUp) >= fewestLosses && id.pinned.Patience.IsZero() && !id.pins.absent(partPatience) {
		// With exponential patience, the share who leave is the mean wait over the mean patience.
		start := 2 * service
		for _, m := range []trace.Measure{trace.SpeedOfAnswer, trace.MeanWait} {
			if wait := v.Total(m); wait > 0 {
				start = wait * v.Total(trace.Offered) / v.Total(trace.GaveUp)
			}
		}
		parameters = append(parameters, timeParameter(partPatience, start, func(m *model.Model, mean float64) { m.Patience = exponentialOf(mean) }))
	}
	return parameters
}

// causesOfLoss are the ways in which a system may refuse or fail, of which a fit takes one.
func (id *totalsIdentifier) causesOfLoss() (causes []strata.Parameter) {
	v, lost := id.totals, 0.0
	for row := range v.Len() {
		if n := strata.Lost(v, row); n > 0 {
			lost += n
		}
	}
	if lost < fewestLosses || id.pinned.Timeout > 0 || id.pinned.Capacity > 0 {
		return nil
	}
	most := slices.Max(id.servers)
	room := strata.Parameter{Name: partCapacity, Value: most + 1, Least: 0.1, Most: 1000 * most, Step: 0.3,
		Set: func(t *strata.Trial, places float64) {
			t.Model.Capacity = int(math.Ceil(most*t.Staffing) + math.Round(places))
		}}
	causes = []strata.Parameter{room}
	if id.source.Kind == trace.Requests {
		errors := strata.Parameter{Name: fittedErrors, Value: lost / v.Total(trace.Offered), Least: 1e-6, Most: 0.99, Step: 0.15,
			Set: func(t *strata.Trial, share float64) { t.Model.Errors = &model.Errors{Shares: []float64{share}} }}
		timeout := timeParameter(partTimeout, 3*id.roughService(), func(m *model.Model, limit float64) { m.Timeout = limit })
		causes = []strata.Parameter{errors, timeout, room}
	}
	return slices.DeleteFunc(causes, func(p strata.Parameter) bool { return id.pins.absent(p.Name) })
}

// extraParameters are those that a fit of calls takes only on evidence.
func (id *totalsIdentifier) extraParameters(fit strata.Fit) (extras []strata.Parameter) {
	if id.source.Kind == trace.Requests {
		return nil
	}
	service := id.roughService()
	if id.pinned.PickUp.IsZero() {
		extras = append(extras, pickUpParameter(service/30))
	}
	if id.pinned.Pauses.IsZero() {
		pauses := timeParameter(partPauses, service/4, func(m *model.Model, mean float64) { m.Pauses = exponentialOf(mean) })
		pauses.Step = 0.3
		extras = append(extras, pauses)
	}
	if _, impatient := fit.Parameter(partPatience); impatient {
		// The median is kept, since a report sees little of the longest patience.
		extras = append(extras, strata.Parameter{Name: fittedPatienceShape, Value: 1, Least: 0.4, Most: 3, Step: 0.08,
			Set: func(t *strata.Trial, shape float64) {
				median := t.Model.Patience.Quantile(0.5)
				t.Model.Patience = dist.Spec{Distribution: dist.Weibull{Shape: shape, Scale: median / math.Pow(math.Ln2, 1/shape)}}
			}})
	}
	return slices.DeleteFunc(extras, func(p strata.Parameter) bool { return id.pins.absent(p.Name) })
}

// withEach fits each of some further parameters beside those of a fit, and lists the results, closest first.
// One that the model cannot take is left out.
func withEach(replay *strata.Replay, fit strata.Fit, further []strata.Parameter) (fits []strata.Fit) {
	for _, p := range further {
		next, err := replay.Fit(fit.Base, append(slices.Clone(fit.Parameters), p)...)
		if err == nil {
			fits = append(fits, next)
		}
	}
	slices.SortStableFunc(fits, func(a, b strata.Fit) int { return int(math.Copysign(1, a.Distance-b.Distance)) })
	return fits
}

// gain is how much closer a fit is than another, in units of its dispersion.
func gain(fit, over strata.Fit) float64 { return (over.Distance - fit.Distance) / fit.Dispersion }

// findSystem fits the first parameters, then adds others one at a time while the evidence lasts.
func (id *totalsIdentifier) findSystem() error {
	base, parameters := id.baseTrial(), id.firstParameters()
	if !id.rostered {
		if err := id.inferServers(base, parameters); err != nil {
			return err
		}
	}
	replay := id.replay(id.roughService(), id.seed)
	if replay.Moments() <= len(parameters) {
		return id.concludeUnfitted(base)
	}
	// Losses relieve the queue, so a fit without their cause would be no start for one with it.
	fits := withEach(replay, strata.Fit{Base: base, Parameters: parameters}, id.causesOfLoss())
	if len(fits) == 0 {
		plain, err := replay.Fit(base, parameters...)
		if err != nil {
			return err
		}
		fits = append(fits, plain)
	}
	fit, others := fits[0], fits[1:]
	for extras := id.extraParameters(fit); len(extras) > 0; {
		fits = withEach(replay, fit, extras)
		if len(fits) == 0 || gain(fits[0], fit) < evidentGain {
			break
		}
		fit, others = fits[0], append(others, fits[1:]...)
		extras = slices.DeleteFunc(extras, func(p strata.Parameter) bool { return p.Name == lastParameter(fit) })
	}
	if !id.rostered {
		settled, err := id.settleServers(replay, fit)
		if err != nil {
			return err
		}
		fit = settled
	}
	id.conclude(withoutSlightShortfall(fit))
	if !id.ServersAtLeast {
		id.addTotalsRivals(replay, others)
	}
	return id.Model.Validate()
}

// slightShortfall is a loss of availability too small to plan for or to tell from none.
const slightShortfall = 0.01

func withoutSlightShortfall(fit strata.Fit) strata.Fit {
	for k, p := range fit.Parameters {
		if p.Name == partAvailability && p.Value > 1-slightShortfall {
			fit.Parameters[k].Value, fit.Trial.Staffing = 1, 1
		}
	}
	return fit
}

func lastParameter(fit strata.Fit) string { return fit.Parameters[len(fit.Parameters)-1].Name }

// without is a fit's parameters less one.
func without(fit strata.Fit, name string) []strata.Parameter {
	return slices.DeleteFunc(slices.Clone(fit.Parameters), func(p strata.Parameter) bool { return p.Name == name })
}
