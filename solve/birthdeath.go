package solve

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// birthDeath is the law of a birth-death chain on 0..last. It stops early once
// fading says that no later ratio is larger and what follows is negligible, and
// then also gives a bound on the probability left out.
func birthDeath(last int, ratio func(n int) float64, fading func(n int) bool, b *markov.Budget) (p []float64, leftOut *float64, err error) {
	logs, logTotal := []float64{0}, 0.0
	for n := 0; n < last; n++ {
		r := ratio(n)
		if r == 0 {
			break
		}
		if rest := math.Exp(logs[n]-logTotal) * r / (1 - r); r < 1 && rest < 1e-15 && fading(n) {
			leftOut = &rest
			break
		}
		if !b.Fits(float64(n)/10) || !b.Spend(100) {
			return nil, nil, markov.ErrTooLarge
		}
		logs = append(logs, logs[n]+math.Log(r))
		logTotal = numeric.LogAdd(logTotal, logs[n+1])
	}
	for n := range logs {
		logs[n] = math.Exp(logs[n] - logTotal)
	}
	return logs, leftOut, nil
}

// solveBirthDeath solves rates that depend on the number present. Those beyond
// the servers, one unless the model says otherwise, count as waiting.
func solveBirthDeath(p problem) (result, error) {
	m := p.model
	if m.BirthDeath == nil || m.Servers != math.Trunc(m.Servers) {
		return result{}, errNotCovered
	}
	births, deaths := m.BirthDeath.Births, m.BirthDeath.Deaths
	law, leftOut, err := birthDeath(cmp.Or(m.Capacity, noLimit), func(n int) float64 {
		return orLast(births, n) / orLast(deaths, n+1)
	},
		func(n int) bool { return n >= max(len(births), len(deaths)) }, p.budget)
	if err != nil {
		return result{}, err
	}
	r := birthDeathFlows(m, law)
	r.truncation = leftOut
	return r, nil
}

// birthDeathServers is the most in service.
func birthDeathServers(m model.Model) int {
	if m.UnlimitedServers {
		return noLimit
	}
	return cmp.Or(int(m.Servers), 1)
}

// birthDeathFlows are the flows while the number present has the given law.
func birthDeathFlows(m model.Model, law []float64) result {
	births, deaths := m.BirthDeath.Births, m.BirthDeath.Deaths
	servers, capacity := birthDeathServers(m), cmp.Or(m.Capacity, noLimit)
	r := result{states: tally{probabilities: law}}
	var joins []float64
	for n, probability := range law {
		switch rate := probability * orLast(births, n); {
		case n == capacity:
			r.blocked = rate
		case n >= servers:
			r.queued, joins = r.queued+rate, append(joins, rate)
			fallthrough
		default:
			r.admitted += rate
		}
		r.waiting += probability * float64(max(0, n-servers))
		r.inService += probability * float64(min(n, servers))
		r.served += probability * orLast(deaths, n)
	}
	r.busy, r.servedWait = r.inService, r.waiting
	// Later arrivals change a wait unless the queue always drains at one rate.
	if drain := deaths[min(servers+1, len(deaths)-1):]; r.queued == 0 {
		r.waits = exponentialWaits(r.admitted, 0, 1)
	} else if slices.Min(drain) == slices.Max(drain) {
		r.setLineWaits(joins, drain[0], 0)
	}
	if m.Servers == 0 && !m.UnlimitedServers {
		r.notes = []string{`The model gives no "servers", so all but one of those present count as waiting.`}
	}
	return r
}
