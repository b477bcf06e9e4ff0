package ingest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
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

func TestPlansAsPlannersWriteThem(t *testing.T) {
	const want = "03-16 13:00-14:00 40 200 6; 03-16 14:00-15:00 55 210 8; 03-17 13:00-14:00 70 190 9; "
	rows := func(header string, times ...string) string {
		return fmt.Sprintf("%s\n%s;40;200;6\n%s;55;210;8\n%s;70;190;9\n", header, times[0], times[1], times[2])
	}
	dated := func(headings, one, two string) string {
		return rows(headings, "2026-03-16;"+one, "2026-03-16;"+two, "2026-03-17;"+one)
	}
	const rest = ";Calls Offered;AHT;Agents"
	for name, text := range map[string]string{
		"no end":            dated("Date;Interval"+rest, "13:00", "14:00"),
		"only ends":         dated("Date;Interval Ending"+rest, "14:00", "15:00"),
		"ranges":            dated("Date;Interval"+rest, "13:00-14:00", "14:00 – 15:00"),
		"inclusive ranges":  dated("Date;Period"+rest, "13:00 - 13:59", "14:00:00 - 14:59:59"),
		"12-hour ranges":    dated("Date;Time"+rest, "1:00-2:00 PM", "2:00 p.m. to 3:00 p.m."),
		"ranges of hours":   dated("Date;Hour"+rest, "13-14", "14-15"),
		"whole hours":       dated("date;start;end"+rest, "13;14", "14;15"),
		"hour of the day":   dated("Day;Hour"+rest, "13", "14"),
		"hours in words":    dated("Date;Start"+rest, "1pm", "2 PM"),
		"digits":            dated("Date;Start;End"+rest, "1300;1400", "1400;1500"),
		"fractions of days": rows("Date;From;To"+rest, "46097;0,5417;0,5833", "46097;0,5833;0,625", "46098;0,5417;0,5833"),
		"serial dates":      rows("start;end"+rest, "46097.5417;46097.5833", "46097.5833;46097.625", "46098.5417;46098.5833"),
		"stamps alone":      rows("Date"+rest, "3/16/2026 1:00 PM", "3/16/2026 2:00 PM", "3/17/2026 1:00 PM"),
		"offsets":           rows("start"+rest, "2026-03-16T13:00-05:00", "2026-03-16T14:00-05:00", "2026-03-17T13:00-05:00"),
		"two dates":         rows("Start Date;Start Time;End Date;End Time"+rest, "2026-03-16;13:00;2026-03-16;14:00", "2026-03-16;14:00;2026-03-16;15:00", "2026-03-17;13:00;2026-03-17;14:00"),
		"a printed report":  rows("Day;Date;Interval"+rest, "Mon;2026-03-16;13:00", ";;14:00", ";Total;;95;;\nTue;2026-03-17;13:00"),
		"longer headings":   dated("Forecast Date;Interval Start Time;Forecast Call Volume;Avg Handle Time (sec);Scheduled FTE", "13:00", "14:00"),
		"German":            dated("Datum;Von;Bis;Anrufe;Ø Bearbeitungszeit (Sek.);Mitarbeiter", "13 Uhr;14 Uhr", "14.00 Uhr;15.00 Uhr"),
		"French":            dated("Jour;Tranche horaire;Appels présentés;DMT;Effectif", "13h-14h", "14h00 - 15h00"),
		"Spanish":           dated("Fecha;Hora;Llamadas previstas;TMO;Agentes", "13", "14"),
		"Portuguese":        dated("Data;Intervalo;Chamadas recebidas;Tempo médio de atendimento;Atendentes", "13:00", "14:00"),
		"Italian":           dated("Data;Dalle;Alle;Chiamate;Tempo medio di gestione;Operatori", "13.00;14.00", "14.00;15.00"),
		"Dutch":             dated("Datum;Tijdvak;Aantal gesprekken;Gem. afhandeltijd;Bezetting", "13:00", "14:00"),
		"Russian":           dated("Дата;Интервал;Количество звонков;Среднее время обработки, с;Операторов", "13:00", "14:00"),
		"zip":               zipped(t, "plan.csv", dated("Date;Interval"+rest, "13:00", "14:00")),
	} {
		plan, err := ReadPlan(saved(t, text)[0], nil)
		got := ""
		for _, row := range plan {
			got += fmt.Sprintf("%s-%s %g %g %g; ", row.Start.Format("01-02 15:04"), row.End.Format("15:04"),
				*row.Arrivals, row.MeanService, *cmp.Or(row.Servers, new(-1.0)))
		}
		if err != nil || got != want {
			t.Errorf("%s: %s%v", name, got, err)
		}
	}
}

