package ingest

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/trace"
)

func mustReadIntervals(tb testing.TB, options Options, paths ...string) (*trace.Trace, *Summary) {
	tb.Helper()
	options.AcceptIntervals = true
	t, summary, err := Read(tb.Context(), paths, options)
	if err != nil {
		tb.Fatal(err)
	}
	if t.Intervals == nil || t.Len() != 0 || summary.Layout != "intervals" {
		tb.Fatalf("it was read as %d visits", t.Len())
	}
	return t, summary
}

func wantTotals(tb testing.TB, t *trace.Trace, want map[trace.Measure]float64) {
	tb.Helper()
	for measure, value := range want {
		if got := t.Intervals.Total(measure); !(math.Abs(got-value) <= 1e-6*value) {
			tb.Errorf("%s is %v, want %v", measure, got, value)
		}
	}
}

// rowsOf makes a table of a header and twelve rows.
func rowsOf(header string, row func(i int) string) string {
	lines := []string{header}
	for i := range 12 {
		lines = append(lines, row(i))
	}
	return strings.Join(lines, "\n") + "\n"
}

func halfHour(i int) time.Time { return time.Date(2026, 3, 2, 8, 30*i, 0, 0, time.UTC) }

// Each layout holds the same centre: 20 + 10i offered, of whom i hang up; 12 s to answer, 200 s to handle, 5 agents.
func TestCallReportsInManyLayoutsAgree(t *testing.T) {
	offered := func(i int) int { return 20 + 10*i }
	answered := func(i int) int { return 20 + 9*i }
	for name, content := range map[string]string{
		"means": rowsOf("Date,Interval,Offered,Answered,Abandoned,ASA,AHT,Agents Staffed", func(i int) string {
			return fmt.Sprintf("2026-03-02,%s,%d,%d,%d,12,200,5", halfHour(i).Format("15:04"), offered(i), answered(i), i)
		}),
		"ranges and parts": rowsOf("Date,Time,ACD Calls,Aban Calls,Avg Speed Ans,Avg ACD Time,Avg ACW Time,Avg Pos Staff", func(i int) string {
			return fmt.Sprintf("2026-03-02,%s- %s,%d,%d,:12,2:50,:30,5", halfHour(i).Format("3:04"), halfHour(i+1).Format("3:04PM"), answered(i), i)
		}) + "Totals,,834,66,:12,2:50,:30,5\n",
		"totals under bare headings": rowsOf("Interval Start,Interval End,Presented,Handled,Answer Time,Talk Time,Hold Time,Staffed Time", func(i int) string {
			n := answered(i)
			return fmt.Sprintf("%s,%s,%d,%d,%d,%d,%d,9000", halfHour(i).Format(time.DateTime), halfHour(i+1).Add(-time.Second).Format(time.DateTime),
				offered(i), n, 12*n, 180*n, 20*n)
		}),
		"German, with decimal commas": rowsOf("Datum;Uhrzeit;Angeboten;Angenommen;ASA;Ø Bearbeitungszeit;Agenten", func(i int) string {
			return fmt.Sprintf("02.03.2026;%s;%d;%d;12,0;00:03:20;5,0", halfHour(i).Format("15:04"), offered(i), answered(i))
		}),
		"hhmm and fractions of a day": rowsOf("Date,Interval,Calls,Abandon %,ASA,AHT,FTE", func(i int) string {
			return fmt.Sprintf("2026-03-02,%d,%d,%.9f%%,%.15f,%.15f,5", halfHour(i).Hour()*100+halfHour(i).Minute(), offered(i),
				100*float64(i)/float64(offered(i)), 12.0/86400, 200.0/86400)
		}),
		"serial dates": rowsOf("Date,Interval,Offered,Answered,ASA,AHT,Agents", func(i int) string {
			return fmt.Sprintf("46083,%s,%d,%d,12,200,5", halfHour(i).Format("15:04"), offered(i), answered(i))
		}),
		"two sites": rowsOf("start,site,offered,abandoned,avg speed of answer,avg handle time,agents", func(i int) string {
			at := halfHour(i).Format(time.DateTime)
			north := float64(answered(i) - 10)
			return fmt.Sprintf("%s,north,%d,%d,12,%.9f,3\n%s,south,10,0,12,100,2", at, offered(i)-10, i, (200*(north+10)-1000)/north, at)
		}),
	} {
		t.Run(name, func(t *testing.T) {
			log, summary := mustReadIntervals(t, Options{}, saved(t, content)...)
			wantTotals(t, log, map[trace.Measure]float64{trace.Offered: 900, trace.Answered: 834, trace.GaveUp: 66,
				trace.SpeedOfAnswer: 12, trace.MeanService: 200, trace.OnDuty: 5})
			if !summary.First.Equal(halfHour(0)) || summary.Span != 6*3600 || summary.Intervals != 12 || log.Kind != trace.Calls {
				t.Errorf("%d intervals of %s from %v, over %v s", summary.Intervals, log.Kind, summary.First, summary.Span)
			}
		})
	}
}

