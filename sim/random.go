package sim

import (
	"math/rand/v2"
	"sort"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
)

// stream is the SplitMix64 generator of Steele, Lea and Flood. Its whole state
// is one word, so every draw of every customer can have a stream of its own.
type stream uint64

// Uint64 makes a stream a rand.Source.
func (s *stream) Uint64() uint64 {
	*s += 0x9e3779b97f4a7c15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// uniform draws from [0, 1).
func (s *stream) uniform() float64 { return float64(int64(s.Uint64()>>11)) * 0x1p-53 }

// fork is an independent stream for each label. It leaves s as it is.
func (s stream) fork(label uint64) stream {
	s ^= stream(label * 0xd1342543de82ef95)
	return stream(s.Uint64())
}

// chance is the first uniform of a fork.
func (s stream) chance(label uint64) float64 {
	return float64(int64(s.fork(label)>>11)) * 0x1p-53
}

// The labels of forks. Changing a value changes the results of every seed, so
// add new ones at the end of the next list. Station i forks the run's seed by forStations + i.
const (
	forGaps = iota + 1
	forCustomers
	forBatch
	forClass
	forService
	forPatience
	forBalking
	forRedial
	forRedialDelay
	forNextAttempt
	forRoute
	forThinking
	forOrder
	forEnvironment
	forDuty
	forPause
	forStations
)

// Further labels lie beyond those of the stations. Team i forks its station's
// stream by forTeams + i, and member i its team's by forMembers + i.
const (
	forGreeting = (iota + 1) << 32
	forPickUp
	forWrapUp
	forTeams
	forMembers
	forLatency
	forError
)

// dice lends a stream to the distributions, which draw from a rand.Rand.
type dice struct {
	source stream
	rand   *rand.Rand
}

// draw takes a value from s and advances it.
func (d *dice) draw(law dist.Distribution, s *stream) float64 {
	d.source = *s
	x := law.Rand(d.rand)
	*s = d.source
	return x
}

// drawOnce takes a value from a stream that is not needed again.
func (d *dice) drawOnce(law dist.Distribution, s stream) float64 {
	d.source = s
	return law.Rand(d.rand)
}

// exponential draws with mean 1 from s and advances it.
func (d *dice) exponential(s *stream) float64 {
	d.source = *s
	x := d.rand.ExpFloat64()
	*s = d.source
	return x
}

// choice picks an index with given weights. It holds their cumulative shares.
type choice []float64

func newChoice(weights []float64) choice {
	c, total := make(choice, len(weights)), 0.0
	for i, w := range weights {
		total += w
		c[i] = total
	}
	for i := range c {
		c[i] /= total
	}
	return c
}

// pick maps a uniform from [0, 1) to an index.
func (c choice) pick(u float64) int {
	return sort.Search(len(c)-1, func(i int) bool { return u < c[i] })
}

// share is the probability of picking i, which is above 0.
func (c choice) share(i int) float64 { return c[i] - c[i-1] }

// chain is a continuous-time Markov chain, some of whose moves may be marked
// as arrivals.
type chain struct {
	// rates are the total rates of moving; moves pick an unmarked move to state
	// j as j, and a marked one as j plus the number of states.
	rates      []float64
	moves      []choice
	stationary choice
}

func newChain(unmarked, marked [][]float64) *chain {
	n := len(unmarked)
	c := &chain{}
	generator := make([][]float64, n)
	for i := range n {
		weights := make([]float64, 2*n)
		copy(weights, unmarked[i])
		weights[i] = 0
		if marked != nil {
			copy(weights[n:], marked[i])
		}
		total := 0.0
		generator[i] = make([]float64, n)
		for j, w := range weights {
			generator[i][j%n] += w
			total += w
		}
		c.rates, c.moves = append(c.rates, total), append(c.moves, newChoice(weights))
	}
	c.stationary = newChoice(markov.Stationary(generator))
	return c
}

// move draws the state that follows from.
func (c *chain) move(from int, s *stream) (to int, marked bool) {
	to = c.moves[from].pick(s.uniform())
	return to % len(c.rates), to >= len(c.rates)
}
