package nightly

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/queuefit/queuefit/cmd/fit/internal/drift"
	"github.com/queuefit/queuefit/internal/atomicfile"
)

// metricHelp describes each metric; all are gauges.
var metricHelp = map[string]string{
	"last_success_timestamp_seconds": "When the newest night was last computed without a problem; 0 if never.",
	"last_run_timestamp_seconds":     "When the newest night was last attempted.",
	"last_run_success":               "1 if that attempt had no failed file, queue or job.",
	"last_run_duration_seconds":      "How long that attempt took.",
	"last_run_problems":              "The files and queues that it left out.",
	"night_timestamp_seconds":        "The date of the newest night with results, at 00:00 UTC.",
	"night_duration_seconds":         "How long that night took to read and analyse.",
	"rows":                           "The rows read for that night.",
	"malformed_rows":                 "The rows that could not be understood.",
	"visits":                         "The visits of a queue over the window, or on the night's day.",
	"kpi":                            "An observed KPI; durations in seconds and shares from 0 to 1.",
	"parameter":                      "A fitted parameter; durations in seconds and rates per second.",
	"drift_alarms":                   "The drift alarms of the newest night.",
	"drift_alarm":                    "1 if the measure has a drift alarm.",
	"drift_evidence":                 "The drift test's value as a share of its threshold.",
	"drift_change_ratio":             "Observed over expected, less 1, for a measure with an alarm.",
	"forecast_visits":                "The visits expected so many days after the newest night.",
	"forecast_visits_low":            "The lower end of their 90% band.",
	"forecast_visits_high":           "The upper end of their 90% band.",
	"forecast_error_ratio":           "The error in a day's visits, over the last 28 days, of the forecasts made so many days ahead.",
	"forecast_band_coverage_ratio":   "The share of those days that fell inside their band.",
	"roster_alarm":                   "1 if the coming roster will miss the target.",
	"roster_target_chance":           "The chance that the roster keeps the target on that day, or in the week from it.",
}

// metrics holds the sample lines of each metric.
type metrics map[string][]string

var labelEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

// add takes labels as names and values in turn.
func (m metrics) add(name string, value float64, labels ...string) {
	var pairs []string
	for pair := range slices.Chunk(labels, 2) {
		pairs = append(pairs, pair[0]+`="`+labelEscapes.Replace(strings.ToValidUTF8(pair[1], "\uFFFD"))+`"`)
	}
	m[name] = append(m[name], fmt.Sprintf("queuefit_%s{%s} %s\n", name, strings.Join(pairs, ","), strconv.FormatFloat(value, 'f', -1, 64)))
}

// writeMetrics writes Prometheus's text format. The job's label is not "job",
// which Prometheus sets itself.
func writeMetrics(path string, jobs []view) error {
	m := metrics{}
	for _, v := range jobs {
		job := []string{"batch_job", v.name}
		m.add("last_success_timestamp_seconds", unixSeconds(v.status.LastSuccess), job...)
		if a := v.status.attempt; a.State != "" {
			m.add("last_run_timestamp_seconds", unixSeconds(a.Finished), job...)
			m.add("last_run_success", oneIf(!a.Failed()), job...)
			m.add("last_run_duration_seconds", a.Duration, job...)
			m.add("last_run_problems", float64(len(a.Problems)), job...)
		}
		night := v.newest()
		if night == nil {
			continue
		}
		m.add("night_timestamp_seconds", unixSeconds(night.Date.in(time.UTC)), job...)
		m.add("night_duration_seconds", night.Duration, job...)
		m.add("rows", float64(night.Rows), job...)
		m.add("malformed_rows", float64(night.Malformed), job...)
		m.add("drift_alarms", float64(night.Alarms()), job...)
		for _, q := range night.Queues {
			m.addQueue(q, append(job, "queue", q.Name))
			m.addForecast(q, night.Date, recordsOf(v.scoresOf(q.Name)), append(job, "queue", q.Name))
		}
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		for _, name := range slices.Sorted(maps.Keys(m)) {
			fmt.Fprintf(w, "# HELP queuefit_%[1]s %[2]s\n# TYPE queuefit_%[1]s gauge\n%[3]s", name, metricHelp[name], strings.Join(m[name], ""))
		}
		return nil
	})
}

func (m metrics) addQueue(q Queue, labels []string) {
	with := func(more ...string) []string { return slices.Concat(labels, more) }
	observed := func(span string, o Observed) {
		m.add("visits", float64(o.Visits), with("span", span)...)
		for _, kpi := range slices.Sorted(maps.Keys(o.KPIs)) {
			m.add("kpi", o.KPIs[kpi], with("span", span, "kpi", string(kpi))...)
		}
	}
	observed("day", q.Day)
	observed("window", q.Window)
	for _, name := range slices.Sorted(maps.Keys(q.Parameters)) {
		m.add("parameter", q.Parameters[name], with("parameter", name)...)
	}
	last := map[drift.Measure]drift.Alarm{}
	for _, a := range q.Drift.Alarms {
		last[a.Measure] = a
	}
	for _, measure := range slices.Sorted(maps.Keys(q.Drift.Evidence)) {
		own := with("measure", string(measure))
		a, raised := last[measure]
		m.add("drift_alarm", oneIf(raised), own...)
		m.add("drift_evidence", q.Drift.Evidence[measure], own...)
		if a.Change != nil {
			m.add("drift_change_ratio", *a.Change, own...)
		}
	}
}

func unixSeconds(at time.Time) float64 {
	if at.IsZero() {
		return 0
	}
	return float64(at.Unix())
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
