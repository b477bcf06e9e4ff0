package phasefit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// entry is one element of a sparse generator, and the derivative of the log-likelihood by it.
type entry struct {
	from, to    int
	rate, slope float64
}

// ladder holds exp(T·2^level) for a range of levels, each the square of the
// last, and carries derivatives back from them to T. Its cost grows with the
// logarithm of the spread of rates and times, where that of uniformization
// grows with the spread itself.
type ladder struct {
	n          int
	triangular bool // T has nothing below its diagonal
	entries    []entry

	base           int // the level of the first rung
	rungs          int
	values, slopes []float64 // the partial sums of the series, then the rungs
	drifts         []float64 // the diagonal of the latest rung, less 1
}

// The first rung is a Taylor series of this many terms, over a time in which
// the fastest phase is left with a probability below 1/4: good to 1e-13.
const taylorTerms = 9

func (l *ladder) matrix(memory []float64, k int) []float64 { return memory[k*l.n*l.n:][:l.n*l.n] }

func (l *ladder) rung(level int) []float64 { return l.matrix(l.values, taylorTerms+level-l.base) }

func (l *ladder) rungSlope(level int) []float64 {
	return l.matrix(l.slopes, taylorTerms+level-l.base)
}

// first is the first column of row i that can be other than zero.
func (l *ladder) first(i int) int {
	if l.triangular {
		return i
	}
	return 0
}

func (l *ladder) generator() *mat.Dense {
	t := mat.NewDense(l.n, l.n, nil)
	for _, e := range l.entries {
		t.Set(e.from, e.to, e.rate)
	}
	return t
}

// detrend guards against underflow up to the given time. Where there is a risk
// it adds to the diagonal, and returns, the rate at which exp(Tt) finally decays.
func (l *ladder) detrend(time float64) float64 {
	decay := math.Inf(1)
	for _, e := range l.entries {
		if e.from == e.to {
			decay = min(decay, -e.rate)
		}
	}
	if !(decay*time > 200) {
		return 0
	}
	if !l.triangular {
		var eigen mat.Eigen
		if !eigen.Factorize(l.generator(), mat.EigenNone) {
			return 0
		}
		for _, value := range eigen.Values(nil) {
			decay = min(decay, -real(value))
		}
	}
	for i := range l.entries {
		if e := &l.entries[i]; e.from == e.to {
			e.rate += decay
		}
	}
	return decay
}

// build computes the rungs from level low to level high, and clears their slopes.
func (l *ladder) build(low, high int) {
	n, fastest := l.n, math.SmallestNonzeroFloat64
	for _, e := range l.entries {
		fastest = max(fastest, math.Abs(e.rate))
	}
	l.base = max(min(low, -3-math.Ilogb(fastest)), low-200)
	l.rungs = high - l.base + 1
	size := (taylorTerms + l.rungs) * n * n
	l.values, l.slopes = slices.Grow(l.values[:0], size)[:size], slices.Grow(l.slopes[:0], size)[:size]
	clear(l.values)
	clear(l.slopes)
	// Horner's rule: H(k) = I + T·H(k-1)·step/(terms+1-k).
	l.drifts = slices.Grow(l.drifts[:0], n)[:n]
	for k := range taylorTerms + 1 {
		sum := l.matrix(l.values, k)
		if k > 0 {
			previous, factor := l.matrix(l.values, k-1), l.taylorFactor(k)
			for _, e := range l.entries {
				first := l.first(e.to)
				addScaled(sum[e.from*n+first:][:n-first], factor*e.rate, previous[e.to*n+first:])
			}
		}
		for i := range n {
			l.drifts[i] = sum[i*n+i]
			sum[i*n+i]++
		}
	}
	for level := l.base + 1; level <= high; level++ {
		l.square(level)
	}
}

func (l *ladder) taylorFactor(k int) float64 {
	return math.Ldexp(1, l.base) / float64(taylorTerms+1-k)
}

func (l *ladder) square(level int) {
	n, half, whole := l.n, l.rung(level-1), l.rung(level)
	for i := range n {
		l.advance(whole[i*n:][:n], half[i*n:][:n], half)
	}
	// Squaring would double the rounding error of a diagonal entry near 1 at every level.
	for i, drift := range l.drifts {
		if !(math.Abs(drift) < 0.5) {
			continue
		}
		drift *= 2 + drift
		for j := 0; j < n && !l.triangular; j++ {
			if j != i {
				drift += half[i*n+j] * half[j*n+i]
			}
		}
		l.drifts[i], whole[i*n+i] = drift, 1+drift
	}
}

// advance adds the row vector v times a rung to out.
func (l *ladder) advance(out, v, rung []float64) {
	n := len(v)
	for i, p := range v {
		if p != 0 {
			first := l.first(i)
			addScaled(out[first:n], p, rung[i*n+first:])
		}
	}
}

// retreat is the adjoint of advance: given the slopes by out, it adds those by v and by the rung.
// It leaves out the entries of v before start.
func (l *ladder) retreat(byV, byRung, byOut, v, rung []float64, start int) {
	n := len(v)
	for i := start; i < n; i++ {
		first := l.first(i)
		slopes := byOut[first:n]
		row, byRow := rung[i*n+first:][:len(slopes)], byRung[i*n+first:][:len(slopes)]
		p, sum := v[i], 0.0
		for j, slope := range slopes {
			sum += row[j] * slope
			byRow[j] += p * slope
		}
		byV[i] += sum
	}
}

// descend turns the slopes of the rungs into those of the entries.
func (l *ladder) descend() {
	n := l.n
	for level := l.base + l.rungs - 1; level > l.base; level-- {
		half, byHalf, byWhole := l.rung(level-1), l.rungSlope(level-1), l.rungSlope(level)
		for i := range n {
			l.retreat(byHalf[i*n:][:n], byHalf, byWhole[i*n:][:n], half[i*n:][:n], half, l.first(i))
		}
	}
	for i := range l.entries {
		l.entries[i].slope = 0
	}
	for k := taylorTerms; k > 0; k-- {
		bySum, previous, byPrevious := l.matrix(l.slopes, k), l.matrix(l.values, k-1), l.matrix(l.slopes, k-1)
		factor := l.taylorFactor(k)
		for i := range l.entries {
			e := &l.entries[i]
			first := l.first(e.to)
			slopes := bySum[e.from*n+first:][:n-first]
			e.slope += factor * dot(slopes, previous[e.to*n+first:])
			addScaled(byPrevious[e.to*n+first:][:n-first], factor*e.rate, slopes)
		}
	}
}

// levelsOf lists the powers of two that add up to time, the largest first.
func levelsOf(time float64, levels []int) []int {
	for time > 0 {
		level := math.Ilogb(time)
		levels = append(levels, level)
		time -= math.Ldexp(1, level)
	}
	return levels
}

// addScaled and dot are inlined, which on vectors this short beats calling gonum's assembly.
func addScaled(out []float64, factor float64, v []float64) {
	v = v[:len(out)]
	for i := range out {
		out[i] += factor * v[i]
	}
}

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
