package ingest

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestGuessIsCheckedAgainstTheRows(t *testing.T) {
	for name, c := range map[string]struct{ text, want, warning string }{
		"an arrival on the scene": {`Incident Start,Dispatch Time,Arrival Time
			2026-03-02 09:00:00,2026-03-02 09:01:10,2026-03-02 09:08:00
			2026-03-02 09:10:00,2026-03-02 09:12:00,2026-03-02 09:19:00`,
			"arrival,wait\n2026-03-02T09:00:00,70\n2026-03-02T09:10:00,120", `"Arrival Time" comes after "Dispatch Time"`},
		"an arrival after all other stamps": {`Call Received,Unit Arrived
			2026-03-02 09:00:00,2026-03-02 09:08:00
			2026-03-02 09:10:00,2026-03-02 09:19:00`,
			"arrival\n2026-03-02T09:00:00\n2026-03-02T09:10:00", "holds the last stamp of each row"},
		"a response that is the wait": {`Call Start,Response Time (s),Talk Time (s)
			2026-03-02 09:00:01,5,100
			2026-03-02 09:01:00,20,70`,
			"arrival,wait,service\n2026-03-02T09:00:01,5,100\n2026-03-02T09:01:00,20,70", "is often shorter than"},
		"a response that is not the whole": {`Created,Closed,Queue Time,Agent Response Time,Total Time
			2026-03-02 09:00:00,2026-03-02 09:25:00,0:05:00,0:06:00,0:25:00
			2026-03-02 09:10:00,2026-03-02 09:40:30,0:00:30,0:02:00,0:30:30`,
			"arrival,wait,service\n2026-03-02T09:00:00,300,1200\n2026-03-02T09:10:00,30,1800", ""},
		"a start that is that of service": {`Call Start,Call End,Wait (s),Talk (s)
			2026-03-02 09:00:10,2026-03-02 09:01:51,10,101
			2026-03-02 09:05:20,2026-03-02 09:06:30,20,70`,
			"arrival,wait,service\n2026-03-02T09:00:00,10,101\n2026-03-02T09:05:00,20,70", "none left for the wait"},
		"a service that is the whole stay": {`Arrived,Left,Wait (s),Service Time (s)
			2026-03-02 09:00:01,2026-03-02 09:01:52,10,111
			2026-03-02 09:05:00,2026-03-02 09:06:30,20,90`,
			"arrival,wait,service\n2026-03-02T09:00:01,10,101\n2026-03-02T09:05:00,20,70", "none left for the wait"},
		"a duration that follows the wait": {`Start,End,Wait (s),Duration (s)
			2026-03-02 09:00:01,2026-03-02 09:01:52,10,101
			2026-03-02 09:05:00,2026-03-02 09:06:30,20,70`,
			"arrival,wait,service\n2026-03-02T09:00:01,10,101\n2026-03-02T09:05:00,20,70", ""},
		"no agent, and a stay that is the wait": {`Start,Wait (s),Duration (s),Agent
			2026-03-02 09:00:01,10,111,A
			2026-03-02 09:05:00,20,20,`,
			"arrival,wait,service,outcome,server\n2026-03-02T09:00:01,10,101,served,A\n2026-03-02T09:05:00,20,,abandoned,", ""},
		"a reason only for those missed": {`Start,Wait (s),Missed Call Reason
			2026-03-02 09:00:01,10,
			2026-03-02 09:05:00,20,short_abandoned`,
			"arrival,wait,outcome\n2026-03-02T09:00:01,10,served\n2026-03-02T09:05:00,20,abandoned", ""},
		"no talk": {`Call Start;Wait (s);Talk (s)
			2026-03-02 09:00:01;5;100,50
			2026-03-02 09:01:00;20;0,00`,
			"arrival,wait,service,outcome\n2026-03-02T09:00:01,5,100.5,served\n2026-03-02T09:01:00,20,,abandoned", "taken as abandoned"},
		"requests that round to nothing": {`time,url,queue_ms,process_ms
			2026-03-02 09:00:01,/a,5,3
			2026-03-02 09:01:00,/a,20,0`,
			"arrival,wait,service\n2026-03-02T09:00:01,0.005,0.003\n2026-03-02T09:01:00,0.02,0", ""},
		"hang-ups before and after the answer": {`Call Start,Wait (s),Talk (s),Agent,Disposition
			2026-03-02 09:00:01,5,100,A,Caller hung up
			2026-03-02 09:01:00,20,0,,Caller hung up
			2026-03-02 09:02:00,1,30,B,Caller hung up
			2026-03-02 09:03:00,2,40,A,Caller hung up`, `arrival,wait,service,outcome,server
			2026-03-02T09:00:01,5,100,served,A
			2026-03-02T09:01:00,20,,abandoned,
			2026-03-02T09:02:00,1,30,served,B
			2026-03-02T09:03:00,2,40,served,A`, "were taken as served"},
		"outcomes under any heading": {`Time,Wait (s),Info
			2026-03-02 09:00:01,5,Answered
			2026-03-02 09:01:00,20,Missed call`,
			"arrival,wait,outcome\n2026-03-02T09:00:01,5,served\n2026-03-02T09:01:00,20,abandoned", ""},
		"durations in an unknown language": {`Time,Odotusaika
			2026-03-02 09:00:01,00:00:25
			2026-03-02 09:01:00,00:00:09
			2026-03-02 09:02:00,00:00:11`,
			"arrival\n2026-03-02T09:00:01\n2026-03-02T09:01:00\n2026-03-02T09:02:00", `column "Odotusaika" may hold times and went unread`},
		"a status in an unknown language": {`Time,Wait (s),Status
			2026-03-02 09:00:01,5,Vastattu
			2026-03-02 09:01:00,20,Luopunut`,
			"arrival,wait\n2026-03-02T09:00:01,5\n2026-03-02T09:01:00,20", `--map "outcome=Status"`},
	} {
		t.Run(name, func(t *testing.T) {
			log, summary := mustRead(t, Options{}, saved(t, unindented(c.text))...)
			wantVisits(t, log, c.want)
			wantWarning(t, summary, c.warning)
			if c.warning == "" && summary.Warnings != nil {
				t.Error(summary.Warnings)
			}
		})
	}
}

