package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/forecast"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/trace"
)

func init() { commands = append(commands, (*app).forecastCommand) }

const calendarUsage = "`file` of date,event: named days, past and future; the event \"closed\" means no demand"

func (a *app) forecastCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "forecast LOG...",
		Short: "Forecast the demand of the coming days, as a plan with 90% bands",
		Long: `Forecast each queue's arrivals and mean service time from a log of visits or of
interval counts. The forecast follows the weekday, the shape of the day, level and
trend, the turn of the month, closures, the events of --calendar and, with more
than a year of history, the season. Outages and spikes are set aside.

The text shows the days' totals, and how the method did on the log's own past.
--csv gives the plan, for fit predict and fit staff: start, end, arrivals, the band
arrivals_low to arrivals_high that holds 9 counts in 10, and mean_service.`,
		Example: `  fit forecast fixtures/call-centre.csv.gz
  fit forecast fixtures/call-centre.csv.gz --days 14 --step 15m --csv`,
		Args: cobra.MinimumNArgs(1),
	}
	input, flags := addInputFlags(cmd), cmd.Flags()
	_ = flags.MarkHidden("roster") // demand does not depend on it
	start := flags.String("start", "", "first `date`, such as 2026-03-02 (default: where the log ends)")
	days := flags.Int("days", 7, "`number` of days")
	var step float64
	durationFlag(cmd, &step, "step", "length of an interval (default 30m, or the log's own intervals if they are longer)")
	calendar := flags.String("calendar", "", calendarUsage)
	queue := flags.String("queue", "", "`name` of the one queue to forecast")
	asCSV := flags.Bool("csv", false, "print the plan as CSV")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		o := forecast.Options{Days: *days, Step: time.Duration(step * float64(time.Second))}
		first, badStart := time.Parse(time.DateOnly, *start)
		switch {
		case *asCSV && a.json:
			return usageErrorf("give --csv or --json, not both")
		case *start != "" && badStart != nil:
			return usageErrorf("--start takes a date such as 2026-03-02, not %q", *start)
		case *days < 1:
			return usageErrorf("--days must be 1 or more")
		case flags.Changed("step") && (step < 1 || step > 24*time.Hour.Seconds()):
			return usageErrorf("--step must be from 1s to 24h, such as 30m")
		}
		if *start != "" {
			o.Start = first
		}
		if o.Calendar, err = readCalendar(*calendar); err != nil {
			return err
		}
		log, _, err := a.readLog(cmd, input, args)
		if err != nil {
			return err
		}
		if log.Undated {
			return errors.New("the log has no dates, so its weekdays and hours are unknown; a forecast takes time stamps")
		}
		histories, err := chooseQueue(forecast.Histories(log, o.Step, a.seed), *queue)
		if err != nil {
			return err
		}
		return a.forecastEach(log.Kind, histories, o, *asCSV)
	}
	return cmd
}

// readCalendar gives no events for an empty path.
func readCalendar(path string) ([]trace.Event, error) {
	if path == "" {
		return nil, nil
	}
	return ingest.ReadCalendar(path)
}

func chooseQueue(histories []forecast.History, name string) ([]forecast.History, error) {
	if name == "" {
		return histories, nil
	}
	var names []string
	for _, h := range histories {
		if h.Queue == name {
			return []forecast.History{h}, nil
		}
		names = append(names, h.Queue)
	}
	return nil, usageErrorf("--queue is one of %s, not %q; queues that share their servers count as one, and --keep picks one of those", strings.Join(names, ", "), name)
}

// forecastEach prints the forecasts that can be made, and then fails if some could not.
func (a *app) forecastEach(kind trace.Kind, histories []forecast.History, o forecast.Options, asCSV bool) (err error) {
	var result struct {
		Queues   []forecast.Forecast `json:"queues"`
		Failures map[string]string   `json:"failures,omitempty"`
	}
	result.Failures = map[string]string{}
	for _, h := range histories {
		f, err := forecast.Demand(h, o)
		if err != nil {
			result.Failures[h.Queue] = err.Error()
			continue
		}
		result.Queues = append(result.Queues, f)
		for _, warning := range f.Warnings {
			if len(histories) > 1 {
				warning = h.Queue + ": " + warning
			}
			a.warn(warning)
		}
	}
	failed := slices.Sorted(maps.Keys(result.Failures))
	switch {
	case len(result.Queues) == 0:
		return errors.New(result.Failures[failed[0]])
	case a.json:
		err = a.printJSON(result)
	case asCSV:
		err = forecast.WriteCSV(a.stdout, result.Queues...)
	default:
		err = writeForecasts(a.stdout, kind, result.Queues)
	}
	if err == nil && len(failed) > 0 {
		return exitError{fmt.Errorf("%d of %d queues could not be forecast; %s: %s",
			len(failed), len(histories), failed[0], result.Failures[failed[0]]), exitPartial}
	}
	return err
}
