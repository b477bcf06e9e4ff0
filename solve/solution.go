package solve

import (
	"math"
	"strconv"

	"github.com/queuefit/queuefit/model"
)

// Solution is a model's steady state, and how it was found.
type Solution struct {
	// Model is the Kendall name of what was solved.
	Model string `json:"model"`
	// Method is Exact, Approximate or Simulation, and Engine names the technique.
	Method Method `json:"method"`
	Engine string `json:"engine"`
	// AnswerWithin is the threshold of the service level.
	AnswerWithin float64 `json:"answer_within"`

	// KPIs of a network are end to end; in a closed one, of a job.
	KPIs model.KPIs `json:"kpis"`
	// Classes are by name; sources that differ count as classes.
	Classes  map[string]model.KPIs `json:"classes,omitempty"`
	Stations map[string]model.KPIs `json:"stations,omitempty"`

	// Simulation is present when any figure was simulated.
	Simulation *Confidence `json:"simulation,omitempty"`
	// TruncationError is present when an endless chain was cut off: it is the
	// estimated probability of the states left out.
	TruncationError *float64 `json:"truncation_error,omitempty"`

	Source  *FiniteSource `json:"finite_source,omitempty"`
	Network *Network      `json:"network,omitempty"`

	// WaitDistribution and StateProbabilities are given with Options.Distributions,
	// where the method has them. StateProbabilities[i] is the share of time with
	// FirstState+i present; the states at either end that hold under 1e-12 are left out.
	WaitDistribution   []WaitPoint `json:"wait_distribution,omitempty"`
	FirstState         int         `json:"first_state,omitempty"`
	StateProbabilities []float64   `json:"state_probabilities,omitempty"`

	// The following are given with Options.Distributions too, for a single station.
	// A busy period lasts while any server works, and an idle period while none does.
	BusyPeriod *Period `json:"busy_period,omitempty"`
	IdlePeriod *Period `json:"idle_period,omitempty"`
	// SeenByArrivals is the number that an attempt finds present, and LeftByDepartures
	// the number that one who was admitted leaves behind, whether served or not.
	SeenByArrivals   *Counts     `json:"seen_by_arrivals,omitempty"`
	LeftByDepartures *Counts     `json:"left_by_departures,omitempty"`
	Departures       *Departures `json:"departures,omitempty"`
	// JointStates are given for priorities in a finite room, where they are exact.
	JointStates []JointState `json:"joint_states,omitempty"`
	// MeanServers, under autoscaling, counts those added and those starting up too.
	MeanServers float64 `json:"mean_servers,omitempty"`

	// Notes say what was solved, and Warnings what to doubt.
	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Confidence gives the half-width of each simulated figure's 95% confidence
// interval. A figure that was not simulated has 0.
type Confidence struct {
	Margins  model.KPIs            `json:"margins"`
	Classes  map[string]model.KPIs `json:"classes,omitempty"`
	Stations map[string]model.KPIs `json:"stations,omitempty"`
	Visits   int                   `json:"visits"`
	// Precision is the largest relative margin among the main figures, and
	// Converged whether it is within Options.Precision.
	Precision float64 `json:"precision"`
	Converged bool    `json:"converged"`
}

// FiniteSource holds the measures of the machine-repair problem.
type FiniteSource struct {
	// MachineAvailability is the share of time that a source is neither at the
	// station nor about to retry.
	MachineAvailability float64 `json:"machine_availability"`
	// SaturationNumber is the population that would keep the servers just busy
	// if nobody ever waited. It is absent when the servers are unlimited.
	SaturationNumber float64 `json:"saturation_number,omitempty"`
}

// Network holds what the utilisation and bottleneck laws say of a network.
type Network struct {
	// Visits is the mean number to each station by one who stays to the end.
	Visits map[string]float64 `json:"visits"`
	// Bottleneck is the station with the most work for each server, and
	// MaxThroughput the throughput of the network at which it is always busy.
	Bottleneck    string  `json:"bottleneck,omitempty"`
	MaxThroughput float64 `json:"max_throughput,omitempty"`
	// SaturationNumber is the population at which a closed network would reach
	// MaxThroughput if nobody ever waited.
	SaturationNumber float64 `json:"saturation_number,omitempty"`
	// Present is the law of the number at each station, where it is exact and
	// Options.Distributions asks for it.
	Present map[string]Counts `json:"present,omitempty"`
	// NormalisingConstant is the G of a closed network's product form, each demand being
	// visits × mean service in seconds. Beyond the range of a float64 only its logarithm is given.
	NormalisingConstant    float64  `json:"normalising_constant,omitempty"`
	LogNormalisingConstant *float64 `json:"log_normalising_constant,omitempty"`
}

// addProductForm adds what an exact engine found of a network.
func (n *Network) addProductForm(m model.Model, r result, distributions bool) {
	n.LogNormalisingConstant = r.logConstant
	if r.logConstant != nil && *r.logConstant < math.Log(math.MaxFloat64) {
		n.NormalisingConstant = math.Exp(*r.logConstant)
	}
	if !distributions || r.stationStates == nil {
		return
	}
	n.Present = map[string]Counts{}
	for i, law := range r.stationStates {
		counts := law.counts()
		if counts != nil && len(counts.Probabilities) <= maxStates {
			n.Present[m.Stations[i].Name] = *counts
		}
	}
}

// WaitPoint is the share of those admitted who wait at most Wait seconds,
// whether they are then served or give up.
type WaitPoint struct {
	Wait        float64 `json:"wait"`
	Probability float64 `json:"probability"`
}

// waitTable tabulates the law of the wait at round times, up to where under one
// in a hundred of those who wait are left.
func waitTable(beyond func(t float64) float64, longest float64) []WaitPoint {
	table := []WaitPoint{{0, 1 - share(beyond(0), 1)}}
	if !(longest > 0) {
		return table
	}
	scale := 1.0
	for _, clock := range []float64{60, 3600} {
		if longest > 10*clock {
			scale = clock
		}
	}
	unit := scale * math.Pow10(int(math.Floor(math.Log10(longest/scale/20))))
	step := 10 * unit
	for _, digit := range []float64{5, 2, 1} {
		if 20*digit*unit >= longest {
			step = digit * unit
		}
	}
	for k := 1.0; (k-1)*step < longest; k++ {
		t := roundDigits(k*step, 12)
		table = append(table, WaitPoint{t, max(table[len(table)-1].Probability, 1-share(beyond(t), 1))})
	}
	return table
}

func roundDigits(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return rounded
}

func finiteSource(m model.Model, k model.KPIs) *FiniteSource {
	population, rate := float64(m.SourceCount()), m.SourceRate()
	if population == 0 || len(m.Stations) > 0 {
		return nil
	}
	s := &FiniteSource{MachineAvailability: share(population-k.MeanInSystem-k.MeanOrbit, population)}
	if !m.UnlimitedServers {
		s.SaturationNumber = serviceCapacity(m) * (1 + 1/(rate*m.MeanService()*m.Breakdowns.Stretch()))
	}
	return s
}
