package totals

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/trace"
)

// key names a column of a queue.
type key struct {
	role  Role
	level float64
}

func keyOf(m trace.Measure) key { return key{role: Role(m)} }

// queue is the series of one queue, laid on common rows.
type queue struct {
	name   string
	series []*Series
	step   int64
	// stamps are those of the rows, which run from starts to ends.
	stamps, starts, ends []int64
	// running is set when counts are counters, and per when they are rates.
	running bool
	per     float64
	// bareTotals is set when durations are totals unless their heading says otherwise.
	bareTotals bool
	columns    map[key][]float64
	resets     int
}

// longestBridge is the most steps between two readings of a counter that still make one row.
const longestBridge = 3

// layRows makes a row for each stamp of the counts of arrivals.
func (q *queue) layRows(counts []*Series) {
	lead := slices.MaxFunc(counts, func(a, b *Series) int { return cmp.Compare(len(a.Points), len(b.Points)) })
	isMetric := lead.Sampled || lead.Kind == trace.Requests
	q.running = isMetric && slices.ContainsFunc(counts, (*Series).isCounter)
	q.per = lead.Per
	if q.per == 0 && isMetric && !q.running && (lead.Sampled || lead.hasFractions()) {
		q.per = 1
	}
	var points []Point
	for _, s := range counts {
		points = append(points, s.Points...)
	}
	slices.SortFunc(points, func(a, b Point) int { return cmp.Compare(a.At, b.At) })
	var before int64
	for i, p := range points {
		if i > 0 && p.At-before < q.step/2 {
			continue // the same row, from another source
		}
		start, end := p.At, cmp.Or(p.End, p.At+q.step)
		switch {
		case q.running:
			start, end = before, p.At
		case (q.per > 0 || lead.MarksEnd) && p.End == 0:
			start, end = p.At-q.step, p.At
		}
		before = p.At
		if q.running && (i == 0 || end-start > longestBridge*q.step) {
			continue
		}
		if last := len(q.ends) - 1; last >= 0 && q.ends[last] > start {
			q.ends[last] = start
		}
		q.stamps, q.starts, q.ends = append(q.stamps, p.At), append(q.starts, start), append(q.ends, end)
	}
}

func (q *queue) length(row int) float64 {
	return float64(q.ends[row]-q.starts[row]) / float64(cell.Second)
}

func (q *queue) unknown() []float64 { return slices.Repeat([]float64{math.NaN()}, len(q.stamps)) }

// readings is a series' value in each row.
func (q *queue) readings(s *Series) []float64 {
	values := q.unknown()
	for row, stamp := range q.stamps {
		if i := s.nearest(stamp, q.step/2); i >= 0 {
			values[row] = s.Points[i].Value
		}
	}
	return values
}

// amounts is what a count, or a total of durations, came to in each row.
// A counter that fell was restarted, and has counted from zero.
func (q *queue) amounts(s *Series) []float64 {
	values := q.readings(s)
	running := q.running && s.Per == 0 && s.neverFalls()
	per := cmp.Or(s.Per, q.per)
	for row, value := range values {
		switch {
		case running:
			values[row] = math.NaN()
			if i := s.nearest(q.starts[row], q.step/2); i >= 0 {
				values[row] = value - s.Points[i].Value
			}
			if values[row] < 0 {
				values[row] = value
				q.resets++
			}
		case per > 0:
			values[row] = value * q.length(row) / per
		}
	}
	return values
}

// add sums values into a column, where they are known.
func add(column, values []float64) {
	for row, x := range values {
		if math.IsNaN(column[row]) {
			column[row] = x
		} else if !math.IsNaN(x) {
			column[row] += x
		}
	}
}

func (q *queue) column(k key) []float64 {
	if q.columns[k] == nil {
		q.columns[k] = q.unknown()
	}
	return q.columns[k]
}

// fill joins the sources: counts and gauges add up, and means are weighted by their source's counts.
func (q *queue) fill() {
	bySource := map[string]*queue{}
	for _, s := range q.series {
		if bySource[s.Source] == nil {
			bySource[s.Source] = &queue{stamps: q.stamps, columns: map[key][]float64{}}
		}
		var values []float64
		switch quantity := roleRules[s.Role].quantity; {
		case quantity == count:
			values = q.amounts(s)
		case quantity == gauge || s.Role == staffedTime:
			values = q.readings(s)
		default:
			continue
		}
		add(q.column(key{s.Role, s.Level}), values)
		add(bySource[s.Source].column(key{s.Role, s.Level}), values)
	}
	q.bareTotals = q.hasBareTotals()
	q.fillMeans(bySource)
}

