// Command demand scores the forecast on a file of interval counts. On the eve of
// each open day from the first date on, it forecasts two weeks in half hours from
// the history so far and a calendar of the closed days.
//
//	go run ./studies/demand $QUEUEFIT_DATA/volumes/north-american-bank.csv.gz 2003-06-05
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"time"

	"github.com/queuefit/queuefit/forecast"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/trace"
)

const (
	halfHours = 48
	oneDay    = 24 * time.Hour
	// busy is the least mean count of a half hour that counts towards coverage.
	busy = 10
)

// counts has the half hours of each day on which anything came, by its midnight.
type counts map[time.Time]*[halfHours]float64

// errorSums are over the half hours of one horizon.
type errorSums struct{ calls, forecast, fourWeeks, chance, busy, covered float64 }

func main() {
	if len(os.Args) != 3 {
		log.Fatal("give a file of interval counts, and the first date to forecast")
	}
	first, err := time.Parse(time.DateOnly, os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	volumes, _, err := ingest.Read(context.Background(), os.Args[1:2], ingest.Options{AcceptIntervals: true})
	if err != nil {
		log.Fatal(err)
	}
	nextDay, secondWeek, err := roll(forecast.HistoryOf(volumes, nil, 0), first)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print("| Ahead | Error | Mean of four weeks | Chance | In the band |\n|---|---|---|---|---|\n")
	for i, s := range []errorSums{nextDay, secondWeek} {
		fmt.Printf("| %s | %.2f%% | %.2f%% | %.2f%% | %.1f%% |\n", []string{"Next day", "Second week"}[i],
			100*s.forecast/s.calls, 100*s.fourWeeks/s.calls, 100*s.chance/s.calls, 100*s.covered/s.busy)
	}
}

func roll(h forecast.History, first time.Time) (nextDay, secondWeek errorSums, err error) {
	came, open := counts{}, map[time.Weekday]bool{}
	for _, v := range h.Volumes {
		day := v.Start.Truncate(oneDay)
		if v.Arrivals == 0 {
			continue
		}
		if came[day] == nil {
			came[day], open[day.Weekday()] = new([halfHours]float64), true
		}
		came[day][v.Start.Sub(day)/forecast.DefaultStep] += v.Arrivals
	}
	var closed []trace.Event
	for day := h.Start.Truncate(oneDay); day.Before(h.End); day = day.Add(oneDay) {
		if came[day] == nil && open[day.Weekday()] {
			closed = append(closed, trace.Event{Date: day.Format(time.DateOnly), Name: trace.Closed})
		}
	}
	for start := first; start.Before(h.End); start = start.Add(oneDay) {
		if came[start] == nil {
			continue
		}
		f, err := forecast.Demand(h.Before(start), forecast.Options{Start: start, Days: 14, Calendar: closed})
		if err != nil {
			return nextDay, secondWeek, err
		}
		rows := map[time.Time]trace.PlanRow{}
		for _, row := range f.Plan {
			rows[row.Start] = row
		}
		nextDay.add(came, rows, start, start)
		for ahead := 7; ahead < 14; ahead++ {
			secondWeek.add(came, rows, start, start.AddDate(0, 0, ahead))
		}
	}
	return nextDay, secondWeek, nil
}

// add scores one day of a forecast that was made before start.
func (s *errorSums) add(came counts, rows map[time.Time]trace.PlanRow, start, day time.Time) {
	if came[day] == nil {
		return
	}
	usual := came.fourWeekMean(day, start)
	for k, count := range came[day] {
		var expected, low, high float64
		if row, found := rows[day.Add(time.Duration(k)*forecast.DefaultStep)]; found {
			expected, low, high = *row.Arrivals, *row.Low, *row.High
		}
		s.calls += count
		s.forecast += math.Abs(expected - count)
		s.fourWeeks += math.Abs(usual[k] - count)
		s.chance += math.Sqrt(2 * count / math.Pi)
		if usual[k] >= busy {
			s.busy++
			if low <= count && count <= high {
				s.covered++
			}
		}
	}
}

// fourWeekMean is over the last four open days before start that have the day's weekday.
func (c counts) fourWeekMean(day, start time.Time) (mean [halfHours]float64) {
	var like []*[halfHours]float64
	for weeks := 1; weeks <= len(c) && len(like) < 4; weeks++ {
		if earlier := day.AddDate(0, 0, -7*weeks); earlier.Before(start) && c[earlier] != nil {
			like = append(like, c[earlier])
		}
	}
	for _, earlier := range like {
		for k, count := range earlier {
			mean[k] += count / float64(len(like))
		}
	}
	return mean
}
