package evidence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/model"
)

// Folding lays the log's time over one period of a profile.
type Folding struct {
	Step, Period float64
}

// ShortPeriod is the least round period that holds a whole log, up to a day.
func ShortPeriod(span float64) float64 {
	if span > 6*3600 {
		return calendar.Day
	}
	return roundStep(span)
}

// ProfileStep cuts a period shorter than a day into up to 60 steps of whole ticks.
func ProfileStep(period, tick float64) float64 {
	for steps := 60.0; steps > 1; steps-- {
		if tick == 0 || period/steps >= tick && math.Abs(math.Remainder(period/steps, tick)) < tick/1000 {
			return period / steps
		}
	}
	return period
}

func (f Folding) cells() int { return int(math.Round(f.Period / f.Step)) }

// folded is the log by cell of the profile.
type folded struct {
	// open is the time in slots with some open time; closed that in the others.
	open, closed, amount []float64
}

// fold sums amount, which is by slot of grid, into cells.
func (l Log) fold(f Folding, grid Grid, amount []float64) folded {
	n := f.cells()
	out := folded{make([]float64, n), make([]float64, n), make([]float64, n)}
	for slot := range grid.Slots {
		cell := l.cell(grid, slot, n)
		from, to := max(grid.At(slot), l.Arrival[0]), min(grid.At(slot+1), l.Arrival[l.Len()-1]+l.Tick)
		if l.OpenBetween(from, to) > 0 {
			out.open[cell] += max(0, to-from)
			out.amount[cell] += amount[slot]
		} else {
			out.closed[cell] += max(0, to-from)
		}
	}
	return out
}

// regular reports whether the cells that are ever open are usually so.
func (f folded) regular() bool {
	closed := 0.0
	for k, open := range f.open {
		if open > 0 {
			closed += f.closed[k]
		}
	}
	return closed <= floats.Sum(f.open)
}

// typical closes the cells that regular hours usually close, so that one
// special opening does not make them busy every week. Holidays count for nothing.
func (f folded) typical() folded {
	if f.regular() {
		for k, open := range f.open {
			if open < f.closed[k] {
				f.open[k], f.closed[k], f.amount[k] = 0, f.closed[k]+open, 0
			}
		}
	}
	return f
}

// KeepsHours reports whether the system closes at regular times. A log of a few
// separate sessions does not.
func (l Log) KeepsHours() bool {
	if !slices.ContainsFunc(l.Closed, func(c calendar.Closure) bool { return c.Reason == calendar.ClosedHours }) {
		return false
	}
	grid := NewGrid(l.Arrival[0], l.Arrival[l.Len()-1], 1800)
	return l.fold(Folding{Step: grid.Step, Period: calendar.Week}, grid, make([]float64, grid.Slots)).regular()
}

func (l Log) foldArrivals(f Folding, retrial *model.Retrial) folded {
	grid := NewGrid(l.Arrival[0], l.Arrival[l.Len()-1], f.Step)
	counts := make([]float64, grid.Slots)
	for _, at := range l.Arrival {
		counts[grid.Slot(at)]++
	}
	if retrial != nil {
		delay := retrial.Delay.Quantile(0.5)
		for row := range l.Len() {
			if l.OutcomeAt(row).Failed() {
				if slot := grid.Slot(l.departure(row) + delay); counts[slot] > 0 {
					counts[slot] -= retrial.Probability
				}
			}
		}
	}
	return l.fold(f, grid, counts).typical()
}

// WeekdaysDiffer reports whether some day of the week is clearly, and by a tenth
// or more, busier or quieter than the average day.
func (l Log) WeekdaysDiffer() bool {
	days := l.foldArrivals(Folding{Step: calendar.Day / 24, Period: calendar.Week}, nil)
	exposure := days.open
	var counts, times [24]float64
	for k, seconds := range exposure {
		if exposure[k] == 0 {
			exposure[k], seconds = days.closed[k], days.closed[k]
		}
		counts[k%24] += days.amount[k]
		times[k%24] += seconds
	}
	for day := range 7 {
		seen, expected := 0.0, 0.0
		for hour, seconds := range times {
			if k := day*24 + hour; seconds > 0 {
				seen += days.amount[k]
				expected += counts[hour] * exposure[k] / seconds
			}
		}
		if math.Abs(seen-expected) > max(expected/10, Significant*math.Sqrt(expected)) {
			return true
		}
	}
	return false
}

