package identify

import (
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/responses"
	"github.com/queuefit/queuefit/internal/units"
)

// countClients leaves the trace with the clients of a closed load test, or with none.
func (p *preparation) countClients() {
	tr := p.log.Trace
	allowed := !p.pins.absent(partPopulation) && p.pins.Arrivals.IsZero() && p.pins.ArrivalKind == ""
	if p.isComputer() && allowed && tr.Len() >= fewestToExplain {
		p.clients = responses.FindClients(tr)
	}
	tr.Clients = p.clients.Active
}

func (p *prepared) closedTest() bool { return p.clients.Source != responses.NoClients }

func (id *identifier) recordClients() {
	fewest, most := int(slices.Min(id.clients.Active)), int(slices.Max(id.clients.Active))
	id.Model.Population = most
	how := map[responses.ClientSource]string{
		responses.FromIDs:       "None that the log names sends a request before its last is answered.",
		responses.FromCounts:    "The log counts them, and its throughput follows from that count.",
		responses.FromFollowing: "Nearly every request comes right after an answer.",
	}
	number := counted(most, id.nouns.Customer)
	if fewest < most {
		number = "up to " + number
	}
	why := fmt.Sprintf("This is a closed load test with %s. %s", number, how[id.clients.Source])
	id.record(partPopulation, Found, why, pointEstimate("most clients", unitNumber, float64(most)))
}

// findThinkTime gives the arrivals of a closed test: the gap from an answer to the client's next request.
func (id *identifier) findThinkTime() {
	// Clients who never pause still need a think time above zero.
	mean := max(id.clients.MeanThink, leastIdleShare*id.log.MeanService, leastIdleShare*id.log.Tick)
	id.Model.Arrivals.Rate = 1 / mean
	shape := ""
	if id.clients.Thinks != nil && mean > fewestTicksInMean*id.log.Tick {
		sample := estimate.Sample{Resolution: id.log.Tick, Rounding: estimate.RoundNearest}
		sample.Values, _ = thinned(id.clients.Thinks, func(int) bool { return true })
		for k, think := range sample.Values {
			sample.Values[k] = toTick(think, id.log.Tick)
		}
		ranking, think := id.rank(&sample, "think times", "")
		shape = " " + shapeOf(ranking)
		if !isExponential(think) {
			id.Model.Arrivals.Rate = 0
			id.Model.Arrivals.Interarrival = dist.Spec{Distribution: think.Scaled(mean / think.Mean())}
		}
	}
	why := fmt.Sprintf("Each %s thinks for %s on average between an answer and its next %s.%s",
		id.nouns.Customer, units.Duration(mean), id.nouns.Visit, shape)
	id.record(partArrivals, Found, why, pointEstimate("mean think time", unitSeconds, mean))
}
