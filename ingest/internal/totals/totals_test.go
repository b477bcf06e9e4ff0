package totals

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"
)

func TestHeadingsOfCommonSwitchesAndDashboards(t *testing.T) {
	for role, names := range map[Role][]string{
		"offered": {"Calls Offered", "Offer", "Calls Presented", "Contacts queued", "Call_Volume", "RequestCount", "Requests/s",
			"http_requests_total", "http_request_duration_seconds_count", "Angebotene Anrufe", "Llamadas recibidas"},
		"answered":          {"ACD Calls", "Calls Handled", "Answer", "Contacts handled incoming", "Appels répondus"},
		"abandoned":         {"Aban Calls", "Calls Abandoned", "Abandon", "Calls_Dropped", "Appels abandonnés"},
		"abandoned_share":   {"Abandon %", "Abandonment Rate", "% Aban Calls"},
		"abandoned_within":  {"Contacts abandoned in 20 seconds", "Short Abandon"},
		"answered_within":   {"Contacts answered in 30 seconds", "Calls Handled < SL", "Answered <= 10s"},
		"answered_between":  {"Answered 11-20"},
		"service_level":     {"Service Level (20s)", "% Within Service Level", "Svc_Level", "SL %", "% answered within 20 s"},
		"speed_of_answer":   {"ASA", "Avg Speed Ans", "Average Speed of Answer", "Average queue answer time"},
		"time_to_abandon":   {"Avg Aban Time", "Average queue abandon time"},
		"wait":              {"Avg Wait", "Average Queue Time"},
		"service":           {"AHT", "Avg Handle", "Total Handle Time (min)"},
		"talk":              {"Avg ACD Time", "Avg Talk", "Average agent interaction time"},
		"hold":              {"Avg Hold", "Average customer hold time"},
		"wrap_up":           {"Avg ACW Time", "Average after contact work time"},
		"servers":           {"Avg Pos Staff", "Agents Staffed", "workers"},
		"staffed_time":      {"Staffed Time"},
		"response":          {"TargetResponseTime", "Mean latency (ms)", "http_request_duration_seconds_sum"},
		"response_quantile": {"p95", "99th percentile", "95%", "latency p99 ms"},
		"finished_within":   {"http_request_duration_seconds_bucket"},
		"failed":            {"HTTPCode_Target_5XX_Count", "errors"},
		"present":           {"http_requests_in_flight", "ConcurrentExecutions"},
		"queued":            {"Queue depth", "haproxy_backend_current_queue"},
		"": {"Max Delay", "Longest Wait", "Forecast Calls", "Answer %", "Occupancy", "Outbound Calls",
			"haproxy_frontend_http_requests_total", "http_response_size_bytes_sum"},
	} {
		for _, name := range names {
			if got := MeaningIn(name, InEnglish([]string{name})[0]).Role; got != role {
				t.Errorf("%q is %q, want %q", name, got, role)
			}
		}
	}
	for name, level := range map[string]float64{"Service Level (80/20)": 20, "Answered within 2 min": 120, "p999": 0.999, "99.9%": 0.999, "Median": 0.5} {
		if got := MeaningOf(name).Level; math.Abs(got-level) > 1e-12 {
			t.Errorf("%q has the level %v, want %v", name, got, level)
		}
	}
}

// reportUnder makes rows whose service level follows a definition, rounded to a tick.
func reportUnder(d Definition, volume int, tick float64, seed uint64) []levelRow {
	random := rand.New(rand.NewPCG(seed, 1))
	rows := make([]levelRow, 200)
	for i := range rows {
		offered := float64(volume + random.IntN(volume))
		abandoned := math.Round(offered * 0.15 * random.Float64())
		r := levelRow{offered: offered, answered: offered - abandoned, abandoned: abandoned, short: math.Round(abandoned * random.Float64())}
		base, besides := d.terms(r)
		r.level = tick * math.Round((math.Round(r.answered*(0.5+random.Float64()/2))+besides)/base/tick)
		r.short = math.NaN()
		rows[i] = r
	}
	return rows
}

func TestTheDefinitionOfAServiceLevelIsFoundOrAskedFor(t *testing.T) {
	for seed := range uint64(10) {
		for _, d := range []Definition{OfOffered, OfAnswered, LessShort} {
			if got := definitionOf(reportUnder(d, 40, 0.001, seed)); got != d {
				t.Errorf("tenths of a per cent under %q give %q", d, got)
			}
		}
		for _, d := range []Definition{OfOffered, OfAnswered, LessShort, CountingShort} {
			if got := definitionOf(reportUnder(d, 400, 0.01, seed)); got != definitionUnsure {
				t.Errorf("whole per cents of large counts cannot show %q, but gave %q", d, got)
			}
		}
	}
}

func FuzzExports(f *testing.F) {
	f.Add([]byte(`{"status":"success","data":{"resultType":"matrix","result":[{"metric":{"__name__":"http_requests_total","code":"503"},"values":[[1780000000,"1"],[1780000015,"9"],[1780000030,"2"]]}]}}`))
	f.Add([]byte("Id,m1,m2\nStatusCode,Complete,Complete\nLabel,RequestCount,TargetResponseTime\n2026/03/02 08:00:00,5,0.1\n2026/03/02 08:01:00,7,\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		export, err := ReadCloudWatch(bytes.NewReader(data), MeaningOf)
		if IsPrometheus(data) {
			export, err = ReadPrometheus(bytes.NewReader(data), "rate", MeaningOf)
		}
		if err != nil {
			return
		}
		table, err := Assemble(export.Series, Settings{})
		if err != nil {
			return
		}
		for _, c := range table.Intervals(table.First()).Columns {
			for _, x := range c.Values {
				if x < 0 || math.IsInf(x, 0) {
					t.Fatalf("%s has the value %v", c.Measure, x)
				}
			}
		}
	})
}
