package identify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/identify/internal/responses"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// explained is what the response times of a log without waits showed.
type explained struct {
	responses.Explanation
	requests *responses.Requests
	// coarse is set when the stamps could not order the requests.
	coarse bool
}

const (
	// fewestToExplain is the number of responses from which a limit is looked for.
	fewestToExplain = 100
	// A clock orders the requests if it ticks so many times in a mean response.
	orderingTicks = 4
	// fewestCoarseTicks is the length of log from which load and response can be compared.
	fewestCoarseTicks = 40
	// Up to earlyByRounding of the visits seem to end before their turn through jitter
	// in the stamps. Up to mostHidden may have given up without the log saying so.
	earlyByRounding = 0.02
	mostHidden      = 0.3
)

func (p *prepared) isComputer() bool { return p.log.Kind == trace.Requests }

// splitResponses deduces waits and services in a log that has only their sum.
func (p *preparation) splitResponses() {
	if p.log.Wait != nil || p.log.Response == nil {
		return
	}
	if slices.ContainsFunc(p.log.Service, isKnown) {
		p.subtractServices()
		return
	}
	p.waits = waitsFromResponses
	if !p.log.Coarse(evidence.Mean(p.log.Response)) {
		p.departureRates = p.log.States().DepartureRates()
	}
	held := func(row int) bool { return p.log.OutcomeAt(row) == trace.Served || p.erredInService(row) }
	r := responses.RequestsOf(p.log.Trace, held)
	p.explained = p.explain(r)

	tr := new(*p.log.Trace)
	tr.Wait, tr.Service = slices.Clone(tr.Response), slices.Repeat([]float64{math.NaN()}, tr.Len())
	switch e := p.explained; {
	case e == nil:
		for _, row := range r.Rows {
			tr.Wait[row], tr.Service[row] = 0, tr.Response[row]
		}
	case e.Work != nil && e.Limited():
		e.assignByRank(tr)
	default:
		p.assignByReplay(tr)
	}
	p.use(tr)
	if p.explained != nil {
		p.noteExplanation()
	}
}

func isKnown(x float64) bool { return !math.IsNaN(x) }

// explain is nil for a log that is too short, or whose clock hides everything.
func (p *preparation) explain(r *responses.Requests) *explained {
	o := responses.Options{Servers: p.knownPool()}
	if d := p.pins.Discipline; d == model.FCFS || d == model.ProcessorSharing {
		o.Discipline = d
	}
	enough := r.Served() >= fewestToExplain
	if p.isComputer() && enough {
		o.Unusual, o.Stalls = true, !p.pins.absent(partStalls)
		o.Latency, o.Slowdown = !p.pins.absent(partLatency), !p.pins.absent(partSlowdown)
	}
	if p.clients.Source == responses.FromIDs {
		r.SentBy(p.log.Customer.IDs)
	}
	finest := evidence.Mean(p.log.Response) / orderingTicks
	switch {
	case !enough && (o.Servers == 0 || r.Served() < 2) || finest == 0:
		return nil
	case enough && p.log.Resolution > finest && p.log.DurationResolution <= finest:
		if p.log.Span() < fewestCoarseTicks*p.log.Resolution {
			return nil
		}
		return &explained{r.ExplainCoarse(o), r, true}
	case p.log.Coarse(evidence.Mean(p.log.Response)):
		return nil
	}
	return &explained{r.Explain(o), r, false}
}

// assignByRank gives the services the law that was found, the longest to the
// longest responses. That says nothing of any one wait, so there are none.
func (e *explained) assignByRank(tr *trace.Trace) {
	rows := slices.Clone(e.requests.Rows)
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(tr.Response[a], tr.Response[b]) })
	for rank, row := range rows {
		work := e.Work[rank*len(e.Work)/len(rows)]
		tr.Wait[row], tr.Service[row] = math.NaN(), toTick(work, tr.DurationResolution)
	}
	if e.Stage != nil {
		tr.Class = trace.Labels{} // a slow endpoint need not hold the stage any longer
	}
}

func toTick(seconds, tick float64) float64 {
	if tick == 0 {
		return max(0, seconds)
	}
	return max(0, math.Round(seconds/tick)*tick)
}

// assignByReplay counts all time lost to others as waiting.
func (p *preparation) assignByReplay(tr *trace.Trace) {
	e := p.explained
	replay := e.requests.Replay(e.Mechanism)
	margin, early := 2*p.log.Tick, 0.0
	for _, work := range replay.Work {
		if work < -margin {
			early++
		}
	}
	early /= float64(len(replay.Work))
	hidden := false
	if early > earlyByRounding && e.Slowdown == (model.Slowdown{}) {
		hidden = early <= mostHidden && !tr.Class.Present() && p.log.Count(trace.Abandoned)+p.log.Count(trace.Timeout) == 0
		if !hidden {
			// Sharing gives the right mean service under any order.
			p.outOfOrder = !tr.Class.Present()
			replay = e.requests.Replay(responses.Mechanism{Slowdown: model.Slowdown{Cores: float64(e.Workers)}})
		}
	}
	if hidden {
		tr.Outcome = append(slices.Clone(tr.Outcome), make([]trace.Outcome, tr.Len()-len(tr.Outcome))...)
		p.warn("Some %ss ended before their turn had come, and are taken to have given up.", p.nouns.Visit)
	}
	for i, row := range e.requests.Rows {
		alone := tr.Response[row] - e.Latency
		switch {
		case hidden && replay.Work[i] < -margin:
			tr.Outcome[row] = trace.Abandoned
		case !e.requests.Usual(i) && tr.OutcomeAt(row) == trace.Served:
			tr.Wait[row] = math.NaN()
		case replay.Start[i] == e.requests.Arrival(i) && e.Slowdown == model.Slowdown{} && !p.outOfOrder:
			tr.Wait[row], tr.Service[row] = 0, toTick(alone, tr.DurationResolution)
		default:
			tr.Service[row] = toTick(replay.Work[i], tr.DurationResolution)
			tr.Wait[row] = toTick(alone-tr.Service[row], tr.DurationResolution)
		}
	}
}

