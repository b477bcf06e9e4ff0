package gof

import (
	"math"
	"slices"
)

const (
	sampleBlocks = 32
	blockRows    = 2048
)

// block is the rows from lo up to hi.
type block struct{ lo, hi int }

// blocks is the whole of a short log, or runs of rows spread through a long one.
func (c *checker) blocks() []block {
	if len(c.grid.spans) == 0 {
		return nil
	}
	lo, hi := c.grid.extent().Rows(c.log.Arrival)
	if hi-lo <= sampleBlocks*blockRows {
		return []block{{lo, hi}}
	}
	blocks := make([]block, sampleBlocks)
	stride := (hi - lo) / sampleBlocks
	for i := range blocks {
		// The golden ratio keeps the blocks from all falling at one time of day.
		_, offset := math.Modf(float64(i) * math.Phi)
		start := lo + i*stride + int(offset*float64(stride-blockRows))
		blocks[i] = block{start, start + blockRows}
	}
	return blocks
}

// unround spreads arrival times uniformly over their ticks, in place. That
// restores a Poisson process exactly (Kim and Whitt).
func (c *checker) unround(times []float64, tick float64) {
	if tick == 0 {
		return
	}
	for i := range times {
		times[i] += tick * c.rng.Float64()
	}
	slices.Sort(times)
}

// gapSample is gaps between arrivals, or between batches, each measured in the
// number of arrivals that the fitted rate expects in it.
type gapSample struct {
	gaps []float64
	// rows[i] is the arrival that ends gaps[i].
	rows []int
	// tick is that of the clock, in the unit of the gaps.
	tick float64
}

func (c *checker) sampleGaps(rate arrivalRate, batches batching) gapSample {
	level := rate.Level()
	expectedBefore := make([]float64, rate.Len()+1)
	for bin, weight := range rate.Weight {
		expectedBefore[bin+1] = expectedBefore[bin] + level*weight
	}
	var sample gapSample
	for _, b := range c.blocks() {
		rows := c.leaders(b, batches)
		times := make([]float64, len(rows))
		for i, row := range rows {
			times[i] = c.log.Arrival[row]
		}
		c.unround(times, c.grid.tick)
		previous := 0.0
		for i, at := range times {
			bin := c.grid.bin(at - c.grid.tick/100)
			perSecond := level * rate.Weight[bin] / max(c.grid.counts.Weight[bin], math.SmallestNonzeroFloat64)
			from, _ := c.grid.between(bin, bin+1)
			expected := expectedBefore[bin] + perSecond*c.cal.OpenBetween(from, at)
			if i > 0 {
				sample.gaps = append(sample.gaps, max(0, expected-previous))
				sample.rows = append(sample.rows, rows[i])
				sample.tick += perSecond * c.grid.tick
			}
			previous = expected
		}
	}
	sample.tick /= max(1, float64(len(sample.gaps)))
	return sample
}

// leaders lists the rows of a block that arrive while open. With batches, it
// keeps one row for each.
func (c *checker) leaders(b block, batches batching) []int {
	rows := make([]int, 0, b.hi-b.lo)
	for row := b.lo; row < b.hi; {
		tied := c.tiedAt(row, b.hi)
		if c.cal.IsOpen(c.log.Arrival[row]) {
			for k := range batches.among(tied, c.rng) {
				rows = append(rows, row+min(k, tied-1))
			}
		}
		row += tied
	}
	return rows
}

// tiedAt counts the rows from row up to hi that arrive at the same time.
func (c *checker) tiedAt(row, hi int) int {
	n := 1
	for row+n < hi && c.log.Arrival[row+n] == c.log.Arrival[row] {
		n++
	}
	return n
}
