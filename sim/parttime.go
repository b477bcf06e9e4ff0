package sim

// partTimer is the fraction of a server: it is on duty for that share of every
// cycle. It finishes its customer before it leaves, and then stays away longer
// in proportion, so that its share of time on duty is exact in the long run.
type partTimer struct {
	share, cycle float64
	// start is that of the present spell on duty, or of the next.
	start float64
	// While share is 0, owed keeps the time worked beyond the share, and resting
	// whether the last spell was over. phase places the first spell.
	owed, phase    float64
	resting, begun bool
}

// dutyCycle is the cycle in mean service times. A much shorter cycle would act
// like a whole server at light load, and a much longer one like two systems in turn.
const dutyCycle = 3

func newPartTimer(meanService, phase float64) partTimer {
	return partTimer{cycle: dutyCycle * meanService, phase: phase}
}

// onDuty moves start on over the cycles that have passed without a customer.
func (p *partTimer) onDuty(now float64) bool {
	if now < p.start {
		return false
	}
	p.start += float64(int64((now-p.start)/p.cycle)) * p.cycle
	if now-p.start < p.share*p.cycle {
		return true
	}
	p.start += p.cycle
	return now >= p.start
}

// finish ends a service, and with it the spell if that has run its length.
func (p *partTimer) finish(now float64) {
	if worked := now - p.start; p.share > 0 && worked >= p.share*p.cycle {
		p.start += worked / p.share
	}
}

// end is when the present or next spell should end.
func (p *partTimer) end() float64 { return p.start + p.share*p.cycle }

// endSpellIfOver is finish for one whose timer rings at the end of every spell.
func (p *partTimer) endSpellIfOver(now float64) {
	if now >= p.end() {
		p.start += max(p.cycle, (now-p.start)/p.share)
	}
}

// setShare changes the share, and carries over the time owed.
func (p *partTimer) setShare(now, share float64, taken bool) {
	if share == p.share {
		return
	}
	if p.share > 0 {
		p.resting = !taken && !p.onDuty(now)
		if p.resting {
			p.owed = (p.start - now) * p.share
		} else {
			p.owed = (now - p.start) * (1 - p.share)
		}
	}
	switch p.share = share; {
	case share == 0:
	case !p.begun:
		p.start, p.begun = now-p.phase*p.cycle, true
	case p.resting || p.owed >= share*(1-share)*p.cycle:
		p.start = now + p.owed/share
	default:
		p.start = now - p.owed/(1-share)
	}
}

// keepOn puts a server who has a customer on duty, without forgetting what it owes.
func (p *partTimer) keepOn(now float64) {
	if p.share > 0 && p.start > now {
		p.start = now - (p.start-now)*p.share/(1-p.share)
	}
}
