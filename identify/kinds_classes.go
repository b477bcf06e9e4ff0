package identify

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// fewestForOwn is the number of services, or of abandonments, that earns a class its own distribution.
const fewestForOwn = 30

// prioritised reports whether the model serves its classes or sources in their order.
func (id *identifier) prioritised() bool {
	return id.Model.Discipline == model.Priority || id.Model.Discipline == model.Preemptive
}

// findClasses keeps the log's classes if they are treated or behave
// differently, or are queues that share the servers.
func (id *identifier) findClasses() {
	c, o := id.kinds.classes, id.kinds.order
	switch {
	case id.kinds.bySource || id.pinned(partClasses, Estimate{}):
		return
	case c.Names == nil:
		id.record(partClasses, Unknown, fmt.Sprintf("The log does not name two or more classes of %s.", id.nouns.customer))
		return
	}
	means, ownService := id.log.ServiceByClass(c)
	ownService = ownService && id.Status(partService) == Found && id.Model.Bulk == nil
	var hazards []evidence.Interval
	ownPatience := false
	if id.Patience != nil && id.Status(partPatience) == Found {
		hazards, ownPatience = id.log.PatienceByClass(c)
	}
	headStarts := o.Ranked() && id.Model.Discipline == "" && id.pins.Discipline == ""
	var differences []string
	for i, holds := range []bool{headStarts || id.prioritised(), ownService, ownPatience} {
		if holds {
			differences = append(differences, [...]string{"priority", "service time", "patience"}[i])
		}
	}
	why := fmt.Sprintf("The log's %d classes differ in %s.", len(c.Names), listed(differences))
	if differences == nil {
		why = fmt.Sprintf("The log's %d classes do not clearly differ in priority, service time or patience.", len(c.Names))
		if !pooledQueues(id.Trace) {
			id.record(partClasses, Absent, why)
			return
		}
		why += " They are kept because each is a queue."
	}
	if c.OnlyQueued {
		why += fmt.Sprintf(" Most who met no queue carry one label, so shares and services by class come from the %ss that queued.", id.nouns.visit)
	}
	var estimates []Estimate
	for _, k := range o.ByFavour(len(c.Names)) {
		if c.Shares[k].Value == 0 {
			continue
		}
		class := model.Class{Name: c.Names[k], Share: c.Shares[k].Value}
		estimates = append(estimates, intervalEstimate("share of "+class.Name, unitShare, c.Shares[k]))
		if headStarts {
			class.HeadStart = o.HeadStarts[k].Value
		}
		rows := classRows(id.log, c, k)
		if ownService {
			class.Service = id.ownShape(serviceSample(rows, id.basis.longestService), id.ServiceSample.Rounding, "service times", id.pins.ServiceFamily)
			estimates = append(estimates, intervalEstimate("mean service of "+class.Name, unitSeconds, means[k]))
		}
		if ownPatience {
			class.Patience = id.ownShape(patienceSample(rows), id.PatienceSample.Rounding, "waits before giving up", id.pins.PatienceFamily)
			estimates = append(estimates, intervalEstimate("abandonment of "+class.Name+" over the usual", unitNumber, hazards[k]))
		}
		id.Model.Classes = append(id.Model.Classes, class)
	}
	id.Model, id.basis.classes = withPooledMean(id.Model, c), c
	id.record(partClasses, Found, why, estimates...)
}

// pooledQueues reports whether Pools made the queues the classes.
func pooledQueues(tr *trace.Trace) bool {
	return tr.Queue.Present() && tr.Class.Present() && &tr.Queue.IDs[0] == &tr.Class.IDs[0]
}

// classRows has the durations and outcomes of the latest visits known to be of one class.
func classRows(log evidence.Log, c evidence.Classes, class int) *trace.Trace {
	var rows []uint32
	for row := log.Len() - 1; row >= 0 && len(rows) < sampleLimit; row-- {
		if c.Of(row) == class && log.Known(c, row) {
			rows = append(rows, uint32(row))
		}
	}
	slices.Reverse(rows)
	durations := trace.Trace{Arrival: log.Arrival, Wait: log.Wait, Service: log.Service, Outcome: log.Outcome, DurationResolution: log.DurationResolution}
	return durations.Select(rows)
}

// ownShape is absent, so that the model's applies, when the sample is too small.
func (id *identifier) ownShape(s estimate.Sample, rounding estimate.Rounding, what, family string) dist.Spec {
	if total, events := exposureOf(s); total == 0 || events < fewestForOwn {
		return dist.Spec{}
	}
	s.Rounding = rounding
	_, shape := id.rank(&s, what+" of a class", family)
	return shape
}

