package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// histogram holds weights by bin, from the least bin used to the greatest.
type histogram struct {
	first   int
	weights []float64
}

func (h *histogram) add(bin int, weight float64) {
	if i := bin - h.first; i < 0 || i >= len(h.weights) {
		h.cover(bin)
	}
	h.weights[bin-h.first] += weight
}

func (h *histogram) cover(bin int) {
	if len(h.weights) == 0 {
		h.first = bin
	}
	if bin < h.first {
		// Extra room keeps a falling series from copying at every step.
		first := max(0, min(bin, h.first-len(h.weights)/4))
		h.first, h.weights = first, slices.Concat(make([]float64, h.first-first), h.weights)
	} else {
		h.weights = append(h.weights, make([]float64, bin-h.first+1-len(h.weights))...)
	}
}

func (h *histogram) merge(other *histogram) {
	for i, w := range other.weights {
		if w > 0 {
			h.add(other.first+i, w)
		}
	}
}

// mean is the mean bin.
func (h *histogram) mean() float64 {
	sum := 0.0
	for i, w := range h.weights {
		sum += float64(h.first+i) * w
	}
	return ratio(sum, floats.Sum(h.weights))
}

// shares are those of bins 0, 1, 2, ...
func (h *histogram) shares() []float64 {
	shares := slices.Concat(make([]float64, h.first), h.weights)
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}

// waitShift drops all but 7 bits of a float's fraction, which leaves bins under 0.8% wide.
const waitShift = 52 - 7

func waitBin(wait float64) int { return int(math.Float64bits(wait) >> waitShift) }

func binStart(bin int) float64 { return math.Float64frombits(uint64(bin) << waitShift) }

// ratio is 0 when there is nothing to divide by.
func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}
