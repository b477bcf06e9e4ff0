package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partBulk = "bulk"

func bulkPart() part {
	return part{
		key:      partBulk,
		optional: true,
		applies:  func(id *identifier) bool { return id.overlap.bulk != nil },
		find:     (*identifier).findBulk,
		carry:    func(to *model.Model, from model.Model) { to.Bulk = from.Bulk },
		refit:    keptFromWholeLog,
		phrases:  named("bulk service", func(m model.Model) bool { return m.Bulk != nil }),
	}
}

func (id *identifier) findBulk() {
	b, visit := id.overlap.bulk, id.nouns.Visit
	if !b.Found {
		id.record(partBulk, Absent, fmt.Sprintf("%ss are served singly: no more begin and end together than chance explains.", capitalised(visit)))
		return
	}
	id.Model.Bulk = &model.Bulk{Size: b.Size}
	sizes := fmt.Sprintf("up to %d", b.Size)
	if b.Minimum > 1 {
		id.Model.Bulk.Minimum = b.Minimum
		sizes += fmt.Sprintf(", and service waits for at least %d", b.Minimum)
	}
	why := fmt.Sprintf("%s of the %ss served began and ended together with another. Groups have %s.",
		units.Percent(b.Together), visit, sizes)
	id.record(partBulk, Found, why,
		pointEstimate("largest group", unitNumber, float64(b.Size)),
		pointEstimate("smallest group", unitNumber, float64(b.Minimum)))
}
