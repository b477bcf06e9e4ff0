package sim

import (
	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// The sums that a tally keeps, after one count for each outcome.
const (
	sumWaited = int(trace.Errored) + 1 + iota
	sumLegs
	sumQueued
	sumInTime
	sumWait
	sumServedWait
	sumResponse
	sumBusy
	sumOrbit
	sumAvailable
	sumElapsed
	// sumToService is the time from the first attempts of those served, and sumRedials the attempts to be repeated.
	sumToService
	sumRedials
	// A tally of one moment has sumSnapshots of it, and the sums over those.
	sumSnapshots
	sumPresentThen
	sumWaitingThen
	sumOrbitThen
	sumPlacesThen
	sumDeparted
	sums
)

// tally adds up the visits of a class, a station or the whole system.
type tally struct {
	sum [sums]float64
	// waits holds the waits above zero, by waitBin.
	waits   histogram
	longest float64
}

// addLeg counts an attempt at one station, and the server time that it took.
func (t *tally) addLeg(queued bool, busy float64) {
	t.sum[sumLegs]++
	t.sum[sumBusy] += busy
	if queued {
		t.sum[sumQueued]++
	}
}

// add counts a visit. Its wait includes any delay after service began.
func (t *tally) add(outcome trace.Outcome, wait, response float64, inTime bool, shortest float64) {
	t.sum[outcome]++
	if outcome == trace.Errored {
		return
	}
	t.sum[sumResponse] += response
	if outcome == trace.Served {
		t.sum[sumServedWait] += wait
		if inTime {
			t.sum[sumInTime]++
		}
	}
	if wait > 0 {
		t.sum[sumWaited]++
		t.sum[sumWait] += wait
		t.waits.add(waitBin(max(wait, shortest)), 1)
		t.longest = max(t.longest, wait)
	}
}

func (t *tally) merge(other *tally) {
	floats.Add(t.sum[:], other.sum[:])
	t.waits.merge(&other.waits)
	t.longest = max(t.longest, other.longest)
}

func (t *tally) attempts() float64 { return floats.Sum(t.sum[:sumWaited]) }

func (t *tally) admitted() float64 {
	return t.attempts() - t.sum[trace.Blocked] - t.sum[trace.Balked] - t.sum[trace.Errored]
}

// quantile is that of the wait among those admitted.
func (t *tally) quantile(p float64) float64 {
	rank := t.sum[sumWaited] - (1-p)*t.admitted()
	if rank <= 0 {
		return 0
	}
	for i, w := range t.waits.weights {
		if w >= rank {
			low, high := binStart(t.waits.first+i), binStart(t.waits.first+i+1)
			if high > t.longest && w > 0.002*t.admitted() {
				break // a crowded last bin is the timeout itself
			}
			return min(low+(high-low)*rank/w, t.longest)
		}
		rank -= w
	}
	return t.longest
}

// kpis takes the time averages from the visits, by Little's law.
func (t *tally) kpis(frame float64) model.KPIs {
	s, attempts, admitted := &t.sum, t.attempts(), t.admitted()
	quantile := func(p float64) *float64 {
		q := t.quantile(p)
		if frame > 0 {
			q = frameStart(q+frame/2, frame)
		}
		return &q
	}
	customers := attempts - s[sumRedials]
	k := model.KPIs{
		PBlock: ratio(s[trace.Blocked], attempts), PBalk: ratio(s[trace.Balked], attempts),
		PWait: ratio(s[sumQueued], s[sumLegs]), PAbandon: ratio(s[trace.Abandoned], attempts),
		PTimeout: ratio(s[trace.Timeout], attempts), PFail: ratio(s[trace.Errored], attempts),
		MeanWait: ratio(s[sumWait], admitted), ServiceLevel: new(ratio(s[sumInTime], admitted)),
		WaitP50: quantile(0.5), WaitP90: quantile(0.9), WaitP95: quantile(0.95), WaitP99: quantile(0.99),
		MeanResponse: ratio(s[sumResponse], admitted), MeanSpeedOfAnswer: ratio(s[sumServedWait], s[trace.Served]),
		MeanQueue: s[sumWait] / s[sumElapsed], MeanInSystem: s[sumResponse] / s[sumElapsed],
		MeanOrbit: s[sumOrbit] / s[sumElapsed], Occupancy: ratio(s[sumBusy], s[sumAvailable]),
		Throughput: s[trace.Served] / s[sumElapsed], AttemptRate: attempts / s[sumElapsed],
		MeanTimeToService:   new(ratio(s[sumToService], s[trace.Served])),
		AttemptsPerCustomer: new(ratio(attempts, customers)), PNeverServed: new(ratio(customers-s[trace.Served], customers)),
	}
	if n := s[sumSnapshots]; n > 0 {
		k.MeanQueue, k.MeanInSystem, k.MeanOrbit = s[sumWaitingThen]/n, s[sumPresentThen]/n, s[sumOrbitThen]/n
		k.Occupancy, k.Throughput = ratio(s[sumPresentThen]-s[sumWaitingThen], s[sumPlacesThen]), s[sumDeparted]/s[sumElapsed]
	}
	return k
}

// figures lists every KPI, so that all can be treated alike.
func figures(k *model.KPIs) []*float64 {
	return []*float64{
		&k.PBlock, &k.PBalk, &k.PWait, &k.PAbandon, &k.PTimeout, &k.PFail, &k.MeanWait, k.ServiceLevel,
		k.WaitP50, k.WaitP90, k.WaitP95, k.WaitP99, &k.MeanResponse, &k.MeanSpeedOfAnswer,
		&k.MeanQueue, &k.MeanInSystem, &k.MeanOrbit, &k.Occupancy, &k.Throughput, &k.AttemptRate,
		k.MeanTimeToService, k.AttemptsPerCustomer, k.PNeverServed,
	}
}
