package identify

import (
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const partClasses = "classes"

func classesPart() part {
	return part{
		key:      partClasses,
		optional: true,
		applies:  func(id *identifier) bool { return !id.grouping.bySource },
		needs: []need{{
			met: func(id *identifier) bool { return id.grouping.classes.Names != nil },
			lacking: func(n nouns.Set) string {
				return fmt.Sprintf("The log does not name two or more classes of %s.", n.Customer)
			},
		}},
		find:    (*identifier).findClasses,
		carry:   func(to *model.Model, from model.Model) { to.Classes = slices.Clone(from.Classes) },
		refit:   refitClasses,
		phrases: named("classes", func(m model.Model) bool { return len(m.Classes) > 0 }),
	}
}

// classDifferences is how the classes are treated or behave differently.
type classDifferences struct {
	priority, headStarts, service, patience bool
	// By class: the mean service, and the abandonment over the usual.
	means, hazards []evidence.Interval
}

func (id *identifier) compareClasses() (d classDifferences) {
	g := id.grouping
	d.headStarts = g.order.Ranked() && id.Model.Discipline == "" && id.pins.Discipline == ""
	d.priority = d.headStarts || byClass(id.Model.Discipline)
	d.means, d.service = id.log.ServiceByClass(g.classes)
	d.service = d.service && id.Status(partService) == Found && id.Model.Bulk == nil
	if id.Patience != nil && id.Status(partPatience) == Found {
		d.hazards, d.patience = id.log.PatienceByClass(g.classes)
	}
	return d
}

func (d classDifferences) names() (names []string) {
	if d.priority {
		names = append(names, "priority")
	}
	if d.service {
		names = append(names, "service time")
	}
	if d.patience {
		names = append(names, "patience")
	}
	return names
}

// findClasses keeps the log's classes if they are treated or behave
// differently, or are queues that share the servers.
func (id *identifier) findClasses() {
	c, d := id.grouping.classes, id.compareClasses()
	why := fmt.Sprintf("The log's %d classes differ in %s.", len(c.Names), nouns.Listed(d.names()))
	if d.names() == nil {
		why = fmt.Sprintf("The log's %d classes do not clearly differ in priority, service time or patience.", len(c.Names))
		if !classesAreQueues(id.log.Trace) && !id.skills.grouped {
			id.record(partClasses, Absent, why)
			return
		}
		why += " They are kept because each is a queue."
	}
	if c.OnlyQueued {
		why += fmt.Sprintf(" Most who met no queue carry one label, so shares and services by class come from the %ss that queued. Figures by class count the others under the labels that the log gives them.", id.nouns.Visit)
	}
	var estimates []Estimate
	for _, k := range id.grouping.favoured() {
		if c.Shares[k].Value > 0 {
			class, shown := id.fitClass(k, d)
			id.Model.Classes = append(id.Model.Classes, class)
			estimates = append(estimates, shown...)
		}
	}
	scaleToPooledMean(&id.Model, c)
	id.basis.classes = c
	id.record(partClasses, Found, why, estimates...)
}

func (id *identifier) fitClass(k int, d classDifferences) (model.Class, []Estimate) {
	c := id.grouping.classes
	class := model.Class{Name: c.Names[k], Share: c.Shares[k].Value}
	estimates := []Estimate{intervalEstimate("share of "+class.Name, unitShare, c.Shares[k])}
	if c.Queue != nil && id.skills.queues.Names[c.Queue[k]] != class.Name {
		class.Queue = id.skills.queues.Names[c.Queue[k]]
	}
	wholeQueue := c.Queue != nil && class.Queue == ""
	if c.OnlyQueued && !wholeQueue {
		class.ShareUnqueued = units.Round(c.Unqueued[k])
	}
	if d.headStarts {
		class.HeadStart = id.grouping.order.HeadStarts[k].Value
	}
	rows := classRows(id.log, c, k)
	if d.service {
		sample := serviceSample(rows, id.longestService)
		class.Service = id.ownShape(sample, id.ServiceSample.Rounding, "service times", id.pins.ServiceFamily)
		estimates = append(estimates, intervalEstimate("mean service of "+class.Name, unitSeconds, d.means[k]))
	}
	if d.patience {
		sample, rounding := patienceSample(rows), id.PatienceSample.Rounding
		class.Patience = id.ownShape(sample, rounding, "waits before giving up", id.pins.PatienceFamily)
		name := "abandonment of " + class.Name + " over the usual"
		estimates = append(estimates, intervalEstimate(name, unitNumber, d.hazards[k]))
	}
	return class, estimates
}

// classesAreQueues reports whether each visit's class is its queue, as Pools arranges.
func classesAreQueues(tr *trace.Trace) bool {
	return tr.Queue.Present() && slices.Equal(tr.Queue.Names, tr.Class.Names) && slices.Equal(tr.Queue.IDs, tr.Class.IDs)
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
	return durationsOf(log.Trace).Select(rows)
}

// durationsOf is a trace without its labels, which are costly to copy.
func durationsOf(tr *trace.Trace) *trace.Trace {
	return &trace.Trace{
		Arrival: tr.Arrival, Wait: tr.Wait, Service: tr.Service, Outcome: tr.Outcome,
		DurationResolution: tr.DurationResolution,
	}
}

// scaleToPooledMean scales the classes' own services so that those served have the
// mean of the whole log, which rests on more data and sets the load.
func scaleToPooledMean(m *model.Model, c evidence.Classes) {
	weights, total := 0.0, 0.0
	for _, class := range m.Classes {
		k := slices.Index(c.Names, class.Name)
		if k >= 0 && !class.Service.IsZero() {
			weight := class.Share * c.Served[k]
			weights += weight
			total += weight * class.Service.Mean()
		}
	}
	for i, class := range m.Classes {
		if total > 0 && !class.Service.IsZero() {
			m.Classes[i].Service.Distribution = class.Service.Scaled(m.Service.Mean() * weights / total)
		}
	}
}

// refitClasses estimates the classes' own distributions. Their shares and head starts stay.
func refitClasses(r *refitting) {
	for i := range r.Model.Classes {
		class := &r.Model.Classes[i]
		if class.Service.IsZero() && class.Patience.IsZero() {
			continue
		}
		rows := classRows(r.log, r.classes, slices.Index(r.classes.Names, class.Name))
		if !class.Service.IsZero() {
			class.Service = refitShape(serviceSample(rows, r.longestService), r.serviceRounding, class.Service)
		}
		if !class.Patience.IsZero() {
			class.Patience = refitShape(patienceSample(rows), r.patienceRounding, class.Patience)
		}
	}
	scaleToPooledMean(&r.Model, r.classes)
}
