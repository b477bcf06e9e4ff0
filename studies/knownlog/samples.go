package knownlog

import (
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"
)

// Queue is a first-come, first-served queue with gamma gaps and services, and an arrival rate of 1.
type Queue struct {
	Servers                    int
	Load, ArrivalCV, ServiceCV float64
}

// Path is the sorted times of a queue's arrivals and departures.
type Path struct{ Arrivals, Departures []float64 }

// Run follows some customers from an empty start, by the recursion of Kiefer and Wolfowitz.
func (q Queue) Run(customers int, random *rand.Rand) Path {
	draw := func(mean, cv float64) float64 {
		return distuv.Gamma{Alpha: 1 / (cv * cv), Beta: 1 / (cv * cv * mean), Src: random}.Rand()
	}
	var p Path
	free, now := make([]float64, q.Servers), 0.0
	for range customers {
		now += draw(1, q.ArrivalCV)
		free[0] = max(free[0], now) + draw(q.Load*float64(q.Servers), q.ServiceCV)
		p.Arrivals, p.Departures = append(p.Arrivals, now), append(p.Departures, free[0])
		slices.Sort(free)
	}
	slices.Sort(p.Departures)
	return p
}

// present is the number in the system just before a time.
func (p Path) present(at float64) float64 {
	return float64(sort.SearchFloat64s(p.Arrivals, at) - sort.SearchFloat64s(p.Departures, at))
}

func (p Path) end() float64 { return p.Arrivals[len(p.Arrivals)-1] }

// Present is the number in the system at each multiple of a step.
func (p Path) Present(every float64) (samples []float64) {
	for at := every; at < p.end(); at += every {
		samples = append(samples, p.present(at))
	}
	return samples
}

// Found is the number that each arrival found.
func (p Path) Found() (samples []float64) {
	for _, at := range p.Arrivals {
		samples = append(samples, p.present(at))
	}
	return samples
}

// Left is the number that each departure left, until arrivals end.
func (p Path) Left() (samples []float64) {
	for _, at := range p.Departures[:sort.SearchFloat64s(p.Departures, p.end())] {
		samples = append(samples, p.present(at)-1)
	}
	return samples
}

// DepartureGaps is the time from each departure to the next.
func (p Path) DepartureGaps() (gaps []float64) {
	for i := 1; i < len(p.Departures); i++ {
		gaps = append(gaps, p.Departures[i]-p.Departures[i-1])
	}
	return gaps
}
