package plan

import (
	"math"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const (
	// z90 is the half-width of a 90% interval in standard errors.
	z90 = 1.645
	// runToRun is an allowance for the relative standard deviation of a mean service
	// time beyond chance: it is deduced, and no machine runs twice alike.
	runToRun = 0.015
)

// withoutFalseLimit takes the limit off a model whose servers are only the most that its log showed at work.
func withoutFalseLimit(m model.Model) model.Model {
	e := m.Evidence()
	if e != nil && e.ServersAtLeast && m.Servers == m.Fitted.Servers.High {
		return m.WithServers(math.Inf(1))
	}
	return m
}

// variants are the versions of a fitted model that its log supports about as well.
func (t *loadTest) variants() []*loadTest {
	m := t.model
	if m.Fitted == nil {
		return nil
	}
	// The simulation's own noise acts much as an error in the service time does.
	noise := loadNoise / math.Sqrt(loadVisits*t.effort)
	factor := math.Exp(z90 * math.Hypot(m.Fitted.Uncertainty.Service, math.Hypot(runToRun, noise)))
	variants := []*loadTest{
		t.with(m.WithMeanService(m.MeanService() * factor)),
		t.with(m.WithMeanService(m.MeanService() / factor)),
	}
	if m.Evidence() == nil || bottleneckOf(m) == BottleneckNone {
		return variants
	}
	for _, rival := range m.Evidence().Rivals {
		other := rivalOf(&m, rival.Model)
		if other.Complete() == nil && (other.Population > 0) == t.closed() {
			variants = append(variants, t.with(other))
		}
	}
	return variants
}

// verdict is that on the model's steady state under a load.
func (t *loadTest) verdict(load float64) Verdict {
	m := t.model
	if t.closed() {
		m.Population = int(load)
	} else {
		m = m.WithArrivalRate(load)
	}
	return Judge(m, nil, Options{Seed: t.seed, Effort: capacityJudging * t.effort})
}

// capacityJudging is the effort of each verdict. A capacity has five or so.
const capacityJudging = 0.2

// judge gives each answer the trust of the question that it amounts to.
func (c *Capacity) judge(t *loadTest) {
	if t.model.Fitted == nil {
		return
	}
	// Near the limit rivals differ widely in response time, yet little in the load that reaches it.
	alone := t.with(withoutRivals(t.model))
	switch {
	case c.Bottleneck == BottleneckNone:
		c.Verdict = Verdict{model.Unknown, "The log shows no limit, so it gives only a lower bound on capacity. A test at a higher load would find the limit."}
	case c.Clients != nil:
		c.Verdict = alone.verdict(c.Clients.Value).Worse(byWidth(c.Clients))
	case c.ArrivalRate != nil:
		c.Verdict = alone.verdict(c.ArrivalRate.Value).Worse(byWidth(c.ArrivalRate))
	default:
		c.Verdict = t.verdict(t.wholeLoad(min(c.PeakLoad, t.fullLoad()/2)))
	}
	for k := range c.Growth {
		g := &c.Growth[k]
		g.Verdict = c.Verdict
		if g.Servers != nil {
			g.Verdict = t.resized(int(g.Servers.Value)).verdict(g.Load)
		}
	}
}

func withoutRivals(m model.Model) model.Model {
	if m.Evidence() != nil {
		fitted, evidence := *m.Fitted, *m.Evidence()
		evidence.Rivals, fitted.Evidence = nil, &evidence
		m.Fitted = &fitted
	}
	return m
}

// A largest load whose range has a ratio beyond wideRange is at best fair, and beyond widestRange unknown.
const (
	wideRange   = 1.25
	widestRange = 1.6
)

func byWidth(b *Bounded) Verdict {
	if b.High <= wideRange*b.Low {
		return Verdict{}
	}
	note := "Models that fit the log about equally well put the largest load anywhere from " + units.Percent(b.Low/b.Value) +
		" to " + units.Percent(b.High/b.Value) + " of this model's. A longer test, from a light load to a heavy one, would narrow that."
	if b.High > widestRange*b.Low {
		return Verdict{model.Unknown, note}
	}
	return Verdict{model.Fair, note}
}
