package phasefit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/binned"
)

// kernel is an arrival process in the form that its likelihood needs. Starting
// in state i, a gap outlasts time t with probability Σ_j survival(t)[i][j], and
// the state after the arrival follows from j by the stochastic matrix next.
// Matrices are n×n, by rows; survival and density are divided by exp(scale).
type kernel struct {
	n                       int
	scale                   []float64 // by time
	survival, density, next []float64
	bySurvival, byNext      []float64
}

func newKernel(n, times int) kernel {
	matrices := func(count int) []float64 { return make([]float64, count*n*n) }
	return kernel{n, make([]float64, times), matrices(times), matrices(times), matrices(1), matrices(times), matrices(1)}
}

func (k *kernel) at(matrices []float64, i int) []float64 { return matrices[i*k.n*k.n:][:k.n*k.n] }

// relative is the factor of a term on the scale of its symbol.
func (k *kernel) relative(symbol []binned.Term, term binned.Term) float64 {
	return term.Factor * math.Exp(k.scale[term.Node]-k.scale[symbol[0].Node])
}

// transfer sets gap to the sum of a symbol's terms, and out to gap·next.
func (k *kernel) transfer(out, gap []float64, symbol []binned.Term) {
	clear(gap)
	for _, term := range symbol {
		curve := k.survival
		if term.Density {
			curve = k.density
		}
		addScaled(gap, k.relative(symbol, term), k.at(curve, term.Node))
	}
	multiply(out, gap, k.next, k.n)
	for i, entry := range out {
		out[i] = max(entry, 0)
	}
}

// multiply sets out to a·b, where b is n×n.
func multiply(out, a, b []float64, n int) {
	clear(out)
	for i, entry := range a {
		if entry != 0 {
			addScaled(out[i-i%n:][:n], entry, b[i%n*n:])
		}
	}
}

// stationary is the law of the state just after an arrival.
func (k *kernel) stationary() []float64 {
	n := k.n
	power, squared := slices.Clone(k.next), make([]float64, n*n)
	for i := range n {
		power[i*n+i]++ // so that a periodic chain settles too
	}
	for range 50 {
		multiply(squared, power, power, n)
		for i := range n {
			floats.ScaleTo(power[i*n:][:n], 1/floats.Sum(squared[i*n:][:n]), squared[i*n:][:n])
		}
	}
	return power[:n]
}

// stretches are runs of consecutive gaps, as symbols.
type stretches struct {
	*binned.Alphabet
	path
	runs   [][]int32
	counts []float64 // by symbol
	total  float64
}

// sequence computes the log-likelihood of stretches, each begun in a uniform
// state, and its derivatives, by the forward-backward recursions of Baum and Welch.
type sequence struct {
	kernel
	data                        *stretches
	gaps, transfers, byTransfer []float64 // by symbol
	forward, shrink             []float64 // by position in a run
}

func newSequence(n int, data *stretches) sequence {
	matrices := func() []float64 { return make([]float64, len(data.Symbols)*n*n) }
	longest := 0
	for _, run := range data.runs {
		longest = max(longest, len(run))
	}
	return sequence{
		newKernel(n, len(data.Times)), data, matrices(), matrices(), matrices(),
		make([]float64, (longest+1)*n), make([]float64, longest),
	}
}

// prepare computes the matrix of each symbol, and returns the sum of the scales taken out of them.
func (s *sequence) prepare() (logScale float64) {
	for i, symbol := range s.data.Symbols {
		s.transfer(s.at(s.transfers, i), s.at(s.gaps, i), symbol)
		logScale += s.data.counts[i] * s.scale[symbol[0].Node]
	}
	return logScale
}

// pass runs forward from the state probabilities at the head of s.forward.
func (s *sequence) pass(run []int32) float64 {
	n, logSum := s.n, 0.0
	for t, symbol := range run {
		from, to, matrix := s.forward[t*n:][:n], s.forward[(t+1)*n:][:n], s.at(s.transfers, int(symbol))
		total := 0.0
		for j := range to {
			sum := 0.0
			for i, p := range from {
				sum += p * matrix[i*n+j]
			}
			to[j] = sum
			total += sum
		}
		// Rescaling only now and then keeps a division out of the chain of dependent operations.
		s.shrink[t] = 1
		if !(total > 1e-30 && total < 1e30) || t == len(run)-1 {
			s.shrink[t] = 1 / total
			floats.Scale(1/total, to)
			logSum += math.Log(total)
		}
	}
	return logSum
}

func (s *sequence) score() float64 {
	n, value := s.n, s.prepare()
	clear(s.byTransfer)
	after, before := make([]float64, n), make([]float64, n)
	for _, run := range s.data.runs {
		for i := range n {
			s.forward[i], after[i] = 1/float64(n), 1
		}
		value += s.pass(run)
		for t, symbol := range slices.Backward(run) {
			if s.shrink[t] != 1 {
				floats.Scale(s.shrink[t], after)
			}
			matrix, byMatrix := s.at(s.transfers, int(symbol)), s.at(s.byTransfer, int(symbol))
			for i, p := range s.forward[t*n:][:n] {
				row, byRow, sum := matrix[i*n:][:len(after)], byMatrix[i*n:][:len(after)], 0.0
				for j, slope := range after {
					sum += row[j] * slope
					byRow[j] += p * slope
				}
				before[i] = sum
			}
			after, before = before, after
		}
	}
	s.spread()
	return value
}

// spread carries the slopes by each symbol's matrix back to the kernel.
func (s *sequence) spread() {
	n := s.n
	clear(s.bySurvival)
	clear(s.byNext)
	byGap := make([]float64, n*n)
	for index, symbol := range s.data.Symbols {
		gap, byMatrix := s.at(s.gaps, index), s.at(s.byTransfer, index)
		for i := range n {
			for j := range n {
				byGap[i*n+j] = dot(byMatrix[i*n:][:n], s.next[j*n:])
				addScaled(s.byNext[j*n:][:n], gap[i*n+j], byMatrix[i*n:])
			}
		}
		for _, term := range symbol {
			addScaled(s.at(s.bySurvival, term.Node), s.relative(symbol, term), byGap)
		}
	}
}

// logLikelihood takes the runs as one unbroken sequence that begins in the stationary state.
func (s *sequence) logLikelihood() float64 {
	value := s.prepare()
	copy(s.forward, s.stationary())
	for _, run := range s.data.runs {
		value += s.pass(run)
		copy(s.forward[:s.n], s.forward[len(run)*s.n:])
	}
	return value
}

// information is the metric of EM for n log-rates followed by n rows of square roots of probabilities.
func (s *sequence) information(rowLength int, stages func(state int) float64) []float64 {
	information := make([]float64, s.n, s.n*(1+rowLength))
	for i, share := range s.stationary() {
		visits := 1 + s.data.total*max(share, 0.01)
		if math.IsNaN(visits) {
			visits = s.data.total
		}
		information[i] = visits * stages(i)
		information = append(information, slices.Repeat([]float64{4 * visits}, rowLength)...)
	}
	return information
}
