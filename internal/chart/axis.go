package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/queuefit/queuefit/internal/units"
)

// Unit says what the numbers on an axis are.
type Unit int

// The units.
const (
	Number    Unit = iota
	Whole          // counts: no tick falls between two
	Share          // shown in percent
	Seconds        // shown in the unit of time that suits the range
	TimeOfDay      // seconds since midnight
)

// Axis is one dimension of a Plot. It spans the data unless Max is above Min.
type Axis struct {
	Label    string
	Unit     Unit
	Log      bool
	Min, Max float64
	// Ticks replace those that Unit would give. Some are dropped if they would touch.
	Ticks []Tick
}

// Tick is a named place on an axis.
type Tick struct {
	Value float64
	Label string
}

// shows reports whether a value has a place on the axis.
func (a Axis) shows(v float64) bool {
	return !math.IsNaN(v) && !math.IsInf(v, 0) && (v > 0 || !a.Log)
}

// spanning sets the range to hold low and high, and gives it about count ticks.
// With round set, a range that was free runs from zero to a tick.
func (a Axis) spanning(low, high float64, count int, round bool) Axis {
	free := a.Max <= a.Min
	if free {
		a.Min, a.Max = low, high
	}
	if a.Log {
		return a.logarithmic(free && round, count)
	}
	if free && round {
		a.Min, a.Max = min(a.Min, 0), max(a.Max, 0)
	}
	if free && a.Min > 0 && a.Min < a.Max/10 {
		a.Min = 0
	}
	if a.Max <= a.Min {
		a.Max = a.Min + 1
	}
	if a.Ticks != nil {
		return a
	}
	scale, suffix := a.scale()
	step := a.step((a.Max-a.Min)/scale/float64(count)) * scale
	if free && round {
		a.Min, a.Max = math.Floor(a.Min/step+1e-9)*step, math.Ceil(a.Max/step-1e-9)*step
	}
	first := math.Ceil(a.Min/step - 1e-9)
	for i := range 2*count + 2 {
		if v := (first + float64(i)) * step; v <= a.Max+step*1e-9 {
			a.Ticks = append(a.Ticks, Tick{min(max(v, a.Min), a.Max), a.format(v/scale) + suffix})
		}
	}
	return a
}

// scale is the size of the unit that labels count in, and its symbol.
func (a Axis) scale() (float64, string) {
	switch {
	case a.Unit == Share:
		return 0.01, "%"
	case a.Unit != Seconds:
		return 1, ""
	case a.Max < 1e-3:
		return 1e-6, " µs"
	case a.Max < 0.8:
		return 1e-3, " ms"
	case a.Max <= 600:
		return 1, " s"
	case a.Max <= 3*3600:
		return 60, " min"
	case a.Max <= 3*86400:
		return 3600, " h"
	default:
		return 86400, " d"
	}
}

// step is the least round distance between ticks that is at least rough.
func (a Axis) step(rough float64) float64 {
	switch a.Unit {
	case TimeOfDay:
		for _, minutes := range []float64{1, 2, 5, 10, 15, 30, 60, 120, 180, 240} {
			if 60*minutes >= rough {
				return 60 * minutes
			}
		}
		return 6 * 3600
	case Whole:
		rough = max(rough, 1)
	}
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= rough*(1-1e-9) {
			return multiple * power
		}
	}
	return 10 * power
}

func (a Axis) format(v float64) string {
	switch {
	case a.Unit == TimeOfDay:
		minutes := int(math.Round(v / 60))
		return fmt.Sprintf("%02d:%02d", minutes/60, minutes%60)
	case math.Abs(v) >= 1000 && math.Abs(v) < 1e15:
		return units.Count(int(math.Round(v)))
	case v == 0:
		return "0"
	default:
		return strconv.FormatFloat(v, 'g', 6, 64)
	}
}

func (a Axis) logarithmic(round bool, count int) Axis {
	if a.Min <= 0 {
		a.Min = 1
	}
	a.Max = max(a.Max, 2*a.Min)
	if round {
		a.Min, a.Max = math.Pow(10, math.Floor(math.Log10(a.Min)+1e-9)), math.Pow(10, math.Ceil(math.Log10(a.Max)-1e-9))
	}
	var marks []float64
	for power := math.Floor(math.Log10(a.Min)); power <= math.Log10(a.Max)+1e-9; power++ {
		v := math.Pow(10, power)
		marks = append(marks, v)
		if a.Max < 200*a.Min {
			marks = append(marks, 2*v, 5*v)
		}
	}
	if a.Unit == Seconds && a.Max > 600 && a.Max >= 200*a.Min {
		marks = []float64{1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 10, 60, 600, 3600, 6 * 3600, 86400, 7 * 86400}
	}
	leastRatio, ceiling := math.Pow(a.Max/a.Min, 0.6/float64(count)), a.Max
	for _, v := range slices.Backward(marks) {
		if v >= a.Min*(1-1e-9) && v <= ceiling*(1+1e-9) {
			a.Ticks, ceiling = slices.Insert(a.Ticks, 0, Tick{min(max(v, a.Min), a.Max), a.logLabel(v)}), v/leastRatio
		}
	}
	return a
}

func (a Axis) logLabel(v float64) string {
	switch {
	case a.Unit == Share:
		return a.format(100*v) + "%"
	case a.Unit != Seconds:
		return a.format(v)
	case v == 60:
		return "1 min"
	case v == 3600:
		return "1 h"
	default:
		return units.Duration(v)
	}
}

// thinned drops each tick whose label would touch the last one kept, on an axis of the given length.
func (a Axis) thinned(length float64) Axis {
	const gap = 10
	var kept []Tick
	free := math.Inf(-1)
	for _, tick := range a.Ticks {
		at, half := length*a.normalizer().Normalize(a.Min, a.Max, tick.Value), plainFont.Width(tick.Label)/2
		if tick.Value >= a.Min && tick.Value <= a.Max && at-half >= free {
			kept, free = append(kept, tick), at+half+gap
		}
	}
	a.Ticks = kept
	return a
}

func (a Axis) normalizer() plot.Normalizer {
	if a.Log {
		return plot.LogScale{}
	}
	return plot.LinearScale{}
}
