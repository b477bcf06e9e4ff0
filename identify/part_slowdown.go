package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/identify/internal/responses"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partSlowdown = "slowdown"

func slowdownPart() part {
	return part{
		key:      partSlowdown,
		place:    34,
		optional: true,
		applies:  requestsWithoutWaits,
		needs:    []need{needsFineClock},
		find:     (*identifier).findSlowdown,
		carry:    func(to *model.Model, from model.Model) { to.Slowdown = from.Slowdown },
		refit:    keptFromWholeLog,
		phrases:  named("the slow-down", func(m model.Model) bool { return m.Slowdown != model.Slowdown{} }),
	}
}

// slowdownOf is an account's in the terms of the model file. There, cores without
// a limit on workers are servers under processor sharing, and a lock is one core.
func slowdownOf(a responses.Account) model.Slowdown {
	switch {
	case a.Stage != nil && a.Workers == 1:
		return model.Slowdown{Cores: 1}
	case a.Workers == 0:
		a.Slowdown.Cores = 0
	}
	return a.Slowdown
}

func (id *identifier) findSlowdown() {
	e, server := id.explained, id.nouns.Server
	s := slowdownOf(e.Account)
	id.Model.Slowdown = s
	switch {
	case s.Cores > 0 && e.Stage != nil:
		id.record(partSlowdown, Found, fmt.Sprintf("The part that takes one %s at a time is taken for a lock, so more %ss would not help.",
			id.nouns.Visit, server))
	case s.Cores > 0:
		why := fmt.Sprintf("Beyond %s in service each slows down in proportion, as on so many cores. More %ss would not help.",
			units.Number(s.Cores), server)
		id.record(partSlowdown, Found, why, pointEstimate("cores", unitNumber, s.Cores))
	case s != model.Slowdown{}:
		id.recordScalability(s)
	case e.Workers == 0 && e.Limited():
		id.record(partSlowdown, Absent, "Nothing slows the services beyond their sharing.")
	case e.Workers == 1:
		id.record(partSlowdown, Unknown, fmt.Sprintf("With one %s the log cannot show whether several would slow one another.", server))
	default:
		id.record(partSlowdown, Absent, "A service takes as long with many others as alone, as far as the log goes.")
	}
}

func (id *identifier) recordScalability(s model.Slowdown) {
	most := id.explained.requests.MostPresent()
	if id.explained.Workers > 0 {
		most = id.explained.Workers
	}
	why := fmt.Sprintf("With %s in service, each takes %s times as long as alone (Universal Scalability Law).",
		units.Count(most), units.Number(1/s.Speed(most)))
	if s.Coherency > 0 {
		why += fmt.Sprintf(" Throughput is highest with %s in service, and falls beyond.", units.Number(s.BestNumber()))
	}
	id.record(partSlowdown, Found, why,
		pointEstimate("contention", unitNumber, s.Contention), pointEstimate("coherency", unitNumber, s.Coherency))
}
