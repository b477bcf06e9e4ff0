package visitfile

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/queuefit/queuefit/trace"
)

// Parquet and the compressed forms are read back in the tests of package ingest.
func TestTextStaysText(t *testing.T) {
	visits := &trace.Trace{
		Undated: true, Arrival: []float64{0.5, 2}, Service: []float64{1e-7, math.NaN()},
		Queue: trace.Labels{IDs: []uint32{1, 0}, Names: []string{"", `=A1,"x"`}},
	}
	for name, want := range map[string]string{
		"v.CSV":   "arrival,service,queue\n0.5,0.0000001,\"'=A1,\"\"x\"\"\"\n2,,\n",
		"v.jsonl": `{"arrival":0.5,"service":0.0000001,"queue":"=A1,\"x\""}` + "\n" + `{"arrival":2,"service":null,"queue":null}` + "\n",
	} {
		path := filepath.Join(t.TempDir(), name)
		err := Write(path, visits)
		if got, _ := os.ReadFile(path); err != nil || string(got) != want {
			t.Errorf("%s: %s, %v", name, got, err)
		}
	}
	if Write(filepath.Join(t.TempDir(), "v.xlsx"), visits) == nil {
		t.Error("an unknown extension was accepted")
	}
}
