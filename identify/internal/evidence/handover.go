package evidence

import (
	"math"
	"slices"
)

// Handover is the delay between a server becoming free and the start of service
// for someone who was already waiting.
type Handover struct {
	Delay Interval
	// Cases is the number of such starts that were seen.
	Cases int
	// Found is set when the delay is beyond rounding and not negligible.
	Found bool
}

// handoverVisits bounds the part of a log that is searched.
const handoverVisits = 100_000

// HandoverByServer is the median gap between one server's visits, over those
// whose customer was waiting. Each id must be a single server.
func (l Log) HandoverByServer() Handover {
	l = l.Tail(handoverVisits)
	freeSince := make(map[uint32]float64)
	var gaps []float64
	l.sweep(func(e event, _ state, _ float64) {
		row := int(e.row)
		id := l.Server.ID(row)
		if e.kind != serviceBegins || id == 0 {
			return
		}
		if free, seen := freeSince[id]; seen && l.Arrival[row] < free-l.Tick/2 {
			gaps = append(gaps, max(0, e.at-free))
		}
		freeSince[id] = l.departure(row)
	})
	h := Handover{Cases: len(gaps)}
	if len(gaps) < 5 {
		return h
	}
	slices.Sort(gaps)
	half := z95 / 2 / math.Sqrt(float64(len(gaps)))
	h.Delay = Interval{quantile(gaps, 0.5), quantile(gaps, max(0, 0.5-half)), quantile(gaps, 0.5+half)}
	h.Found = h.Cases >= 10 && l.matters(h.Delay.Value) && h.Delay.Low > l.Tick/2
	return h
}

func (l Log) matters(delay float64) bool { return delay > max(l.slack(), l.MeanService/200) }

// HandoverByLag looks, without ids, at the lags from every recent end of service
// to each start after a wait. Chance pairs spread evenly; true ones make a peak.
func (l Log) HandoverByLag() Handover {
	const bins, remembered = 500, 64
	l = l.Tail(handoverVisits)
	width := max(l.Tick, l.MeanService/bins)
	if width == 0 {
		return Handover{}
	}
	var (
		h            Handover
		counts, sums [bins + 2]float64
		ends         [remembered]float64
		ended        int
	)
	l.sweep(func(e event, _ state, _ float64) {
		switch {
		case e.kind == serviceEnds:
			ends[ended%remembered] = e.at
			ended++
		case e.kind == serviceBegins && l.wait(int(e.row)) > l.slack() && ended > 0:
			if ends[(ended-1)%remembered] > l.Arrival[e.row] {
				h.Cases++
			}
			for k := ended - 1; k >= max(0, ended-remembered); k-- {
				end := ends[k%remembered]
				bin := int(math.Round((e.at - end) / width))
				if bin >= bins || end <= l.Arrival[e.row] {
					break
				}
				counts[max(0, bin)]++
				sums[max(0, bin)] += e.at - end
			}
		}
	})
	window := func(list *[bins + 2]float64, k int) float64 { return list[k-1] + list[k] + list[k+1] }
	peak := 1
	for k := 2; k < bins; k++ {
		if window(&counts, k) > window(&counts, peak) {
			peak = k
		}
	}
	height := window(&counts, peak)
	if height == 0 {
		return h
	}
	top := peak - 1 + slices.Index(counts[peak-1:peak+2], slices.Max(counts[peak-1:peak+2]))
	h.Delay = Around(sums[top]/counts[top], width/2)
	background := window(&counts, min(bins, 2*peak+3))
	if peak > 2 {
		background = max(background, window(&counts, 1))
	}
	excess := height - background
	h.Found = h.Cases >= 10 && l.matters(h.Delay.Value) &&
		excess > Significant*math.Sqrt(height+background) && excess > 0.15*float64(h.Cases)
	return h
}
