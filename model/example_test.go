package model_test

import (
	"fmt"
	"log"

	"github.com/queuefit/queuefit/model"
)

func ExampleParse() {
	m, err := model.Parse([]byte(`{
		"arrivals": {"rate": 0.05},
		"service": {"family": "erlang", "phases": 2, "rate": 0.01},
		"servers": 12,
		"timeout": 45
	}`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Kendall(), "is offered", m.Arrivals.MeanRate()*m.MeanService(), "erlangs")
	// Output: M/E2/12+D is offered 10 erlangs
}
