package model

import (
	"math"

	"github.com/queuefit/queuefit/dist"
)

// Slowdown makes each service slower the more are in service.
type Slowdown struct {
	// Cores is the number of services that can go on at full speed; more share
	// them. It is 1 for work done under one lock.
	Cores float64 `json:"cores,omitempty"`
	// Contention and Coherency are σ and κ of the Universal Scalability Law
	// (Gunther, 2007): the serial share of the work, and the cost of each pair
	// of services keeping in step, which makes throughput fall past a peak.
	Contention float64 `json:"contention,omitempty"`
	Coherency  float64 `json:"coherency,omitempty"`
}

// Speed is that of each of n services: min(1, cores/n) / (1 + σ(n−1) + κn(n−1)).
func (s Slowdown) Speed(n int) float64 {
	busy := float64(max(1, n))
	speed := 1 / (1 + s.Contention*(busy-1) + s.Coherency*busy*(busy-1))
	if s.Cores > 0 && busy > s.Cores {
		speed *= s.Cores / busy
	}
	return speed
}

// Stalls are times in which every service stands still, as in garbage collection.
type Stalls struct {
	// Rate is the number that begin, at random, in a second of running.
	Rate     float64   `json:"rate"`
	Duration dist.Spec `json:"duration"`
}

// Errors are attempts that end in an error and not in an answer.
type Errors struct {
	// Shares are the probabilities on finding 0, 1, 2, ... present. The last holds for more.
	Shares []float64 `json:"shares"`
	// AfterService makes them queue and take a whole service first. Otherwise they end at once.
	AfterService bool `json:"after_service,omitempty"`
}

// WorkRate is the seconds of service that so many servers get through in a
// second, given slow-down and stalls, when they never lack work. For unlimited
// servers it is the most that any number does, which may be +Inf.
func (m Model) WorkRate(servers float64) float64 {
	running := 1.0
	if m.Stalls != nil {
		running = 1 / (1 + m.Stalls.Rate*m.Stalls.Duration.Mean())
	}
	s := m.Slowdown
	if math.IsInf(servers, 1) {
		servers = s.BestNumber()
	}
	switch {
	case !math.IsInf(servers, 1):
		return running * servers * s.Speed(int(math.Ceil(servers)))
	case s.Contention > 0:
		return running / s.Contention
	}
	return servers
}

// BestNumber is the fewest in service at which the most work gets done: the
// cores, or about √((1−σ)/κ) if that is less. It is +Inf if more always do more.
func (s Slowdown) BestNumber() float64 {
	best := math.Inf(1)
	if s.Coherency > 0 {
		// n+1 do no more than n once κn(n+1) ≥ 1−σ.
		best = max(1, math.Ceil(math.Sqrt(0.25+(1-s.Contention)/s.Coherency)-0.5))
	}
	if s.Cores > 0 {
		best = min(best, math.Ceil(s.Cores))
	}
	return best
}

// softwareKeys lists the keys that the model sets among those of this file.
func (m Model) softwareKeys() []string {
	return setKeys([]keyState{
		{"latency", !m.Latency.IsZero()},
		{"slowdown", m.Slowdown != Slowdown{}},
		{"stalls", m.Stalls != nil},
		{"errors", m.Errors != nil},
	})
}

func (c *checker) software(m Model) {
	c.duration("latency", m.Latency)
	c.count("slowdown.cores", m.Slowdown.Cores)
	c.share("slowdown.contention", m.Slowdown.Contention)
	c.share("slowdown.coherency", m.Slowdown.Coherency)
	if s := m.Stalls; s != nil {
		c.positive("stalls.rate", s.Rate)
		c.require(!s.Duration.IsZero(), "stalls.duration", "is missing")
		c.duration("stalls.duration", s.Duration)
		c.require(m.Environment == nil, "stalls", `cannot go with "environment"`)
	}
	if e := m.Errors; e != nil {
		c.each("errors.shares", e.Shares, c.share)
		c.require(len(e.Shares) > 0 && e.Shares[0] < 1, "errors.shares", "must start with a share below 1")
	}
	keys := m.softwareKeys()
	conflicts := append(m.AgentKeys(), setKeys([]keyState{
		{"stations", len(m.Stations) > 0},
		{"birth_death", m.BirthDeath != nil},
		{"bulk", m.Bulk != nil},
		{"frame", m.Frame > 0},
	})...)
	if len(keys) > 0 && len(conflicts) > 0 {
		c.require(false, keys[0], "cannot go with %q", conflicts[0])
	}
}
