package analysis_test

import (
	"math"
	"testing"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/testenv"
)

// The bank's documentation gives priority customers a head start of 90 s over regular ones.
func TestBankHeadStart(t *testing.T) {
	log, summary, err := ingest.Read(t.Context(), []string{testenv.Data(t, "bank/1999-02.txt.gz")}, ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	run, err := analysis.Log(t.Context(), log, *summary, analysis.Options{Seed: 1, Effort: 0.2})
	if err != nil {
		t.Fatal(err)
	}
	result, headStarts, waits := run.Queues[0], map[string]float64{}, map[string]float64{}
	for _, class := range result.Model.Classes {
		headStarts[class.Name] = class.HeadStart
	}
	for _, class := range result.Classes {
		if class.PredictedQueuedWait != nil {
			waits[class.Name] = *class.PredictedQueuedWait
		}
	}
	if lead := headStarts["priority"] - headStarts["regular"]; math.Abs(lead-90) > 5 {
		t.Errorf("the head start is %.1f s", lead)
	}
	if !(0 < waits["priority"] && waits["priority"] < waits["regular"]) {
		t.Errorf("predicted waits of those who queued: %v", waits)
	}
}
