package sim

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestDrawnRatesHaveTheirSpreadAndCorrelation(t *testing.T) {
	var x Experiment
	for _, hour := range []float64{8, 9, 20, 32} {
		x.Schedule = append(x.Schedule, Interval{Error: RateError{Below: 0.2, Above: 0.2, DayShare: 0.6, At: 3600 * hour}})
	}
	logs, mean := make([][]float64, len(x.Schedule)), 0.0
	for _, draw := range x.drawRates(mostRateDraws) {
		mean += draw[0] / mostRateDraws
		for i, factor := range draw {
			logs[i] = append(logs[i], math.Log(factor))
		}
	}
	if spread := stat.PopStdDev(logs[0], nil); math.Abs(mean-1) > 1e-9 || math.Abs(spread-0.2) > 1e-9 {
		t.Errorf("the factors have mean %v and spread %v", mean, spread)
	}
	for i, want := range map[int]float64{1: 0.6 + 0.4/math.E, 2: 0.6, 3: 0.6 * planShare} {
		if got := stat.Correlation(logs[0], logs[i], nil); math.Abs(got-want) > 0.1 {
			t.Errorf("interval %d has correlation %.2f with the first, want %.2f", i, got, want)
		}
	}
}
