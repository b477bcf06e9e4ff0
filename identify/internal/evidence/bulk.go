package evidence

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/trace"
)

// Bulk is the evidence that several are served together.
type Bulk struct {
	// Size and Minimum are the most and the fewest in a group.
	Size, Minimum int
	// Together is the share of those served who began and ended with another,
	// and Chance the share that the clock's tick would explain.
	Together, Chance float64
	// Leaders has one row for each group: its last arrival, which can have
	// waited only for a server.
	Leaders *trace.Trace
	Found   bool
}

// group is visits that began and ended together, at one server where that is known.
type group struct {
	start, end float64
	server     uint32
	// last is the row that arrived last.
	last, size int
}

// groups are in order of their start.
func (l Log) groups() []group {
	// Sums of exact times differ in their last bits.
	grain := max(l.Tick/100, 1e-7*l.MeanService, 1e-13*math.Abs(l.Arrival[l.Len()-1]))
	var all []group
	for row, service := range l.Service {
		if service > l.Tick/2 && l.OutcomeAt(row) == trace.Served {
			start := l.Arrival[row] + l.wait(row)
			all = append(all, group{math.Round(start/grain) * grain, math.Round((start+service)/grain) * grain, l.Server.ID(row), row, 1})
		}
	}
	slices.SortFunc(all, func(a, b group) int {
		if a.start != b.start {
			return cmp.Compare(a.start, b.start)
		}
		return cmp.Or(cmp.Compare(a.end, b.end), cmp.Compare(a.server, b.server), cmp.Compare(a.last, b.last))
	})
	merged := all[:0]
	for _, g := range all {
		if n := len(merged) - 1; n >= 0 && merged[n].start == g.start && merged[n].end == g.end && merged[n].server == g.server {
			merged[n].last, merged[n].size = g.last, merged[n].size+1
		} else {
			merged = append(merged, g)
		}
	}
	return merged
}

// Bulk looks for visits that begin and end together. Two who merely begin in
// one tick end in one tick as often as any two services are equal. That tells
// nothing when all services are equal, and then groups at a server must not overlap.
func (l Log) Bulk() Bulk {
	l = l.Tail(orderVisits)
	if l.Wait == nil || l.Service == nil || l.Len() < 50 || l.Coarse(l.MeanService) {
		return Bulk{}
	}
	groups := l.groups()
	var served, together, pairs, startPairs, overlaps float64
	sizes, busyUntil := []float64{0}, map[uint32]float64{}
	for lo, hi := 0, 0; lo < len(groups); lo = hi {
		began := 0.0
		for ; hi < len(groups) && groups[hi].start == groups[lo].start; hi++ {
			g, n := groups[hi], float64(groups[hi].size)
			sizes = grown(sizes, g.size)
			sizes[g.size]++
			began, pairs = began+n, pairs+n*(n-1)/2
			if g.size > 1 {
				together += n
			}
			if until, seen := busyUntil[g.server]; seen && g.start < until-l.Tick/2-1e-6*l.MeanService {
				overlaps++
			}
			busyUntil[g.server] = g.end
		}
		served, startPairs = served+began, startPairs+began*(began-1)/2
	}
	if pairs < 20 {
		return Bulk{}
	}
	// Twice the chance, as two that begin at one instant are also rounded alike.
	chance := startPairs * min(1, 2*l.equalServices(groups))
	b := Bulk{Together: together / served, Chance: together / served * min(1, chance/pairs)}
	exclusive := overlaps <= 0.005*float64(len(groups))
	b.Found = b.Together >= 0.03 && (exclusive || pairs > 2*chance+Significant*math.Sqrt(chance))
	if !b.Found {
		return b
	}
	// Groups that a tick merged, and those flushed at closing, are too few to count.
	for b.Minimum = 1; floats.Sum(sizes[:b.Minimum+1]) < 0.02*float64(len(groups)); {
		b.Minimum++
	}
	for b.Size = len(sizes) - 1; !exclusive && b.Size > 2 && sizes[b.Size] < 0.05*floats.Max(sizes[b.Size/2:]); {
		b.Size--
	}
	b.Size = max(b.Size, b.Minimum)
	rows := make([]uint32, len(groups))
	for i, g := range groups {
		rows[i] = uint32(g.last)
	}
	slices.Sort(rows)
	b.Leaders = l.Select(rows)
	return b
}

// equalServices is the chance that two groups take equally long.
func (l Log) equalServices(groups []group) float64 {
	counts, grain := map[float64]int{}, max(l.DurationResolution, 1e-6*l.MeanService)
	equal := 0
	for _, g := range groups {
		length := math.Round((g.end - g.start) / grain)
		equal += counts[length]
		counts[length]++
	}
	n := float64(len(groups))
	return float64(equal) / max(1, n*(n-1)/2)
}