// ArrivalProfile is the rate of first attempts by cell, zero where closed. A
// weekly one is a daily shape times a level for each day, times what remains of
// each cell's own difference after smoothing. Cells that the log never covers
// get the rate of their time of day, else the mean rate, or zero if unseenClosed.
func (l Log) ArrivalProfile(f Folding, retrial *model.Retrial, unseenClosed bool) *model.Profile {
	cells := l.foldArrivals(f, retrial)
	counts, exposure := cells.amount, cells.open
	for k, count := range counts {
		counts[k] = max(0, count)
	}
	perDay := len(counts)
	if f.Period == calendar.Week {
		perDay /= 7
	}
	levels := make([]float64, len(counts)/perDay)
	floats.AddConst(1, levels)
	var shape []float64
	for range min(len(levels), 4) {
		sums, expected := make([]float64, perDay), make([]float64, perDay)
		for k, count := range counts {
			sums[k%perDay] += count
			expected[k%perDay] += exposure[k] * levels[k/perDay]
		}
		shape = smoothRatio(sums, expected)
		for day := range levels {
			lo, hi := day*perDay, (day+1)*perDay
			if due := floats.Dot(shape, exposure[lo:hi]); due > 0 {
				levels[day] = floats.Sum(counts[lo:hi]) / due
			}
		}
	}
	rates, expected := make([]float64, len(counts)), make([]float64, len(counts))
	for k := range rates {
		rates[k] = shape[k%perDay] * levels[k/perDay]
		expected[k] = rates[k] * exposure[k]
	}
	if len(levels) > 1 {
		for k, factor := range smoothRatio(counts, expected) {
			if exposure[k] > 0 {
				rates[k] *= factor
			}
		}
	}
	mean := floats.Sum(counts) / max(floats.Sum(exposure), 1e-9)
	for k := range rates {
		switch {
		case exposure[k] > 0:
		case cells.closed[k] > 0:
			rates[k] = 0
		case rates[k] == 0 && !unseenClosed:
			rates[k] = mean
		}
	}
	return &model.Profile{Step: f.Step, Values: rates}
}

// smoothRatio estimates counts/expected around a circle with a Gaussian kernel,
// whose width minimises Mallows's Cp. It keeps the total, and gives 0 where
// nothing is expected.
func smoothRatio(counts, expected []float64) []float64 {
	pilot, _ := kernelRatio(counts, expected, 1)
	var best []float64
	least := math.Inf(1)
	for _, width := range []float64{0.1, 0.5, 0.75, 1, 1.5, 2, 4, 8, 16} {
		ratios, freedom := kernelRatio(counts, expected, width)
		risk := 2 * freedom
		for k, ratio := range ratios {
			miss := counts[k] - ratio*expected[k]
			risk += miss * miss / max(pilot[k]*expected[k], 0.5)
		}
		if risk < least {
			best, least = ratios, risk
		}
	}
	if total := floats.Dot(best, expected); total > 0 {
		floats.Scale(floats.Sum(counts)/total, best)
	}
	return best
}

func kernelRatio(counts, expected []float64, width float64) (ratios []float64, freedom float64) {
	n := len(counts)
	weights := make([]float64, min(int(3*width), (n-1)/2)+1)
	for d := range weights {
		weights[d] = math.Exp(-float64(d*d) / (2 * width * width))
	}
	ratios = make([]float64, n)
	for k := range ratios {
		if expected[k] == 0 {
			continue
		}
		top, bottom := 0.0, 0.0
		for d := 1 - len(weights); d < len(weights); d++ {
			top += weights[max(d, -d)] * counts[(k+d+n)%n]
			bottom += weights[max(d, -d)] * expected[(k+d+n)%n]
		}
		ratios[k] = top / bottom
		freedom += expected[k] / bottom
	}
	return ratios, freedom
}

// StaffingProfile is the mean number rostered in the open time of each cell; 0
// in cells always closed, and typical in those that the log never covers.
func (l Log) StaffingProfile(f Folding, typical float64) *model.Profile {
	// Demand with nobody ever on duty would wait for ever, and in the log it did not.
	return l.rosterProfile(f, typical, 1)
}

// GroupProfile is StaffingProfile for one group, which may be off while others work.
func (l Log) GroupProfile(f Folding, typical float64) *model.Profile {
	return l.rosterProfile(f, typical, 0)
}

func (l Log) rosterProfile(f Folding, typical, fewest float64) *model.Profile {
	grid := NewGrid(l.Arrival[0], l.Arrival[l.Len()-1], f.Step)
	n := f.cells()
	worked, values, open := make([]float64, n), make([]float64, n), make([]float64, grid.Slots)
	for _, shift := range l.Roster {
		from, to := l.Seconds(shift.Start), l.Seconds(shift.End)
		grid.split(from, to, func(slot int, _ float64) {
			worked[l.cell(grid, slot, n)] += shift.Servers * l.OpenBetween(max(from, grid.At(slot)), min(to, grid.At(slot+1)))
		})
	}
	for slot := range open {
		open[slot] = l.OpenBetween(grid.At(slot), grid.At(slot+1))
	}
	cells := l.fold(f, grid, open).typical()
	for k, seconds := range cells.amount {
		if seconds > 0 {
			values[k] = max(fewest, math.Round(100*worked[k]/seconds)/100)
		} else if cells.closed[k] == 0 {
			values[k] = typical
		}
	}
	return &model.Profile{Step: f.Step, Values: values}
}

// RecentLevel is the arrival rate of the last whole weeks, about a quarter of the
// log, over that of the whole log. It is 1 under 4 weeks, or within chance.
func (l Log) RecentLevel() float64 {
	end := l.Arrival[l.Len()-1] + l.Tick
	from := end - math.Floor(l.Span()/calendar.Week/4+0.1)*calendar.Week
	due := float64(l.Len()) * l.OpenBetween(from, end) / l.OpenTime()
	seen := float64(l.Between(from, end).Len())
	if math.Abs(seen-due) <= Significant*math.Sqrt(due) || due == 0 {
		return 1
	}
	return seen / due
}

// Expected is the arrivals that a profile gives a short span of the log.
func (l Log) Expected(profile *model.Profile, from, to float64) float64 {
	return profile.At(l.Wall((from+to)/2)) * (to - from)
}
