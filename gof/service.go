package gof

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/gof/internal/timeseries"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// serviceSample is service times in order of arrival, and their rows.
type serviceSample struct {
	times []float64
	rows  []int
}

// serviceAt is the service time of a row, if it was served to the end.
func (c *checker) serviceAt(row int) (float64, bool) {
	if c.log.Service == nil || c.log.Outcome != nil && c.log.Outcome[row] != trace.Served {
		return 0, false
	}
	return c.log.Service[row], c.log.Service[row] >= 0
}

// checkService gives the three verdicts on service.
func (c *checker) checkService(gaps gapSample) {
	assumptions := []string{StationaryService, IndependentService, ServiceIndependentOfArrivals}
	var sample serviceSample
	for _, b := range c.blocks() {
		for row := b.lo; row < b.hi; row++ {
			if service, ok := c.serviceAt(row); ok && c.grid.counts.Weight[c.grid.bin(c.log.Arrival[row])] > 0 {
				sample.times, sample.rows = append(sample.times, service), append(sample.rows, row)
			}
		}
	}
	if lack := c.serviceLack(sample); lack != "" {
		c.withhold(lack, assumptions...)
		return
	}
	sorted := slices.Sorted(slices.Values(sample.times))
	// A line left open for hours must not decide a test on means.
	ceiling := sorted[len(sorted)-1-max(1, len(sorted)/200)]
	tick := c.log.DurationResolution
	if spread := ceiling - sorted[len(sorted)/200]; spread <= max(1.001*tick, 1e-9*ceiling) {
		c.constantService(sorted[len(sorted)/2], assumptions)
		return
	}

	if fitted, varies := c.checkStationaryService(ceiling); varies {
		for i, row := range sample.rows {
			// Dividing would order tied values by their time, so they are first spread.
			sample.times[i] = (sample.times[i] + tick*(c.rng.Float64()-0.5)) / fitted(c.grid.bin(c.log.Arrival[row]))
		}
	}
	// The end of one service is the start of the next, and both are rounded: an
	// error of variance tick²/12 is shared. Ranks can feel it more.
	for i, service := range sorted {
		sorted[i] = min(service, sorted[len(sorted)*9/10])
	}
	rounding := min(0.5, tick*tick/12/max(stat.Variance(sorted, nil), tick*tick/6, math.SmallestNonzeroFloat64))
	var all []evidence
	c.ServiceCorrelation, all = serial(sample.times, []float64{-1.5 * rounding}, "service times")
	c.judge(IndependentService, all...)
	c.checkServiceAgainstLoad(sample, gaps, rounding)
}

// serviceLack says what the log lacks for tests on service; "" if nothing.
func (c *checker) serviceLack(sample serviceSample) string {
	switch {
	case c.log.Service == nil && c.log.Response != nil:
		return "The log gives only response times, which include waiting; log the wait or the service time as well."
	case c.log.Service == nil:
		return "The log has no service times; add a column with the service time, or its start and end."
	case len(sample.times) < fewestVisits:
		return fmt.Sprintf("The log has %s; about %d are needed to tell.", counted(len(sample.times), "service time"), fewestVisits)
	}
	return ""
}

// constantService gives the verdicts when service times differ by a tick at most.
func (c *checker) constantService(typical float64, assumptions []string) {
	if tick := c.log.DurationResolution; typical < 2*tick || typical == 0 {
		c.withhold("Service times are too short for the log's clock to measure; log them in a finer unit.", assumptions...)
		return
	}
	for _, assumption := range assumptions {
		c.record(Finding{Assumption: assumption, Verdict: Pass, Severity: NotDetected,
			Sentence: fmt.Sprintf("Service always takes %s, so it neither drifts nor depends on anything.", units.Duration(typical))})
	}
}

// checkStationaryService gives the verdict. If the mean varies, it also gives
// that of each bin, relative to the overall mean.
func (c *checker) checkStationaryService(ceiling float64) (fitted func(bin int) float64, varies bool) {
	const fewestBins = 20
	capped := timeseries.New(c.grid.counts.Len())
	actual := timeseries.Series{Total: make([]float64, capped.Len()), Weight: capped.Weight}
	served := 0
	for row := range c.grid.rows(c.log) {
		if service, ok := c.serviceAt(row); ok {
			bin := c.grid.bin(c.log.Arrival[row])
			capped.Total[bin] += min(service, ceiling)
			actual.Total[bin] += service
			capped.Weight[bin]++
			served++
		}
	}
	if capped.Filled() < fewestBins {
		c.withhold(fmt.Sprintf("The visits arrive at too few different times; about %d are needed to tell.", fewestBins), StationaryService)
		return nil, false
	}
	l := c.studyLevel("The mean service time", units.Duration, served, capped)
	c.judge(StationaryService, l.evidence...)
	if c.Verdicts[StationaryService] == Pass {
		return nil, false
	}
	if edges := l.rest.Segments(l.rest.Noise(), mostListed); len(edges) > 2 {
		for i, hi := range edges[1:] {
			start, end := c.grid.between(edges[i], hi)
			c.ServicePeriods = append(c.ServicePeriods, ServicePeriod{start, end, actual.Slice(edges[i], hi).Level()})
		}
	}
	mean := c.fit(l, Fail)
	return func(bin int) float64 { return max(mean.Weight[bin]/max(capped.Weight[bin], 1), 1e-3) }, true
}
