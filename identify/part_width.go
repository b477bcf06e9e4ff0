package identify

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const partWidth = "width"

// unevenWork is the share of the work that visits of another width than the
// usual one must bring before counting visits stops standing for counting servers.
const unevenWork = 0.1

// widthPart has no key in the model, in which every visit takes one server. It
// is there to say when that does not hold.
func widthPart() part {
	return part{
		key:      partWidth,
		place:    38,
		optional: true,
		applies:  func(id *identifier) bool { return id.log.Width != nil && id.log.Service != nil },
		find:     (*identifier).findWidth,
		carry:    func(*model.Model, model.Model) {},
		refit:    keptFromWholeLog,
	}
}

func (id *identifier) findWidth() {
	byWidth, total := map[float64]float64{}, 0.0
	usual, narrowest, widest := 1.0, math.Inf(1), 0.0
	for row, width := range id.log.Width {
		work := width * id.log.Service[row]
		if id.log.OutcomeAt(row) != trace.Served || !(work > 0) {
			continue
		}
		byWidth[width] += work
		total, narrowest, widest = total+work, min(narrowest, width), max(widest, width)
		if byWidth[width] > byWidth[usual] {
			usual = width
		}
	}
	visit, server := id.nouns.Visit, id.nouns.Server
	if byWidth[usual] >= (1-unevenWork)*total {
		why := fmt.Sprintf("Nearly all the work is in %ss of %s, so one %s stands for that.", visit, counted(int(usual), "CPU"), server)
		id.record(partWidth, Absent, why)
		if usual > 1 {
			id.warn("%s", why)
		}
		return
	}
	inUse := total / id.log.OpenTime()
	why := fmt.Sprintf("%ss take from %s to %s CPUs each, and %s are in use on average. The model gives every %s one %s, so its answers on waits and on the %ss needed do not hold. Analyse %ss of one size together.",
		capitalised(visit), units.Number(narrowest), units.Number(widest), units.Number(inUse), visit, server, server, visit)
	id.record(partWidth, Found, why, pointEstimate("CPUs in use", unitNumber, inUse))
	id.warn("%s", why)
}
