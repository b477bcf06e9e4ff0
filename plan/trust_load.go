package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/tolerance"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

// The error of an answer is estimated from the model's errors at like loads in its
// log, counted in tolerances. They are interpolated in the logarithm of the load,
// and beyond the outer groups follow their trend from the middle one.

const (
	// The trend is followed to so many times the distance from the middle group to
	// the outer one. KPIs level off at light loads, so less far there.
	lightReach = 2
	heavyReach = 3
	// An error in capacity moves a lasting queue in proportion to 1/(1 − occupancy).
	// Intervals busier than the log's usual ones are too short to show that above settledOccupancy.
	settledOccupancy = 0.8
	fullOccupancy    = 0.999
	// evidentError is the number of standard errors beyond which an error is no chance.
	evidentError = 2
	// bluntTest is the error or standard error, in tolerances, that leaves an answer open.
	bluntTest = 1.5
)

// load is that of interval i, as the evidence measures it.
func (a *answer) load(i int) float64 {
	switch {
	case a.evidence.NoLimit:
		return a.asked.Work(i)
	case a.asked.Model.UnlimitedServers:
		return 0
	}
	return a.asked.Work(i) / a.asked.Schedule[i].Servers
}

// weights are those of the groups in the estimate of the answer's error. Beyond
// the outer groups, the middle one has a negative weight.
func (a *answer) weights(groups []model.LoadGroup) []float64 {
	weights, attempts := make([]float64, len(groups)), 0.0
	for i := range a.tallies {
		if a.tallies[i].Attempts > 0 {
			addWeights(weights, groups, a.load(i), a.tallies[i].Attempts)
			attempts += a.tallies[i].Attempts
		}
	}
	floats.Scale(1/attempts, weights)
	weights = scattered(weights)
	if a.steady && canGrow(&a.asked.Model) {
		last := len(groups) - 1
		tested := max(groups[last/2].Occupancy, min(groups[last].Occupancy, settledOccupancy))
		sensitivity := (1 - tested) / (1 - min(a.figures[Occupancy], fullOccupancy))
		floats.Scale(max(1, sensitivity/max(1, weights[last])), weights)
	}
	return weights
}

// scattered gives a quarter of each inner group's weight to either neighbour, since
// chance scatters the intervals of one expected load over several groups.
func scattered(weights []float64) []float64 {
	spread := slices.Clone(weights)
	for g := 1; g+1 < len(weights); g++ {
		spread[g-1] += weights[g] / 4
		spread[g] -= weights[g] / 2
		spread[g+1] += weights[g] / 4
	}
	return spread
}

func addWeights(weights []float64, groups []model.LoadGroup, load, attempts float64) {
	last := len(groups) - 1
	above, _ := slices.BinarySearchFunc(groups, load, func(g model.LoadGroup, load float64) int { return cmp.Compare(g.Load, load) })
	from, to, reach := above-1, above, 1.0
	switch {
	case last == 0:
		weights[0] += attempts
		return
	case above == 0:
		from, to, reach = (last+1)/2, 0, lightReach
	case above > last:
		from, to, reach = last/2, last, heavyReach
	}
	part := min(reach, math.Log(load/groups[from].Load)/math.Log(groups[to].Load/groups[from].Load))
	weights[from] += attempts * (1 - part)
	weights[to] += attempts * part
}

// modelError is the estimated truth less the answer, in the unit of a KPI.
type modelError struct {
	name           KPI
	size, standard float64
}

// modelErrors are those of the KPIs that the groups compare.
func (a *answer) modelErrors(groups []model.LoadGroup) []modelError {
	if len(groups) == 0 || len(a.figures) == 0 {
		return nil
	}
	weights := a.weights(groups)
	var errors []modelError
	for _, name := range judgedKPIs {
		e, compared := modelError{name: name}, false
		for g, group := range groups {
			c, has := group.KPIs[string(name)]
			if !has {
				continue
			}
			scale := weights[g] * a.usualTolerance(name) / tolerance.Of(name, (c.Observed+c.Predicted)/2, a.asked.Within.Answer)
			e.size += scale * (c.Observed - c.Predicted)
			e.standard = math.Hypot(e.standard, scale*c.StandardError)
			compared = true
		}
		if compared {
			errors = append(errors, e)
		}
	}
	return errors
}

// byLoad judges the answer by its estimated errors.
func (a *answer) byLoad(groups []model.LoadGroup) Verdict {
	errors := a.modelErrors(groups)
	ignored := func(e modelError) bool { return !slices.Contains(a.matters, e.name) }
	asked := slices.DeleteFunc(slices.Clone(errors), ignored)
	if len(asked) > 0 {
		errors = asked
	}
	if len(errors) == 0 {
		return Verdict{model.Unknown, "The log records no wait, loss or response time on which to test this answer."}
	}
	nearest := groups[floats.MaxIdx(a.weights(groups))]
	verdicts := make([]Verdict, len(errors))
	for k, e := range errors {
		trust, remark := trustOfError(math.Abs(e.size)/a.tolerance(e.name), e.standard/a.tolerance(e.name))
		// Unless the question is about the tail, only an evident error in it counts, and for less.
		if e.name == PSlow && !slices.Contains(a.matters, PSlow) {
			if trust != model.Poor {
				continue
			}
			trust, remark = model.Fair, "Allow for that in the slowest responses."
		}
		verdicts[k] = Verdict{trust, strings.TrimSpace(a.comparisonInWords(nearest, e.name) + remark)}
	}
	return worst(verdicts...)
}

// trustOfError judges an estimated error and its standard error, both in tolerances.
func trustOfError(size, standard float64) (trust model.Trust, remark string) {
	switch {
	case size > 1 && size > evidentError*standard:
		return model.Poor, "The model misses something at this load, so do not plan on this answer alone."
	case size > bluntTest || standard > bluntTest:
		return model.Unknown, "The log has too little near this load to test the answer; log a longer time at such loads."
	case size+standard > 1:
		return model.Fair, "That leaves room for an error that matters, so keep a margin."
	}
	return model.Good, ""
}

func (a *answer) comparisonInWords(group model.LoadGroup, name KPI) string {
	c, has := group.KPIs[string(name)]
	if !has {
		return ""
	}
	return fmt.Sprintf("In the log's intervals nearest to this load, the model gave %s, and the log shows %s. ",
		a.inWords(name, c.Predicted), formatKPI(name, c.Observed))
}

// judgedKPIs are those by which an answer is judged, the most telling first.
var judgedKPIs = []KPI{
	ServiceLevel, MeanWait, MeanSpeedOfAnswer, MeanResponse, PAbandon, PBlock, PBalk, PTimeout, PFail, PSlow,
}

func isDuration(name KPI) bool {
	return name == MeanWait || name == MeanSpeedOfAnswer || name == MeanResponse
}

func formatKPI(name KPI, value float64) string {
	if isDuration(name) {
		return units.Duration(value)
	}
	return units.Percent(value)
}

// inWords is such as "a mean wait of 12 s".
func (a *answer) inWords(name KPI, value float64) string {
	forms := map[KPI]string{
		ServiceLevel: "a service level of %s", MeanWait: "a mean wait of %s", MeanResponse: "a mean response time of %s",
		MeanSpeedOfAnswer: "a mean speed of answer of %s", PAbandon: "%s giving up", PBlock: "%s turned away",
		PBalk: "%s leaving at once", PTimeout: "%s timing out", PFail: "%s failing",
		PSlow: "%s taking over " + units.Duration(a.evidence.SlowAfter),
	}
	return fmt.Sprintf(forms[name], formatKPI(name, value))
}
