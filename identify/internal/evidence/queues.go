package evidence

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/trace"
)

// Queues is the log's queues as classes. A queue's label is always believed.
func (l Log) Queues() Classes { return l.AllLabelled(l.Classes(l.Queue)) }

// leastCellShare is the share of a log that a class within a queue must have to stand alone.
const leastCellShare = 0.01

// WithinQueues divides each queue by the log's classes; rare classes stay with
// their queue's largest. A class is named after its queue where that is whole,
// after its label where only one queue is divided, and else after both. The
// queues stay whole if there would be too many classes.
func (l Log) WithinQueues(queues, labels Classes) Classes {
	cells := l.largeCells(queues, labels)
	divided := 0
	for _, own := range cells {
		if len(own) > 1 {
			divided++
		}
	}
	if len(slices.Concat(cells...)) > mostClasses {
		return l.WithinQueues(queues, Classes{})
	}
	c := Classes{labels: trace.Labels{IDs: make([]uint32, l.Len())}}
	first := make([]int, len(cells))
	for q, own := range cells {
		first[q] = len(c.Names)
		for _, label := range own {
			name := queues.Names[q]
			if len(own) > 1 {
				name += "/" + labels.Names[label]
				if divided == 1 && !slices.Contains(queues.Names, labels.Names[label]) {
					name = labels.Names[label]
				}
			}
			c.index = append(c.index, uint8(len(c.Names)))
			c.Names, c.Queue = append(c.Names, name), append(c.Queue, q)
		}
	}
	for row := range l.Len() {
		q := queues.Of(row)
		c.labels.IDs[row] = uint32(first[q] + max(0, slices.Index(cells[q], labels.Of(row))))
	}
	c.OnlyQueued = labels.OnlyQueued && divided > 0
	l.shareOut(&c)
	return c
}

// largeCells lists for each queue the labels that are common in it, the commonest first.
func (l Log) largeCells(queues, labels Classes) [][]int {
	counts := make([][]float64, len(queues.Names))
	for q := range counts {
		counts[q] = make([]float64, max(1, len(labels.Names)))
	}
	for row := range l.Len() {
		counts[queues.Of(row)][labels.Of(row)]++
	}
	least := max(fewestInClass, leastCellShare*float64(l.Len()))
	cells := make([][]int, len(counts))
	for q, own := range counts {
		cells[q] = []int{floats.MaxIdx(own)}
		for label, n := range own {
			if n >= least && label != cells[q][0] {
				cells[q] = append(cells[q], label)
			}
		}
	}
	return cells
}

// QueueOf is the index of a class's queue; 0 unless the classes lie WithinQueues.
func (c Classes) QueueOf(class int) int {
	if c.Queue == nil {
		return 0
	}
	return c.Queue[class]
}

// sumsByQueue gives each class the sum over the classes of its queue.
func (c Classes) sumsByQueue(amounts []float64) []float64 {
	sums := make([]float64, len(amounts))
	for k := range sums {
		for other, amount := range amounts {
			if c.QueueOf(other) == c.QueueOf(k) {
				sums[k] += amount
			}
		}
	}
	return sums
}
