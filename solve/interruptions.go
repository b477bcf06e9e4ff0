package solve

import (
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// withRepairs is the phase-type law of a service together with its repairs. Each
// phase of service has a copy of the repair's phases, which leads back to it. It
// reports false where either law is not of phase type, or the phases are too many.
func withRepairs(service dist.Spec, b *model.Breakdowns) (dist.Spec, bool) {
	work, workExact := dist.AsPhaseType(service, maxPhases)
	repair, repairExact := dist.AsPhaseType(b.Repair, maxPhases)
	block := 1 + repair.Phases()
	size := work.Phases() * block
	if !workExact || !repairExact || size > maxPhases {
		return service, false
	}
	initial, generator := make([]float64, size), make([][]float64, size)
	for i := range generator {
		generator[i] = make([]float64, size)
	}
	workStarts, repairStarts := work.Initial(), repair.Initial()
	repairEnds, repairMoves := repair.Exit(), repair.Generator()
	for i, row := range work.Generator() {
		working := i * block
		initial[working] = workStarts[i]
		for j, rate := range row {
			generator[working][j*block] = rate
		}
		generator[working][working] -= b.Rate
		for k, moves := range repairMoves {
			broken := working + 1 + k
			generator[working][broken] = b.Rate * repairStarts[k]
			copy(generator[broken][working+1:], moves)
			generator[broken][working] = repairEnds[k]
		}
	}
	completion, err := dist.NewPhaseType(initial, generator)
	if err != nil {
		return service, false
	}
	return dist.Spec{Distribution: completion}, true
}

// foldBreakdowns makes the repairs part of the service, where that leaves it of phase type.
func foldBreakdowns(m *model.Model) {
	if m.Breakdowns == nil || m.Service.IsZero() {
		return
	}
	completion, ok := withRepairs(m.Service, m.Breakdowns)
	if ok {
		m.Service, m.Breakdowns = completion, nil
	}
}

// interruptedBy is the demand with its repairs. Gaver's completion time has the
// transform B(s + α - αR(s)), for failures at the rate α and repairs R.
func (d demand) interruptedBy(b *model.Breakdowns) demand {
	if b == nil {
		return d
	}
	stretch, work := b.Stretch(), d.transform
	d.mean, d.second = d.mean*stretch, d.second*stretch*stretch+d.mean*b.Rate*b.Repair.Moment(2)
	repair, cheapRepair := transformOf(b.Repair.Distribution)
	// A quadrature suits only arguments that share their real part, which the repairs would shift.
	if !d.cheap || repair == nil {
		d.transform, d.cheap = nil, false
		return d
	}
	d.transform, d.cheap = func(s complex128) complex128 { return work(s + re(b.Rate)*(1-repair(s))) }, cheapRepair
	return d
}

// idleWait is what an arrival waits on finding nobody in service: nothing, or
// the rest of a vacation.
type idleWait struct {
	mean float64
	// delayed is the share of such arrivals who wait.
	delayed   float64
	transform transform
	cheap     bool
}

func newIdleWait(vacations dist.Spec) idleWait {
	if vacations.IsZero() {
		return idleWait{transform: func(complex128) complex128 { return 1 }, cheap: true}
	}
	mean := vacations.Mean()
	w := idleWait{mean: vacations.Moment(2) / (2 * mean), delayed: 1}
	whole, cheap := transformOf(vacations.Distribution)
	if whole != nil {
		w.transform, w.cheap = func(s complex128) complex128 { return (1 - whole(s)) / (s * re(mean)) }, cheap
	}
	return w
}
