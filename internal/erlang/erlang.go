// Package erlang holds Erlang's formulas for Poisson arrivals. The load is the
// arrival rate times the mean service time, and must be above 0.
package erlang

import "math"

// forgetting is the number of steps, in units of √load, within which the
// recursion for B forgets its start: the error shrinks by about exp(-50).
const forgetting = 10

// B is the share of arrivals that M/M/c/c blocks, by 1/B(c) = 1 + c/(load·B(c-1)).
// A fraction of a server is one who is on duty for that share of the time, which
// makes B linear between whole numbers.
func B(servers, load float64) float64 {
	whole, fraction := math.Modf(servers)
	first := math.Floor(max(0, min(whole, load)-forgetting*math.Sqrt(load)))
	inverse := 1.0
	for c := first + 1; c <= whole && !math.IsInf(inverse, 1); c++ {
		inverse = 1 + inverse*c/load
	}
	next := 1 + inverse*(whole+1)/load
	return (1-fraction)/inverse + fraction/next
}

// C is the share of arrivals who wait in M/M/c, for a load below the servers.
func C(servers, load float64) float64 {
	blocked := B(servers, load)
	return servers * blocked / (servers - load*(1-blocked))
}
