package sim

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// The sums that the long run needs beyond those of a kpi.Tally.
const (
	sumWaited = iota
	sumLegs
	sumQueued
	sumBusy
	sumOrbit
	sumAvailable
	sumElapsed
	// sumToService is the time from the first attempts of those served, and sumRedials the attempts to be repeated.
	sumToService
	sumRedials
	// The sums of one moment have sumSnapshots of it, and the sums over those.
	sumSnapshots
	sumPresentThen
	sumWaitingThen
	sumOrbitThen
	sumPlacesThen
	sumDeparted
	sums
)

// groupSums adds up the visits of a class, a station or the whole system.
type groupSums struct {
	visits kpi.Tally
	sum    [sums]float64
	// waits holds the waits above zero, by waitBin.
	waits   histogram
	longest float64
}

// addLeg counts an attempt at one station, and the server time that it took.
func (t *groupSums) addLeg(queued bool, busy float64) {
	t.sum[sumLegs]++
	t.sum[sumBusy] += busy
	if queued {
		t.sum[sumQueued]++
	}
}

// add counts a visit. Its wait includes any delay after service began.
func (t *groupSums) add(outcome trace.Outcome, wait, response float64, inTime bool, shortest float64) {
	// Service that began in time is in time, whatever delay followed.
	within := kpi.Thresholds{Answer: -1}
	if inTime {
		within.Answer = wait
	}
	t.visits.Count(outcome, wait, math.NaN(), response, within)
	if !outcome.Admitted() {
		// One refused partway through a network has spent time in it.
		t.visits.Wait += wait
		t.visits.Response += response
	}
	if wait > 0 && outcome != trace.Errored {
		t.sum[sumWaited]++
		t.waits.add(waitBin(max(wait, shortest)), 1)
		t.longest = max(t.longest, wait)
	}
}

func (t *groupSums) merge(other *groupSums) {
	t.visits.Add(&other.visits, 1)
	floats.Add(t.sum[:], other.sum[:])
	t.waits.merge(&other.waits)
	t.longest = max(t.longest, other.longest)
}

func (t *groupSums) admitted() float64 { return t.visits.Admitted }

// quantile is that of the wait among those admitted.
func (t *groupSums) quantile(p float64) float64 {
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
func (t *groupSums) kpis(frame float64) model.KPIs {
	s, v := &t.sum, &t.visits
	attempts, served := v.Attempts, v.Outcomes[trace.Served]
	ratios := v.Ratios()
	// The KPIs that an interval has too are 0 where they are undefined.
	shared := func(name string) float64 {
		value := ratios[slices.Index(kpi.Names[:], name)]
		if math.IsNaN(value) {
			return 0
		}
		return value
	}
	quantile := func(p float64) *float64 {
		q := t.quantile(p)
		if frame > 0 {
			q = frameStart(q+frame/2, frame)
		}
		return &q
	}
	customers := attempts - s[sumRedials]
	k := model.KPIs{
		PBlock: shared("p_block"), PBalk: shared("p_balk"),
		PWait: ratio(s[sumQueued], s[sumLegs]), PAbandon: shared("p_abandon"),
		PTimeout: shared("p_timeout"), PFail: shared("p_fail"),
		MeanWait: shared("mean_wait"), ServiceLevel: new(shared("service_level")),
		WaitP50: quantile(0.5), WaitP90: quantile(0.9), WaitP95: quantile(0.95), WaitP99: quantile(0.99),
		MeanResponse: shared("mean_response"), MeanSpeedOfAnswer: shared("mean_speed_of_answer"),
		MeanQueue: v.Wait / s[sumElapsed], MeanInSystem: v.Response / s[sumElapsed],
		MeanOrbit: s[sumOrbit] / s[sumElapsed], Occupancy: ratio(s[sumBusy], s[sumAvailable]),
		Throughput: served / s[sumElapsed], AttemptRate: attempts / s[sumElapsed],
		MeanTimeToService:   new(ratio(s[sumToService], served)),
		AttemptsPerCustomer: new(ratio(attempts, customers)), PNeverServed: new(ratio(customers-served, customers)),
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
