package identify

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/model"
)

const partPopulation = "population"

const (
	populationName = "sources"
	// fewestForPopulation is the number of arrivals that could show a slowing down.
	fewestForPopulation = 50
	// mostNamesPerSource is how many customers a log may name for each member of a finite source.
	mostNamesPerSource = 3
)

func populationPart() part {
	return part{
		key:      partPopulation,
		place:    140,
		optional: true,
		pin: numberPin(populationName, unitNumber,
			func(p Pins) int { return p.Population },
			func(m *model.Model, size int) { m.Population = size }),
		needs: []need{{
			met: func(id *identifier) bool {
				return id.timed() && id.log.Len() >= fewestForPopulation || id.sourcesDiffer() || id.closedTest()
			},
			lacking: saying(fmt.Sprintf("This needs the number present at each of %d or more arrivals.", fewestForPopulation)),
		}},
		find:    (*identifier).findPopulation,
		carry:   func(to *model.Model, from model.Model) { to.Population = from.Population },
		refit:   keptFromWholeLog,
		phrases: named("the finite source", func(m model.Model) bool { return m.Population+len(m.Sources) > 0 }),
	}
}

func (id *identifier) findPopulation() {
	if id.closedTest() {
		id.recordClients()
		return
	}
	// One common rate may fit unlike sources too badly to show them.
	if id.sourcesDiffer() {
		id.recordNamedPopulation(len(id.grouping.sources.Rates))
		return
	}
	customer := id.nouns.Customer
	p := id.states.Population(id.log)
	size := int(math.Round(p.Size.Value))
	switch {
	case !p.Found:
		id.record(partPopulation, Absent, "Arrivals do not slow down in step with the number present, as they would from a small, fixed group.")
	case p.ByID:
		id.recordNamedPopulation(size)
	case id.waitsDeduced() && len(id.log.Customer.Names) > mostNamesPerSource*size:
		// A log of responses alone can slow down because those who gave up left no row.
		id.record(partPopulation, Absent, fmt.Sprintf("Arrivals slow down as more are present, but the log names far too many %ss for a small, fixed group.", customer))
	default:
		id.Model.Population = size
		id.record(partPopulation, Found, fmt.Sprintf("Arrivals slow down as more are present, as from a fixed group of about %s who each ask again only after leaving.",
			counted(size, customer)), intervalEstimate(populationName, unitNumber, p.Size))
	}
}

func (id *identifier) recordNamedPopulation(size int) {
	id.Model.Population = size
	why := fmt.Sprintf("The log names only %s, and each asks again only after leaving.", counted(size, id.nouns.Customer))
	id.record(partPopulation, Found, why, pointEstimate(populationName, unitNumber, float64(size)))
}
