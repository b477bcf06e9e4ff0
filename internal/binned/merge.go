package binned

import (
	"math"
	"math/bits"
)

// distinct merges ties, or gives up on finding more than limit different
// values. Its open-addressed table is several times as fast as a Go map.
func (in *Input) distinct(limit int) ([]Row, bool) {
	size := bits.Len(uint(min(limit, len(in.Values)))) + 1
	slots := make([]int32, 1<<size) // 1 + an index of rows
	var rows []Row
	for i, x := range in.Values {
		w := in.weight(i)
		if w == 0 {
			continue
		}
		x = in.ticks(x)
		key := math.Float64bits(x)
		slot := int((key ^ key>>32) * 0x9e3779b97f4a7c15 >> (64 - size))
		for slots[slot] != 0 && rows[slots[slot]-1].Value != x {
			slot = (slot + 1) & (len(slots) - 1)
		}
		if slots[slot] == 0 {
			if len(rows) == limit {
				return nil, false
			}
			rows = append(rows, Row{Value: x})
			slots[slot] = int32(len(rows))
		}
		if row := &rows[slots[slot]-1]; in.censored(i) {
			row.Censored += w
		} else {
			row.Events += w
		}
	}
	return rows, true
}

// binned merges values whose distances from the least share an exponent and
// the first places of the mantissa. Positions within a bin are summed as whole
// numbers, so that the order of the sample cannot change the rounding.
func (in *Input) binned(least, most float64, places int) []Row {
	const mantissa, positionBits = 52, 22
	type bin struct{ weight, position float64 }
	var octaves [1 << 11][][2]bin
	scale, shift := math.Sqrt2/(most-least), mantissa-places
	for i, x := range in.Values {
		w := in.weight(i)
		if w == 0 {
			continue
		}
		key := math.Float64bits((in.ticks(x) - least) * scale)
		octave := &octaves[key>>mantissa]
		if *octave == nil {
			*octave = make([][2]bin, 1<<places)
		}
		pair := &(*octave)[key>>shift&(1<<places-1)]
		b := &pair[0]
		if in.censored(i) {
			b = &pair[1]
		}
		b.weight += w
		b.position += w * float64(key>>(shift-positionBits)&(1<<positionBits-1))
	}
	var rows []Row
	for exponent, octave := range &octaves {
		for index, pair := range octave {
			for kind, b := range pair {
				if b.weight == 0 {
					continue
				}
				key := uint64(exponent)<<mantissa | uint64(index)<<shift + uint64(b.position/b.weight)<<(shift-positionBits)
				value := least + math.Float64frombits(key)/scale
				if in.Resolution > 0 {
					value = snap(value)
				}
				rows = append(rows, Row{value, b.weight * float64(1-kind), b.weight * float64(kind)})
			}
		}
	}
	return rows
}