// withPooledMean scales the classes' own services so that those served have the
// mean of the whole log, which rests on more data and sets the load.
func withPooledMean(m model.Model, c evidence.Classes) model.Model {
	weights, total := 0.0, 0.0
	for _, class := range m.Classes {
		if !class.Service.IsZero() {
			weight := class.Share * c.Served[slices.Index(c.Names, class.Name)]
			weights, total = weights+weight, total+weight*class.Service.Mean()
		}
	}
	for i, class := range m.Classes {
		if total > 0 && !class.Service.IsZero() {
			m.Classes[i].Service.Distribution = class.Service.Scaled(m.Service.Mean() * weights / total)
		}
	}
	return m
}

// refitClasses estimates the classes' own distributions from a prefix of the log.
func refitClasses(m model.Model, s Structure, log evidence.Log) model.Model {
	m.Classes = slices.Clone(m.Classes)
	for i := range m.Classes {
		class := &m.Classes[i]
		if class.Service.IsZero() && class.Patience.IsZero() {
			continue
		}
		rows := classRows(log, s.basis.classes, slices.Index(s.basis.classes.Names, class.Name))
		if !class.Service.IsZero() {
			class.Service = refitShape(serviceSample(rows, s.basis.longestService), s.ServiceSample.Rounding, class.Service)
		}
		if !class.Patience.IsZero() {
			class.Patience = refitShape(patienceSample(rows), s.PatienceSample.Rounding, class.Patience)
		}
	}
	return withPooledMean(m, s.basis.classes)
}

// sourcesDiffer reports whether the members of a finite source need a list of their own.
func (id *identifier) sourcesDiffer() bool {
	s := id.kinds.sources
	return s.Finite && (s.RatesDiffer || s.ServicesDiffer || id.kinds.bySource && id.kinds.order.Ranked())
}

// findUnevenPopulation accepts a finite source that one common rate fits too badly to show.
func (id *identifier) findUnevenPopulation() {
	if n := len(id.kinds.sources.Rates); id.sourcesDiffer() && id.pins.Population == 0 {
		id.Model.Population = n
		id.record(partPopulation, Found, fmt.Sprintf("The log names only %s, and each asks again only after leaving.", counted(n, id.nouns.customer)),
			pointEstimate("sources", unitNumber, float64(n)))
	}
}

func (id *identifier) findSources() {
	k, s, customer := id.kinds, id.kinds.sources, id.nouns.customer
	switch {
	case id.Model.Population == 0 || id.pinned(partSources, Estimate{}):
		return
	case len(s.Rates) != id.Model.Population || id.Model.Classes != nil:
		id.record(partSources, Unknown, fmt.Sprintf("Telling the %ss apart needs an id on every %s, at most 64 of them, and no other classes.", customer, id.nouns.visit))
		return
	case !id.sourcesDiffer():
		id.record(partSources, Absent, fmt.Sprintf("The %s do not clearly differ in rate or service time.", counted(len(s.Rates), customer)))
		return
	}
	members := make([]int, len(s.Rates))
	for i := range members {
		members[i] = i
	}
	if favoured := k.order.ByFavour(len(k.classes.Names)); k.bySource {
		place := func(member int) int { return slices.Index(favoured, k.classes.OfLabel(member+1)) }
		slices.SortStableFunc(members, func(a, b int) int { return place(a) - place(b) })
	}
	ownService := s.ServicesDiffer && id.Status(partService) == Found
	shape := id.Model.Service
	if ownService {
		shape = id.ownShape(s.RelativeServices(id.log, sampleLimit), "", "service times", id.pins.ServiceFamily)
	}
	var estimates []Estimate
	low, high := math.Inf(1), 0.0
	for _, i := range members {
		source := model.Source{Name: s.Labels.Names[i+1], Rate: s.Rates[i].Value}
		low, high = min(low, source.Rate), max(high, source.Rate)
		estimates = append(estimates, intervalEstimate("rate of "+source.Name, unitPerSecond, s.Rates[i]))
		if mean := s.Services[i].Value; ownService && mean > 0 && !shape.IsZero() {
			source.Service.Distribution = shape.Scaled(mean / shape.Mean())
			estimates = append(estimates, intervalEstimate("mean service of "+source.Name, unitSeconds, s.Services[i]))
		}
		id.Model.Sources = append(id.Model.Sources, source)
	}
	id.Model.Arrivals = model.Arrivals{}
	why := fmt.Sprintf("The %s are not alike. While idle they ask at rates from %s to %s", counted(len(members), customer), units.Rate(low), units.Rate(high))
	if ownService {
		why += ", and each has its own mean service time"
	}
	id.record(partSources, Found, why+".", estimates...)
}