func (q *queue) fillMeans(bySource map[string]*queue) {
	weights := map[key][]float64{}
	for _, s := range q.series {
		over := roleRules[s.Role].over
		if over == "" {
			continue
		}
		counts, own := bySource[s.Source].counts(over), true
		if counts == nil {
			counts, own = q.counts(over), false
		}
		k := key{s.Role, s.Level}
		means := q.means(s, counts)
		sums, used := q.unknown(), q.unknown()
		for row, mean := range means {
			if !math.IsNaN(mean) && counts[row] > 0 {
				sums[row], used[row] = mean*counts[row], counts[row]
			}
		}
		if weights[k] == nil {
			weights[k] = q.unknown()
		}
		add(q.column(k), sums)
		if q.holdsTotals(s) && (!own || s.Variant != "") {
			weights[k] = used // the parts of one total share its count
		} else {
			add(weights[k], used)
		}
	}
	for k, used := range weights {
		for row := range used {
			q.columns[k][row] /= used[row]
		}
	}
}

// counts is the column of a count, or the nearest thing to it; nil if there is none.
func (q *queue) counts(over trace.Measure) []float64 {
	offered, answered := q.columns[keyOf(trace.Offered)], q.columns[keyOf(trace.Answered)]
	abandoned := q.columns[keyOf(trace.GaveUp)]
	switch {
	case q.columns[keyOf(over)] != nil:
		return q.columns[keyOf(over)]
	case over == trace.Offered && answered != nil && abandoned != nil:
		return combined(answered, abandoned, 1)
	case over == trace.Answered && offered != nil && abandoned != nil:
		return combined(offered, abandoned, -1)
	case over == trace.GaveUp && offered != nil && answered != nil:
		return combined(offered, answered, -1)
	case offered != nil:
		return offered
	}
	return answered
}

// combined is a + sign × b, and never negative. An empty cell of b stands for none.
func combined(a, b []float64, sign float64) []float64 {
	result := slices.Clone(a)
	for row := range result {
		if !math.IsNaN(b[row]) {
			result[row] = math.Max(0, a[row]+sign*b[row])
		}
	}
	return result
}

// means is a duration or share for each row, whether the series has means, totals or running means.
func (q *queue) means(s *Series, counts []float64) []float64 {
	if s.Role == runningResponse {
		return q.meansFromRunning(s, counts)
	}
	if !q.holdsTotals(s) {
		return q.readings(s)
	}
	values := q.amounts(s)
	for row := range values {
		values[row] /= counts[row]
	}
	return values
}

// holdsTotals reports whether a series has totals of durations. A mean wait grows with the
// count too, so where the heading does not say, a series follows its report's service times.
func (q *queue) holdsTotals(s *Series) bool {
	if !s.Role.IsDuration() || s.Mean || s.Total {
		return s.Role.IsDuration() && s.Total
	}
	return q.bareTotals
}

// hasBareTotals reports whether service times under a heading that says neither are totals.
func (q *queue) hasBareTotals() bool {
	for _, role := range []Role{Role(trace.MeanService), talk} {
		sums, bare := q.unknown(), false
		for _, s := range q.series {
			if s.Role == role && !s.Mean && !s.Total {
				add(sums, q.readings(s))
				bare = true
			}
		}
		if bare {
			return growsWith(sums, q.counts(trace.Answered))
		}
	}
	return false
}

// meansFromRunning undoes a mean that is taken since the start: the total is that mean times the counter.
func (q *queue) meansFromRunning(s *Series, counts []float64) []float64 {
	means := q.unknown()
	at := slices.IndexFunc(q.series, func(c *Series) bool { return c.Role == Role(trace.Offered) && c.Source == s.Source })
	if at < 0 || !q.running {
		return means
	}
	total := func(stamp int64) float64 {
		i, k := s.nearest(stamp, q.step/2), q.series[at].nearest(stamp, q.step/2)
		if i < 0 || k < 0 {
			return math.NaN()
		}
		return s.Points[i].Value * q.series[at].Points[k].Value
	}
	for row := range means {
		if added := total(q.ends[row]) - total(q.starts[row]); added > 0 {
			means[row] = added / counts[row]
		}
	}
	return means
}

// fewestForTotals is the fewest rows that can show a column to hold totals.
const fewestForTotals = 8

// growsWith reports whether service times under a heading that does not say so are
// totals: divided by the count they vary much less.
func growsWith(values, counts []float64) bool {
	var plain, divided []float64
	for row, x := range values {
		if x > 0 && counts[row] > 0 {
			plain, divided = append(plain, math.Log(x)), append(divided, math.Log(x/counts[row]))
		}
	}
	return len(plain) >= fewestForTotals && stat.Variance(divided, nil) < stat.Variance(plain, nil)/2
}
