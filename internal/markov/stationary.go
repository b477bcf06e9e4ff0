// Package markov finds the steady state of Markov chains.
package markov

// Stationary is the steady state of the chain with the given generator or
// transition matrix, whose diagonal it ignores. It is nil when the chain has
// more than one closed class. The method, of Grassmann, Taksar and Heyman,
// never subtracts, so small probabilities keep their precision.
func Stationary(rates [][]float64) []float64 {
	n := len(rates)
	a := make([][]float64, n)
	order := make([]int, n)
	for i := range a {
		a[i] = append([]float64(nil), rates[i]...)
		order[i] = i
	}
	for k := n - 1; k > 0; k-- {
		out := sum(a[k][:k])
		if out == 0 {
			// State k is all that is left of a closed class: it must be the last to go.
			swapStates(a, 0, k)
			order[0], order[k] = order[k], order[0]
			out = sum(a[k][:k])
			if out == 0 {
				return nil
			}
		}
		for i := range k {
			a[i][k] /= out
			if a[i][k] == 0 {
				continue
			}
			for j, rate := range a[k][:k] {
				a[i][j] += a[i][k] * rate
			}
		}
	}
	weights := make([]float64, n)
	weights[0] = 1
	for k := 1; k < n; k++ {
		for i := range k {
			weights[k] += weights[i] * a[i][k]
		}
		if w := weights[k]; w > 1e100 {
			for i := range weights[:k+1] {
				weights[i] /= w
			}
		}
	}
	p, total := make([]float64, n), sum(weights)
	for k, w := range weights {
		p[order[k]] = w / total
	}
	return p
}

func swapStates(a [][]float64, i, j int) {
	a[i], a[j] = a[j], a[i]
	for _, row := range a {
		row[i], row[j] = row[j], row[i]
	}
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
