package identify

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partStalls = "stalls"

// fewestStalls make a habit; fewer are set aside as accidents.
const fewestStalls = 3

func stallsPart() part {
	return part{
		key:      partStalls,
		place:    36,
		optional: true,
		applies:  requestsWithoutWaits,
		needs:    []need{needsFineClock},
		find:     (*identifier).findStalls,
		carry:    func(to *model.Model, from model.Model) { to.Stalls = from.Stalls },
		refit:    keptFromWholeLog,
		phrases:  named("the stalls", func(m model.Model) bool { return m.Stalls != nil }),
	}
}

func (id *identifier) findStalls() {
	e, visit := id.explained, id.nouns.Visit
	if len(e.Stalls) == 0 {
		id.record(partStalls, Absent, fmt.Sprintf("At no time did all the %ss in service stand still together.", visit))
		return
	}
	lengths := e.requests.StallLengths(e.Stalls)
	count := float64(len(lengths))
	mean, deviation := stat.MeanStdDev(lengths, nil)
	seen := fmt.Sprintf("The whole process stood still %s, for %s on average: %ss piled up and none ended, which a limit would not cause.",
		counted(len(lengths), "time"), units.Duration(mean), visit)
	if count < fewestStalls {
		id.record(partStalls, Absent, seen+" That is too seldom to model.")
		return
	}
	rate := count / max(id.log.OpenTime()-count*mean, count*mean)
	id.Model.Stalls = &model.Stalls{Rate: rate, Duration: gammaOf(mean, deviation)}
	id.record(partStalls, Found, seen,
		intervalEstimate("stalls", unitPerSecond, evidence.Around(rate, rate/math.Sqrt(count))),
		intervalEstimate("mean stall", unitSeconds, evidence.Around(mean, deviation/math.Sqrt(count))))
}
