package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/trace"
)

// waitSource is where the waits of a prepared log come from, if it has any.
type waitSource int

const (
	waitsFromLog waitSource = iota
	waitsFromResponses
	waitsFromLosses
)

func (p *prepared) waitsDeduced() bool { return p.waits != waitsFromLog }

// waitsLogged reports whether the waits of those who gave up were really measured.
func (p *prepared) waitsLogged() bool {
	if !p.waitsDeduced() {
		return p.log.Wait != nil
	}
	return p.log.Response != nil && p.deduced != nil
}

// subtractServices gives the waits of a log with responses and services.
func (p *preparation) subtractServices() {
	tr := p.log.Trace
	tr.Wait = make([]float64, tr.Len())
	for row, response := range tr.Response {
		tr.Wait[row] = response
		if tr.Service[row] > 0 {
			tr.Wait[row] = max(0, response-tr.Service[row])
		}
	}
	p.use(tr)
}

// replayLosses deduces the waits in a log that has services and outcomes.
func (p *preparation) replayLosses() {
	if p.log.Wait != nil || !(p.log.MeanService > 0) || p.log.Coarse(p.log.MeanService) {
		return
	}
	found, known := p.log.Losses(), p.knownPool()
	if !found.Found || known > 0 && known != found.Servers {
		return
	}
	p.use(p.log.WithWaits(found))
	p.waits, p.replayedPatience = waitsFromLosses, found.Patience
	servers := counted(found.Servers, p.nouns.Server)
	gaveUp := p.log.Count(trace.Abandoned) + p.log.Count(trace.Timeout)
	why := fmt.Sprintf("The log has no waits. Replayed with %s, it makes the longest ones for the %s that gave up; no other number fits as well.",
		servers, counted(gaveUp, p.nouns.Visit))
	p.deduced = &deducedServers{found.Servers, why}
	p.warn("Waits were deduced from service times and outcomes, given %s. Log the wait itself to confirm them.", servers)
}
