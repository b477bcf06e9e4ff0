// Command approximations measures the error of each approximation of package
// solve over a grid of models, and prints the figures of docs/models.md. The
// truth is the exact solution where there is one, else a simulation.
//
//	go run ./studies/approximations
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve"
)

// grid is a family of models with a mean service of 1, and the methods meant for it.
type grid struct {
	name    string
	models  []model.Model
	methods []solve.Method
}

func main() {
	effort := flag.Float64("effort", 0.4, "effort for the true values")
	flag.Parse()
	formulas := []solve.Method{"kimura", "cosmetatos", "allen-cunneen", "diffusion", "kingman"}
	impatient := []solve.Method{"exponential-service", "whitt", "diffusion"}
	fmt.Println("| Grid | Models | Method | Mean wait: median, worst | Service level: median, worst | Abandonment: median, worst |\n|---|---|---|---|---|---|")
	for _, g := range []grid{
		{"M/G/c", patientModels([]float64{1}, []float64{0, 0.5, 2, 4}), formulas},
		{"G/G/c", patientModels([]float64{0.25, 0.5, 2, 4}, []float64{0.5, 1, 4}), formulas},
		{"M/G/c+G", impatientModels([]float64{5, 20, 100}, []float64{0.9, 1, 1.2}), impatient},
		{"M/G/c+G in overload", impatientModels([]float64{100, 500}, []float64{1.2, 1.5}), append(impatient, "fluid")},
		{"networks", networks(), []solve.Method{"decomposition"}},
	} {
		if err := g.measure(*effort); err != nil {
			log.Fatal(err)
		}
	}
}

func (g grid) measure(effort float64) error {
	const threshold = 1.0 / 3
	type errors struct{ wait, level, abandon []float64 }
	found, simulated, loosest := map[solve.Method]errors{}, 0, 0.0
	for _, m := range g.models {
		truth, err := solve.Solve(m, solve.Options{AnswerWithin: threshold, Seed: 1, Effort: effort})
		if truth.Method == solve.Approximate {
			return fmt.Errorf("%s has no true value at this effort; raise it", m.Kendall())
		}
		if err != nil {
			return err
		}
		if truth.Method == solve.Simulation {
			simulated, loosest = simulated+1, max(loosest, truth.Simulation.Precision)
		}
		for _, method := range g.methods {
			s, err := solve.Solve(m, solve.Options{Method: method, AnswerWithin: threshold})
			if err != nil {
				return err
			}
			e, got, want := found[method], s.KPIs, truth.KPIs
			e.wait = append(e.wait, math.Abs(got.MeanWait/want.MeanWait-1))
			if got.ServiceLevel != nil && want.ServiceLevel != nil {
				e.level = append(e.level, math.Abs(*got.ServiceLevel-*want.ServiceLevel))
			}
			if want.PAbandon > 0 {
				e.abandon = append(e.abandon, math.Abs(got.PAbandon/want.PAbandon-1))
			}
			found[method] = e
		}
	}
	for _, method := range g.methods {
		e := found[method]
		fmt.Printf("| %s | %d | %s | %s | %s | %s |\n", g.name, len(g.models), method, summary(e.wait, "%"), summary(e.level, " points"), summary(e.abandon, "%"))
	}
	log.Printf("%s: %d true values were simulated, the loosest to ±%.1f%%", g.name, simulated, 100*loosest)
	return nil
}

func summary(errors []float64, unit string) string {
	if len(errors) == 0 {
		return "-"
	}
	slices.Sort(errors)
	n := len(errors)
	return fmt.Sprintf("%.1f, %.1f%s", 50*(errors[(n-1)/2]+errors[n/2]), 100*errors[n-1], unit)
}

// shaped is a deterministic, Erlang or balanced hyperexponential law.
func shaped(mean, scv float64) dist.Spec {
	var d dist.Distribution = dist.Deterministic{Value: 1}
	if scv > 1 {
		p := (1 + math.Sqrt((scv-1)/(scv+1))) / 2
		d = dist.Hyperexponential{Probabilities: []float64{p, 1 - p}, Rates: []float64{p, 1 - p}}
	} else if scv > 0 {
		d = dist.Erlang{Phases: int(math.Round(1 / scv)), Rate: 1}
	}
	return dist.Spec{Distribution: d.Scaled(mean / d.Mean())}
}

func patientModels(arrivalSCVs, serviceSCVs []float64) (models []model.Model) {
	for _, servers := range []float64{1, 2, 5, 20} {
		for _, occupancy := range []float64{0.7, 0.85, 0.95} {
			for _, arrivals := range arrivalSCVs {
				for _, service := range serviceSCVs {
					gap := shaped(1/(servers*occupancy), arrivals)
					models = append(models, model.Model{Arrivals: model.Arrivals{Interarrival: gap}, Service: shaped(1, service), Servers: servers})
				}
			}
		}
	}
	return models
}

func impatientModels(counts, loads []float64) (models []model.Model) {
	lognormal := dist.Spec{Distribution: dist.Lognormal{Mu: -math.Ln2 / 2, Sigma: math.Sqrt(math.Ln2)}}
	for _, servers := range counts {
		for _, load := range loads {
			for _, service := range []dist.Spec{shaped(1, 0.5), lognormal, shaped(1, 4)} {
				for _, patience := range []dist.Spec{shaped(1, 0.5), shaped(1, 4)} {
					models = append(models, model.Model{Arrivals: model.Arrivals{Rate: servers * load}, Service: service, Patience: patience, Servers: servers})
				}
			}
		}
	}
	return models
}

// networks are three equally busy stations, in series or with branches and feedback.
func networks() (models []model.Model) {
	for _, layout := range []struct {
		routing [][]float64
		visits  [3]float64
	}{
		{[][]float64{{0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, [3]float64{1, 1, 1}},
		{[][]float64{{0, 0.5, 0.5}, {0.4, 0, 0.6}, {0, 0, 0.2}}, [3]float64{1.25, 0.625, 1.25}},
	} {
		for _, occupancy := range []float64{0.6, 0.8} {
			for _, servers := range []float64{1, 4} {
				for _, scvs := range [][3]float64{{0.25, 0.25, 0.25}, {4, 1, 0.25}, {0, 2, 2}} {
					m := model.Model{Routing: layout.routing}
					for i, scv := range scvs {
						m.Stations = append(m.Stations, model.Station{Name: fmt.Sprint(i), Servers: servers, Service: shaped(1/layout.visits[i], scv)})
					}
					m.Stations[0].Arrivals.Rate = servers * occupancy
					models = append(models, m)
				}
			}
		}
	}
	return models
}
