package ingest

import (
	"encoding/json"
	"os"
	"slices"
	"testing"
	"time"
)

func TestRosterAsSaved(t *testing.T) {
	for _, text := range []string{
		"start,end,servers\n2026-03-13T23:00,2026-03-13T23:30,2.5\n2026-03-13T23:30,2026-03-14T00:00,0\n",
		"\ufeffRota\nDate;From;To;Agents\n13/03/2026;23:30;00:00;0\n13/03/2026;23:00;23:30;2,5\nTotal;;;2,5\n",
		`{"start":"2026-03-13T22:00:00Z","end":"2026-03-13T22:30:00Z","servers":2.5}{"start":"2026-03-13T22:30:00Z","end":"2026-03-13T23:00:00Z","servers":0}`,
	} {
		zone, _ := ParseZone("Europe/Paris")
		roster, err := ReadRoster(saved(t, text)[0], zone)
		if got := shifts(roster); err != nil || got != "23:00:00-23:30:00 2.5; 23:30:00-00:00:00 0; " || roster[1].End.Unix() != 1773442800 {
			t.Errorf("%q: %s, %v", text, got, err)
		}
	}
}

func TestRosterThroughTheRepeatedHour(t *testing.T) {
	zone, _ := ParseZone("Europe/Paris")
	roster, err := ReadRoster(saved(t, "date,start,end,servers\n2026-10-25,02:00,02:30,1\n2026-10-25,02:30,02:00,2\n2026-10-25,02:00,02:30,3\n2026-10-25,02:30,03:00,4\n")[0], zone)
	if err != nil || roster.Mean(roster[0].Start, roster[0].Start.Add(2*time.Hour)) != 2.5 {
		t.Error(roster, err)
	}
}

func TestRosterForALogWithoutAZone(t *testing.T) {
	roster, err := ReadRoster(saved(t, "start,end,servers\n2026-03-02T09:00+01:00,2026-03-02T10:00+01:00,2\n")[0], time.UTC)
	if err != nil || !roster[0].Start.Equal(time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC)) {
		t.Error(roster, err)
	}
}

func TestPlanKeepsItsOrder(t *testing.T) {
	plan, err := ReadPlan(saved(t, "start,end,demand,mean_service (min)\n2026-03-02T10:00+01:00,2026-03-02T11:00+01:00,40,3\n2026-03-02T09:00+01:00,2026-03-02T10:00+01:00,0,\n")[0], nil)
	const want = `[{"start":"2026-03-02T10:00:00+01:00","end":"2026-03-02T11:00:00+01:00","demand":40,"mean_service":180},` +
		`{"start":"2026-03-02T09:00:00+01:00","end":"2026-03-02T10:00:00+01:00","demand":0}]`
	if got, _ := json.Marshal(plan); err != nil || string(got) != want {
		t.Errorf("%s, %v", got, err)
	}
}

func TestBadPlans(t *testing.T) {
	const header, good = "start,end,servers,arrivals\n", "2026-03-02T09:00,2026-03-02T10:00,3,40\n"
	for want, text := range map[string]string{
		`line 3, column "servers": "-1"`:               header + good + "2026-03-02T10:00,2026-03-02T11:00,-1,40\n",
		`line 3, column "arrivals": ""`:                header + good + "2026-03-02T10:00,2026-03-02T11:00,1,\n",
		`line 3, column "start": "soon"`:               header + good + "soon,2026-03-02T11:00,1,1\n",
		`line 3, column "end": the end must be after`:  header + good + "2026-03-02T11:00,2026-03-02T10:00,1,1\n",
		`line 3, column "start": the row overlaps`:     header + good + "2026-03-02T09:30,2026-03-02T11:00,1,1\n",
		"line 3: wrong number of fields":               header + good + "2026-03-02T10:00,2026-03-02T11:00,1",
		"line 2: give either arrivals":                 "start,end,arrivals,demand\n0,60,1,1\n",
		"either arrivals or demand":                    "start,end,servers\n0,60,1\n",
		`did you mean "mean_service"?`:                 "start,end,arrivals,mean_servce\n0,60,1,5\n",
		`column "mean_service": "0" is not a positive`: "start,end,arrivals,mean_service\n0,60,1,0\n",
		"with the year first":                          header + "01/02/2026 09:00,01/02/2026 10:00,1,1\n",
		`line 3, column "servers": the cell is empty`:  header + good + "2026-03-02T10:00,2026-03-02T11:00,,40\n",
		"no rows": header,
	} {
		_, err := ReadPlan(saved(t, text)[0], nil)
		wantError(t, err, want)
	}
}

func TestReadColumns(t *testing.T) {
	for text, names := range map[string][]string{
		"90\n1.5\n":          nil,
		"seconds\n90\n1,5\n": nil,
		"id,who,talk\n1,a,1:30\n2,b,\n3,c,0:01.5\n":           nil,
		"who,talk_ms,x\na,90000,1\nb,1500,1\nTotal,91500,2\n": {"Talk ms"},
		"7 90\n8 1.5\n": {"2"},
	} {
		columns, _, err := ReadColumns(t.Context(), saved(t, text)[0], names, Options{})
		if err != nil || !slices.Equal(columns[0].Values, []float64{90, 1.5}) || columns[0].Resolution != 0.5 {
			t.Errorf("%q: %v, %v", text, columns, err)
		}
	}
	path := saved(t, "wait,cut\n5,yes\n,no\n7,FALSE\n")[0]
	columns, summary, err := ReadColumns(t.Context(), path, []string{"wait", "cut"}, Options{})
	if err != nil || !slices.Equal(columns[1].Values, []float64{1, 0}) || summary.Skipped["no value"] != 1 {
		t.Error(columns, summary, err)
	}
	columns, _, err = ReadColumns(t.Context(), saved(t, "n,x\n3,500\n1,250\n")[0], []string{"", "n"}, Options{Mapping: Mapping{Units: map[string]string{"value": "ms"}}})
	if err != nil || !slices.Equal(slices.Concat(columns[0].Values, columns[1].Values), []float64{0.5, 0.25, 3, 1}) {
		t.Error(columns, err)
	}
	_, _, err = ReadColumns(t.Context(), saved(t, "a,b\n1,5\n7,2\n")[0], nil, Options{})
	wantError(t, err, "name one with --column")
}

func FuzzPlan(f *testing.F) {
	f.Add([]byte("date;start;end;servers;arrivals;mean_service\n25/10/2026;02:30;02:00;1,5;40;3:00\n"))
	f.Add([]byte("start,end,demand\n0,60,1\n60,120,2\n"))
	path := saved(f, "")[0]
	zone, _ := ParseZone("Europe/Paris")
	f.Fuzz(func(t *testing.T, text []byte) {
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
		_, _ = ReadRoster(path, zone)
		plan, _ := ReadPlan(path, zone)
		for _, row := range plan {
			if !row.End.After(row.Start) || row.Arrivals == nil == (row.Demand == nil) {
				t.Errorf("accepted %+v", row)
			}
		}
	})
}
