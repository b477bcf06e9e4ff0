package plan_test

import (
	"fmt"
	"log"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

func ExampleStaff() {
	m := model.Model{
		Arrivals: model.Arrivals{Rate: 300.0 / 3600},
		Service:  dist.Spec{Distribution: dist.Exponential{Rate: 1.0 / 180}},
		Patience: dist.Spec{Distribution: dist.Exponential{Rate: 1.0 / 120}},
	}
	s, err := plan.Staff(m, plan.Typical(m), plan.Targets{ServiceLevel: 0.8, AnswerWithin: 20}, plan.Options{Effort: 0.2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d agents; Erlang C asks for %d\n", s.Intervals[0].Servers, s.Intervals[0].ErlangC)
	// Output: 17 agents; Erlang C asks for 19
}
