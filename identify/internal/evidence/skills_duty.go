package evidence

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// DivideRoster divides a roster among the groups, slot by slot. A server counts
// while on a shift, as in Agents. Where the roster has more than that, the rest are
// taken to be those whose services lie nearest in time.
func (l Log) DivideRoster(s Skills, roster trace.Roster) []trace.Roster {
	grid := l.RosterGrid()
	shifts := l.shiftsByServer(s)
	rosters := make([]trace.Roster, len(s.Groups))
	nearby := make([]presence, 0, len(shifts))
	for _, whole := range roster {
		from, to := l.Seconds(whole.Start), l.Seconds(whole.End)
		grid.split(from, to, func(slot int, _ float64) {
			span := calendar.Span{Start: max(from, grid.At(slot)), End: min(to, grid.At(slot+1))}
			nearby = nearby[:0]
			for i := range shifts {
				nearby = append(nearby, shifts[i].presenceIn(span))
			}
			for g, servers := range shareOutRoster(whole.Servers, nearby, len(s.Groups)) {
				rosters[g] = extended(rosters[g], trace.Shift{Start: l.Time(span.Start), End: l.Time(span.End), Servers: servers})
			}
		})
	}
	return rosters
}

// extended adds a shift to a roster, as part of the last if it continues that.
func extended(roster trace.Roster, shift trace.Shift) trace.Roster {
	last := len(roster) - 1
	switch {
	case shift.Servers == 0:
		return roster
	case last >= 0 && roster[last].Servers == shift.Servers && roster[last].End.Equal(shift.Start):
		roster[last].End = shift.End
		return roster
	}
	return append(roster, shift)
}

// serverShifts is one server's shifts in order of time.
type serverShifts struct {
	group int
	spans []calendar.Span
}

func (l Log) shiftsByServer(s Skills) []serverShifts {
	all := make([]serverShifts, len(l.Server.Names))
	for row, at := range l.Arrival {
		id := l.Server.ID(row)
		if s.GroupOf(id) < 0 || !l.reachedServer(row) {
			continue
		}
		one := &all[id]
		one.group = s.GroupOf(id)
		start, end := at+l.wait(row), l.departure(row)
		last := len(one.spans) - 1
		if last >= 0 && start-one.spans[last].End <= l.offDutyGap() {
			one.spans[last].End = max(one.spans[last].End, end)
		} else {
			one.spans = append(one.spans, calendar.Span{Start: start, End: end})
		}
	}
	return slices.DeleteFunc(all, func(one serverShifts) bool { return one.spans == nil })
}

// presence is the share of a slot for which a server was on a shift, and how far off its nearest shift is.
type presence struct {
	group           int
	share, distance float64
}

func (s serverShifts) presenceIn(slot calendar.Span) presence {
	p := presence{group: s.group, distance: math.Inf(1)}
	first := sort.Search(len(s.spans), func(i int) bool { return s.spans[i].End > slot.Start })
	if first > 0 {
		p.distance = slot.Start - s.spans[first-1].End
	}
	for _, span := range s.spans[first:] {
		p.distance = min(p.distance, max(0, span.Start-slot.End))
		if span.Start >= slot.End {
			break
		}
		p.share += (min(span.End, slot.End) - max(span.Start, slot.Start)) / slot.Length()
	}
	return p
}

// shareOutRoster gives the servers of each group, which sum to those rostered.
func shareOutRoster(rostered float64, servers []presence, groups int) []float64 {
	byGroup := make([]float64, groups)
	for _, p := range servers {
		byGroup[p.group] += p.share
	}
	missing := rostered - floats.Sum(byGroup)
	if missing > rosterGrain {
		slices.SortStableFunc(servers, func(a, b presence) int {
			return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(b.share, a.share))
		})
		for _, p := range servers {
			added := min(missing, 1-p.share)
			byGroup[p.group] += added
			missing -= added
		}
	}
	scale := rostered / max(floats.Sum(byGroup), rosterGrain)
	for g, n := range byGroup {
		byGroup[g] = math.Round(n*scale/rosterGrain) / (1 / rosterGrain)
	}
	return byGroup
}

// rosterGrain is the part of a server to which rosters are rounded.
const rosterGrain = 1e-4

// AvailabilityByGroup is Availability where a server may rightly idle beside a
// queue: each group is watched only while one of its own queues has someone queued.
func (l Log) AvailabilityByGroup(queues Classes, s Skills, roster trace.Roster) Availability {
	all := l.Availability(roster)
	var weights, shares, variance, found float64
	for g, own := range l.DivideRoster(s, roster) {
		a := l.asSeenBy(queues, s, g).Availability(own)
		weight := a.QueuedTime * float64(s.Groups[g].Visits)
		weights += weight
		shares += weight * a.Share.Value
		standardError := weight * (a.Share.High - a.Share.Value) / z95
		variance += standardError * standardError
		if a.Found {
			found += weight
		}
	}
	if weights > 0 {
		all.Share = Around(shares/weights, math.Sqrt(variance)/weights)
	}
	all.Found = found > weights/2
	return all
}

// asSeenBy is the log of one group: others' visits leave its queues when they are
// answered, and those of other queues never come.
func (l Log) asSeenBy(queues Classes, s Skills, group int) Log {
	seen := *l.Trace
	seen.Response, seen.Outcome = nil, make([]trace.Outcome, l.Len())
	for row := range l.Len() {
		outcome := l.OutcomeAt(row)
		switch {
		case s.GroupOf(l.Server.ID(row)) == group:
		case !slices.Contains(s.Groups[group].Serves, queues.Of(row)):
			outcome = trace.Blocked
		case outcome.Admitted():
			outcome = trace.Abandoned
		}
		seen.Outcome[row] = outcome
	}
	l.Trace = &seen
	return l
}

// ShareProfiles is each queue's share of the arrivals by cell, smoothed; nil if the
// shares do not clearly change with the time of day.
func (l Log) ShareProfiles(f Folding, queues Classes) []*model.Profile {
	// A week's cells are too thin for a small queue, so its days are taken alike.
	day := Folding{Step: f.Step, Period: min(f.Period, calendar.Day)}
	grid := NewGrid(l.Arrival[0], l.Arrival[l.Len()-1], day.Step)
	all, counts := make([]float64, day.cells()), make([][]float64, len(queues.Names))
	for q := range counts {
		counts[q] = make([]float64, day.cells())
	}
	for row, at := range l.Arrival {
		cell := l.cell(grid, grid.Slot(at), day.cells())
		all[cell]++
		counts[queues.Of(row)][cell]++
	}
	var deviance, freedom float64
	for _, own := range counts {
		share := floats.Sum(own) / floats.Sum(all)
		for cell, n := range all {
			if share*n >= 1 {
				deviance += poissonDeviance(own[cell], share*n)
				freedom++
			}
		}
	}
	if deviance <= freedom+Significant*math.Sqrt(2*freedom) {
		return nil
	}
	profiles := make([]*model.Profile, len(counts))
	for q, own := range counts {
		profiles[q] = &model.Profile{Step: day.Step, Values: smoothRatio(own, all)}
	}
	return profiles
}
