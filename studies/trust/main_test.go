package main

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

func TestTheTruthAgreesWithPollaczekAndKhinchine(t *testing.T) {
	s := system{kind: trace.Requests, servers: 1, rate: 0.6, service: 1, sigma: 0.5}
	periods := s.truth(20_000, rand.New(rand.NewPCG(1, 1)))
	want := 1 + 0.6*math.Exp(0.25)/(2*0.4)
	total := kpi.Sum(periods)
	if math.Abs(total.Response/total.Gone/want-1) > 0.02 {
		t.Errorf("mean response %v, want %v", total.Response/total.Gone, want)
	}
	for factor, expected := range map[float64]score{1: {1, 1, 1}, 1.4: {1, 0, 0}} {
		at := func(x float64) plan.Figures { return plan.Figures{plan.MeanResponse: x * factor * want} }
		got, _ := judge(s.kind, plan.Forecast{Expected: at(1), Low: at(0.85), High: at(1.15)}, periods)
		if got != expected {
			t.Errorf("%v times the truth scored %+v", factor, got)
		}
	}
}
