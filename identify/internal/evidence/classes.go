package evidence

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/trace"
)

// Classes is a log's labels cut down to those with enough visits to study.
type Classes struct {
	// Names run from the most visits to the fewest. The rare labels are one class.
	Names []string
	// Shares are of all visits, or of those who queued if OnlyQueued.
	Shares []Interval
	// Served is the chance that a visit of each class is served.
	Served []float64
	// OnlyQueued is set when most who met no queue carry one label, so
	// that the class is known only for the rest.
	OnlyQueued bool
	// Unqueued is each label's share of those who met no queue.
	Unqueued []float64
	// Queue is each class's index among the queues, if the classes lie WithinQueues.
	Queue []int

	labels trace.Labels
	index  []uint8
}

// A class needs so many visits, and there are at most so many classes.
const fewestInClass, mostClasses = 30, 12

// Classes groups the visits by a column of labels. Names is empty unless that
// gives two classes or more.
func (l Log) Classes(labels trace.Labels) Classes {
	counts := make([]int, len(labels.Names))
	for _, id := range labels.IDs {
		counts[id]++
	}
	var common []int
	for id, n := range counts {
		if n >= max(fewestInClass, l.Len()/500) {
			common = append(common, id)
		}
	}
	slices.SortStableFunc(common, func(a, b int) int { return cmp.Compare(counts[b], counts[a]) })
	common = common[:min(len(common), mostClasses-1)]
	c, rest := Classes{labels: labels, index: make([]uint8, len(counts))}, l.Len()
	for _, id := range common {
		rest -= counts[id]
	}
	if rest >= fewestInClass { // else the few left over stay with the largest class
		c.index = slices.Repeat([]uint8{uint8(len(common))}, len(counts))
	}
	unused := func(name string) string {
		for slices.Contains(labels.Names, name) {
			name += "*"
		}
		return name
	}
	for k, id := range common {
		c.index[id], c.Names = uint8(k), append(c.Names, cmp.Or(labels.Names[id], unused("no class")))
	}
	if rest >= fewestInClass {
		c.Names = append(c.Names, unused("other"))
	}
	if len(c.Names) < 2 {
		return Classes{}
	}
	c.OnlyQueued = l.labelsOnlyQueued(c)
	l.shareOut(&c)
	return c
}

// AllLabelled takes every label at its word. Under pre-emption a class may
// really never queue.
func (l Log) AllLabelled(c Classes) Classes {
	if c.Names != nil {
		c.OnlyQueued = false
		l.shareOut(&c)
	}
	return c
}

// countByClass counts those who met a queue, those who met none, and those who failed.
func (l Log) countByClass(c Classes) (queued, free, failed []float64) {
	n := len(c.Names)
	queued, free, failed = make([]float64, n), make([]float64, n), make([]float64, n)
	for row := range l.Len() {
		if !l.metQueue(row) {
			free[c.Of(row)]++
			continue
		}
		queued[c.Of(row)]++
		if l.OutcomeAt(row).Failed() {
			failed[c.Of(row)]++
		}
	}
	return queued, free, failed
}

// A label is given only in the queue if, with fewestToDoubt on each side, leastUsualShare
// of those who met no queue carry one label, and leastUsualExcess more than of those who did.
const (
	fewestToDoubt    = 100
	leastUsualShare  = 0.75
	leastUsualExcess = 0.25
)

func (l Log) labelsOnlyQueued(c Classes) bool {
	queued, free, _ := l.countByClass(c)
	usual, allQueued, allFree := floats.MaxIdx(free), floats.Sum(queued), floats.Sum(free)
	return min(allQueued, allFree) >= fewestToDoubt && free[usual] >= leastUsualShare*allFree &&
		free[usual]/allFree-queued[usual]/allQueued > leastUsualExcess
}

// shareOut gives each class its share: that of its queue, times its own of the labels believed there.
func (l Log) shareOut(c *Classes) {
	queued, free, failed := l.countByClass(*c)
	all := floats.AddTo(make([]float64, len(free)), queued, free)
	believed, inQueue := c.sumsByQueue(queued), c.sumsByQueue(all)
	visits, allFree := float64(l.Len()), max(1, floats.Sum(free))
	c.Shares, c.Served, c.Unqueued = nil, nil, nil
	for k := range c.Names {
		share := Share(all[k], visits)
		if c.OnlyQueued && believed[k] > 0 {
			within, of := Share(queued[k], believed[k]), inQueue[k]/visits
			share = Interval{of * within.Value, of * within.Low, of * within.High}
		}
		c.Shares = append(c.Shares, share)
		c.Served = append(c.Served, 1-failed[k]/max(1, share.Value*visits))
		c.Unqueued = append(c.Unqueued, free[k]/allFree)
	}
}

