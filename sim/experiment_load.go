package sim

import "cmp"

// Work is what interval i offers, in servers kept busy. A finite source counts
// with all its members idle.
func (x Experiment) Work(i int) float64 {
	m, in := &x.Model, x.Schedule[i]
	rate := in.attempts() / (in.End - in.Start)
	if in.Clients > 0 && m.Population > 0 {
		rate = in.Clients * m.Arrivals.MeanRate()
	}
	work := rate * m.HoldingTime(cmp.Or(in.MeanService, m.MeanService())) / cmp.Or(m.Availability, 1)
	if m.Bulk != nil {
		work /= float64(m.Bulk.Size)
	}
	return work
}
