package drift

import (
	"math"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/trace"
)

// readTotals reads a day of interval totals. They show no spread within an interval,
// so durations are taken to vary as an exponential does.
func readTotals(d day, log *trace.Trace) {
	seen, v := kpi.OfLog(log, kpi.Thresholds{}), log.Intervals
	open, rostered := 0.0, 0.0
	for row, start := range v.Start {
		length, servers := v.End[row]-start, v.At(trace.OnDuty, row)
		if len(log.Roster) > 0 {
			servers = log.Roster.Mean(log.Time(start), log.Time(v.End[row]))
		}
		open += length
		if servers > 0 {
			rostered += length * servers
		}
	}
	service := seen.Work / seen.Services
	if service > 0 {
		d.put(Service, service, math.Log(service), 1/seen.Services)
	} else if response := seen.Response / seen.Gone; response > 0 {
		d.put(Response, response, math.Log(response), 1/seen.Gone)
	}
	intensity := seen.Attempts * service / rostered
	d.put(Intensity, intensity, math.Log(intensity), 1/seen.Attempts+1/seen.Services)

	// Without the waits of those who gave up, all are taken to have waited as the answered did.
	waited := seen.Wait
	if math.IsNaN(waited) {
		waited = seen.AnsweredWait / seen.Answered * seen.Admitted
	}
	d.putQueueLength(waited/open, seen.Attempts)
}
