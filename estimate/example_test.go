package estimate_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/queuefit/queuefit/estimate"
)

// A caller who is answered shows only that their patience was longer than their wait.
func ExampleRank() {
	random := rand.New(rand.NewPCG(1, 2))
	sample := estimate.Sample{Resolution: 1}
	for range 20000 {
		patience, wait := 120*random.ExpFloat64(), 60*random.ExpFloat64()
		sample.Values = append(sample.Values, math.Round(min(patience, wait)))
		sample.Censored = append(sample.Censored, wait < patience)
	}
	ranking, err := estimate.Rank(sample, estimate.Options{Quick: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, mean %.1f min\n", ranking.Best.Name, ranking.Best.Distribution.Mean()/60)
	// Output: exponential, mean 2.0 min
}
