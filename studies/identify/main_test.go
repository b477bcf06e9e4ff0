package main

import (
	"io"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/model"
)

// TestSomeSystemsAreRecovered runs a few rows of the study, on shorter logs.
func TestSomeSystemsAreRecovered(t *testing.T) {
	for _, name := range []string{"never redial", "unlabelled", "Refusals", "Finite", "Breaks"} {
		var faults strings.Builder
		got, err := study(io.Discard, &faults, settings{visits: 10_000, seeds: 1, firstSeed: 1, only: name})
		if err != nil || got.runs == 0 || got.recovered < got.runs {
			t.Errorf("%s: %v, %v\n%s", name, got, err, faults.String())
		}
	}
}

func TestJudgeTellsInventedFromMissed(t *testing.T) {
	truth := model.Model{Arrivals: load(3), Service: exponential(180), Servers: 4, Timeout: 60}
	found := truth
	found.Servers, found.Timeout, found.Patience = 5, 0, exponential(60)
	if v := judge(truth, found); len(v.invented) != 1 || len(v.missed) != 2 {
		t.Errorf("verdict %+v", v)
	}
}
