package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const (
	// Beyond farOutside times what the log showed an answer is at best fair, and
	// from outOfReach times it is unknown: other limits may then bind.
	outOfReach = 3
	// A lighter load brings no new limit into play, so it counts as at most farLighter.
	farLighter = 2
	// mostAttempts is the share of a plan's attempts that must be within a distance,
	// so that a few odd intervals do not decide.
	mostAttempts = 0.9
	// A system whose occupancy never fell below alwaysFull shows only its throughput.
	// That tells nothing of a load more than nearlyTheSame times lighter.
	alwaysFull    = 0.92
	nearlyTheSame = 1.15
	// A pool that shows no queueing at its peak is under about three quarters busy
	// there, and so has at least unseenHeadroom times that capacity.
	unseenHeadroom = 1.3
	// hardlyAny is the share who may wait in an answer that rests on nobody waiting.
	hardlyAny = 0.05
)

// reached is the value that mostAttempts of the attempts do not exceed.
func (a *answer) reached(value func(interval int) float64) float64 {
	values, order := make([]float64, len(a.tallies)), make([]int, len(a.tallies))
	left := 0.0
	for i := range a.tallies {
		values[i], order[i] = value(i), i
		left += mostAttempts * a.tallies[i].Attempts
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
	for _, i := range order {
		left -= a.tallies[i].Attempts
		if left < 0 {
			return values[i]
		}
	}
	return 0
}

// outside is the factor by which a value lies outside a range; at most 1 within it.
func outside(value float64, seen model.Range) float64 {
	if seen.High == 0 {
		return 1
	}
	return max(value/seen.High, seen.Low/value)
}

// byDistance judges the answer by how far it lies from what the log showed.
func (a *answer) byDistance() Verdict {
	m, groups := &a.asked.Model, a.evidence.ByLoad
	lightest, heaviest := groups[0], groups[len(groups)-1]
	lighter := a.reached(func(i int) float64 { return lightest.Load / a.load(i) })
	if lightest.Occupancy > alwaysFull && lighter > nearlyTheSame {
		return Verdict{model.Unknown, "The servers were always busy in the log, which shows their throughput but not how the system does with time to spare. Add a period of light load."}
	}
	if a.evidence.NoLimit != m.UnlimitedServers {
		return Verdict{model.Unknown, "The question adds or removes a limit on the servers, which the log cannot test."}
	}
	heavier := a.reached(func(i int) float64 { return a.load(i) / heaviest.Load })
	servers := a.reached(func(i int) float64 { return outside(a.asked.Schedule[i].Servers, m.Fitted.Servers) })
	if m.UnlimitedServers {
		servers = 1
	}
	service := a.reached(func(i int) float64 {
		return outside(cmp.Or(a.asked.Schedule[i].MeanService, m.MeanService()), a.servicesSeen())
	})
	return worst(
		a.byDeducedServers(),
		distant(heavier, "The load is %s times that of the log's busiest intervals"),
		distant(servers, "The number of servers is outside what the log showed by a factor of %s"),
		distant(service, "The mean service time is outside what the log showed by a factor of %s"),
		distant(min(lighter, farLighter), "The load is lighter than in the log's quietest intervals by a factor of %s or more"),
	)
}

// byDeducedServers doubts more servers where their number was deduced. That is the
// number of whatever held visits back, which need not be what the user would add to.
func (a *answer) byDeducedServers() Verdict {
	seen := a.asked.Model.Fitted.Servers.High
	most := a.reached(func(i int) float64 { return a.asked.Schedule[i].Servers })
	if !a.evidence.ServersDeduced || a.evidence.NoLimit || most <= seen {
		return Verdict{}
	}
	return Verdict{model.Fair, "The limit of " + units.Number(seen) + " at once was deduced, not logged. If you run more than that, the limit is something else, such as a lock or a pool of connections, and more servers will not give this."}
}

// servicesSeen is the range of the intervals' mean services. Slots and latency
// stretch those in the log, so that the model's own mean can lie below it.
func (a *answer) servicesSeen() model.Range {
	m := &a.asked.Model
	slowed := m.Slowdown != model.Slowdown{} || m.Discipline == model.ProcessorSharing
	if slowed || len(m.AgentKeys()) > 0 || !m.Latency.IsZero() {
		return model.Range{High: m.Fitted.MeanService.High}
	}
	return m.Fitted.MeanService
}

func distant(factor float64, form string) Verdict {
	if factor <= farOutside {
		return Verdict{}
	}
	note := fmt.Sprintf(form, units.Number(math.Round(10*min(factor, 1e6))/10))
	if factor >= outOfReach {
		return Verdict{model.Unknown, note + ". A log taken nearer to that would tell."}
	}
	return Verdict{model.Fair, note + ", so keep a margin."}
}

// withinLowerBound judges an answer from a log that showed no queueing. All that
// it supports is that there is none where the fewest servers that fit it have none.
func (a *answer) withinLowerBound() Verdict {
	m := &a.asked.Model
	peak := m.Fitted.AttemptRate.High
	rate := a.reached(func(i int) float64 { return a.tallies[i].Attempts / a.tallies[i].Length })
	shortfall := a.reached(func(i int) float64 { return m.Fitted.Servers.High / a.asked.Schedule[i].Servers })
	fewer := !m.UnlimitedServers && shortfall > 1
	reach := float64(outOfReach)
	if m.UnlimitedServers && len(a.evidence.Rivals) == 0 {
		reach = unseenHeadroom
	}
	queues := !m.UnlimitedServers && a.figures[PWait] > hardlyAny
	known := "The log shows no queueing up to " + units.Rate(peak) + ", so it gives only a lower bound on capacity."
	if a.matters != nil || fewer || rate > reach*peak || queues {
		return Verdict{model.Unknown, known + " Log a time when it is busy enough to queue, or give the number of servers to fit analyze."}
	}
	return Verdict{model.Fair, known + " This question stays within that bound."}
}
