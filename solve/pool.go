package solve

import (
	"encoding/binary"
	"slices"

	"github.com/queuefit/queuefit/dist"
)

// pools numbers the ways in which busy servers can be spread over the phases
// of service. Counting servers by phase, and not one by one, gives
// C(c+p-1, p-1) ways for c servers and p phases instead of p^c.
type pools struct {
	initial, exit []float64
	generator     [][]float64
	list          []*pool // list[0] has no server busy
	index         map[string]int32
}

type pool struct {
	counts []int32
	busy   int
	// The moves are found when first needed.
	starts, advances, finishes []poolMove
	expanded                   bool
}

// poolMove has a probability for a start, and otherwise a rate.
type poolMove struct {
	to   int32
	rate float64
}

func newPools(service *dist.PhaseType) *pools {
	p := &pools{initial: service.Initial(), exit: service.Exit(), generator: service.Generator(), index: map[string]int32{}}
	p.find(make([]int32, service.Phases()), -1, -1)
	return p
}

// find is the number of counts with one server moved between phases; -1 is idle.
func (p *pools) find(counts []int32, from, to int) int32 {
	counts = slices.Clone(counts)
	if from >= 0 {
		counts[from]--
	}
	if to >= 0 {
		counts[to]++
	}
	var key []byte
	busy := 0
	for _, count := range counts {
		key, busy = binary.AppendUvarint(key, uint64(count)), busy+int(count)
	}
	id, known := p.index[string(key)]
	if !known {
		id = int32(len(p.list))
		p.index[string(key)], p.list = id, append(p.list, &pool{counts: counts, busy: busy})
	}
	return id
}

// starts are the results of one more server beginning work.
func (p *pools) starts(id int32) []poolMove {
	at := p.list[id]
	if at.starts == nil {
		for phase, probability := range p.initial {
			if probability > 0 {
				at.starts = append(at.starts, poolMove{p.find(at.counts, -1, phase), probability})
			}
		}
	}
	return at.starts
}

// moves are the changes of phase, and the ends of service.
func (p *pools) moves(id int32) (advances, finishes []poolMove) {
	at := p.list[id]
	if at.expanded {
		return at.advances, at.finishes
	}
	at.expanded = true
	for phase, count := range at.counts {
		if count == 0 {
			continue
		}
		for next, rate := range p.generator[phase] {
			if rate > 0 {
				at.advances = append(at.advances, poolMove{p.find(at.counts, phase, next), float64(count) * rate})
			}
		}
		if p.exit[phase] > 0 {
			at.finishes = append(at.finishes, poolMove{p.find(at.counts, phase, -1), float64(count) * p.exit[phase]})
		}
	}
	return at.advances, at.finishes
}