func TestIntervalsNeedConsent(t *testing.T) {
	report := rowsOf("start,calls", func(i int) string { return fmt.Sprint(halfHour(i).Format(time.DateTime), ",", 5+i%3) })
	_, _, err := Read(t.Context(), saved(t, report), Options{})
	wantError(t, err, "a row for each visit")

	paths := saved(t, report, report+"2026-03-02 14:00:00,x\n2026-03-02 14:30:00,n/a\n")
	log, summary := mustReadIntervals(t, Options{MaxMalformed: new(0.5)}, paths...)
	wantTotals(t, log, map[trace.Measure]float64{trace.Offered: 72})
	wantCounts(t, summary.Skipped, map[string]int{"interval that stands twice": 12, "unreadable or negative value": 1, "no count of arrivals": 1})
}

func TestVisitsAreNotTakenForIntervals(t *testing.T) {
	for name, content := range map[string]string{
		"a steady stream": rowsOf("time,wait,talk time", func(i int) string { return fmt.Sprint(halfHour(i).Format(time.DateTime), ",", i, ",", 100+i) }),
		"flags on a coarse clock": rowsOf("time,answered,abandoned,talk time", func(i int) string {
			return fmt.Sprintf("%s,%d,%d,%d", halfHour(i/4).Format(time.DateTime), i%2, 1-i%2, 100*(i%2))
		}),
		"a count in each visit": rowsOf("time,agent,requests,duration", func(i int) string {
			return fmt.Sprintf("%s,a%d,%d,40", halfHour(0).Add(time.Duration(i*i*7)*time.Second).Format(time.DateTime), i%3, 2+i)
		}),
	} {
		if log, _ := mustRead(t, Options{AcceptIntervals: true}, saved(t, content)...); log.Len() != 12 {
			t.Errorf("%s: %d visits", name, log.Len())
		}
	}
}

func TestAServiceLevelBecomesACount(t *testing.T) {
	report := func(heading string) []string {
		return saved(t, rowsOf("start,offered,answered,"+heading, func(i int) string {
			return fmt.Sprintf("%s,%d,%d,%.2f%%", halfHour(i).Format(time.DateTime), 47+i, 37+i, 100*30/float64(37+i))
		}))
	}
	log, summary := mustReadIntervals(t, Options{}, report("Service Level (30s)")...)
	if c := log.Intervals.Levels(trace.AnsweredWithin); len(c) != 1 || c[0].Level != 30 || math.Abs(c[0].Values[5]-30) > 0.01 || summary.ServiceLevelOf != "answered" {
		t.Errorf("got %v, of the %s", c, summary.ServiceLevelOf)
	}
	log, summary = mustReadIntervals(t, Options{}, report("SL")...)
	wantWarning(t, summary, "--service-level-within")
	if log.Intervals.Values(trace.AnsweredWithin) != nil {
		t.Error("a service level with no threshold was used")
	}
	log, _ = mustReadIntervals(t, Options{ServiceLevelWithin: "1m"}, report("SL")...)
	if c := log.Intervals.Levels(trace.AnsweredWithin); len(c) != 1 || c[0].Level != 60 {
		t.Errorf("got %v", c)
	}
}

func TestADurationWithoutAUnitIsAskedFor(t *testing.T) {
	paths := saved(t, rowsOf("start,calls,AHT", func(i int) string { return halfHour(i).Format(time.DateTime) + ",40,3.5" }))
	_, _, err := Read(t.Context(), paths, Options{AcceptIntervals: true})
	wantError(t, err, "--unit service=min")
	log, _ := mustReadIntervals(t, Options{Mapping: Mapping{Units: map[string]string{"service": "min"}}}, paths...)
	wantTotals(t, log, map[trace.Measure]float64{trace.MeanService: 210})
}

// rangeAnswer is Prometheus's answer for some series, each given as its labels and its value every 15 s. NaN is a missed scrape.
func rangeAnswer(series map[string][]float64) string {
	var results []string
	for _, labels := range sortedKeys(series) {
		var values []string
		for i, x := range series[labels] {
			if !math.IsNaN(x) {
				values = append(values, fmt.Sprintf(`[%d.5,"%v"]`, 1780000000+15*i, x))
			}
		}
		results = append(results, fmt.Sprintf(`{"metric":{%s},"values":[%s]}`, labels, strings.Join(values, ",")))
	}
	return `{"status":"success","data":{"resultType":"matrix","result":[` + strings.Join(results, ",") + `]}}`
}