func TestRowsThatAreNotVisits(t *testing.T) {
	calls := simulatedCalls(40, 1)
	each := func(line func(i int, c call) string) string { return linesOf(calls, line) }
	steps := func(words ...string) string {
		return each(func(i int, c call) string {
			return fmt.Sprintf("%s,c%d,%s\n%s,c%d,%s\n%s,c%d,%s", c.after(0, time.DateTime), i, words[0],
				c.after(c.wait, time.DateTime), i, words[1], c.after(c.wait+c.service, time.DateTime), i, words[2])
		})
	}
	legs := "Call ID,Call Start,Duration (s),Party\n" + each(func(i int, c call) string {
		return fmt.Sprintf("%d,%s,%d,Menu\n%[1]d,%[4]s,%d,%s", i+1, c.after(0, time.DateTime), c.wait, c.after(c.wait, time.DateTime), c.service, c.agent)
	})
	for text, want := range map[string]string{
		"timestamp,call_id,event\n" + steps("enqueued", "answered", "hangup"): `--keep "event=enqueued"`,
		"time,ticket id,status\n" + steps("created", "assigned", "closed"):    "rows are events",
		"Zeitpunkt,Kunde,Aktion\n" + steps("Ankunft", "Angenommen", "Ende"):   "rows are events",
		"time,who,what\n" + steps("arrival", "service complete", "departure"): "rows are events",
		legs: "rows are legs",
		"time,metric,value\n" + each(func(_ int, c call) string {
			return fmt.Sprintf("%s,cpu,%d\n%[1]s,disk,%d", c.after(0, time.DateTime), c.wait, c.service)
		}): "rows are metrics",
	} {
		_, _, err := Read(t.Context(), saved(t, text), Options{})
		wantError(t, err, want)
	}
	keep := Options{Mapping: Mapping{Keep: map[string]List{"event": {"enqueued"}}}}
	log, _ := mustRead(t, keep, saved(t, "timestamp,call_id,event\n"+steps("enqueued", "answered", "hangup"))...)
	if log.Len() != len(calls) {
		t.Errorf("%d arrivals", log.Len())
	}
	log, _ = mustRead(t, Options{Mapping: Mapping{Columns: map[string]List{"visit": {"Call ID"}}}}, saved(t, legs)...)
	if log.Len() != 2*len(calls) {
		t.Errorf("%d legs", log.Len())
	}
	// Jobs that still wait, and customers who come back, are visits.
	mustRead(t, Options{}, saved(t, "job id,submitted,user,state\n"+each(func(i int, c call) string {
		return fmt.Sprintf("%d,%s,%s,%s", i, c.after(0, time.DateTime), c.agent, []string{"queued", "done"}[i%2])
	}))...)
}

func TestErrorsHoldNoPhoneNumbers(t *testing.T) {
	const header, good = "Call Start,Status,Wait (s),Caller\n", "2026-03-09 08:00:08,served,1,x\n"
	private := regexp.MustCompile(`900|12.34|example`)
	for _, secret := range []string{"07700900011", "+44 (0)7700 900-011", "06.12.34.56.78", "06 12 34 56 78", "Ann <ann@example.org>"} {
		for _, row := range []string{"2026-03-09 08:00:09,%s,1,x\n", "%s,served,1,x\n", "2026-03-09 08:00:09,served,%s,x\n"} {
			paths := saved(t, header+good+good+fmt.Sprintf(row, secret))
			_, _, err := Read(t.Context(), paths, Options{})
			_, summary := mustRead(t, Options{MaxMalformed: new(1.0)}, paths...)
			said := strings.ReplaceAll(fmt.Sprint(err, summary.Warnings, summary.Mapping), paths[0], "")
			if err == nil || private.MatchString(said) {
				t.Error(said)
			}
		}
	}
	for _, text := range []string{"2026-02-30T08:00:00.123456+01:00", "31/02/2026 08.00.00", "12.3456789", "12345"} {
		if masked(text) != text {
			t.Errorf("%q is masked as %q", text, masked(text))
		}
	}
}
