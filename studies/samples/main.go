// Command samples measures how often the 95% intervals of estimate.Queue hold
// the truth, and prints a Markdown table.
//
//	go run ./studies/samples -trials 400
package main

import (
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"strings"

	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/studies/knownlog"
)

type design struct {
	name      string
	seen      estimate.Seen
	queue     knownlog.Queue
	customers int
	// every is the step of samples of the number present, and given the servers that the fit is told.
	every float64
	given int
}

func queue(servers int, load, arrivalCV, serviceCV float64) knownlog.Queue {
	return knownlog.Queue{Servers: servers, Load: load, ArrivalCV: arrivalCV, ServiceCV: serviceCV}
}

var designs = []design{
	{"M/M/1, load 0.6", estimate.SeenPresent, queue(1, 0.6, 1, 1), 500, 0.5, 1},
	{"M/M/3, load 0.65, servers estimated", estimate.SeenPresent, queue(3, 0.65, 1, 1), 1000, 1, 0},
	{"M/G/1, load 0.7, CV 0.7", estimate.SeenLeft, queue(1, 0.7, 1, 0.7), 2000, 0, 0},
	{"M/G/1, load 0.4, CV 1.5", estimate.SeenLeft, queue(1, 0.4, 1, 1.5), 500, 0, 0},
	{"G/M/1, load 0.7, CV 0.7", estimate.SeenFound, queue(1, 0.7, 0.7, 1), 2000, 0, 0},
	{"G/M/1, load 0.5, CV 1.5", estimate.SeenFound, queue(1, 0.5, 1.5, 1), 500, 0, 0},
	{"M/G/1, load 0.6, CV 0.4", estimate.SeenDepartures, queue(1, 0.6, 1, 0.4), 400, 0, 0},
	{"M/M/1, load 0.6", estimate.SeenDepartures, queue(1, 0.6, 1, 1), 400, 0, 0},
}

func (d design) sample(random *rand.Rand) estimate.QueueSample {
	path := d.queue.Run(d.customers, random)
	s := estimate.QueueSample{Seen: d.seen, Every: d.every, Servers: d.given}
	switch d.seen {
	case estimate.SeenPresent:
		s.Values = path.Present(d.every)
	case estimate.SeenLeft:
		s.Values = path.Left()
	case estimate.SeenFound:
		s.Values = path.Found()
	case estimate.SeenDepartures:
		s.Values = path.DepartureGaps()
	}
	return s
}

var names = []string{"load", "servers", "arrival_rate", "mean_service", "service_cv", "arrival_cv"}

func (d design) truth() []float64 {
	q := d.queue
	return []float64{q.Load, float64(q.Servers), 1, q.Load * float64(q.Servers), q.ServiceCV, q.ArrivalCV}
}

func main() {
	trials := flag.Int("trials", 400, "samples of each queue")
	seed := flag.Uint64("seed", 1, "seed of the study")
	flag.Parse()
	fmt.Printf("| Seen | Queue | Customers | %s |\n|---|---|--:%s|\n", strings.Join(names, " | "), strings.Repeat("|--:", len(names)))
	for i, d := range designs {
		random := rand.New(rand.NewPCG(*seed, uint64(i)))
		given, held := make([]int, len(names)), make([]int, len(names))
		for range *trials {
			fit, err := estimate.Queue(d.sample(random))
			if err != nil {
				log.Fatal(err)
			}
			for k, truth := range d.truth() {
				e, known := fit.Estimate(names[k])
				if known {
					given[k]++
				}
				if known && e.Low <= truth && (e.High == nil || truth <= *e.High) {
					held[k]++
				}
			}
		}
		fmt.Printf("| %s | %s | %d |", d.seen, d.name, d.customers)
		for k := range names {
			switch {
			case given[k] == 0:
				fmt.Print(" |")
			case given[k] < *trials:
				fmt.Printf(" %d of %d given |", held[k], given[k])
			default:
				fmt.Printf(" %.1f%% |", 100*float64(held[k])/float64(given[k]))
			}
		}
		fmt.Println()
	}
}
