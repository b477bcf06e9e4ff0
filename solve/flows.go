package solve

import (
	"math"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// flows is a steady state as rates per second and time averages. Unlike KPIs,
// which are ratios, flows add up over classes and over periods.
type flows struct {
	// Attempts are blocked, balk or are admitted; queued counts the admitted who wait.
	blocked, balked, admitted, queued float64
	// The admitted abandon, time out or are served.
	abandoned, timedOut, served float64
	// Mean numbers of customers, and of servers at work.
	waiting, inService, orbit, busy float64
	// servedWait is served times the mean wait of those served.
	servedWait float64
	// waits is nil when the method does not give the law of the wait.
	waits *waits
}

// waits is the law of the wait, as rates of admitted attempts.
type waits struct {
	// longer counts those who wait more than t, whatever becomes of them.
	longer func(t float64) float64
	// servedWithin counts those whose service begins by t.
	servedWithin func(t float64) float64
}

// patientWaits is the law where everyone admitted is served.
func patientWaits(admitted float64, longer func(t float64) float64) *waits {
	return &waits{longer: longer, servedWithin: func(t float64) float64 { return admitted - longer(t) }}
}

// exponentialWaits is the law where those who queue wait an exponential time.
func exponentialWaits(admitted, queued, mean float64) *waits {
	return patientWaits(admitted, func(t float64) float64 { return queued * math.Exp(-t/mean) })
}

// patientFlows are those of a queue that serves everyone, one to a server.
func patientFlows(rate, pWait, meanWait, meanService float64) flows {
	f := flows{admitted: rate, served: rate, queued: rate * pWait, waiting: rate * meanWait, servedWait: rate * meanWait}
	f.setService(meanService)
	return f
}

// setService fills in the numbers in service by Little's law.
func (f *flows) setService(mean float64) {
	f.inService, f.busy = f.served*mean, f.served*mean
}

func (f *flows) amounts() [12]*float64 {
	return [...]*float64{&f.blocked, &f.balked, &f.admitted, &f.queued, &f.abandoned, &f.timedOut, &f.served,
		&f.waiting, &f.inService, &f.orbit, &f.busy, &f.servedWait}
}

// finite reports whether every amount is a number, and someone gets in.
func (f flows) finite() bool {
	for _, amount := range f.amounts() {
		if math.IsNaN(*amount) || math.IsInf(*amount, 0) {
			return false
		}
	}
	return f.admitted > 0
}

func (f flows) scaled(share float64) flows {
	for _, amount := range f.amounts() {
		*amount *= share
	}
	if w := f.waits; w != nil {
		f.waits = &waits{
			longer:       func(t float64) float64 { return share * w.longer(t) },
			servedWithin: func(t float64) float64 { return share * w.servedWithin(t) },
		}
	}
	return f
}

func sumFlows(parts []flows) flows {
	over := func(law func(*waits, float64) float64) func(float64) float64 {
		return func(t float64) (sum float64) {
			for _, part := range parts {
				sum += law(part.waits, t)
			}
			return sum
		}
	}
	total := flows{waits: &waits{
		longer:       over(func(w *waits, t float64) float64 { return w.longer(t) }),
		servedWithin: over(func(w *waits, t float64) float64 { return w.servedWithin(t) }),
	}}
	for _, part := range parts {
		for i, amount := range part.amounts() {
			*total.amounts()[i] += *amount
		}
		if part.waits == nil {
			total.waits = nil
		}
	}
	return total
}

// ratio is a/b, never negative, and 0 when there is nothing to divide by.
func ratio(a, b float64) float64 {
	if b <= 0 {
		return 0
	}
	return max(0, a/b)
}

func share(part, whole float64) float64 { return min(1, ratio(part, whole)) }

func (f flows) kpis(servers, threshold float64) model.KPIs {
	attempts := f.blocked + f.balked + f.admitted
	k := model.KPIs{
		PBlock: share(f.blocked, attempts), PBalk: share(f.balked, attempts), PWait: share(f.queued, attempts),
		PAbandon: share(f.abandoned, attempts), PTimeout: share(f.timedOut, attempts),
		MeanWait:          ratio(f.waiting, f.admitted),
		MeanResponse:      ratio(f.waiting+f.inService, f.admitted),
		MeanSpeedOfAnswer: ratio(f.servedWait, f.served),
		MeanQueue:         max(0, f.waiting), MeanInSystem: max(0, f.waiting) + f.inService, MeanOrbit: f.orbit,
		Occupancy: share(f.busy, servers), Throughput: f.served, AttemptRate: attempts,
	}
	if f.waits != nil {
		k.ServiceLevel = new(share(f.waits.servedWithin(threshold), f.admitted))
		k.WaitP50, k.WaitP90 = new(f.waitQuantile(0.5)), new(f.waitQuantile(0.9))
		k.WaitP95, k.WaitP99 = new(f.waitQuantile(0.95)), new(f.waitQuantile(0.99))
	}
	return k
}

func (f flows) waitQuantile(p float64) float64 {
	level, delayed := (1-p)*f.admitted, f.waits.longer(0)
	if f.waiting <= 0 || delayed <= level*(1+1e-9) {
		return 0
	}
	// A quantile that lies on a jump, such as a time-out, comes out as that time.
	return roundDigits(numeric.Crossing(f.waits.longer, level, f.waiting/delayed), 8)
}

// maxStates bounds the list of state probabilities.
const maxStates = 400_000

// tally gathers the probabilities of first, first+1, ... present.
type tally struct {
	first         int
	probabilities []float64
}

func (t *tally) add(n int, p float64) {
	if len(t.probabilities) == 0 {
		t.first = n
	}
	if n < t.first {
		// Grow by at least the present length, so that walking down stays linear.
		grow := min(t.first, max(t.first-n, len(t.probabilities)))
		t.probabilities = append(make([]float64, grow, grow+len(t.probabilities)), t.probabilities...)
		t.first -= grow
	}
	if missing := n - t.first + 1 - len(t.probabilities); missing > 0 {
		t.probabilities = append(t.probabilities, make([]float64, missing)...)
	}
	t.probabilities[n-t.first] += p
}

// addUnlessTiny leaves out what is negligible, so that far-off states take no memory.
func (t *tally) addUnlessTiny(n int, p float64) {
	const tiny = 1e-25
	if p >= tiny {
		t.add(n, p)
	}
}

// trimmed drops the ends that hold less than 1e-12. The list starts at 0 unless
// that would put more than a thousand such states first.
func (t tally) trimmed() (first int, probabilities []float64) {
	const negligible, longestLead = 1e-12, 1000
	p, first := t.probabilities, t.first
	for dropped := 0.0; len(p) > 1 && dropped+p[len(p)-1] < negligible; p = p[:len(p)-1] {
		dropped += p[len(p)-1]
	}
	lead := 0
	for dropped := 0.0; lead < len(p)-1 && dropped+p[lead] < negligible; lead++ {
		dropped += p[lead]
	}
	if first+lead > longestLead {
		return first + lead, p[lead:]
	}
	return 0, append(make([]float64, first, first+len(p)), p...)
}
