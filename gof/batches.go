package gof

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/stattest"
	"github.com/queuefit/queuefit/internal/units"
)

// largestBatch bounds the list of batch sizes.
const largestBatch = 256

// batching is the evidence that arrivals share an instant more often than the
// clock's tick explains.
type batching struct {
	evidence
	// sizes are the probabilities of 1, 2, ... in a batch, and nil without batches.
	sizes []float64
	// perTick is the mean number of batches in a tick.
	perTick float64
}

// findBatches compares the gaps of no ticks with those of one and two. Rounding
// a process with x arrivals per tick gives them in the ratio
// (x − 1 + e⁻ˣ) : (1 − e⁻ˣ)² : (1 − e⁻ˣ)²·e⁻ˣ, whatever happens at longer gaps,
// so bursts and a varying rate are not taken for batches.
func (c *checker) findBatches() batching {
	var ties, ones, twos, longer float64
	crowds := make([]float64, largestBatch+1)
	for _, b := range c.blocks() {
		for row := b.lo; row < b.hi; {
			tied := c.tiedAt(row, b.hi)
			crowds[min(tied, largestBatch)]++
			ties += float64(tied - 1)
			row += tied
			if row == b.hi {
				break
			}
			switch gap := c.log.Arrival[row] - c.log.Arrival[row-1]; {
			case gap < 1.5*c.grid.tick:
				ones++
			case gap < 2.5*c.grid.tick:
				twos++
			default:
				longer++
			}
		}
	}
	all := ties + ones + twos + longer
	perTick := -math.Log1p(-ones / (ones + twos + longer + 1))
	x := max(perTick, math.Log((ones+1)/(twos+1)), 1e-3)
	// The margin covers the error of x, and gaps that are a mixture.
	odds := 1.25 * (x + math.Expm1(-x)) / (math.Expm1(-x) * math.Expm1(-x))
	// A density like t^(a−1) near zero, as gamma and Weibull gaps have, falls
	// from one tick to two by more than the hazard explains. It gives ties at odds
	// of 1/(2^(a+1) − 2), against 1/2 for a flat one.
	if steep := x - perTick - 2*math.Sqrt(1/(ones+1)+1/(twos+1)); steep > 0 {
		odds /= math.Exp2(max(0.1, 1-3*steep)) - 1
	}
	z := max(0, ties-odds*ones) / math.Sqrt(odds*(ties+ones)+odds*odds*ones*ones/(twos+1)+1)
	result := stattest.Normal(z)

	b := batching{perTick: perTick}
	b.evidence = evidence{name: "Batches against ties", n: int(all), Result: result, scale: batchScale,
		sought: "arrivals that come together, beyond those that merely share a tick", consequence: "the model needs batch arrivals"}
	if z == 0 {
		return b
	}
	sizes := batchSizes(crowds, perTick)
	mean := 0.0
	for k, p := range sizes {
		mean += float64(k+1) * p
	}
	b.size = 1 - 1/mean
	b.found = fmt.Sprintf("Arrivals come in batches, of %s on average", units.Number(mean))
	if b.severity(4 * b.P).matters() { // 4 tests share the verdict
		b.sizes = sizes
	}
	return b
}

// batchSizes undoes the merging of batches that fall in one tick. crowds[k]
// counts the ticks with k arrivals, which are compound Poisson with x batches,
// so Panjer's recursion k·p(k) = x·Σ j·b(j)·p(k−j) can be solved for b.
func batchSizes(crowds []float64, x float64) []float64 {
	x = max(x, 1e-9)
	occupied := floats.Sum(crowds)
	scale := math.Expm1(x) / occupied // turns a count into p(k)/p(0)
	b := make([]float64, len(crowds))
	last := 1
	for k := 1; k < len(b); k++ {
		merged := 0.0
		for j := 1; j < k; j++ {
			merged += float64(j) / float64(k) * b[j] * crowds[k-j] * scale
		}
		// What is within chance of the merged ticks is no size of batch.
		if own := crowds[k] - merged*x/scale; own > 2*math.Sqrt(merged*x/scale) {
			b[k], last = own*scale/x, k
		}
	}
	b = b[1 : last+1]
	floats.Scale(1/floats.Sum(b), b)
	return b
}

// among draws how many batches make up the arrivals of one tick: a Poisson
// number, given that it is at least one.
func (b batching) among(arrivals int, rng *rand.Rand) int {
	if b.sizes == nil {
		return arrivals
	}
	n, term := 1, b.perTick
	for left := rng.Float64()*math.Expm1(b.perTick) - term; left > 0 && term > 0; left -= term {
		n++
		term *= b.perTick / float64(n)
	}
	return n
}