// For is the same classes on other rows of the column that they were made from.
func (c Classes) For(labels trace.Labels) Classes {
	c.labels = labels
	return c
}

func (l Log) metQueue(row int) bool { return l.wait(row) > 0 || l.OutcomeAt(row).Failed() }

// Of is the index of a row's class; 0 when there are no classes.
func (c Classes) Of(row int) int { return c.OfLabel(int(c.labels.ID(row))) }

// OfLabel is the index of a label's class.
func (c Classes) OfLabel(id int) int {
	if c.index == nil {
		return 0
	}
	return int(c.index[id])
}

// tail is the last n visits with their classes.
func (l Log) tail(c Classes, n int) (Log, Classes) {
	tail := l.Tail(n)
	if c.index != nil {
		c.labels.IDs = c.labels.IDs[l.Len()-tail.Len():]
	}
	return tail, c
}

// Known reports whether a row's label can be believed.
func (l Log) Known(c Classes, row int) bool { return !c.OnlyQueued || l.metQueue(row) }

// running accumulates a mean and its standard error.
type running struct{ n, sum, squares float64 }

func (r *running) add(x float64) { r.n, r.sum, r.squares = r.n+1, r.sum+x, r.squares+x*x }

func (r running) mean() float64 { return r.sum / max(r.n, 1) }

func (r running) variance() float64 { return max(0, r.squares/max(r.n, 1)-r.mean()*r.mean()) }

func (r running) interval() Interval { return Around(r.mean(), math.Sqrt(r.variance()/max(r.n, 1))) }

// standsOut reports whether a part's mean differs from that of the rest of all,
// beyond chance and by at least the given amount.
func (r running) standsOut(all running, by float64) bool {
	rest := running{all.n - r.n, all.sum - r.sum, all.squares - r.squares}
	if min(r.n, rest.n) < fewestInClass {
		return false
	}
	// A small sample from a skewed law understates its own variance.
	spread := max(r.variance(), all.variance())/r.n + max(rest.variance(), all.variance())/rest.n
	return math.Abs(r.mean()-rest.mean()) > max(by, Significant*math.Sqrt(spread))
}

// ServiceByClass is each class's mean service, and whether some class stands
// out by a tenth in its mean or, which shows a different shape, by a fifth in
// its geometric mean.
func (l Log) ServiceByClass(c Classes) (means []Interval, differs bool) {
	return l.serviceByGroup(len(c.Names), func(row int) (int, bool) { return c.Of(row), l.Known(c, row) })
}

func (l Log) serviceByGroup(groups int, of func(row int) (group int, known bool)) (means []Interval, differs bool) {
	plain, logs := make([]running, groups+1), make([]running, groups+1)
	for row, service := range l.Service {
		if group, known := of(row); known && service >= 0 {
			logarithm := math.Log(service + max(l.Tick, l.MeanService/100))
			for _, k := range [2]int{group, groups} {
				plain[k].add(service)
				logs[k].add(logarithm)
			}
		}
	}
	for k := range groups {
		means = append(means, plain[k].interval())
		differs = differs || plain[k].standsOut(plain[groups], 0.1*l.MeanService) || logs[k].standsOut(logs[groups], 0.2)
	}
	return means, differs
}

// PatienceByClass is the log-rank test. It gives each class's abandonments over
// those that all classes together would have had in the same waits, and whether
// some class stands out by a fifth.
func (l Log) PatienceByClass(c Classes) (hazards []Interval, differs bool) {
	l, c = l.tail(c, 200_000)
	var rows []int
	for row := range l.Len() {
		if l.wait(row) > 0 && l.OutcomeAt(row).Admitted() {
			rows = append(rows, row)
		}
	}
	slices.SortFunc(rows, func(a, b int) int { return cmp.Compare(l.Wait[b], l.Wait[a]) })
	n := len(c.Names)
	atRisk, seen, expected := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := 0; i < len(rows); {
		left := 0.0
		for wait := l.Wait[rows[i]]; i < len(rows) && l.Wait[rows[i]] == wait; i++ {
			atRisk[c.Of(rows[i])]++
			if l.OutcomeAt(rows[i]) == trace.Abandoned {
				seen[c.Of(rows[i])]++
				left++
			}
		}
		floats.AddScaled(expected, left/float64(i), atRisk)
	}
	total := floats.Sum(seen)
	for k, due := range expected {
		if due == 0 || due >= total {
			hazards = append(hazards, Interval{1, 1, 1})
			continue
		}
		hazards = append(hazards, Around(seen[k]/due, math.Sqrt(max(1, seen[k]))/due))
		miss, sd := math.Abs(seen[k]-due), math.Sqrt(due*(1-due/total))
		differs = differs || sd > 2 && miss > Significant*sd && miss > 0.2*sd*sd
	}
	return hazards, differs
}
