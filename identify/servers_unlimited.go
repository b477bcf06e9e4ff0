package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/internal/units"
)

// showsNoWorkerLimit reports whether a request log's responses were searched for
// one in vain. A log with the same number present throughout could not show one.
func (id *identifier) showsNoWorkerLimit() bool {
	e := id.explained
	return id.isComputer() && e != nil && (e.Limited() || e.coarse || !id.states.Constant())
}

// unlimitServers gives the model no limit. The roster has the most that were present.
func (id *identifier) unlimitServers() {
	e, server, visit := id.explained, id.nouns.Server, id.nouns.Visit
	most := e.requests.MostPresent()
	if e.Limited() {
		id.fixPool(float64(most), Absent, "")
		why := fmt.Sprintf("No %s waited for a %s, with up to %s in service at once. They slow one another instead.",
			visit, server, units.Count(most))
		id.record(partServers, Absent, why)
	} else {
		least := min(most, max(1, e.LeastWorkers))
		throughput := id.log.BusiestLoad() / id.log.MeanService
		id.ServersAtLeast = true
		id.fixPool(float64(most), Unknown, "")
		why := fmt.Sprintf("Responses take no longer in a crowd, so no limit shows. The system acts like at least %s, and can serve at least %s.",
			counted(least, server), units.Rate(throughput))
		id.record(partServers, Unknown, why, pointEstimate("fewest "+server+"s", unitNumber, float64(least)),
			pointEstimate("least capacity", unitPerSecond, throughput))
	}
	id.Model.Servers, id.Model.UnlimitedServers = 0, true
}
