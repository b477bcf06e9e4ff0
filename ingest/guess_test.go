package ingest

import (
	"strings"
	"testing"

	"github.com/queuefit/queuefit/trace"
)

func TestGuess(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"three stamps": {
			"Ticket,Arrived,Service Start,Service End,Teller\n1,2026-03-02 09:00:00,2026-03-02 09:01:00,2026-03-02 09:04:00,T1\n2,2026-03-02 09:02:00,,2026-03-02 09:03:30,\n",
			"arrival,wait,service,outcome,server\n2026-03-02T09:00:00,60,180,served,T1\n2026-03-02T09:02:00,90,,abandoned,"},
		"clocks past midnight": {
			"Date,Start Time,Answer Time,End Time\n2026-03-02,23:59:50,00:00:05,00:02:05\n2026-03-03,08:00:00,08:00:01,08:01:01\n2026-03-03,09:00:00,09:00:02,09:01:00\n",
			"arrival,wait,service\n2026-03-02T23:59:50,15,120\n2026-03-03T08:00:00,1,60\n2026-03-03T09:00:00,2,58"},
		"start and end only": {
			"start,end\n2026-03-02T09:00:00Z,2026-03-02T09:00:01.5Z\n",
			"arrival,response\n2026-03-02T09:00:00Z,1.5"},
		"end stamp and latency": {
			"finished_at,latency_ms,url,client_ip,status\n1772442001000,250,/a,192.0.2.1,200\n1772442002000,40,/b,192.0.2.2,200\n1772442003000,900,/b,192.0.2.2,499\n",
			"arrival,response,outcome\n2026-03-02T09:00:00.75Z,0.25,served\n2026-03-02T09:00:01.96Z,0.04,served\n2026-03-02T09:00:02.1Z,0.9,abandoned"},
		"queue and ring, abandoned flag": {
			"Conversation ID,Date,Queue,Direction,Abandoned,Total Queue,Total Alert,Total Talk,Total Hold,Total ACW\n" +
				"a,3/13/26 9:00 AM,Help,Inbound,NO,00:00:10,00:00:04,00:02:00,,00:00:30\nb,3/13/26 9:05 AM,Help,Inbound,YES,00:00:45,,,,\nc,3/13/26 9:06 AM,Help,Outbound,NO,,,00:01:00,,\n",
			"arrival,wait,service,outcome,queue\n2026-03-13T09:00:00,14,150,served,Help\n2026-03-13T09:05:00,45,,abandoned,Help"},
		"handle time outranks its parts": {
			"CallStart,WaitTime,TimeToAbandon,TalkTime,HandleTime,Disposition\n2026-03-02 09:00,5,0,100,130,Handled\n2026-03-02 09:01,0,22,0,0,Short Abandon\n",
			"arrival,wait,service,outcome\n2026-03-02T09:00:00,5,130,served\n2026-03-02T09:01:00,22,,abandoned"},
		"unit from the stamps": {
			"arrival_time,start_time,finish_time,wait_time,queue_length\n30-03-2026 9.00,30-03-2026 9.02,30-03-2026 9.10,2,4\n30-03-2026 9.05,30-03-2026 9.10,30-03-2026 9.11,5,3\n",
			"arrival,wait,service\n2026-03-30T09:00:00,120,480\n2026-03-30T09:05:00,300,60"},
		"no agent and no talk": {
			"time,wait_s,talk_s,agent\n2026-03-02T09:00:00,5,60,A\n2026-03-02T09:00:10,30,0,\n",
			"arrival,wait,service,outcome,server\n2026-03-02T09:00:00,5,60,served,A\n2026-03-02T09:00:10,30,,abandoned,"},
		"seconds from zero": {
			"t_arrival,t_start,t_depart\n0.5,0.5,2\n1.25,2,2.75\n",
			"arrival,wait,service\n0.5,0,1.5\n1.25,0.75,0.75"},
		"minutes from zero":      {"Arrival (min),Service (min)\n1.5,2\n3,0.5\n", "arrival,service\n90,120\n180,30"},
		"times without a date":   {"arrival\n23:59:00\n23:59:30\n00:00:10\n00:01:00\n", "arrival\n86340\n86370\n86410\n86460"},
		"bare stamps":            {"2026-03-02 09:00:00\n2026-03-02 09:00:07\n", "arrival\n2026-03-02T09:00:00\n2026-03-02T09:00:07"},
		"milliseconds from zero": {"arrival_ms\n400000000\n400000500\n", "arrival\n400000\n400000.5"},
		"digits for date and time": {
			"date,time\n" + strings.Repeat("20260302,91410\n", 9) + "20260302,235959\n",
			"arrival\n" + strings.Repeat("2026-03-02T09:14:10\n", 9) + "2026-03-02T23:59:59"},
		"seconds since midnight":       {"date,time\n2026-03-02,32499\n", "arrival\n2026-03-02T09:01:39"},
		"totals labelled on the right": {"wait,arrival\n5,2026-03-02T09:00:00\n5,Total\n", "arrival,wait\n2026-03-02T09:00:00,5"},
		"a failed job held its worker": {
			"enqueued_at,started_at,finished_at,state\n0,1,3,succeeded\n1,3,4,failed\n2,4,6,succeeded\n",
			"arrival,wait,service,outcome\n0,1,2,served\n1,2,1,served\n2,2,2,served"},
		"bare gaps": {"2\n0.5\n3\n1\n", "arrival\n2\n2.5\n5.5\n6.5"},
		"nested JSON": {
			`{"call":{"arrived":"2026-03-02T09:00:00Z","tags":[{"wait":9}]},"wait":3,"talk":"1:10","queue":"caf\u00e9"}` + "\n",
			"arrival,wait,service,queue\n2026-03-02T09:00:00Z,3,70,café"},
		"an address is no queue": {
			"time,backend,duration_ms\n2026-03-02T09:00:00Z,/cart,5\n2026-03-02T09:00:01Z,/cart,7\n",
			"arrival,response\n2026-03-02T09:00:00Z,0.005\n2026-03-02T09:00:01Z,0.007"},
		"not IIS": {"Date,Time,Time Taken\n2026-03-02,09:00:00,00:05:00\n", "arrival,response\n2026-03-02T09:00:00,300"},
	} {
		t.Run(name, func(t *testing.T) {
			log, _ := mustRead(t, Options{}, saved(t, c.text)...)
			wantVisits(t, log, c.want)
		})
	}
}