// noteExplanation settles the servers, and tells what was set aside.
func (p *preparation) noteExplanation() {
	e := p.explained
	for reason, count := range map[string]int{"stall": e.Stalled, "warm-up": e.WarmingUp, "cool-down": e.CoolingDown} {
		if count > 0 {
			p.countAside(reason, count)
		}
	}
	if e.WarmingUp >= fewestToExplain {
		p.warn("Service was slower in the first %s, as on cold caches. Those %s were set aside as warm-up.",
			units.Duration(e.WarmUp), counted(e.WarmingUp, p.nouns.Visit))
	}
	if e.coarse {
		p.warn("The clock ticks every %s, too slowly to tell which %ss overlapped, so the model rests only on how responses grow with the load. Log the time to the millisecond ($msec in nginx) for a surer one.",
			units.Duration(p.log.Resolution), p.nouns.Visit)
	}
	servers := serversOf(e.Account)
	if servers == 0 {
		return
	}
	p.outOfOrder = p.outOfOrder || e.Workers == 0 && (p.isComputer() || !p.log.Class.Present())
	p.deduced = &deducedServers{servers, p.serversEvidence(servers)}
	if !e.coarse && !p.isComputer() {
		p.warn("Waits and service times were deduced from response times, given %s. Log the wait itself to confirm them.",
			counted(servers, p.nouns.Server))
	}
}

// serversOf is the number of workers or else of shared cores; 0 if there is neither.
func serversOf(a responses.Account) int { return cmp.Or(a.Workers, int(a.Slowdown.Cores)) }

func (p *preparation) serversEvidence(servers int) string {
	e, visit := p.explained, p.nouns.Visit
	switch {
	case e.coarse:
		return fmt.Sprintf("The stamps are too coarse to replay, but in simulation the responses grow with the load as they do with %s, and less so with any other number.",
			counted(servers, p.nouns.Server))
	case e.Stage != nil:
		return fmt.Sprintf("Responses grow, and %ss leave, as if a short part of the work took only %s at a time, like a lock or a pool of connections.",
			visit, units.Count(servers))
	case p.outOfOrder:
		return fmt.Sprintf("The log has no waits, but departures stop speeding up beyond %s present. They do not leave as from an orderly queue, so those present are taken to share the capacity.",
			counted(servers, visit))
	}
	waited := 0
	for _, wait := range p.log.Wait {
		if wait > 0 {
			waited++
		}
	}
	return fmt.Sprintf("The log has no waits, but its responses are likeliest if %s take %ss in turn. Then %s of them were held up by others.",
		counted(servers, p.nouns.Server), visit, units.Percent(float64(waited)/float64(p.log.Len())))
}

// withAccount is m with another account's servers, slow-down and latency.
func withAccount(m model.Model, a responses.Account) model.Model {
	m = m.WithServers(cmp.Or(float64(serversOf(a)), math.Inf(1)))
	m.Discipline, m.Slowdown, m.Latency = "", slowdownOf(a), constantLatency(a)
	if a.Workers == 0 && a.Slowdown.Cores > 0 {
		m.Discipline = model.ProcessorSharing
	}
	if s := a.Stage; s != nil {
		m.Classes, m.Service = nil, gammaOf(s.Mean, s.CV*s.Mean)
		m.Latency = gammaOf(stat.MeanStdDev(s.Outside, nil))
	}
	if m.Capacity > 0 && !m.UnlimitedServers {
		m.Capacity = max(m.Capacity, int(m.Servers))
	}
	return m.WithMeanService(a.MeanWork)
}

// addResponseRivals makes a whole model of each other account of the responses.
func (id *identifier) addResponseRivals() {
	if id.explained == nil || id.Missing != "" || id.Status(partService) != Found {
		return
	}
	for _, a := range id.explained.Rivals {
		m := withAccount(id.Model, a)
		if m.Validate() == nil {
			id.Rivals = append(id.Rivals, Rival{Name: id.accountName(a), Model: m, SettledBy: id.settledBy(a)})
		}
	}
}

func (id *identifier) accountName(a responses.Account) string {
	workers, each := counted(a.Workers, id.nouns.Server), " of "+units.Duration(a.MeanWork)
	switch {
	case a.Stage != nil:
		return fmt.Sprintf("a step%s that takes %d at a time", each, a.Workers)
	case !a.Limited():
		return "no limit at all"
	case a.Workers == 0 && a.Slowdown.Cores > 0:
		return fmt.Sprintf("%s shared by services%s", counted(int(a.Slowdown.Cores), "core"), each)
	case a.Workers == 0:
		return "services" + each + " that slow one another"
	case a.Slowdown != model.Slowdown{}:
		return workers + each + " that slow one another"
	}
	return workers + each
}

func (id *identifier) settledBy(a responses.Account) string {
	switch e := id.explained; {
	case e.coarse:
		return "Stamps to the millisecond would tell them apart."
	case !e.Limited():
		return "A test at a higher load would find the limit."
	case a.Workers == e.Workers && a.Stage == nil && e.Stage == nil:
		return "A test that starts at a light load would tell them apart."
	}
	return fmt.Sprintf("The number of %ss (--servers), or a test with another number, would tell them apart.", id.nouns.Server)
}
