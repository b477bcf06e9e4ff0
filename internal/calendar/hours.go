package calendar

import "math"

const (
	dayMinutes  = 24 * 60
	weekMinutes = 7 * dayMinutes

	// strayShare is the most traffic in closed hours, as a share of the usual.
	strayShare = 0.01
	// missedToClose is how many arrivals must be missing before hours count as
	// closed: chance leaves such a hole about once in e^20.
	missedToClose = 20
	// arrivalsToOpen in one stretch of closed hours make it a special opening.
	arrivalsToOpen = 10
)

// closedHours finds the minutes of the day and of the week in which next to
// nothing ever arrives, and lists their occurrences.
func closedHours(arrivals []float64, tick float64, clock Clock, whole Span) []Closure {
	if whole.Length() < Day || whole.Length() > longestDated || tick > Hour {
		return nil
	}
	week, days := foldWeek(arrivals, tick, clock)
	if days < 2 {
		return nil
	}
	day, total := make([]float64, dayMinutes), 0.0
	for minute, count := range week {
		day[minute%dayMinutes] += count
		total += count
	}
	usual := make([]float64, dayMinutes)
	for minute := range usual {
		usual[minute] = total / dayMinutes
	}
	// Many short silences a day are a timetable, not closing time.
	daily := quietRuns(day, usual, 45)
	if len(daily) > 3 {
		daily = quietRuns(day, usual, 180)
	}
	closures := occurrences(daily, Day, clock, whole)

	if weeks := math.Floor((whole.Length() + 3*Day) / Week); weeks >= 2 {
		usual = make([]float64, weekMinutes)
		for minute := range usual {
			usual[minute] = day[minute%dayMinutes] / float64(days) * weeks
		}
		// In a few weeks, lulls of some hours coincide by chance.
		shortest := max(180, int(960/weeks))
		closures = append(closures, occurrences(quietRuns(week, usual, shortest), Week, clock, whole)...)
	}
	kept := closures[:0]
	for _, closure := range closures {
		if lo, hi := closure.Rows(arrivals); hi-lo < arrivalsToOpen {
			kept = append(kept, closure)
		}
	}
	return kept
}

// foldWeek counts the distinct arrival times in each minute of the week, and
// the days that have any.
func foldWeek(arrivals []float64, tick float64, clock Clock) (week []float64, days int) {
	week = make([]float64, weekMinutes)
	spread := max(1, int(tick/60))
	lastDay := math.Inf(-1)
	for i, at := range arrivals {
		if i > 0 && at == arrivals[i-1] {
			continue
		}
		wall := clock.Wall(at)
		if day := math.Floor(wall / Day); day > lastDay {
			lastDay = day
			days++
		}
		minute := int(math.Floor(wall/60))%weekMinutes + weekMinutes
		for k := range spread {
			week[(minute+k)%weekMinutes] += 1 / float64(spread)
		}
	}
	return week, days
}

// quietRuns finds the stretches of a circular table of minutes whose counts stay
// under strayShare of the usual: the segments of highest sum of the shortfall.
// They are in seconds, and may run past the table's end.
func quietRuns(counts, usual []float64, shortest int) []Span {
	n := len(counts)
	busiest := 0
	for minute, count := range counts {
		if count > counts[busiest] {
			busiest = minute
		}
	}
	var runs []Span
	for start := busiest; start < busiest+n; start++ {
		if counts[start%n] > 0 {
			continue
		}
		end, best, sum, expected, missed := start, 0.0, 0.0, 0.0, 0.0
		for minute := start; minute < busiest+n && sum >= 0; minute++ {
			sum += strayShare*usual[minute%n] - counts[minute%n]
			expected += usual[minute%n]
			if sum >= best {
				end, best, missed = minute+1, sum, expected
			}
		}
		if end-start >= shortest && missed >= missedToClose {
			// Sparse arrivals stop short of the true edge, most often a quarter hour.
			reach := 4 * float64(end-start) / missed
			from, to := float64(start), float64(end)
			if edge := 15 * math.Ceil(from/15); edge-from <= reach {
				from = edge
			}
			if edge := 15 * math.Floor(to/15); to-edge <= reach {
				to = edge
			}
			runs = append(runs, Span{60 * from, 60 * to})
		}
		start = max(start, end-1)
	}
	return runs
}

// occurrences repeats wall-clock runs every period, within whole.
func occurrences(runs []Span, period float64, clock Clock, whole Span) []Closure {
	var closures []Closure
	for base := period * (math.Floor(clock.Wall(whole.Start)/period) - 2); base < clock.Wall(whole.End); base += period {
		for _, run := range runs {
			span := Span{max(clock.instant(base+run.Start), whole.Start), min(clock.instant(base+run.End), whole.End)}
			if span.Length() > 0 {
				closures = append(closures, Closure{span, ClosedHours})
			}
		}
	}
	return closures
}

// nameHabits gives the reason ClosedHours to the gaps that fall at times when
// the log is mostly closed. A few nights' opening hides those from closedHours.
func (c Calendar) nameHabits(whole Span) {
	const step, daySteps, weekSteps = 300, dayMinutes / 5, weekMinutes / 5
	eachStep := func(closure Closure, visit func(ofWeek int)) {
		for at := closure.Start + step/2; at < closure.End; at += step {
			visit((int(math.Floor(c.Wall(at)/step))%weekSteps + weekSteps) % weekSteps)
		}
	}
	if whole.Length() < 2*Day || whole.Length() > longestDated {
		return
	}
	var day [daySteps]float64
	var week [weekSteps]float64
	length := whole.Length()
	for _, closure := range c.Closed {
		if closure.Length() > Week {
			length -= closure.Length()
			continue
		}
		eachStep(closure, func(i int) { day[i%daySteps]++; week[i]++ })
	}
	for k, closure := range c.Closed {
		if closure.Reason != Gap || closure.Length() > Week {
			continue
		}
		usuallyOpen := 0.0
		eachStep(closure, func(i int) {
			if day[i%daySteps] < max(2, 0.7*length/Day) && week[i] < max(2, 0.7*length/Week) {
				usuallyOpen += step
			}
		})
		if usuallyOpen < min(0.75*Hour, closure.Length()/4) {
			c.Closed[k].Reason = ClosedHours
		}
	}
}