func TestPrometheusCountersResetsAndGaps(t *testing.T) {
	gap := math.NaN()
	log, summary := mustReadIntervals(t, Options{}, saved(t, rangeAnswer(map[string][]float64{
		`"__name__":"http_requests_total","code":"200"`:              {1000, 1100, 1200, 80, 180, gap, gap, gap, gap, 900, 1000},
		`"__name__":"http_requests_total","code":"500"`:              {50, 50, 60, 0, 0, gap, gap, gap, gap, 7, 7},
		`"__name__":"http_request_duration_seconds_sum"`:             {100, 120, 142, 16, 36, gap, gap, gap, gap, 300, 320},
		`"__name__":"http_request_duration_seconds_bucket","le":"1"`: {900, 990, 1080, 70, 160, gap, gap, gap, gap, 800, 890},
		`"__name__":"process_cpu_seconds_total"`:                     {1, 2},
	}))...)
	wantTotals(t, log, map[trace.Measure]float64{trace.Offered: 490, trace.Errors: 10, trace.MeanResponse: 0.2, trace.FinishedWithin: 430})
	wantWarning(t, summary, "reset")
	if summary.Intervals != 5 || summary.Format != "prometheus" || summary.Skipped["sample of an unused metric"] != 2 {
		t.Errorf("got %+v", summary)
	}
}

func TestPrometheusRatesTakeTheirFilesNames(t *testing.T) {
	dir := t.TempDir()
	for name, values := range map[string][]float64{"request_rate.json": {2, 4, 2, 4}, "p95.json": {0.5, 0.5, 0.5, 0.5}} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(rangeAnswer(map[string][]float64{"": values})), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	log, _ := mustReadIntervals(t, Options{}, dir)
	wantTotals(t, log, map[trace.Measure]float64{trace.Offered: 180, trace.ResponseQuantile: 0.5})
}

func TestRepeatedRampsAreNotACounter(t *testing.T) {
	lines := []string{"time,requests,mean_response"}
	for i := range 60 {
		lines = append(lines, fmt.Sprintf("%d,%d,0.1", 1780000000+10*i, 10+i%30))
	}
	log, _ := mustReadIntervals(t, Options{}, saved(t, strings.Join(lines, "\n"))...)
	wantTotals(t, log, map[trace.Measure]float64{trace.Offered: 60 * 24.5, trace.MeanResponse: 0.1})
}

// Each export holds twelve minutes of 20 requests a second, answered in 120 ms.
func TestExportsOfDashboardsAgree(t *testing.T) {
	minute := func(i int) time.Time { return time.Date(2026, 3, 2, 8, i, 0, 0, time.UTC) }
	for name, content := range map[string]string{
		"Grafana, formatted": "sep=,\n" + rowsOf(`"Time","Requests","Mean latency"`, func(i int) string {
			return minute(i+1).Format(time.DateTime) + ",20 req/s,120 ms"
		}),
		"Grafana, a row for each series": rowsOf("Series;Time;Value", func(i int) string {
			at := minute(i + 1).Format(time.RFC3339)
			return fmt.Sprintf("request rate;%s;20\nlatency;%s;0.12", at, at)
		}),
		"CloudWatch": rowsOf("Id,m1,m2\nStatusCode,Complete,Complete\nMessages,,\nFull label,a,b\nLabel,RequestCount,TargetResponseTime", func(i int) string {
			return minute(i).Format("2006/01/02 15:04:05") + ",1200,0.12"
		}),
		"Locust": rowsOf("Timestamp,User Count,Type,Name,Requests/s,Total Request Count,Total Average Response Time", func(i int) string {
			return fmt.Sprintf("%d,50,GET,/a,9,%d,80\n%[1]d,50,,Aggregated,19,%d,120", minute(i).Unix(), 600*i, 1200*i)
		}) + fmt.Sprintf("%d,50,,Aggregated,19,14400,120\n", minute(12).Unix()),
	} {
		t.Run(name, func(t *testing.T) {
			log, summary := mustReadIntervals(t, Options{}, saved(t, content)...)
			wantTotals(t, log, map[trace.Measure]float64{trace.Offered: 14400, trace.MeanResponse: 0.12})
			if !summary.First.Equal(minute(0)) || log.Kind != trace.Requests {
				t.Errorf("%s from %v", log.Kind, summary.First)
			}
		})
	}
}

func FuzzReadIntervals(f *testing.F) {
	f.Add("Date,Time,Skill,ACD Calls,Aban Calls,ASA,SL (20s)\n2026-03-02,8:00- 8:30AM,a,5,2,:12,50%\n2026-03-02,8:30- 9:00AM,a,7,3,:12,50%\n")
	f.Add("Date,Interval,Calls,AHT\n2026-03-02,800,5,200\n2026-03-02,830,7,200\n2026-03-02,900,7,200\n2026-03-02,930,7,200\n")
	f.Add("Series;Time;Value\nrate;1780000000;2\nrate;1780000015;3\n")
	f.Fuzz(func(t *testing.T, content string) {
		log, _, err := Read(t.Context(), saved(t, content), Options{Format: intervalsFormat, AcceptIntervals: true})
		if err != nil || log.Intervals == nil {
			return
		}
		for row, offered := range log.Intervals.Values(trace.Offered) {
			if !(offered >= 0) || !(log.Intervals.End[row] > log.Intervals.Start[row]) {
				t.Fatalf("row %d has %v offered from %v to %v", row, offered, log.Intervals.Start[row], log.Intervals.End[row])
			}
		}
	})
}