func TestRosterOfHalfHours(t *testing.T) {
	for _, text := range []string{
		"Date,Interval,Calls Offered,AHT,Agents\n2026-03-16,23:00,1,2,3\n2026-03-16,23:30,1,2,4\n",
		"date,start,end,servers\n2026-03-16,23,23.5,3\n2026-03-16,23.5,24,4\n",
		"Datum;Von;Bis;Agenten\n16.03.2026;23.00;23.30;3\n16.03.2026;23.30;0.00;4\n",
		"start,end,servers\n46097.958333,46097.979167,3\n46097.979167,46098,4\n",
		"date,start,end,servers\n46097,0.958333,0.979167,3\n46097,0.979167,1,4\n",
	} {
		roster, err := ReadRoster(saved(t, text)[0], time.UTC)
		if got := shifts(roster); err != nil || got != "23:00:00-23:30:00 3; 23:30:00-00:00:00 4; " || roster[1].End.Day() != 17 {
			t.Errorf("%q: %s%v", text, got, err)
		}
	}
	zone, _ := ParseZone("Europe/Paris")
	roster, err := ReadRoster(saved(t, "date,time,agents\n2026-10-25,02:00,1\n2026-10-25,02:30,2\n2026-10-25,02:00,3\n2026-10-25,02:30,4\n")[0], zone)
	if err != nil || roster.Mean(roster[0].Start, roster[0].Start.Add(2*time.Hour)) != 2.5 {
		t.Error("through the repeated hour:", roster, err)
	}
}

func TestPlanWithABand(t *testing.T) {
	plan, err := ReadPlan(saved(t, "start,end,arrivals_low,arrivals_high,arrivals,day_share,redial_share\n0,60,30,52,40,0.5,0.1\n")[0], nil)
	const want = `"arrivals":40,"arrivals_low":30,"arrivals_high":52,"day_share":0.5,"redial_share":0.1}]`
	if got, _ := json.Marshal(plan); err != nil || !strings.HasSuffix(string(got), want) {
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
		"no rows":                              header,
		`column "arrivals_low": "50" is above`: "start,end,arrivals,arrivals_low,arrivals_high\n0,60,40,50,30\n",
		"both of arrivals_low and":             "start,end,arrivals,arrivals_low\n0,60,40,30\n",
		"a plan needs the columns":             "start,end,arrivals_low,arrivals_high\n0,60,30,50\n",
		"not a share":                          "start,end,arrivals,day_share\n0,60,40,2\n",
		"not evenly spaced":                    "time,calls\n08:00,1\n09:30,1\n12:00,1\n",
		"how long an interval is":              "time,calls\n08:00,1\n",
		"no time of day":                       "date,calls\n2026-03-16,900\n2026-03-17,800\n",
		"numbers the intervals":                "date,interval,calls\n2026-03-16,1,9\n2026-03-16,2,9\n",
		"hours of the day or seconds":          "start,end,calls\n8,9,60\n9,10,60\n",
		`as in "aht (min)"`:                    "time,calls,AHT\n08:00,1,3.5\n08:30,1,4\n",
		"a spreadsheet has taken":              "time,calls,AHT\n08:00,1,03:20:00\n08:30,1,04:05:00\n",
		`could each be "arrivals"`:             "time,Sales Calls,Support Calls\n08:00,1,2\n08:30,1,2\n",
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
	f.Add([]byte("Date,Interval,Calls Offered,AHT,Agents\n2026-10-25,1:30-2:00 PM,4,200,1\n,14h - 14h29,0,#DIV/0!,1\n"))
	f.Add([]byte("Datum;Von;Anrufe;arrivals_low;arrivals_high\n46097;8.30;4;1;9\n46097;9;4;;\n46097;9.30;4;4;4\n"))
	f.Add([]byte("start,end,servers\n46097.9583,46097.9792,3\n"))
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
