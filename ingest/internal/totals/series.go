package totals

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
)

// Series is one column or metric for one source, such as a site or an instance, of one queue.
type Series struct {
	Meaning
	// Name is the heading, or the name of the metric.
	Name          string
	Queue, Source string
	// Variant tells apart the series of one name and source, such as those of each status code.
	Variant string
	// Sampled is set for metrics, whose stamps end the time that they describe.
	Sampled bool
	// MarksEnd is set when a report's stamps end their intervals.
	MarksEnd bool
	// Spelled is set when the values carried their own unit, or a per cent sign.
	Spelled bool
	Points  []Point
}

// Point is a value at a stamp, in nanoseconds. End is zero unless the file gives it.
type Point struct {
	At, End int64
	Value   float64
}

// multiples are the suffixes with which dashboards shorten numbers.
var multiples = map[string]float64{"k": 1e3, "mil": 1e6}

// Add reads a cell, and reports whether it has a form that suits the role.
func (s *Series) Add(text string, decimal byte, at, end int64) bool {
	value, ok := cell.Number([]byte(text), decimal)
	if !ok {
		value, ok = s.readWithSuffix(text, decimal)
	}
	if !ok || value < 0 {
		return false
	}
	s.Points = append(s.Points, Point{at, end, value})
	return true
}

// readWithSuffix reads forms such as 3:42, 120 ms, 85% and 1.2K req/s.
func (s *Series) readWithSuffix(text string, decimal byte) (float64, bool) {
	if s.Role.IsDuration() {
		unit := cmp.Or(s.Unit, 1)
		seconds, ok := cell.Duration([]byte(text), unit, decimal)
		if !ok && strings.HasPrefix(text, ":") {
			seconds, ok = cell.Duration([]byte("0"+text), unit, decimal) // as Avaya writes under a minute
		}
		s.Spelled = s.Spelled || ok
		return seconds / unit, ok
	}
	digits := strings.TrimRightFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	value, ok := cell.Number([]byte(digits), decimal)
	suffix := Words(text[len(digits):])
	first, rest, _ := strings.Cut(suffix, " ")
	if factor, shortened := multiples[first]; shortened {
		value, suffix = value*factor, rest
	}
	switch {
	case suffix == "":
	case suffix == "pct" && roleRules[s.Role].quantity == share:
		s.Spelled = true
	case s.Role.IsCount() && perMinute.MatchString(suffix):
		s.Per = 60
	case s.Role.IsCount() && perSecond.MatchString(suffix):
		s.Per = 1
	default:
		ok = false
	}
	return value, ok
}

// joined makes one series of the parts that several files hold, in order of time.
// Of two points with one stamp the later file's stands.
func joined(parts []*Series) (all []*Series) {
	type identity struct {
		name, queue, source, variant string
		role                         Role
		level                        float64
	}
	known := map[identity]*Series{}
	for _, part := range parts {
		id := identity{part.Name, part.Queue, part.Source, part.Variant, part.Role, part.Level}
		if whole := known[id]; whole != nil {
			whole.Points = append(whole.Points, part.Points...)
		} else if len(part.Points) > 0 {
			known[id], all = part, append(all, part)
		}
	}
	for _, s := range all {
		slices.Reverse(s.Points)
		slices.SortStableFunc(s.Points, func(a, b Point) int { return cmp.Compare(a.At, b.At) })
		s.Points = slices.CompactFunc(s.Points, func(a, b Point) bool { return a.At == b.At })
	}
	return all
}

// nearest is the index of the point within reach of a stamp, or -1.
func (s *Series) nearest(at, reach int64) int {
	i := sort.Search(len(s.Points), func(i int) bool { return s.Points[i].At > at-reach })
	if i == len(s.Points) || s.Points[i].At > at+reach {
		return -1
	}
	for i+1 < len(s.Points) && s.Points[i+1].At-at < at-s.Points[i].At {
		i++
	}
	return i
}

const (
	// fewestCounterSteps makes it unlikely, under 1 in 500, that counts rise throughout by chance.
	fewestCounterSteps = 5
	// stepsPerReset is the fewest steps for each fall with which a series is still a counter.
	stepsPerReset = 20
)

// neverFalls reports whether the series rises as a counter does, a few resets apart.
// A counter that is reset falls far, where a count per interval wavers.
func (s *Series) neverFalls() bool {
	resets := 0
	for i := 1; i < len(s.Points); i++ {
		now, before := s.Points[i].Value, s.Points[i-1].Value
		if now < before && now > before/2 {
			return false
		}
		if now < before {
			resets++
		}
	}
	return resets <= 1+len(s.Points)/stepsPerReset
}

// isCounter reports whether the series is a running count. It must rise in most steps.
func (s *Series) isCounter() bool {
	rises := 0
	for i := 1; i < len(s.Points); i++ {
		if s.Points[i].Value > s.Points[i-1].Value {
			rises++
		}
	}
	named := strings.HasSuffix(s.Name, "_total") || strings.HasSuffix(s.Name, "_count")
	if s.Per > 0 || !s.neverFalls() {
		return false
	}
	// Counts that ramp up again and again look like a counter with resets, so resets need a name that says "total".
	mayReset := s.Total || s.Sampled
	return named || rises >= fewestCounterSteps && 2*rises > len(s.Points) && (mayReset || slices.IsSortedFunc(s.Points, byValue))
}

func byValue(a, b Point) int { return cmp.Compare(a.Value, b.Value) }

func (s *Series) hasFractions() bool {
	return slices.ContainsFunc(s.Points, func(p Point) bool { return p.Value != math.Trunc(p.Value) })
}

// typical is the median of the positive values of some series; 0 if they have none.
func typical(series []*Series) float64 {
	var values []float64
	for _, s := range series {
		for _, p := range s.Points {
			if p.Value > 0 {
				values = append(values, p.Value)
			}
		}
	}
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// commonStep is the commonest time from one point to the next, to the millisecond; 0 if there is none.
func commonStep(series []*Series) int64 {
	const millisecond = cell.Second / 1000
	counts := map[int64]int{}
	for _, s := range series {
		for i := 1; i < len(s.Points); i++ {
			counts[(s.Points[i].At-s.Points[i-1].At+millisecond/2)/millisecond]++
		}
	}
	delete(counts, 0)
	var step int64
	for gap, n := range counts {
		if n > counts[step] || n == counts[step] && gap < step {
			step = gap
		}
	}
	return step * millisecond
}
