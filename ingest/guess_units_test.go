package ingest

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"
)

const toTheMinute = "2006-01-02 15:04"

func twoFieldsOf(count int) string { return fmt.Sprintf("%02d:%02d", count/60, count%60) }

func TestUnitsFromTheEvidence(t *testing.T) {
	in := func(format string, seconds int, unit float64) string {
		return fmt.Sprintf(format, float64(seconds)/unit)
	}
	for name, test := range map[string]struct {
		step   int
		header string
		line   func(c call) []string
	}{
		"hh:mm by the heading": {60, "Arrival,Wait [h:mm],Service Time (HH:MM)", func(c call) []string {
			return []string{c.after(0, toTheMinute), twoFieldsOf(c.wait / 60), twoFieldsOf(c.service / 60)}
		}},
		"hh:mm by one heading": {60, "Ankunft,Wartezeit (Std:Min),Behandlungsdauer", func(c call) []string {
			return []string{c.after(0, toTheMinute), twoFieldsOf(c.wait / 60), twoFieldsOf(c.service / 60)}
		}},
		"hh:mm by the last stamp": {60, "Arrived,Departed,Waiting Time,Service Time", func(c call) []string {
			return []string{c.after(0, toTheMinute), c.after(c.wait+c.service, toTheMinute), twoFieldsOf(c.wait / 60), twoFieldsOf(c.service / 60)}
		}},
		"hh:mm by the servers": {60, "Arrived,Waiting Time,Service Time,Doctor", func(c call) []string {
			return []string{c.after(0, toTheMinute), twoFieldsOf(c.wait / 60), twoFieldsOf(c.service / 60), c.agent}
		}},
		"mm:ss that look like times of day": {1, "Date,Time,Queue Time,Service Time", func(c call) []string {
			return []string{c.after(0, time.DateOnly), c.after(0, time.TimeOnly), twoFieldsOf(c.wait), twoFieldsOf(c.service)}
		}},
		"days": {1, "Arrival,Wait,Service", func(c call) []string {
			return []string{c.after(0, time.DateTime), in("%.6f", c.wait, 86400), in("%.5E", c.service, 86400)}
		}},
		"days under a clock's heading": {1, "Call Start,Wait (hh:mm:ss),Talk (mm:ss)", func(c call) []string {
			return []string{c.after(0, time.DateTime), in("%v", c.wait, 86400), in("%v", c.service, 86400)}
		}},
		"days beside seconds, on a coarse clock": {1, "Arrival,Answered At,Wait,Talk", func(c call) []string {
			return []string{c.after(0, toTheMinute), c.after(c.wait, time.DateTime), in("%.9f", c.wait, 86400), fmt.Sprint(c.service)}
		}},
		"minutes with two decimals": {1, "Call Start,Wait Time,Talk Time", func(c call) []string {
			return []string{c.after(0, time.DateTime), in("%.2f", c.wait, 60), in("%.2f", c.service, 60)}
		}},
		"hours": {1, "Call Start,Wait Time,Talk Time", func(c call) []string {
			return []string{c.after(0, time.DateTime), in("%.6f", c.wait, 3600), in("%.6f", c.service, 3600)}
		}},
		"whole minutes by the last stamp": {60, "arrival,end,wait,service", func(c call) []string {
			return []string{c.after(0, toTheMinute), c.after(c.wait+c.service, toTheMinute), fmt.Sprint(c.wait / 60), fmt.Sprint(c.service / 60)}
		}},
		"whole minutes by the servers": {60, "arrival,wait,service,server", func(c call) []string {
			return []string{c.after(0, toTheMinute), fmt.Sprint(c.wait / 60), fmt.Sprint(c.service / 60), c.agent}
		}},
		"minutes named first": {60, "Arrived,Minutes Waited,Minutes of Service", func(c call) []string {
			return []string{c.after(0, toTheMinute), fmt.Sprint(c.wait / 60), fmt.Sprint(c.service / 60)}
		}},
		"milliseconds against the heading": {1, "Arrived,Answered,Wait (s),Talk (s)", func(c call) []string {
			return []string{c.after(0, time.DateTime), c.after(c.wait, time.DateTime), fmt.Sprint(c.wait * 1000), fmt.Sprint(c.service)}
		}},
		"seconds on a coarse clock": {1, "Arrived,Answered,Ended,Wait,Talk,Agent", func(c call) []string {
			return []string{c.after(0, toTheMinute), c.after(c.wait, toTheMinute), c.after(c.wait+c.service, toTheMinute), fmt.Sprint(c.wait), fmt.Sprint(c.service), c.agent}
		}},
		"seconds in twentieths": {1, "arrival,wait,service", func(c call) []string {
			return []string{c.after(0, time.DateTime), fmt.Sprint(c.wait, ".05"), fmt.Sprint(c.service, ".25")}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			calls := simulatedCalls(200, test.step)
			text := linesOf(calls, func(_ int, c call) string { return strings.Join(test.line(c), ",") })
			log, _ := mustRead(t, Options{}, saved(t, test.header+"\n"+text)...)
			if log.Len() != len(calls) || log.Wait == nil || log.Service == nil {
				t.Fatalf("%d visits, or no durations", log.Len())
			}
			for i, c := range calls {
				if math.Abs(log.Wait[i]-float64(c.wait)) > 0.31 || math.Abs(log.Service[i]-float64(c.service)) > 0.31 {
					t.Fatalf("row %d: wait %g and service %g, want %d and %d", i, log.Wait[i], log.Service[i], c.wait, c.service)
				}
			}
		})
	}
}

func TestUnitsThatMustBeAsked(t *testing.T) {
	calls := simulatedCalls(100, 60)
	clocks := "Arrived,Waiting Time,Service Time\n" + linesOf(calls, func(_ int, c call) string {
		return c.after(0, toTheMinute) + "," + twoFieldsOf(c.wait/60) + "," + twoFieldsOf(c.service/60)
	})
	hours := "Arrived,Waiting Time\n" + linesOf(calls, func(_ int, c call) string {
		return fmt.Sprintf("%s,%.4f", c.after(0, toTheMinute), float64(c.wait)/3600)
	})
	for want, text := range map[string]string{
		"--unit wait=s for minutes and seconds, or --unit wait=h for hours and minutes": clocks,
		"--unit wait=min for minutes, or --unit wait=h for hours":                       hours,
		"a spreadsheet has taken minutes and seconds for hours": "Call Start,Talk (mm:ss)\n" +
			"2026-03-16 08:00:01,05:13:00\n2026-03-16 08:00:09,01:10:00\n",
	} {
		_, _, err := Read(t.Context(), saved(t, text), Options{})
		wantError(t, err, want)
	}
	units := map[string]string{"wait": "h", "service": "h"}
	log, _ := mustRead(t, Options{Mapping: Mapping{Units: units}}, saved(t, clocks)...)
	if log.Service[0] != float64(calls[0].service) {
		t.Errorf("with the unit given, the first service is %g", log.Service[0])
	}
}
