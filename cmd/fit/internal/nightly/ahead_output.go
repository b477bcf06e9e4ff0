package nightly

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
)

// rosterAlarms are the callouts of the newest night's short rosters.
func (p jobPage) rosterAlarms() []document.Block {
	var alarms document.List
	for _, q := range p.newest().Queues {
		for _, text := range q.RosterAlarms() {
			alarms = append(alarms, "In "+q.Name+", "+text+".")
		}
	}
	if len(alarms) == 0 {
		return nil
	}
	return []document.Block{
		document.Callout{Tone: document.Bad, Title: "The coming roster will miss the target"},
		alarms[:min(len(alarms), listedAlarms)],
	}
}

// forecastTables show a queue's newest forecast, and how its earlier ones did.
func (p jobPage) forecastTables(latest sighting, folded bool) (blocks []document.Block) {
	if latest.Forecast != nil {
		blocks = append(blocks, comingDays(latest, folded))
	}
	scores := p.scoresOf(latest.Name)
	if len(scores) == 0 {
		return blocks
	}
	records := document.Table{
		Title: fmt.Sprintf("How the forecasts did in the last %d days", recentDays), Folded: folded,
		Columns: document.Columns(document.Numeric,
			"Days ahead", "Days scored", "Error in a day's visits", "Days inside the 90% band"),
	}
	for _, r := range recordsOf(scores) {
		records.Add(strconv.Itoa(r.ahead), strconv.Itoa(r.days), units.Percent(r.dayError), units.Percent(r.inBand))
	}
	days := document.Table{
		Title: "Each day against its latest forecast", Folded: true,
		Columns: slices.Concat(document.Columns(document.Text, "Day"),
			document.Columns(document.Numeric, "Days ahead", "Forecast", "9 times in 10", "Came", "Error by interval")),
	}
	for _, s := range slices.CompactFunc(scores, func(a, b Score) bool { return a.Date == b.Date }) {
		byInterval := absent
		if s.IntervalError != nil {
			byInterval = units.Percent(*s.IntervalError)
		}
		days.Rows = append(days.Rows, document.Row{Highlight: !s.inBand(), Cells: []string{
			string(s.Date), strconv.Itoa(s.Ahead), units.Number(s.Forecast), between(s.Low, s.High),
			units.Count(s.Visits), byInterval,
		}})
	}
	return append(blocks, records, days)
}

func between(low, high float64) string {
	if high == 0 {
		return absent
	}
	return units.Number(low) + " to " + units.Number(high)
}

func comingDays(latest sighting, folded bool) document.Table {
	table := document.Table{
		Title: "Forecast of the night of " + string(latest.night), Folded: folded,
		Columns: slices.Concat(document.Columns(document.Text, "Day"),
			document.Columns(document.Numeric, "Visits", "9 times in 10")),
	}
	check := latest.Forecast.Roster
	if check != nil {
		table.Columns = append(table.Columns,
			document.Columns(document.Numeric, "Hours rostered", "Chance of keeping the target")...)
	}
	for _, d := range latest.Forecast.Days {
		row := document.Row{Cells: []string{d.Label(), units.Number(d.Arrivals), between(d.Low, d.High)}}
		starts := func(p plan.Period) bool { return string(dateOf(p.Start)) == d.Date }
		if check != nil {
			hours, chance := absent, absent
			if at := slices.IndexFunc(check.Periods, starts); at >= 0 {
				hours, chance = units.Number(check.Periods[at].ServerHours), units.Chance(check.Periods[at].Chance)
			}
			row.Cells, row.Highlight = append(row.Cells, hours, chance), slices.ContainsFunc(latest.shortPeriods(), starts)
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// addForecast adds a queue's forecast, the check of its roster and the record of its earlier forecasts.
func (m metrics) addForecast(q Queue, night date, records []record, labels []string) {
	ahead := func(days int) []string { return slices.Concat(labels, []string{"days_ahead", strconv.Itoa(days)}) }
	for _, r := range records {
		m.add("forecast_error_ratio", r.dayError, ahead(r.ahead)...)
		m.add("forecast_band_coverage_ratio", r.inBand, ahead(r.ahead)...)
	}
	if q.Forecast == nil {
		return
	}
	for _, d := range q.Forecast.Days {
		own := ahead(night.daysTo(date(d.Date)))
		m.add("forecast_visits", d.Arrivals, own...)
		m.add("forecast_visits_low", d.Low, own...)
		m.add("forecast_visits_high", d.High, own...)
	}
	if q.Forecast.Roster == nil {
		return
	}
	m.add("roster_alarm", oneIf(len(q.shortPeriods()) > 0), labels...)
	for _, p := range q.Forecast.Roster.Periods {
		m.add("roster_target_chance", p.Chance, ahead(night.daysTo(dateOf(p.Start)))...)
	}
}

func (d date) daysTo(later date) int {
	return int(later.in(time.UTC).Sub(d.in(time.UTC)) / (24 * time.Hour))
}
