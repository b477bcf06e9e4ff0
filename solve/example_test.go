package solve_test

import (
	"fmt"
	"log"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve"
)

func ExampleSolve() {
	m := model.Model{
		Arrivals: model.Arrivals{Rate: 48.0 / 60},
		Service:  dist.Spec{Distribution: dist.Exponential{Rate: 1.0 / 60}},
		Patience: dist.Spec{Distribution: dist.Exponential{Rate: 1.0 / 120}},
		Servers:  50,
	}
	s, err := solve.Solve(m, solve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, %s: mean wait %.2f s, %.1f%% abandon, %.1f%% answered within %g s\n",
		s.Model, s.Method, s.KPIs.MeanWait, 100*s.KPIs.PAbandon, 100**s.KPIs.ServiceLevel, s.AnswerWithin)
	// Output: M/M/50+M, exact: mean wait 3.71 s, 3.1% abandon, 94.3% answered within 20 s
}
