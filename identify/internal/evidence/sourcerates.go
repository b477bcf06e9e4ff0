package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/trace"
)

// Sources is the evidence on a finite source whose members differ.
type Sources struct {
	// Labels numbers the members from 1, in order of first arrival. Each is named
	// after its class if no other shares that, else after its customer id.
	Labels trace.Labels
	// OwnClass is set when the classes gave the names.
	OwnClass bool
	// Rates are per second of each member's idle time; Services are mean services.
	Rates, Services []Interval
	// Finite is set when a few customers make all the visits and none is ever
	// present twice, though by chance many would be.
	Finite                      bool
	RatesDiffer, ServicesDiffer bool
}

// mostSources is the most members that are told apart.
const mostSources = 64

// Sources measures each member of a finite source.
func (l Log) Sources() Sources {
	n, closed := l.closedGroup()
	if !closed || n < 2 || n > mostSources {
		return Sources{}
	}
	s := Sources{Labels: trace.Labels{IDs: make([]uint32, l.Len()), Names: []string{""}}}
	member, classes := make(map[uint32]int, n), map[uint32]bool{}
	calls, idle, present, left := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	firstRows, ownClass := make([]int, 0, n), true
	for row, id := range l.Customer.IDs {
		k, seen := member[id]
		if !seen {
			k, member[id], firstRows = len(member), len(member), append(firstRows, row)
			classes[l.Class.ID(row)] = true
		} else {
			calls[k]++
			idle[k] += l.OpenBetween(left[k], max(left[k], l.Arrival[row]))
		}
		ownClass = ownClass && l.Class.ID(row) != 0 && l.Class.ID(row) == l.Class.ID(firstRows[k])
		s.Labels.IDs[row], left[k] = uint32(k+1), l.departure(row)
		present[k] += max(0, left[k]-l.Arrival[row]-l.slack()-l.Tick)
	}
	names := l.Customer
	s.OwnClass = ownClass && len(classes) == n
	if s.OwnClass {
		names = l.Class
	}
	if floats.Min(calls) < 5 || floats.Min(idle) <= 0 {
		return Sources{}
	}
	s.Finite = floats.Dot(calls, present)/l.OpenTime() > 30
	pooled, chiSquare := floats.Sum(calls)/floats.Sum(idle), 0.0
	for k, row := range firstRows {
		s.Labels.Names = append(s.Labels.Names, names.Name(row))
		s.Rates = append(s.Rates, Around(calls[k]/idle[k], math.Sqrt(calls[k])/idle[k]))
		due := pooled * idle[k]
		chiSquare += (calls[k] - due) * (calls[k] - due) / due
	}
	// Beyond chance, and the rates spread by a tenth or more.
	excess := chiSquare - float64(n-1)
	s.RatesDiffer = excess > Significant*math.Sqrt(2*float64(n))+Significant*Significant && excess > 0.01*floats.Sum(calls)
	s.Services, s.ServicesDiffer = l.serviceByGroup(n, func(row int) (int, bool) { return int(s.Labels.IDs[row] - 1), true })
	return s
}

// RelativeServices is the latest services, each over the mean of its member.
// Rounded ones are spread over their tick, as the means break the lattice.
func (s Sources) RelativeServices(l Log, limit int) estimate.Sample {
	var values []float64
	for row := l.Len() - 1; row >= 0 && len(values) < limit; row-- {
		if mean := s.Services[s.Labels.IDs[row]-1].Value; l.Service[row] >= 0 && mean > 0 {
			_, within := math.Modf(float64(row) * math.Phi)
			values = append(values, math.Abs(l.Service[row]+(within-0.5)*l.DurationResolution)/mean)
		}
	}
	return estimate.Sample{Values: values}
}
