package ingest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/queuefit/queuefit/internal/ownfile"
)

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

func TestEveryExportCanBeWrittenAgain(t *testing.T) {
	dir := t.TempDir()
	for _, c := range formatCases {
		log, _ := mustRead(t, Options{}, fixture(c.file))
		for _, extension := range []string{".csv", ".jsonl", ".parquet", ".csv.gz", ".jsonl.zst"} {
			path := filepath.Join(dir, c.file+extension)
			err := os.WriteFile(path, []byte(encoded(t, log, extension)), 0o600)
			if err != nil || ownfile.Of(path) != ownfile.Visits {
				t.Errorf("%s is not known as fit's (%v)", path, err)
			}
		}
	}
}

func TestAccessProbeInABucketIsPassedOver(t *testing.T) {
	text, _ := os.ReadFile(fixture("alb.log"))
	dir := filepath.Dir(saved(t, string(text))[0])
	err := os.WriteFile(filepath.Join(dir, "ELBAccessLogTestFile"), []byte("Enable AccessLog for ELB"), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	_, summary := mustRead(t, Options{}, dir)
	if len(summary.Files) != 1 {
		t.Errorf("read %v", summary.Files)
	}
}
