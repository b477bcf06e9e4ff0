package drift

import (
	"math"
	"time"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

const (
	secondsInDay = calendar.Day
	// fewestVisits is the sample below which a day's mean is too far from normal to score.
	fewestVisits = 20
	// shortQueue is added to a mean queue length before its logarithm is taken,
	// so that changes among queues of next to nothing count for little.
	shortQueue = 0.05
)

// day is what one day of a log showed.
type day struct {
	Date     string              `json:"date"`
	Readings map[Measure]reading `json:"readings"`
}

func (d day) weekday() time.Weekday {
	at, _ := time.Parse(time.DateOnly, d.Date)
	return at.Weekday()
}

// reading is one measure on one day.
type reading struct {
	Value float64 `json:"value"`
	// Level is what is tested: about the logarithm of Value. Variance is the part
	// of its variance that comes from sampling within the day.
	Level    float64 `json:"level"`
	Variance float64 `json:"variance"`
}

func (d day) put(m Measure, value, level, variance float64) {
	if sum := value + level + variance; !math.IsNaN(sum) && !math.IsInf(sum, 0) {
		d.Readings[m] = reading{units.Round(value), units.Round(level), units.Round(variance)}
	}
}

func (d day) putQueueLength(mean, visits float64) {
	// The mean of correlated waits is about as precise as that of one in twenty.
	d.put(QueueLength, mean, math.Log(mean+shortQueue), 20/visits)
}

// observer reads days in the terms of one baseline's model.
type observer struct {
	*Baseline
	log    openLog
	hazard hazardTable
}

// openLog is a log, or a day of one, with the opening hours of the whole.
type openLog struct {
	*trace.Trace
	calendar.Calendar
	servers identify.Observer
}

func (b *Baseline) observer(log *trace.Trace) observer {
	hours := calendar.Of(log.Arrival, log.Resolution, log.Origin, log.Undated)
	return observer{b, openLog{log, hours, identify.Observe(log)}, newHazardTable(b.Patience)}
}

func (o observer) observe(date string) day {
	start, _ := time.ParseInLocation(time.DateOnly, date, o.log.Origin.Location())
	span := calendar.Span{Start: o.log.Seconds(start), End: o.log.Seconds(start.AddDate(0, 0, 1))}
	log := o.log
	log.Trace = log.Between(span.Start, span.End)
	log.servers = log.servers.Between(span.Start, span.End)
	d, n := day{date, map[Measure]reading{}}, float64(log.Attempts())
	d.put(ArrivalRate, n/secondsInDay, math.Log(n+0.5), 1/(n+0.5))
	if n < fewestVisits {
		return d
	}
	if log.Intervals != nil {
		readTotals(d, log.Trace)
		return d
	}
	if log.Service != nil {
		o.readDurations(d, Service, log.Trace, log.Service)
	} else if log.Response != nil {
		o.readDurations(d, Response, log.Trace, log.Response)
	}
	if log.Wait != nil {
		o.readWaits(d, log.Trace, log.OpenBetween(span.Start, span.End))
	}
	if service, known := d.Readings[Service]; known {
		o.readCapacity(d, log, o.onDuty(log, span), service)
	}
	return d
}

// readDurations tests the squared mean of the square roots. It moves in
// proportion to the durations, is nearly as precise as the mean for exponential
// ones, and more so for a longer tail.
func (o observer) readDurations(d day, m Measure, log *trace.Trace, column []float64) {
	var n, roots, sum float64
	for row, x := range column {
		if x >= 0 && log.OutcomeAt(row) == trace.Served {
			if o.LongestService > 0 && m == Service {
				x = min(x, o.LongestService)
			}
			n, roots, sum = n+1, roots+math.Sqrt(x), sum+x
		}
	}
	if n >= fewestVisits {
		root, mean := roots/n, sum/n
		d.put(m, mean, 2*math.Log(root), 4*max(0, mean/(root*root)-1)/(n-1))
	}
}

// readWaits sets the number who gave up beside the sum of the model's cumulative
// hazard over all waits, which is its expectation however long the waits were.
func (o observer) readWaits(d day, log *trace.Trace, open float64) {
	var waited, gaveUp, expected float64
	for row, wait := range log.Wait {
		if outcome := log.OutcomeAt(row); wait > 0 && outcome.Admitted() {
			waited, expected = waited+wait, expected+o.hazard.at(wait)
			if outcome == trace.Abandoned {
				gaveUp++
			}
		}
	}
	d.putQueueLength(waited/open, float64(log.Len()))
	if log.Outcome != nil && expected > 0 && max(gaveUp, expected) >= 5 {
		ratio := (expected + 0.5) / (gaveUp + 0.5)
		d.put(Patience, ratio, math.Log(ratio), 2/(gaveUp+expected+1))
	}
}

func (o observer) readCapacity(d day, log openLog, roster trace.Roster, service reading) {
	rostered, n := 0.0, float64(log.Len())
	for _, shift := range roster {
		rostered += shift.Servers * shift.End.Sub(shift.Start).Seconds()
	}
	intensity := n * service.Value / rostered
	d.put(Intensity, intensity, math.Log(intensity), 1/n+service.Variance)
	if share, known := log.servers.Availability(roster, service.Value); known {
		relativeError := (*share.High/share.Value - 1) / 1.96
		d.put(Availability, share.Value, math.Log(share.Value), relativeError*relativeError)
	}
}

// Where the number of servers on duty comes from.
const (
	fromRoster = "roster"
	fromIDs    = "server_ids"
	fromModel  = "model"
)

// onDuty is the roster of one day; nil when it is not known.
func (o observer) onDuty(log openLog, today calendar.Span) (roster trace.Roster) {
	add := func(from, to, servers float64) {
		from, to = max(from, today.Start), min(to, today.End)
		if to > from && servers > 0 {
			roster = append(roster, trace.Shift{Start: log.Time(from), End: log.Time(to), Servers: servers})
		}
	}
	switch {
	case o.DutyFrom == fromRoster:
		for _, shift := range log.Roster {
			add(log.Seconds(shift.Start), log.Seconds(shift.End), shift.Servers)
		}
	case o.DutyFrom == fromIDs:
		shifts, _ := log.servers.OnDuty()
		for _, shift := range shifts {
			add(log.Seconds(shift.Start), log.Seconds(shift.End), shift.Servers)
		}
	case o.Staffing != nil:
		for from := today.Start; from < today.End; from += o.Staffing.Step {
			if to := from + o.Staffing.Step; log.OpenBetween(from, to) > 0 {
				add(from, to, o.Staffing.At(log.Wall((from+to)/2)))
			}
		}
	default:
		for _, open := range log.Open {
			add(open.Start, open.End, o.Servers)
		}
	}
	return roster
}

// hazardTable is a cumulative hazard at evenly spaced logarithms of the wait.
// It spares a large log one matrix exponential for each visit.
type hazardTable []float64

const (
	shortestWait, longestWait = 1e-6, 1e7
	hazardStep                = 0.1
	// mostHazard bounds the weight of one wait that the model all but rules out.
	mostHazard = 5
)

func newHazardTable(patience dist.Spec) (table hazardTable) {
	if patience.IsZero() {
		return nil
	}
	for wait, hazard := shortestWait, 0.0; wait < longestWait && hazard < mostHazard; wait *= math.Exp(hazardStep) {
		hazard = min(-math.Log(patience.Survival(wait)), mostHazard)
		table = append(table, hazard)
	}
	return table
}

func (t hazardTable) at(wait float64) float64 {
	if len(t) == 0 {
		return 0
	}
	place, part := math.Modf(max(0, math.Log(wait/shortestWait)/hazardStep))
	if i := int(place); i+1 < len(t) {
		return t[i] + part*(t[i+1]-t[i])
	}
	return t[len(t)-1]
}
