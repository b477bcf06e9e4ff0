package analysis

import (
	"math"
	"slices"
	"sort"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/gof"
)

// Shape sets a sample of durations beside the distributions fitted to it.
type Shape struct {
	// Events and Censored count the durations that ended and those cut short.
	Events   int `json:"events"`
	Censored int `json:"censored,omitempty"`
	// Survival is the Kaplan-Meier share that outlasts each of Times, and Low
	// and High are its 95% band.
	Times    []float64 `json:"times"`
	Survival []float64 `json:"survival"`
	Low      []float64 `json:"low"`
	High     []float64 `json:"high"`
	// Quantiles are the best fit's, at the middle of each step of Survival.
	Quantiles []float64 `json:"quantiles"`
	// Histogram is the share of durations between successive Edges. It leaves
	// out the far tail, and is absent when censoring would distort it.
	Edges     []float64 `json:"edges,omitempty"`
	Histogram []float64 `json:"histogram,omitempty"`
	// Hazard takes the histogram's place in a censored sample.
	Hazard []estimate.HazardSpan `json:"hazard,omitempty"`
	// Fits are the best fit, then the exponential if that is another.
	Fits []Curves `json:"fits"`
	// Goodness tests the best fit.
	Goodness *gof.GoodnessOfFit `json:"goodness,omitempty"`
}

// Curves are what a fit expects of the lists with the same names in a Shape.
type Curves struct {
	Name      string    `json:"name"`
	Survival  []float64 `json:"survival"`
	Histogram []float64 `json:"histogram,omitempty"`
	Hazard    []float64 `json:"hazard,omitempty"`
}

// mostCensored is the share of censored durations that a histogram can ignore.
const mostCensored = 0.02

func shape(sample estimate.Sample, ranking *estimate.Ranking, seed uint64) *Shape {
	curve := estimate.KaplanMeier(sample)
	if curve.Events == 0 || ranking == nil || ranking.Best.Distribution.IsZero() {
		return nil
	}
	s := &Shape{Events: int(math.Round(curve.Events)), Censored: int(math.Round(curve.Censored))}
	censored := curve.Censored > mostCensored*(curve.Events+curve.Censored)
	if censored {
		// The last span runs on to the longest duration, and so mixes too much.
		for _, h := range curve.Hazard[:max(0, len(curve.Hazard)-1)] {
			if h.To > h.From {
				s.Hazard = append(s.Hazard, estimate.HazardSpan{
					From: brief(h.From), To: brief(h.To), Rate: brief(h.Rate), Low: brief(h.Low), High: brief(h.High)})
			}
		}
	} else {
		s.Edges = histogramEdges(curve, sample.Resolution)
		s.Histogram = histogram(sample, s.Edges)
	}
	for _, i := range spread(curve, censored) {
		p, before := curve.Points[i], 1.0
		if i > 0 {
			before = curve.Points[i-1].Survival
		}
		s.Times, s.Survival = append(s.Times, brief(p.Time)), append(s.Survival, brief(p.Survival))
		s.Low, s.High = append(s.Low, brief(p.Low)), append(s.High, brief(p.High))
		s.Quantiles = append(s.Quantiles, brief(ranking.Best.Distribution.Quantile(1-(before+p.Survival)/2)))
	}
	s.Fits = []Curves{s.expected(ranking.Best, sample.Resolution)}
	exponential := slices.IndexFunc(ranking.Candidates, func(f estimate.Fit) bool {
		_, is := f.Distribution.Distribution.(dist.Exponential)
		return is
	})
	if exponential > 0 {
		s.Fits = append(s.Fits, s.expected(ranking.Candidates[exponential], sample.Resolution))
	}
	if goodness, err := gof.Goodness(sample, ranking.Best, gof.Options{Seed: seed}); err == nil {
		s.Goodness = &goodness
	}
	return s
}

// spread picks the indexes of a few dozen points of a curve, evenly over its
// height on both a linear and a logarithmic scale.
func spread(curve estimate.Survival, censored bool) []int {
	const most = 70
	points := curve.Points
	if censored {
		points = points[:max(1, sort.Search(len(points), func(i int) bool { return points[i].Time > curve.Horizon }))]
	}
	floor := max(points[len(points)-1].Survival, 0.5/(curve.Events+curve.Censored))
	var picked []int
	last := -1.0
	for i, p := range points {
		height := max(p.Survival, floor)
		progress := ((1-height)/(1-floor) + math.Log(height)/math.Log(floor)) / 2
		if len(points) <= most || i == len(points)-1 || progress >= last+1.0/most {
			picked, last = append(picked, i), progress
		}
	}
	return picked
}

// histogramEdges are a round distance apart, and a whole number of ticks.
func histogramEdges(curve estimate.Survival, resolution float64) []float64 {
	outlasted := func(share float64) float64 {
		points := curve.Points
		return points[min(len(points)-1, sort.Search(len(points), func(i int) bool { return points[i].Survival <= share }))].Time
	}
	low, high := outlasted(0.995), outlasted(0.02)
	if low < high/3 {
		low = 0
	}
	bins := min(60, max(8, 2*math.Sqrt(curve.Events)))
	width := roundStep(max((high-low)/bins, high/1000, 1e-9))
	if resolution > 0 {
		width = resolution * max(1, math.Round(width/resolution))
	}
	var edges []float64
	for k := max(0, math.Floor(low/width)-1); k <= math.Floor(high/width)+2; k++ {
		edges = append(edges, k*width)
	}
	return edges
}

func histogram(sample estimate.Sample, edges []float64) []float64 {
	shares, total := make([]float64, len(edges)-1), 0.0
	for i, value := range sample.Values {
		weight := 1.0
		if sample.Weights != nil {
			weight = sample.Weights[i]
		}
		total += weight
		// Half a tick keeps a rounded value from falling just short of its edge.
		bin := math.Floor((value + sample.Resolution/2 - edges[0]) / (edges[1] - edges[0]))
		if bin >= 0 && bin < float64(len(shares)) && (sample.Censored == nil || !sample.Censored[i]) {
			shares[int(bin)] += weight
		}
	}
	for i := range shares {
		shares[i] = brief(shares[i] / total)
	}
	return shares
}

// expected allows for rounding, so that a fit is compared with what the log would record of it.
func (s *Shape) expected(fit estimate.Fit, resolution float64) Curves {
	shift := resolution / 2
	switch fit.Rounding {
	case estimate.RoundDown:
		shift = resolution
	case estimate.RoundUp:
		shift = 0
	}
	d := fit.Distribution
	recordedAbove := func(value float64) float64 {
		if value+shift <= 0 {
			return 1
		}
		return d.Survival(value + shift)
	}
	c := Curves{Name: fit.Name}
	for _, t := range s.Times {
		c.Survival = append(c.Survival, brief(recordedAbove(t)))
	}
	for k := range s.Histogram {
		c.Histogram = append(c.Histogram, brief(recordedAbove(s.Edges[k]-resolution)-recordedAbove(s.Edges[k+1]-resolution)))
	}
	for _, h := range s.Hazard {
		c.Hazard = append(c.Hazard, brief(math.Log(d.Survival(h.From)/d.Survival(h.To))/(h.To-h.From)))
	}
	return c
}
