package ingest

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/trace"
)

func scheduleFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "schedule.csv")
	text = strings.NewReplacer("@1", "2026-03-02T08:00,2026-03-02T09:00", "@2", "2026-03-02T09:00,2026-03-02T10:00").Replace(text)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestPlansByGroupAndQueue(t *testing.T) {
	want := &trace.Split{Groups: map[string]float64{"a": 2, "b": 3}, Queues: map[string]float64{"x": 30, "y": 10}}
	for _, text := range []string{
		"start,end,group,queue,arrivals,servers,mean_service\n@1,a,x,30,2,100\n@1,b,y,10,3,300\n@2,a,x,1,1,9\n",
		"start,end,queue,group,arrivals,servers,mean_service\n@1,x,,30,,100\n@1,y,,10,,300\n@1,,a,,2,\n@1,,b,,3,\n",
		"start,end,arrivals,servers,mean_service,group:a,group:b,queue:x,queue:y\n@1,40,5,150,2,3,30,10\n",
		"Date,Interval,Team,Skill,Calls,Agents,AHT\n2026-03-02,08:00,a,x,30,2,100\n2026-03-02,09:00,a,x,1,1,100\n" +
			"2026-03-02,08:00,b,y,10,3,300\n2026-03-02,09:00,b,y,1,1,100\n",
	} {
		rows, err := ReadPlan(scheduleFile(t, text), nil)
		if err != nil {
			t.Fatal(err)
		}
		row := rows[0]
		sums := *row.Arrivals == 40 && *row.Servers == 5 && row.MeanService == 150 && row.End.Sub(row.Start) == time.Hour
		if !sums || !reflect.DeepEqual(row.Split, want) {
			t.Errorf("%q gives %+v with %+v", text, row, row.Split)
		}
	}
}

func TestBadSplitsAreRefused(t *testing.T) {
	for want, text := range map[string]string{
		"line 3, column \"start\": the row overlaps": "start,end,queue,arrivals\n@1,x,1\n@1,x,2\n@1,y,2\n",
		"overlaps the one at line 2":                 "start,end,queue,arrivals\n@1,x,1\n2026-03-02T08:30,2026-03-02T09:30,y,2\n",
		"write 0 for none":                           "start,end,group,arrivals,servers\n@1,a,5,\n@1,b,,1\n",
		"names no queue":                             "start,end,queue,arrivals\n@1,x,1\n@1,,2\n",
		"in at least one of its rows":                "start,end,group,arrivals,servers\n@1,a,5,1\n@2,a,,1\n",
		"add up to 3":                                "start,end,arrivals,servers,group:a,group:b\n@1,9,5,1,2\n",
		"for every queue":                            "start,end,queue,arrivals,mean_service\n@1,x,1,60\n@1,y,2,\n",
	} {
		if _, err := ReadPlan(scheduleFile(t, text), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func TestRostersByGroupAndQueue(t *testing.T) {
	const rows = "\n@1,x,2\n2026-03-02T08:30,2026-03-02T10:00,y,3\n"
	start := time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	log := &trace.Trace{Origin: start, Queue: trace.Labels{IDs: []uint32{}, Names: []string{"", "x", "y"}}}
	whole, err := AttachRoster(log, scheduleFile(t, "start,end,group,servers"+rows))
	if err != nil || whole.Mean(start, start.Add(time.Hour)) != 3.5 || len(log.GroupRosters) != 2 || log.Roster == nil {
		t.Fatalf("%v: %v by %v", err, whole, log.GroupRosters)
	}
	_, err = AttachRoster(log, scheduleFile(t, "start,end,queue,servers"+rows))
	if err != nil || log.Roster != nil || log.GroupRosters != nil || log.QueueRosters["y"][0].Servers != 3 {
		t.Errorf("%v: %+v", err, log)
	}
	log.Queue.Names = []string{"", "sales"}
	_, err = AttachRoster(log, scheduleFile(t, "start,end,queue,servers"+rows))
	if err == nil || !strings.Contains(err.Error(), "sales") {
		t.Errorf("queues that the log lacks give %v", err)
	}
}
