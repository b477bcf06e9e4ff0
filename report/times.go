package report

import (
	"cmp"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/units"
)

const (
	day        = 24 * time.Hour
	dateLayout = "2 Jan 2006"
)

// period writes a stretch of a log, as finely as its length calls for.
func period(d analysis.Data, start, end time.Time) string {
	length := end.Sub(start)
	switch {
	case d.Undated && !start.After(d.Start):
		return "the first " + units.Duration(length.Seconds())
	case d.Undated:
		return units.Duration(start.Sub(d.Start).Seconds()) + " to " + units.Duration(end.Sub(d.Start).Seconds()) + " into the log"
	case length >= 2*day:
		return start.Format(dateLayout) + " to " + end.Add(-time.Nanosecond).Format(dateLayout)
	}
	clock := clockLayout(length)
	if start.YearDay() == end.YearDay() {
		return start.Format(dateLayout+", "+clock) + " to " + end.Format(clock)
	}
	return start.Format(dateLayout+" "+clock) + " to " + end.Format(dateLayout+" "+clock)
}

// extent is period for the whole of a log.
func extent(d analysis.Data) string {
	if d.Undated {
		return units.Duration(d.End.Sub(d.Start).Seconds()) + ", undated"
	}
	return period(d, d.Start, d.End)
}

// stepName is a length of time, in a word if there is one.
func stepName(seconds float64) string {
	return cmp.Or(map[float64]string{3600: "an hour", 86400: "a day", 7 * 86400: "a week"}[seconds], units.Duration(seconds))
}

func clockLayout(length time.Duration) string {
	if length < 30*time.Minute {
		return "15:04:05"
	}
	return "15:04"
}

// intervalAxis gives each interval one unit of length, so that closed time takes no room.
func intervalAxis(d analysis.Data, starts []time.Time, dayLayout string) chart.Axis {
	axis := chart.Axis{Max: float64(len(starts))}
	if len(starts) == 0 {
		return axis
	}
	length := starts[len(starts)-1].Sub(starts[0])
	if d.Undated {
		axis.Label = "Time since the log began"
	}
	for i, start := range starts {
		label := ""
		switch {
		case d.Undated:
			label = units.Duration(max(0, start.Sub(d.Start).Seconds()))
		case length >= 36*time.Hour:
			if i == 0 || start.YearDay() != starts[i-1].YearDay() {
				label = start.Format(dayLayout)
			}
		case length < 4*time.Hour || i == 0 && start.Minute() == 0 || i > 0 && start.Hour() != starts[i-1].Hour():
			label = start.Format(clockLayout(length))
		}
		if label != "" {
			axis.Ticks = append(axis.Ticks, chart.Tick{Value: float64(i), Label: label})
		}
	}
	return axis
}

// clockAxis runs from start to end, in seconds since origin.
func clockAxis(d analysis.Data, origin time.Time, start, end float64) chart.Axis {
	axis := chart.Axis{Min: start, Max: end}
	if d.Undated {
		axis.Unit, axis.Label = chart.Seconds, "Time on the log's clock"
		return axis
	}
	step, layout := 86400*(1+float64(int((end-start)/86400/100))), "2 Jan"
	if end-start > 300*86400 {
		layout = "Jan 2006"
	}
	if seconds := calendar.RoundSteps.AtLeast(max(1, (end-start)/10)); seconds <= calendar.Day/4 {
		step, layout = seconds, "15:04"
		if seconds < 60 {
			layout = "15:04:05"
		}
	}
	// A zone's rules do not survive result.json, so only its offset is used.
	_, offset := origin.Zone()
	origin = origin.In(time.FixedZone("", offset))
	for at := step * float64(int(start/step)); at <= end && len(axis.Ticks) < 200; at += step {
		label := origin.Add(time.Duration(at * 1e9)).Format(layout)
		if label == "00:00" && step >= 3600 {
			label = origin.Add(time.Duration(at * 1e9)).Format("2 Jan")
		}
		axis.Ticks = append(axis.Ticks, chart.Tick{Value: at, Label: label})
	}
	return axis
}
