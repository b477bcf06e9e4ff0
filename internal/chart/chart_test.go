package chart

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// checkLayout fails if a label leaves the drawing or touches another, or a shape is not finite.
func checkLayout(t *testing.T, d Drawing) {
	t.Helper()
	const slack = 0.5
	top := func(l Label) float64 { return l.At.Y - 0.73*l.Font.Size }
	bottom := func(l Label) float64 { return l.At.Y + 0.2*l.Font.Size }
	for i, a := range d.Labels {
		if !(a.At.X >= -slack && a.At.X+a.Width <= d.Width+slack && top(a) >= -slack && bottom(a) <= d.Height+slack) {
			t.Fatalf("label %+v leaves a drawing of %g by %g", a, d.Width, d.Height)
		}
		for _, b := range d.Labels[:i] {
			if a.At.X < b.At.X+b.Width && b.At.X < a.At.X+a.Width && top(a) < bottom(b) && top(b) < bottom(a) {
				t.Fatalf("labels overlap: %+v and %+v", a, b)
			}
		}
	}
	for _, shape := range d.Shapes {
		for _, p := range slices.Concat(shape.Paths...) {
			if !(p.X >= -2 && p.X <= d.Width+2 && p.Y >= -2 && p.Y <= d.Height+2) {
				t.Fatalf("point %v leaves a drawing of %g by %g", p, d.Width, d.Height)
			}
		}
	}
}

func randomText(r *rand.Rand) string { return strings.Repeat("Wide name ", r.IntN(12)) + "Ж" }

func randomValues(r *rand.Rand, n int) []float64 {
	scale, offset := math.Pow(10, 14*r.Float64()-6), float64(r.IntN(3)*r.IntN(2)*r.IntN(1000))
	spread := float64(r.IntN(4))
	values := make([]float64, n)
	for i := range values {
		values[i] = scale * (offset + math.Exp(spread*r.NormFloat64()))
		if r.IntN(15) == 0 {
			values[i] = []float64{math.NaN(), 0, math.Inf(1)}[r.IntN(3)]
		}
	}
	return values
}

func TestLabelsNeverClipOrOverlap(t *testing.T) {
	for seed := range uint64(400) {
		r := rand.New(rand.NewPCG(seed, 1))
		axis := func() Axis { return Axis{Label: randomText(r), Unit: Unit(r.IntN(4)), Log: r.IntN(3) == 0} }
		plot, bars, heat := Plot{X: axis(), Y: axis(), Height: 150 + 60*r.Float64()}, Bars{}, HeatMap{Label: randomText(r)}
		diagram := Diagram{Arrows: [][2]int{{0, 1}}}
		n := 1 + r.IntN(24)
		for i := range 2 + r.IntN(3) {
			x := randomValues(r, n+1)
			slices.Sort(x)
			plot.Series = append(plot.Series, Series{Name: randomText(r), Style: Style(r.IntN(7)), X: x, Y: randomValues(r, n), Low: randomValues(r, n)})
			bars = append(bars, Bar{Name: randomText(r), Text: "12%", Value: r.ExpFloat64() * float64(r.IntN(50)), Highlight: i == 0})
			heat.Rows = append(heat.Rows, randomText(r))
			heat.Values = append(heat.Values, slices.Repeat([]float64{math.Pow(10, 6*r.Float64())}, n))
			diagram.Boxes = append(diagram.Boxes, Box{Step: i, Title: randomText(r), Lines: []string{randomText(r)}})
		}
		heat.Columns = slices.Repeat([]string{"08:00"}, n)
		for _, c := range []Chart{plot, bars, heat, diagram} {
			checkLayout(t, c.Draw(380+500*r.Float64()))
		}
	}
}

func TestTicksAreRoundAndInAUnitThatSuits(t *testing.T) {
	for _, c := range []struct {
		axis      Axis
		low, high float64
		want      string
	}{
		{Axis{Unit: Seconds}, 0, 0.37, "0 ms|100 ms|200 ms|300 ms|400 ms"},
		{Axis{Unit: Seconds}, 5, 1150, "0 min|5 min|10 min|15 min|20 min"},
		{Axis{Unit: Share}, 0.1, 0.29, "0%|10%|20%|30%"},
		{Axis{Unit: Whole}, 1, 2, "0|1|2"},
		{Axis{}, 0, 0.3, "0|0.1|0.2|0.3"},
		{Axis{Unit: TimeOfDay, Min: 7 * 3600, Max: 86400}, 0, 0, "08:00|12:00|16:00|20:00|24:00"},
		{Axis{Unit: Share, Log: true}, 0.002, 0.9, "0.1%|1%|10%|100%"},
	} {
		var labels []string
		for _, tick := range c.axis.spanning(c.low, c.high, 5, true).Ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, "|"); got != c.want {
			t.Errorf("%+v over %g to %g: got %s, want %s", c.axis, c.low, c.high, got, c.want)
		}
	}
}

func TestPointsLineUpWithTheirTicks(t *testing.T) {
	d := Plot{X: Axis{Max: 10}, Y: Axis{Unit: Share, Log: true, Min: 0.001, Max: 1},
		Series: []Series{{Style: Dots, Color: Green, X: []float64{4}, Y: []float64{0.01}}}}.Draw(400)
	dot := d.Shapes[slices.IndexFunc(d.Shapes, func(s Shape) bool { return s.Color == Green })].Paths[0][0]
	label := func(text string) Label {
		return d.Labels[slices.IndexFunc(d.Labels, func(l Label) bool { return l.Text == text })]
	}
	x, y := label("4"), label("1%")
	if math.Abs(x.At.X+x.Width/2-dot.X) > 1 || math.Abs(y.At.Y-4-dot.Y) > 3 {
		t.Errorf("the dot is at %v, but its ticks are at %v and %v", dot, x.At, y.At)
	}
}

func TestWrapKeepsAllTheTextWithinTheWidth(t *testing.T) {
	const text = "Ουρά очередь 中文 averyveryverylongwordwithnobreakinit end"
	for width := 15.0; width < 400; width += 7 {
		lines := plainFont.Wrap(text, width)
		if got := widest(plainFont, lines); got > width {
			t.Errorf("a line is %g wide, over %g", got, width)
		}
		if got, want := strings.ReplaceAll(strings.Join(lines, ""), " ", ""), strings.ReplaceAll(text, " ", ""); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
