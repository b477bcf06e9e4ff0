package report

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
)

// absent stands in a table for a figure that does not exist.
const absent = "–"

func unitOf(kpi plan.KPI) chart.Unit {
	switch kpi {
	case plan.MeanWait, plan.MeanSpeedOfAnswer, plan.MeanResponse:
		return chart.Seconds
	case plan.MeanQueue:
		return chart.Number
	default:
		return chart.Share
	}
}

// observed writes a KPI that was counted, with about three digits.
func (w words) observed(figures plan.Figures, kpi plan.KPI) string {
	value, found := figures[kpi]
	switch {
	case !found:
		return absent
	case unitOf(kpi) == chart.Seconds:
		return w.duration(value)
	case unitOf(kpi) == chart.Share:
		return share(value)
	default:
		return units.Number(value)
	}
}

// predicted writes a KPI from a model, with the two digits that a model can support.
func (w words) predicted(figures plan.Figures, kpi plan.KPI) string {
	value, found := figures[kpi]
	switch {
	case !found:
		return absent
	case unitOf(kpi) == chart.Seconds:
		return w.roughDuration(value)
	case unitOf(kpi) == chart.Share:
		return roughShare(value)
	default:
		return units.Number(twoDigits(value))
	}
}

// cells writes each of the KPIs with observed or predicted.
func cells(write func(plan.Figures, plan.KPI) string, figures plan.Figures, kpis []plan.KPI, first ...string) []string {
	for _, kpi := range kpis {
		first = append(first, write(figures, kpi))
	}
	return first
}

func (w words) duration(seconds float64) string {
	switch {
	case !w.human || seconds >= 1 || seconds == 0:
		return units.Duration(seconds)
	case seconds < 0.05:
		return "<0.1 s"
	default:
		return units.Number(math.Round(10*seconds)/10) + " s"
	}
}

func (w words) roughDuration(seconds float64) string {
	number, unit, _ := strings.Cut(w.duration(seconds), " ")
	if v, err := strconv.ParseFloat(number, 64); err == nil {
		number = units.Number(twoDigits(v))
	}
	return number + " " + unit
}

func (w words) optionalDuration(seconds *float64) string {
	if seconds == nil {
		return absent
	}
	return w.duration(*seconds)
}

// share never rounds "nearly all" to "all".
func share(value float64) string {
	switch {
	case math.Abs(value-1) < 1e-12:
		return "100%"
	case value > 0.9995 && value < 1:
		return ">99.9%"
	default:
		return units.Percent(value)
	}
}

func roughShare(value float64) string {
	switch {
	case value > 1e-12 && value < 0.001:
		return "<0.1%"
	case value > 0.99 && value <= 1:
		return share(value)
	case value >= 0.0995:
		return units.Count(int(math.Round(100*min(value, 1e9)))) + "%"
	case value <= 1e-12:
		return "0%"
	default:
		return fixed(100*value, 1) + "%"
	}
}

func errorShare(value float64) string {
	if value >= 9.995 {
		return ">999%"
	}
	return roughShare(value)
}

func fixed(x float64, decimals int) string {
	if math.Abs(x) < 0.5*math.Pow10(-decimals) {
		x = 0 // not "-0.0"
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func twoDigits(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 2, 64), 64)
	return rounded
}

func tenths(x float64) string { return units.Number(math.Round(10*x) / 10) }

func signed(text string, sign float64) string {
	if sign < 0 {
		return "−" + text
	}
	return "+" + text
}

func pValue(p float64) string {
	if p < 0.001 {
		return "<0.001"
	}
	return units.Number(twoDigits(p))
}

// rate writes events per second, counted over a time that suits them.
func rate(perSecond float64, noun string) string {
	scale, name := rateUnit(perSecond)
	return quantity(units.Number(perSecond*scale), noun) + " " + name
}

func rateUnit(perSecond float64) (seconds float64, name string) {
	switch {
	case perSecond >= 1:
		return 1, "a second"
	case perSecond >= 0.1:
		return 60, "a minute"
	default:
		return 3600, "an hour"
	}
}

// parameter writes an estimate and its interval. The value has two digits when
// the interval is so wide that a third would be noise.
func parameter(e identify.Estimate) (value, interval string) {
	rough := e.Low != nil && e.High != nil && *e.High-*e.Low > 0.3*math.Abs(e.Value)
	write := func(v float64) string {
		switch {
		case e.Unit == "share" && rough && v >= 0:
			return roughShare(v)
		case e.Unit == "share":
			return share(v)
		case e.Unit == "seconds" && rough:
			return words{}.roughDuration(v)
		case e.Unit == "seconds":
			return units.Duration(v)
		case e.Unit == "per_second":
			return units.Rate(v)
		case rough && math.Abs(v) < 100:
			return units.Number(twoDigits(v))
		default:
			return units.Number(v)
		}
	}
	switch {
	case e.Low != nil && e.High != nil:
		interval = strings.Join(slices.Compact([]string{write(*e.Low), write(*e.High)}), " to ")
	case e.Low != nil:
		interval = "at least " + write(*e.Low)
	case e.High != nil:
		interval = "at most " + write(*e.High)
	}
	return write(e.Value), interval
}

// orGap is NaN, which a chart leaves blank, for a value that is absent.
func orGap(value *float64) float64 {
	if value == nil {
		return math.NaN()
	}
	return *value
}

func figureOrGap(figures plan.Figures, kpi plan.KPI) float64 {
	if value, found := figures[kpi]; found {
		return value
	}
	return math.NaN()
}

// counting is 0, 1, ..., n-1, each plus first.
func counting(first float64, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = first + float64(i)
	}
	return values
}

// each applies f to every item.
func each[From, To any](items []From, f func(From) To) []To {
	out := make([]To, len(items))
	for i, item := range items {
		out[i] = f(item)
	}
	return out
}
