package ingest

import "testing"

func TestOptionalColumnsSurviveExport(t *testing.T) {
	const visits = `arrival,wait,service,response,ring,clients,width,outcome,channel
0,8,30,,3,2,4,served,voice
1,2,,2.5,,3,1,failed,chat
2,,,0.25,,,16,failed,
3,9,,,,3,1,abandoned,voice
`
	first, _ := mustRead(t, Options{}, saved(t, visits)...)
	wantVisits(t, first, visits)
	for _, extension := range []string{".csv", ".jsonl", ".parquet"} {
		again, summary := mustRead(t, Options{}, saved(t, encoded(t, first, extension))...)
		wantVisits(t, again, visits)
		if summary.Format != visitsFormat {
			t.Errorf("%s was read as %s", extension, summary.Format)
		}
	}
}

func TestMappedRingStaysWithinWait(t *testing.T) {
	options := Options{Mapping: Mapping{Columns: map[string]List{"ring": {"alerting"}, "width": {"cores"}}}}
	got, _ := mustRead(t, options, saved(t, "arrival,wait,service,alerting,cores\n0,4,9,5,2\n1,6,9,2,8\n")...)
	wantVisits(t, got, "arrival,wait,service,ring,width\n0,4,9,4,2\n1,6,9,2,8")
}
