package responses

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/model"
)

// coarseFit is a mechanism fitted to a log whose clock cannot tell which requests overlapped.
type coarseFit struct {
	Fit
	// Work is a sorted sample of the service times that give the responses seen.
	Work []float64
	// byLoad is the part of the likelihood that comes from how responses grow with the load.
	byLoad float64
}

const (
	// loadTicks is the length, in ticks, of the window over which a request's load is counted.
	loadTicks = 6
	// lightShare is the part of the requests, those at the lowest load, to which the service is tuned.
	lightShare = 0.25
	// The service is tuned in so many rounds, by a factor for each of so many ranges of length.
	tuningRounds = 2
	tuningRanges = 12
	// coarseCharge is limitCharge for the composite likelihood, which counts
	// each request twice and treats neighbours in a queue as independent.
	coarseCharge = 30.0
)

// coarseSearch simulates each mechanism with arrivals spread at random over their ticks.
type coarseSearch struct {
	patterns
	tick  float64
	dice  []draw
	light []float64
	// isLight is by place in dice.
	isLight []bool
	room    int
}

// coarseFits compare workers, shared cores and no limit by how the responses
// grow with the load, which stamps of whole seconds still show. The best is first.
func (r *Requests) coarseFits(o Options) []coarseFit {
	s := &coarseSearch{tick: r.tick, dice: r.dice(2*searchRequests, 1), room: math.MaxInt}
	s.patterns = patternsOf(r, s.responseByLoad, s.responseByCrowd)
	load, responses := s.responseByLoad(r)
	low := quantile(r.sortedScored(load), lightShare)
	for i, response := range responses {
		if r.scored[i] && load[i] <= low {
			s.light = append(s.light, response)
		}
	}
	slices.Sort(s.light)
	for k := range s.dice {
		s.isLight = append(s.isLight, load[k%r.Len()] <= low)
	}
	// Twice what the log seems to reach leaves a true queue alone, and ends one that grows for ever.
	s.room = 2 * r.MostPresent()

	var fits []coarseFit
	if o.Servers == 0 {
		fits = append(fits, s.fit(Mechanism{}))
	}
	busiest := quantile(r.sortedScored(load), 1) / (loadTicks * r.tick) * stat.Mean(s.light, nil)
	most := int(busiest + 3*math.Sqrt(busiest) + 1) // beyond this next to nobody would wait
	for _, with := range []setter{withWorkers, withCores} {
		sharing := with(Mechanism{}, 1).Workers == 0
		if o.Discipline != "" && sharing != (o.Discipline == model.ProcessorSharing) {
			continue
		}
		tried := map[int]float64{}
		try := func(servers int) float64 {
			if o.Servers == 0 && float64(servers) < busiest/2 {
				return math.Inf(-1) // far too few for the work that was done
			}
			_, known := tried[servers]
			if !known {
				fits = append(fits, s.fit(with(Mechanism{}, servers)))
				tried[servers] = fits[len(fits)-1].Score
			}
			return tried[servers]
		}
		if o.Servers > 0 {
			try(o.Servers)
		} else {
			bestWhole(most, try)
		}
	}
	slices.SortStableFunc(fits, func(a, b coarseFit) int { return cmp.Compare(b.Score, a.Score) })
	return fits
}

// fit starts from the responses at light load, and takes the waiting out of them
// by matching their simulated quantiles to the logged ones.
func (s *coarseSearch) fit(m Mechanism) coarseFit {
	works := slices.Clone(s.light)
	for range tuningRounds {
		simulated := s.simulate(m, works, true)
		light := make([]float64, simulated.Len())
		for i := range light {
			light[i] = simulated.response(i)
		}
		slices.Sort(light)
		for k := range tuningRanges {
			factor := stat.Mean(rangeOf(s.light, k), nil) / stat.Mean(rangeOf(light, k), nil)
			for i := range rangeOf(works, k) {
				rangeOf(works, k)[i] *= min(1.2, max(0.5, factor)) // bounded, as waits move faster than the work
			}
		}
		slices.Sort(works)
	}
	// Near the limit a few percent in the service decide the waits, so the busy times settle its scale.
	fit := s.scaled(m, works, 1)
	for _, step := range scaleSteps {
		for _, factor := range []float64{1 - step, 1 + step} {
			other := s.scaled(m, fit.Work, factor)
			if other.Score > fit.Score {
				fit = other
				break
			}
		}
	}
	if m.Limited() {
		fit.Score -= coarseCharge
	}
	return fit
}

// scaleSteps are the changes in the scale of the service that are tried, one after another.
var scaleSteps = []float64{0.04, 0.02, 0.01}

func (s *coarseSearch) scaled(m Mechanism, works []float64, factor float64) coarseFit {
	works = floats.ScaleTo(make([]float64, len(works)), factor, works)
	simulated := s.simulate(m, works, false)
	score := s.score(simulated)
	return coarseFit{Fit{m, score, score}, works, s.patterns[:1].score(simulated)}
}

func rangeOf(sorted []float64, k int) []float64 {
	return sorted[k*len(sorted)/tuningRanges : (k+1)*len(sorted)/tuningRanges]
}

func (s *coarseSearch) simulate(m Mechanism, works []float64, lightOnly bool) *Requests {
	draws := make([]draw, 0, len(s.dice))
	for k, d := range s.dice {
		if s.isLight[k] || !lightOnly {
			draws = append(draws, draw{arrival: d.arrival, work: pick(works, d.work)})
		}
	}
	return simulate(m, draws, s.room)
}

// responseByLoad is the response, given the number of arrivals in the window around it.
func (s *coarseSearch) responseByLoad(r *Requests) (given, value []float64) {
	given, value = make([]float64, r.Len()), make([]float64, r.Len())
	half, from, to := loadTicks*s.tick/2, 0, 0
	for i, at := range r.arrival {
		for r.arrival[from] < at-half {
			from++
		}
		for to < r.Len() && r.arrival[to] < at+half {
			to++
		}
		given[i], value[i] = float64(to-from), r.response(i)
	}
	return given, value
}

// responseByCrowd is the response, given the total response of the others that ended in its tick.
func (s *coarseSearch) responseByCrowd(r *Requests) (given, value []float64) {
	given, value = make([]float64, r.Len()), make([]float64, r.Len())
	tickOf := func(i int) int { return int(math.Floor(r.departure[i]/s.tick + 0.5)) }
	totals := map[int]float64{}
	for i := range value {
		value[i] = r.response(i)
		totals[tickOf(i)] += value[i]
	}
	for i := range given {
		given[i] = totals[tickOf(i)] - value[i]
	}
	return given, value
}
