package analysis

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/trace"
)

// officeHours has 60 arrivals an hour from 9:00 to 17:00 on weekdays, and 180 on
// Tuesdays from 10:00 to 11:00. It starts on a Wednesday and crosses a change of summer time.
func officeHours(t *testing.T) *trace.Trace {
	zone, err := time.LoadLocation("Europe/Paris")
	if err != nil {
		t.Skip(err)
	}
	tr := &trace.Trace{Origin: time.Date(2026, time.March, 18, 0, 0, 0, 0, zone)}
	for day := range 28 {
		for hour := 9; hour < 17; hour++ {
			start, n := time.Date(2026, time.March, 18+day, hour, 0, 0, 0, zone), 60
			switch weekday := start.Weekday(); {
			case weekday == time.Saturday || weekday == time.Sunday:
				n = 0
			case weekday == time.Tuesday && hour == 10:
				n = 180
			}
			for i := range n {
				tr.Arrival = append(tr.Arrival, tr.Seconds(start)+3600*(float64(i)+0.5)/float64(n))
			}
		}
	}
	return tr
}

func TestDemandFollowsTheWallClockAndLeavesOutClosedHours(t *testing.T) {
	tr := officeHours(t)
	d := demand(tr, gof.Assessment{})
	for day, hours := range d.Week {
		for hour, rate := range hours {
			want := 60.0
			if day == 1 && hour == 10 {
				want = 180
			}
			if open := day < 5 && hour >= 9 && hour < 17; open != (rate != nil) {
				t.Errorf("day %d, hour %d: open is %t, but the rate is %v", day, hour, open, rate)
			} else if open && math.Abs(*rate*3600-want) > 1 {
				t.Errorf("day %d, hour %d: %g an hour, want %g", day, hour, *rate*3600, want)
			}
		}
	}
	if got := *d.Day.Values[int(10*3600/d.Day.Step)] * 3600; math.Abs(got-84) > 1 {
		t.Errorf("the mean day has %g an hour at 10:00, want (4×60 + 180)/5 = 84", got)
	}
	total := 0.0
	for _, rate := range d.Timeline.Values {
		total += *rate * d.Timeline.Step
	}
	if math.Abs(total-float64(tr.Len())) > 1 {
		t.Errorf("the timeline holds %g of %d arrivals", total, tr.Len())
	}
}

func TestDemandStaysSmallWhateverTheSpan(t *testing.T) {
	for _, span := range []float64{1e-6, 1, 1e5, 1e9, 1e12} {
		tr := &trace.Trace{Origin: time.Unix(0, 0).UTC(), Arrival: floats.Span(make([]float64, 5000), 0, span)}
		data, err := json.Marshal(demand(tr, gof.Assessment{}))
		if err != nil || len(data) > 6000 {
			t.Errorf("span %g: %d bytes, error %v", span, len(data), err)
		}
	}
}

func TestShapeOfTheTrueModelMatchesItsRoundedSample(t *testing.T) {
	truth := dist.Gamma{Shape: 2, Rate: 0.5}
	for rounding, round := range map[estimate.Rounding]func(float64) float64{
		estimate.RoundNearest: math.Round, estimate.RoundDown: math.Floor, estimate.RoundUp: math.Ceil,
	} {
		r := rand.New(rand.NewPCG(1, 2))
		sample := estimate.Sample{Resolution: 1}
		for range 40_000 {
			sample.Values = append(sample.Values, round(truth.Rand(r)))
		}
		s := shape(sample, &estimate.Ranking{Best: estimate.Fit{Distribution: dist.Spec{Distribution: truth}, Rounding: rounding}}, 1)
		if sum := floats.Sum(s.Histogram); sum < 0.98 || sum > 1 {
			t.Errorf("%s: the histogram holds %g of the sample", rounding, sum)
		}
		if !floats.EqualFunc(slices.Concat(s.Histogram, s.Survival), slices.Concat(s.Fits[0].Histogram, s.Fits[0].Survival),
			func(a, b float64) bool { return math.Abs(a-b) < 0.008 }) {
			t.Errorf("%s: observed %v, expected %v", rounding, s.Histogram, s.Fits[0].Histogram)
		}
	}
}

func TestCensoredShapeHasAHazardInPlaceOfAHistogram(t *testing.T) {
	truth, r := dist.Exponential{Rate: 0.01}, rand.New(rand.NewPCG(3, 4))
	var sample estimate.Sample
	for range 30_000 {
		patience, offered := truth.Rand(r), 50*r.ExpFloat64()
		sample.Values, sample.Censored = append(sample.Values, min(patience, offered)), append(sample.Censored, offered < patience)
	}
	s := shape(sample, &estimate.Ranking{Best: estimate.Fit{Distribution: dist.Spec{Distribution: truth}}}, 1)
	if s.Histogram != nil || len(s.Hazard) < 10 || len(s.Times) > 75 {
		t.Fatalf("%d bins, %d hazard spans, %d points", len(s.Histogram), len(s.Hazard), len(s.Times))
	}
	for i, h := range s.Hazard {
		if math.Abs(h.Rate-0.01) > 0.002 || math.Abs(s.Fits[0].Hazard[i]-0.01) > 1e-6 {
			t.Errorf("span %d: observed %g and fitted %g, want 0.01", i, h.Rate, s.Fits[0].Hazard[i])
		}
	}
}
