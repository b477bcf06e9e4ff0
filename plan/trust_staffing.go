package plan

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
)

// A staffing may be off by one server, or by staffingTolerance of a large team.
const staffingTolerance = 0.05

// verdict judges the staffing that was found. An error in a KPI counts only as
// far as it would change the number of servers.
func (s *search) verdict(staffing *Staffing) (Verdict, error) {
	a := s.answered(s.tallies)
	a.matters = s.targets.kpis()
	if a.evidence == nil || len(s.servers) == 0 {
		return a.verdict(nil, Verdict{}), nil
	}
	more := make([]int, len(s.servers))
	for i, n := range s.servers {
		more[i] = n + max(1, int(staffingTolerance*float64(n)))
	}
	tallies, err := s.try(more, s.runs())
	if err != nil {
		return Verdict{}, err
	}
	total := kpi.Sum(tallies)
	a.slack = kpi.Named[KPI](total.Ratios())
	for name, value := range a.slack {
		a.slack[name] = math.Abs(value - a.figures[name])
	}
	var rivals Verdict
	for _, rival := range a.askRivals(s.plan, s.servers) {
		gap, _ := a.gap(rival)
		if gap > nearAgreement {
			rivals = worst(rivals, s.byStaffingOf(rival.Rival, staffing))
		}
	}
	var verdict Verdict
	verdict, s.queueTrust = a.verdicts(rivals)
	return verdict, nil
}

// byStaffingOf judges a staffing by the one that a rival asks for.
func (s *search) byStaffingOf(rival model.Rival, own *Staffing) Verdict {
	rows, o := s.rivalQuestion(rival.Model, s.plan)
	other, err := Staff(rival.Model, rows, s.targets, o)
	switch {
	case err != nil:
		return disputed(rival, "the number of servers does not decide the target", true)
	case other.Unreachable && !own.Unreachable:
		return disputed(rival, "no number of servers meets the target", true)
	case own.Unreachable && !other.Unreachable:
		return disputed(rival, "the target can be met", true)
	}
	ours, theirs := own.meanServers(), other.meanServers()
	outcome := fmt.Sprintf("the target needs %s servers, not %s", roughly(theirs), roughly(ours))
	if len(own.Intervals) > 1 {
		outcome += ", on average"
	}
	off := math.Abs(theirs-ours) / max(1, staffingTolerance*ours)
	if off <= nearAgreement {
		return Verdict{}
	}
	return disputed(rival, outcome, off > 1)
}

func roughly(servers float64) string { return units.Number(math.Round(10*servers) / 10) }

// meanServers is the mean over the time in which any are rostered.
func (s *Staffing) meanServers() float64 {
	hours := 0.0
	for _, in := range s.Intervals {
		if in.Servers > 0 {
			hours += in.End.Sub(in.Start).Hours()
		}
	}
	return s.ServerHours / hours
}

// kpis are those that the targets limit or put a cost on.
func (t Targets) kpis() []KPI {
	kpis := []KPI{}
	add := func(asked float64, names ...KPI) {
		if asked > 0 {
			kpis = append(kpis, names...)
		}
	}
	add(t.ServiceLevel+t.PWait, ServiceLevel)
	add(t.MeanWait+t.MeanSpeedOfAnswer+t.Costs.WaitHour, MeanWait, MeanSpeedOfAnswer)
	add(t.PAbandon+t.Costs.Lost, PAbandon, PBalk, PTimeout)
	add(t.PBlock+t.Costs.Lost, PBlock)
	add(t.ResponseShare, MeanResponse, PSlow)
	add(t.Occupancy, Occupancy)
	return kpis
}
