package trace

import (
	"math"
	"slices"
	"testing"
)

func TestCoarseningWeightsEachMeasureByWhatItIsOver(t *testing.T) {
	v := &Intervals{Start: []float64{0, 10, 20, 40}, End: []float64{10, 20, 30, 50}, Columns: []Column{
		{Measure: Offered, Values: []float64{4, 8, 2, 1}},
		{Measure: Answered, Values: []float64{1, 3, 0, 1}},
		{Measure: SpeedOfAnswer, Values: []float64{20, 40, math.NaN(), 5}},
		{Measure: OnDuty, Values: []float64{1, 2, 6, 7}},
	}}
	coarse := v.Coarsened(60)
	for measure, want := range map[Measure][]float64{Offered: {14, 1}, SpeedOfAnswer: {35, 5}, OnDuty: {3, 7}} {
		if got := coarse.Values(measure); !slices.Equal(got, want) {
			t.Errorf("%s is %v, want %v", measure, got, want)
		}
	}
	if !slices.Equal(coarse.End, []float64{30, 50}) || coarse.Total(SpeedOfAnswer) != v.Total(SpeedOfAnswer) {
		t.Errorf("the rows end at %v, and must not bridge the gap", coarse.End)
	}
}
