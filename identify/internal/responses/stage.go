package responses

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Stage is a short step that only a few requests can take at once, such as a
// lock or a pool of connections, amid other work of varying length that has no limit.
type Stage struct {
	Places int
	// Mean and CV are those of the time for which a place is held.
	Mean, CV float64
	// Outside is a sample of the time that the other work takes.
	Outside []float64
	// Gain is the composite log-likelihood over that of the mechanism it was compared with.
	Gain float64
}

const (
	// quietShare is the part of the requests, those that met the fewest, that shows the unloaded response.
	quietShare = 0.15
	// crowdedShare is the part, those that left the most behind, that shows the highest throughput.
	crowdedShare = 0.05
	// largestCV bounds the spread of the time in a stage.
	largestCV = 2.0
	// hopeless is the loss in the score after which more places are not tried.
	hopeless = 2 * compositeMargin
	// mostStages bounds the time taken. A stage with more places than that reaches is much like a pool.
	mostStages = 6
)

// stageSearch fits a Stage by simulating it with the log's arrivals and the same random numbers.
type stageSearch struct {
	patterns
	room int
	// quiet are sorted responses at light load.
	quiet              []float64
	quietMean, quietSD float64
	// dice hold the arrival, and in place of each duration a uniform number.
	dice []draw
}

// stagePoint is the log of the stage's throughput, the log of a factor on the
// unloaded response, the stage's CV, and the share of the other work that comes before it.
type stagePoint [4]float64

// stageSteps are the first steps of the search in each coordinate.
var stageSteps = stagePoint{0.08, 0.05, 0.3, 0.5}

// stages are the best for each number of places, with their gains over m, a lock first.
func (r *Requests) stages(m Mechanism) []Stage {
	found, responses := responseByFound(r)
	s := stageSearch{room: r.MostPresent(), dice: r.dice(searchRequests, 1)}
	s.patterns = patternsOf(r, responseByFound, overtakingByFound, gapByPresent, workByWait(m))
	few := quantile(r.sortedScored(found), quietShare)
	for i, response := range responses {
		if r.scored[i] && found[i] <= few {
			s.quiet = append(s.quiet, response)
		}
	}
	slices.Sort(s.quiet)
	s.quietMean, s.quietSD = stat.MeanStdDev(s.quiet, nil)

	// The best of many noisy scores flatters itself, so the verdict comes from fresh numbers.
	judge := s
	judge.dice = r.dice(compareRequests, 2)
	reference := judge.scoreMechanism(m, r.sortedScored(r.Replay(m).Work))

	// Each number of places starts from the best point of the one before.
	var stages []Stage
	at, highest := stagePoint{math.Log(r.crowdedThroughput()), 0, 0.6, 0.5}, math.Inf(-1)
	for places := 1; len(stages) < mostStages; places += 1 + places/4 {
		var score float64
		at, score = s.settle(places, at)
		if score > highest {
			at, score = s.compass(places, at, 0.25)
		}
		stage := s.stageAt(places, at)
		stage.Gain, highest = judge.scoreStage(places, at)-reference, max(highest, score)
		stages = append(stages, stage)
		wholeResponse := float64(places+1) > math.Exp(at[0])*s.quietMean
		if score < highest-2*hopeless || wholeResponse {
			break
		}
	}
	return stages
}

// settle searches in whole steps and then in halves.
func (s *stageSearch) settle(places int, at stagePoint) (stagePoint, float64) {
	at, _ = s.compass(places, at, 1)
	return s.compass(places, at, 0.5)
}

// crowdedThroughput is the rate of departures while the most are present.
func (r *Requests) crowdedThroughput() float64 {
	present, gaps := gapByPresent(r)
	many := quantile(r.sortedScored(present), 1-crowdedShare)
	count, seconds := 0.0, 0.0
	for i, gap := range gaps {
		if r.scored[i] && present[i] >= many {
			count, seconds = count+1, seconds+gap
		}
	}
	return count / seconds
}

// compassSweeps bounds a compass search, which tries a step each way in each coordinate.
const compassSweeps = 3

func (s *stageSearch) compass(places int, at stagePoint, scale float64) (stagePoint, float64) {
	highest := s.scoreStage(places, at)
	for range compassSweeps {
		from := at
		for k, step := range stageSteps {
			for _, sign := range []float64{1, -1} {
				next := at
				next[k] += sign * scale * step
				next[2], next[3] = max(0, min(largestCV, next[2])), max(0, min(1, next[3]))
				if next == at {
					continue
				}
				score := s.scoreStage(places, next)
				if score > highest {
					at, highest = next, score
					break
				}
			}
		}
		if at == from {
			break
		}
	}
	return at, highest
}

// stageAt gives the other work the shape of the unloaded responses, and what
// the stage leaves of their mean and variance.
func (s *stageSearch) stageAt(places int, at stagePoint) Stage {
	stage := Stage{Places: places, Mean: float64(places) / math.Exp(at[0]), CV: at[2]}
	factor := math.Exp(at[1])
	mean := max(0, factor*s.quietMean-stage.Mean)
	wholeSD, stageSD := factor*s.quietSD, stage.CV*stage.Mean
	deviation := math.Sqrt(max(0, wholeSD*wholeSD-stageSD*stageSD))
	// The spread is narrowed where it would make the shortest times negative.
	stretch := min(deviation/s.quietSD, mean/(s.quietMean-quantile(s.quiet, 0.01)))
	for _, response := range s.quiet {
		stage.Outside = append(stage.Outside, max(0, mean+(response-s.quietMean)*stretch))
	}
	return stage
}

// steadyCV is the spread below which a duration counts as constant.
const steadyCV = 0.05

// Times is a sorted sample of the time in the stage, which has a gamma law.
func (s Stage) Times() []float64 {
	const size = 200
	cv := max(s.CV, steadyCV)
	times, shape := make([]float64, size), 1/(cv*cv)
	for k := range times {
		times[k] = distuv.Gamma{Alpha: shape, Beta: shape}.Quantile((float64(k) + 0.5) / size)
	}
	factor := s.Mean / stat.Mean(times, nil)
	for k := range times {
		times[k] *= factor
	}
	return times
}

func (s *stageSearch) scoreStage(places int, at stagePoint) float64 {
	stage := s.stageAt(places, at)
	times, draws := stage.Times(), slices.Clone(s.dice)
	for i := range draws {
		d := &draws[i]
		outside := pick(stage.Outside, d.before)
		// A stage in the middle is reached after a share that varies from request to request.
		before := at[3] + (d.after-0.5)*min(at[3], 1-at[3])
		d.work, d.before, d.after = pick(times, d.work), before*outside, (1-before)*outside
	}
	return s.score(simulate(Mechanism{Workers: places}, draws, s.room))
}

func (s *stageSearch) scoreMechanism(m Mechanism, works []float64) float64 {
	draws := slices.Clone(s.dice)
	for i := range draws {
		d := &draws[i]
		d.work, d.before, d.after = max(0, pick(works, d.work)), 0, max(0, m.Latency)
	}
	return s.score(simulate(m, draws, s.room))
}
