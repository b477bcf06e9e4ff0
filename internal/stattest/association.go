package stattest

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Spearman tests the rank correlation of two samples, given their Ranks.
func Spearman(xRanks, yRanks []float64) Result {
	rho := stat.Correlation(xRanks, yRanks, nil)
	if math.IsNaN(rho) {
		return Result{0, 1}
	}
	df := float64(len(xRanks) - 2)
	return Result{rho, FTail(df*rho*rho/max(0, 1-rho*rho), 1, df)}
}

// Kendall tests tau-b of two samples, given their Ranks, in n log n time.
func Kendall(xRanks, yRanks []float64) Result {
	score, seen := 0.0, 0.0
	tree := make(fenwick, len(yRanks)+2)
	for _, group := range groupsOf(xRanks) {
		for _, i := range group {
			y := int(yRanks[i])
			score += tree.upTo(y-1) - (seen - tree.upTo(y))
		}
		for _, i := range group {
			tree.add(int(yRanks[i]))
			seen++
		}
	}
	pairs := func(t float64) float64 { return t * (t - 1) }
	triples := func(t float64) float64 { return t * (t - 1) * (t - 2) }
	spread := func(t float64) float64 { return t * (t - 1) * (2*t + 5) }
	n := float64(len(xRanks))
	xPairs, yPairs := tieSum(xRanks, pairs), tieSum(yRanks, pairs)
	if xPairs == pairs(n) || yPairs == pairs(n) {
		return Result{0, 1}
	}
	variance := (spread(n)-tieSum(xRanks, spread)-tieSum(yRanks, spread))/18 +
		xPairs*yPairs/(2*pairs(n)) + tieSum(xRanks, triples)*tieSum(yRanks, triples)/(9*triples(n))
	tau := 2 * score / math.Sqrt((pairs(n)-xPairs)*(pairs(n)-yPairs))
	return Result{tau, Normal(score / math.Sqrt(variance)).P}
}

// CramerVonMises is the test of Blum, Kiefer and Rosenblatt that two samples,
// given by their Ranks, are independent. It sees dependence of any shape. The
// statistic sums (joint CDF − product of the margins)² over the points; its
// mean is 1/36 under independence. The p-value assumes no ties.
func CramerVonMises(xRanks, yRanks []float64) Result {
	n := float64(len(xRanks))
	joint, margin := make(fenwick, len(yRanks)+2), make(fenwick, len(yRanks)+2)
	for _, y := range yRanks {
		margin.add(int(y))
	}
	sum, seen := 0.0, 0.0
	for _, group := range groupsOf(xRanks) {
		for _, i := range group {
			joint.add(int(yRanks[i]))
			seen++
		}
		for _, i := range group {
			y := int(yRanks[i])
			d := (joint.upTo(y) - seen*margin.upTo(y)/n) / n
			sum += d * d
		}
	}
	return Result{sum, bridgeTail(sum, 2)}
}

// groupsOf lists the indices that share each rank, in ascending order. The
// whole part of a mean rank identifies its group.
func groupsOf(ranks []float64) [][]int32 {
	groups := make([][]int32, len(ranks)+1)
	for i, rank := range ranks {
		groups[int(rank)] = append(groups[int(rank)], int32(i))
	}
	return groups
}

// fenwick counts keys from 1 up, and gives prefix counts in logarithmic time.
type fenwick []float64

func (f fenwick) add(key int) {
	for ; key < len(f); key += key & -key {
		f[key]++
	}
}

func (f fenwick) upTo(key int) (count float64) {
	for ; key > 0; key -= key & -key {
		count += f[key]
	}
	return count
}
