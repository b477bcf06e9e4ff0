package plan

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/trace"
)

// The last steps towards a best KPI take ever more servers. A service level within
// nearBestShare of it, or a time or loss within nearBestFactor, is as good.
const (
	nearBestShare  = 0.01
	nearBestFactor = 1.05
)

func (s *search) targetsOf(interval int) Targets {
	loosened, unreachable := s.withinReach[interval]
	if unreachable {
		return loosened
	}
	return s.targets
}

// nearCeiling is how far below a ceiling the service level is as good. It is wide
// enough that the error of a simulation cannot put it out of reach.
const nearCeiling = 0.02

// ceiling is the service level that the greeting and the pick-up allow, and
// whether that is below the target.
func (s *search) ceiling() (float64, bool) {
	m := &s.asked.Model
	if m.PickUp.IsZero() && m.Greeting.IsZero() {
		return 1, false
	}
	ceiling := m.ServiceLevelCeiling(s.asked.Within.Answer)
	return ceiling, ceiling < s.targets.ServiceLevel
}

// loosenToCeiling spares the search from finding a known ceiling by trial.
func (s *search) loosenToCeiling() {
	ceiling, binds := s.ceiling()
	if !binds {
		return
	}
	loosened := s.targets
	loosened.ServiceLevel = max(0, ceiling-nearCeiling)
	for i := range s.servers {
		s.withinReach[i] = loosened
		if s.targets.Occupancy == 0 {
			// Three standard deviations above the load hardly anybody queues, and any miss is chance.
			s.plenty[i] = min(s.plenty[i], int(math.Ceil(s.load[i]+3*math.Sqrt(s.load[i])))+1)
			s.servers[i] = min(s.servers[i], s.plenty[i])
		}
	}
}

// loosenedTo is t with each limit that the best tally misses moved to near that best.
func (t Targets) loosenedTo(best *kpi.Tally) Targets {
	least := func(limit *float64, count, of float64) {
		if count < *limit*of {
			*limit = max(0, count/of-nearBestShare)
		}
	}
	most := func(limit *float64, sum, of float64) {
		if *limit > 0 && sum > *limit*of {
			*limit = sum / of * nearBestFactor
		}
	}
	least(&t.ServiceLevel, best.InTime, best.Admitted)
	least(&t.ResponseShare, best.Prompt, best.Gone)
	most(&t.PAbandon, leavers(best), best.Ended())
	most(&t.MeanWait, best.Wait, best.Admitted)
	most(&t.MeanSpeedOfAnswer, best.AnsweredWait, best.Answered)
	most(&t.PWait, best.Queued, best.Ended())
	most(&t.PBlock, best.Outcomes[trace.Blocked], best.Ended())
	most(&t.Occupancy, best.Work, best.ServerTime)
	return t
}

// leavers is the number who gave up, balked or timed out.
func leavers(t *kpi.Tally) float64 {
	return t.Outcomes[trace.Abandoned] + t.Outcomes[trace.Balked] + t.Outcomes[trace.Timeout]
}

// reachWarnings say where the targets are out of reach, and what is within it.
func (s *search) reachWarnings() []string {
	if len(s.withinReach) == 0 {
		return nil
	}
	ceiling, binds := s.ceiling()
	if binds {
		return []string{fmt.Sprintf("No number of servers meets the target: even with one always free, only %s are answered within %s. Shorten the pick-up or the greeting (try --pick-up and --greeting), or loosen the target.",
			units.Percent(ceiling), units.Duration(s.asked.Within.Answer))}
	}
	where := ""
	if !s.steady {
		where = " " + s.where(s.plan, func(i int) bool {
			_, unreachable := s.withinReach[i]
			return unreachable
		})
	}
	first := slices.Min(slices.Collect(maps.Keys(s.withinReach)))
	best := s.targets.missed(&s.tallies[first])
	if best == "" {
		best = "it is only just missed"
	}
	return []string{fmt.Sprintf("No number of servers meets the target%s: with %s, %s, and more would hardly help. Loosen the target, or change the service time, delay or capacity that limits it.",
		where, units.Count(s.servers[first]), best)}
}

// manyLost is the share of attempts whose loss a target on waits should not hide.
const manyLost = 0.1

// lossWarnings say when many leave unserved though the targets are met.
func (t Targets) lossWarnings(total *kpi.Tally) []string {
	if t.PAbandon > 0 || t.Costs.Lost > 0 || leavers(total) <= manyLost*total.Ended() {
		return nil
	}
	return []string{fmt.Sprintf("With this staffing %s give up, balk or time out, which shortens the waits of the rest. To limit that, add a target such as p_abandon<=5%%.",
		units.Percent(leavers(total)/total.Ended()))}
}
