package identify

import (
	"math"
	"math/rand/v2"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const (
	// blockingLegs bounds the legs from which a blocked station's service is estimated,
	// and blockingVisits the latest visits among which they are sought.
	blockingLegs   = 5000
	blockingVisits = 10 * blockingLegs
	// One leg in legsPerBlocked must have been held up for that to change the service.
	legsPerBlocked = 50
	// blockingRounds of stochastic EM are enough for a fit of two parameters to settle.
	blockingRounds = 12
)

// allowForBlocking takes out of a station's service the time for which it held
// a finished customer, because the next station was full.
func (n *network) allowForBlocking() {
	log := n.log.Tail(blockingVisits)
	full, limited := make([][]calendar.Span, len(n.pools)), false
	for i, station := range n.Model.Stations {
		if station.Capacity > 0 && n.passedTo(i) > 0 && log.Service != nil {
			full[i] = evidence.NewLog(n.pools[i].Trace).Tail(blockingVisits).FullSpans(station.Capacity)
			limited = true
		}
	}
	if !limited {
		return
	}
	for i, holds := range log.Holds(n.station, full, blockingLegs) {
		n.unblock(&n.Model.Stations[i], holds)
	}
}

func (n *network) unblock(station *model.Station, holds []evidence.Hold) {
	blocked := 0
	for _, h := range holds {
		if h.Least < h.Most {
			blocked++
		}
	}
	if blocked < max(fewestForOwn, len(holds)/legsPerBlocked) {
		return
	}
	held := station.Service.Mean()
	station.Service = n.serviceWithin(holds, held)
	n.warn("%s of the %ss served at %s had to stay until the next queue had room. Without that, its mean service is %s, not the %s logged.",
		units.Percent(float64(blocked)/float64(len(holds))), n.nouns.Visit, station.Name,
		units.Duration(station.Service.Mean()), units.Duration(held))
}

// serviceWithin is stochastic EM: it draws each service from within its bounds
// by the distribution so far, and fits the next to the draws.
func (n *network) serviceWithin(holds []evidence.Hold, meanHold float64) dist.Spec {
	service, r := exponentialOf(meanHold), rand.New(rand.NewPCG(n.seed, 0))
	sample := estimate.Sample{Values: make([]float64, len(holds))}
	options := estimate.Options{Families: []string{"exponential", "lognormal", "weibull"}, Quick: true}
	for range blockingRounds {
		for k, h := range holds {
			blur := n.log.DurationResolution * (r.Float64() - 0.5)
			sample.Values[k] = math.Abs(h.Most + blur)
			if h.Least < h.Most {
				low, high := service.CDF(h.Least), service.CDF(h.Most)
				sample.Values[k] = max(h.Least, min(h.Most, service.Quantile(low+r.Float64()*(high-low))))
			}
		}
		ranking, err := estimate.Rank(sample, options)
		if err != nil {
			break
		}
		service = ranking.Best.Distribution
	}
	return service
}
