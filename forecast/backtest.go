package forecast

import (
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Method names a way to forecast.
type Method string

// The methods. FourWeeks is only ever a yardstick.
const (
	// Regression follows the level, the trend and the calendar.
	Regression Method = "regression"
	// LikeDays is the mean of the last four like weekdays, without outages, spikes and events.
	LikeDays Method = "like_days"
	// FourWeeks is the plain mean of the last four like weekdays.
	FourWeeks Method = "four_weeks"
)

var methods = []Method{Regression, LikeDays, FourWeeks}

// BackTest is how each method did when the history was cut short at earlier days.
type BackTest struct {
	// Forecasts is the number of cuts, and Days the number of days that they were scored on.
	Forecasts int     `json:"forecasts"`
	Days      int     `json:"days"`
	Scores    []Score `json:"scores"`
	// Chance is the error that Poisson counts would leave to a perfect forecast.
	Chance float64 `json:"chance"`
}

// Score is a method's error: the sum of |forecast − count| over the sum of the
// counts, in the forecast's intervals, with outages and holidays left in.
type Score struct {
	Method Method `json:"method"`
	// Error is over all of the next 14 days, and NextDay over the first.
	Error   float64 `json:"error"`
	NextDay float64 `json:"next_day"`
}

// Of is the score of a method.
func (b *BackTest) Of(method Method) Score {
	for _, score := range b.Scores {
		if score.Method == method {
			return score
		}
	}
	return Score{Method: method}
}

const (
	// testedAhead is the number of days that a back-test forecasts.
	testedAhead = 14
	// cutSpacing is the days between cuts, which thus fall on every weekday. A short history has one less.
	cutSpacing = 3
	// There are as many cuts as cutBudget pays for, in days of half hours.
	fewestCuts, mostCuts = 5, 20
	cutBudget            = 6000
)

// trial is one day as each method forecast it from one cut.
type trial struct {
	// day is its index in the grid, and ahead is 1 for the day after the cut.
	day, ahead int
	outlooks   map[Method]outlook
}

// backTest refits every method at each cut, on nothing but the days before it.
func backTest(g grid) (trials []trial, cuts int) {
	const halfHours = 48
	cost := len(g.days) * (1 + g.slots()/halfHours/2)
	wanted := min(mostCuts, max(fewestCuts, cutBudget/cost))
	spacing := max(2, min(cutSpacing, (len(g.days)-weekdays)/wanted))
	cuts = max(0, min(wanted, (len(g.days)-1-weekdays+spacing)/spacing))
	byCut := make([][]trial, cuts)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k := range byCut {
		group.Go(func() error {
			byCut[k] = trialsFrom(g, len(g.days)-1-k*spacing)
			return nil
		})
	}
	_ = group.Wait() // none fails
	for _, more := range byCut {
		trials = append(trials, more...)
	}
	return trials, cuts
}

func trialsFrom(g grid, known int) []trial {
	past, ahead := g.firstDays(known), min(testedAhead, len(g.days)-known)
	c := clean(past)
	regression, like, plain := byRegression(&c, ahead), byLikeDays(&c, ahead), byFourWeeks(&c, past, ahead)
	var trials []trial
	for h := 1; h <= ahead; h++ {
		if i := known - 1 + h; floats.Sum(g.days[i].counts) > 0 || floats.Sum(regression[h].counts) > 0 {
			outlooks := map[Method]outlook{Regression: regression[h], LikeDays: like[h], FourWeeks: plain[h]}
			trials = append(trials, trial{i, h, outlooks})
		}
	}
	return trials
}

// miss is the sum of a method's absolute errors on the trial's day.
func (t trial) miss(g grid, method Method) float64 {
	d, sum := g.days[t.day], 0.0
	for s, expected := range t.outlooks[method].counts {
		sum += math.Abs(expected*d.exposure[s] - d.counts[s])
	}
	return sum
}

// summarise scores the trials of days on which anything came; nil if there are none.
func summarise(g grid, trials []trial, cuts int) *BackTest {
	b := &BackTest{Forecasts: cuts, Scores: make([]Score, len(methods))}
	days := map[int]bool{}
	total, nextDays := 0.0, 0.0
	for _, t := range trials {
		came := floats.Sum(g.days[t.day].counts)
		if came == 0 {
			continue
		}
		days[t.day] = true
		total += came
		if t.ahead == 1 {
			nextDays += came
		}
		for _, count := range g.days[t.day].counts {
			b.Chance += math.Sqrt(2 * count / math.Pi)
		}
		for k, method := range methods {
			miss := t.miss(g, method)
			b.Scores[k].Error += miss
			if t.ahead == 1 {
				b.Scores[k].NextDay += miss
			}
		}
	}
	if total == 0 {
		return nil
	}
	b.Days, b.Chance = len(days), rounded(b.Chance/total, shownDigits)
	for k, sums := range b.Scores {
		overall, nextDay := sums.Error/total, ratio(sums.NextDay, nextDays)
		b.Scores[k] = Score{methods[k], rounded(overall, shownDigits), rounded(nextDay, shownDigits)}
	}
	return b
}

// daysForRegression is the least history from which a weekday can be told from the level.
const daysForRegression = 2 * weekdays

// choose takes the regression unless the history is short, or the like days'
// mean did better by two standard errors on the days that were not disrupted.
func choose(c *cleaned, trials []trial) Method {
	if len(c.days) < daysForRegression {
		return LikeDays
	}
	gains, counts := make([]float64, len(c.days)), make([]float64, len(c.days))
	for _, t := range trials {
		gains[t.day] += t.miss(c.grid, Regression) - t.miss(c.grid, LikeDays)
		counts[t.day]++
	}
	var daily []float64
	for i, n := range counts {
		if n > 0 && c.states[i] == ordinary {
			daily = append(daily, gains[i]/n)
		}
	}
	if len(daily) < weekdays {
		return Regression
	}
	mean, deviation := stat.MeanStdDev(daily, nil)
	if mean > 2*stat.StdErr(deviation, float64(len(daily))) {
		return LikeDays
	}
	return Regression
}
