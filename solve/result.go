package solve

import (
	"cmp"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// solution turns flows into KPIs under the names of the original model.
func (r result) solution(m model.Model, o Options) Solution {
	servers := m.EffectiveServers() + r.added
	s := Solution{TruncationError: r.truncation, Notes: r.notes}
	if len(m.Stations) > 0 {
		s.Stations, s.Network, servers = map[string]model.KPIs{}, networkLaws(m), 0
	}
	for i, station := range m.Stations {
		own := stationServers(m, station)
		s.Stations[station.Name] = r.stations[i].kpis(own, o.AnswerWithin)
		if !station.UnlimitedServers {
			servers += own
		}
	}
	if s.Network != nil {
		s.Network.addProductForm(m, r, o.Distributions)
	}
	if m.BirthDeath != nil {
		servers = cmp.Or(servers, 1)
	}
	s.KPIs = r.perCustomer(m, r.kpis(servers, o.AnswerWithin))
	s.Classes = r.classKPIs(m, s.KPIs, servers, o.AnswerWithin)
	if o.Distributions {
		r.addDistributions(m, &s)
	}
	return s
}

func (r result) classKPIs(m model.Model, all model.KPIs, servers, threshold float64) map[string]model.KPIs {
	names, shares := classesOf(m)
	if len(names) == 0 {
		return nil
	}
	byName, alike := map[string]model.KPIs{}, r.classes == nil || r.sameWaits
	for i, name := range names {
		f := r.scaled(shares[i])
		if r.classes != nil {
			f = r.classes[i]
		}
		if alike {
			f.waits = nil
		}
		k := r.perCustomer(m, f.kpis(servers, threshold))
		if alike {
			copyWaitLaw(&k, all)
		}
		byName[name] = k
	}
	return byName
}

// perCustomer adds the KPIs that follow a customer through all its attempts.
func (r result) perCustomer(m model.Model, k model.KPIs) model.KPIs {
	retry := 0.0
	if m.Retrial != nil {
		retry = m.Retrial.Probability
		failed := min(1, k.PBlock+k.PBalk+k.PAbandon+k.PTimeout)
		// Every attempt is some customer's last, unless it fails and is repeated.
		last := ratio(k.Throughput, k.AttemptRate) + (1-retry)*failed
		k.AttemptsPerCustomer, k.PNeverServed = new(ratio(1, last)), new(share((1-retry)*failed, last))
	}
	// Under these orders the wait goes on after service has begun.
	interrupting := m.Discipline == model.Preemptive || m.Discipline == model.ProcessorSharing ||
		m.Discipline == model.RoundRobin
	switch {
	case len(m.Stations) > 0 || interrupting:
	case k.MeanOrbit == 0:
		k.MeanTimeToService = new(k.MeanSpeedOfAnswer)
	case retry == 1:
		// Everyone is served in the end, so Little's law applies to all who wait or orbit.
		k.MeanTimeToService = new(ratio(k.MeanQueue+k.MeanOrbit, k.Throughput))
	default:
		k.MeanTimeToService = r.timeToService
	}
	return k
}

func (r result) addDistributions(m model.Model, s *Solution) {
	if len(r.states.probabilities) > 0 {
		s.FirstState, s.StateProbabilities = r.states.trimmed()
	} else if len(m.Stations) == 0 {
		s.Notes = append(s.Notes, "The state probabilities are not listed: they are too many, or this method does not give them.")
	}
	if r.waits == nil {
		return
	}
	// Below this share who wait, the table has only its first row.
	const nobody = 1e-9
	beyond, longest := func(t float64) float64 { return r.waits.longer(t) / r.admitted }, 0.0
	if beyond(0) > nobody {
		longest = roundDigits(numeric.Crossing(beyond, beyond(0)/100, s.KPIs.MeanWait/beyond(0)), 6)
	}
	s.WaitDistribution = waitTable(beyond, longest)
}

// classesOf lists the classes, or the sources, with their shares when all are alike.
func classesOf(m model.Model) (names []string, shares []float64) {
	for i, name := range m.SourceNames() {
		names, shares = append(names, name), append(shares, float64(m.Sources[i].Members())/float64(m.SourceCount()))
	}
	for _, class := range m.Classes {
		names, shares = append(names, class.Name), append(shares, class.Share)
	}
	return names, shares
}
