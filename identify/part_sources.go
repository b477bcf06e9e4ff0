package identify

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partSources = "sources"

func sourcesPart() part {
	return part{
		key:      partSources,
		optional: true,
		applies:  func(id *identifier) bool { return id.Model.Population > 0 },
		needs: []need{{
			met: func(id *identifier) bool {
				return len(id.grouping.sources.Rates) == id.Model.Population && id.Model.Classes == nil
			},
			lacking: func(n nouns.Set) string {
				return fmt.Sprintf("Telling the %ss apart needs an id on every %s, at most 64 of them, and no other classes.", n.Customer, n.Visit)
			},
		}},
		find:  (*identifier).findSources,
		carry: func(to *model.Model, from model.Model) { to.Sources = from.Sources },
		refit: keptFromWholeLog,
	}
}

// sourcesDiffer reports whether the members of a finite source need a list of their own.
func (p *prepared) sourcesDiffer() bool {
	g, s := p.grouping, p.grouping.sources
	return s.Finite && (s.RatesDiffer || s.ServicesDiffer || g.bySource && g.order.Ranked())
}

func (id *identifier) findSources() {
	s := id.grouping.sources
	members := counted(len(s.Rates), id.nouns.Customer)
	if !id.sourcesDiffer() {
		id.record(partSources, Absent, fmt.Sprintf("The %s do not clearly differ in rate or service time.", members))
		return
	}
	ownService := s.ServicesDiffer && id.Status(partService) == Found
	var shape dist.Spec
	if ownService {
		shape = id.ownShape(s.RelativeServices(id.log, sampleLimit), "", "service times", id.pins.ServiceFamily)
	}
	var estimates []Estimate
	low, high := math.Inf(1), 0.0
	for _, i := range id.grouping.sourcesInOrder() {
		source := model.Source{Name: s.Labels.Names[i+1], Rate: s.Rates[i].Value}
		low, high = min(low, source.Rate), max(high, source.Rate)
		estimates = append(estimates, intervalEstimate("rate of "+source.Name, unitPerSecond, s.Rates[i]))
		mean := s.Services[i]
		if mean.Value > 0 && !shape.IsZero() {
			source.Service.Distribution = shape.Scaled(mean.Value / shape.Mean())
			estimates = append(estimates, intervalEstimate("mean service of "+source.Name, unitSeconds, mean))
		}
		id.Model.Sources = append(id.Model.Sources, source)
	}
	id.Model.Arrivals = model.Arrivals{}
	why := fmt.Sprintf("The %s are not alike. While idle they ask at rates from %s to %s",
		members, units.Rate(low), units.Rate(high))
	if ownService {
		why += ", and each has its own mean service time"
	}
	id.record(partSources, Found, why+".", estimates...)
}

// sourcesInOrder lists the members, by priority if they have any.
func (g grouping) sourcesInOrder() []int {
	members := make([]int, len(g.sources.Rates))
	for i := range members {
		members[i] = i
	}
	if g.bySource {
		favoured := g.favoured()
		place := func(member int) int { return slices.Index(favoured, g.classes.OfLabel(member+1)) }
		slices.SortStableFunc(members, func(a, b int) int { return place(a) - place(b) })
	}
	return members
}