func TestColumnThatContradictsTheStamps(t *testing.T) {
	_, summary := mustRead(t, Options{}, saved(t, "arrival_time,start_time,wait_time\n2026-03-02 09:00:01,2026-03-02 09:00:31,412.7\n")...)
	wantWarning(t, summary, `"wait_time" disagrees`)
}

func TestSettingsOverrideTheGuess(t *testing.T) {
	const text = "wann;a;b;c;ende;ort\n02|03|2026 09h00;1500;1;2;gut;Nord\n02|03|2026 09h05;4000;;;weg;Nord\n02|03|2026 09h06;1;1;1;gut;Süd\n02|03|2026 09h07;1;1;1;Probe;Nord\n"
	log, summary := mustRead(t, Options{Zone: "Europe/Berlin", Kind: trace.Jobs, Mapping: Mapping{
		Columns:    map[string]List{"arrival": {"wann"}, "wait": {"A"}, "service": {"b", "4"}, "outcome": {"ende"}, "queue": {"ort"}},
		Units:      map[string]string{"wait": "ms", "b": "min"},
		TimeLayout: "%d|%m|%Y %Hh%M",
		Outcomes:   map[string]string{"gut": "served", "weg": "abandoned", "probe": "skip"},
		Names:      map[string]map[string]string{"queue": {"N*": "north"}},
		Drop:       map[string]List{"ort": {"süd"}},
	}}, saved(t, text)...)
	wantVisits(t, log, `arrival,wait,service,outcome,queue
		2026-03-02T09:00:00+01:00,1.5,62,served,north
		2026-03-02T09:05:00+01:00,4,,abandoned,north`)
	wantCounts(t, summary.Skipped, map[string]int{skippedBySetting: 2})
	if log.Kind != trace.Jobs || summary.Mapping.Drop != nil {
		t.Errorf("kind %s, mapping %v", log.Kind, summary.Mapping)
	}
}

func TestServersColumnGivesTheRoster(t *testing.T) {
	log, _ := mustRead(t, Options{}, saved(t, "arrival,wait,service,servers on duty\n"+
		"2026-03-02T09:00:00,0,60,2\n2026-03-02T09:01:00,0,60,2\n2026-03-02T09:02:00,5,60,3\n2026-03-02T15:00:00,0,30,3\n")...)
	if got := shifts(log.Roster); got != "09:00:00-09:02:00 2; 09:02:00-09:03:05 3; 15:00:00-15:00:30 3; " {
		t.Error(got)
	}
	text := "arrival,queue,agents\n"
	for _, minute := range "012345" {
		text += "2026-03-02T09:0" + string(minute) + ":00,a,2\n2026-03-02T09:0" + string(minute) + ":30,b,5\n"
	}
	log, _ = mustRead(t, Options{}, saved(t, text)...)
	if got := shifts(log.QueueRosters["b"]); got != "09:00:30-09:05:31 5; " || log.Roster != nil {
		t.Error(got, log.Roster)
	}
}

func TestResolution(t *testing.T) {
	for text, want := range map[string][2]float64{
		"arrival,wait\n2026-03-02T09:00:01,3\n2026-03-02T09:00:02,4\n":             {1, 1},
		"arrival,wait\n2026-03-02T09:00:01.120,0.5\n2026-03-02T09:00:02.011,4.1\n": {0.001, 0.1},
		"arrival,wait\n0.12345678912,0.98765432123\n1.5,2\n":                       {0, 0},
		"end,response\n2026-03-02T09:00:01,0.123\n2026-03-02T09:00:02,0.5\n":       {1, 0.001},
		"arrival,service\n0,5\n120,5\n":                                            {1, 1},
		"arrival\n9:00\n9:01\n9:03\n9:04\n9:06\n9:09\n9:10\n9:12\n9:13\n9:17\n":    {60, 0},
	} {
		if log, _ := mustRead(t, Options{}, saved(t, text)...); [2]float64{log.Resolution, log.DurationResolution} != want {
			t.Errorf("%q: got %g and %g, want %v", text, log.Resolution, log.DurationResolution, want)
		}
	}
}
