package solve

import (
	"math"
	"testing"

	"github.com/queuefit/queuefit/model"
)

func TestAgentsAreSolvedExactlyAndAgreeWithSimulation(t *testing.T) {
	const service = `"service": {"family": "exponential", "rate": 1}, "answer_within": 0.6, `
	for name, keys := range map[string]string{
		"pick-up and wrap-up": `"arrivals": {"rate": 1.1}, "servers": 3,
			"pick_up": {"family": "erlang", "phases": 2, "rate": 8}, "wrap_up": {"family": "exponential", "rate": 2}`,
		"wrap-up": `"arrivals": {"rate": 0.4}, "servers": 1, "wrap_up": {"family": "exponential", "rate": 2}`,
		"slots":   `"arrivals": {"rate": 5}, "servers": 2, "slots": {"limit": 3}, "timeout": 1`,
		"chat":    `"arrivals": {"rate": 1.1}, "servers": 1, "slots": {"limit": 3, "speeds": [1, 0.7, 0.6]}`,
	} {
		t.Run(name, func(t *testing.T) {
			m, err := model.Parse([]byte("{" + service + keys + "}"))
			if err != nil {
				t.Fatal(err)
			}
			exact, err := Solve(m, Options{Effort: 0.1, Distributions: true})
			if err != nil || exact.Method != Exact {
				t.Fatal(exact.Method, exact.Notes, err)
			}
			simulated, err := Solve(m, Options{Method: Simulation, Precision: 0.02})
			if err != nil {
				t.Fatal(err)
			}
			figures := func(k model.KPIs) []float64 {
				return []float64{k.MeanWait, *k.ServiceLevel, k.PWait, k.MeanResponse, k.MeanInSystem, k.Occupancy, *k.WaitP90}
			}
			got, margins := figures(simulated.KPIs), figures(simulated.Simulation.Margins)
			for i, want := range figures(exact.KPIs) {
				if math.Abs(got[i]-want) > 2*margins[i]+0.005*want {
					t.Errorf("figure %d is %v exactly, but %v ± %v simulated", i, want, got[i], margins[i])
				}
			}
		})
	}
}
