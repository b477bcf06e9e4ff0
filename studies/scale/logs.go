//go:build unix

package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/atomicfile"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// centre has a daily wave, lognormal service, impatience and redials, and gives
// about the given number of visits in the given days.
func centre(visits, days int) model.Model {
	const service = 200
	rate := float64(visits) / float64(days) / 86400
	demand, staffing := &model.Profile{Step: 3600}, &model.Profile{Step: 3600}
	for hour := range 24 {
		now := rate * (1 - 0.6*math.Cos(2*math.Pi*float64(hour)/24))
		demand.Values, staffing.Values = append(demand.Values, now), append(staffing.Values, math.Ceil(now*service*1.03))
	}
	return model.Model{
		Arrivals: model.Arrivals{Profile: demand}, Staffing: staffing, Servers: staffing.Mean(),
		Service:  dist.Spec{Distribution: dist.Lognormal{Mu: math.Log(service) - 0.32, Sigma: 0.8}},
		Patience: dist.Spec{Distribution: dist.Exponential{Rate: 1.0 / 300}},
		Retrial:  &model.Retrial{Probability: 0.4, Delay: dist.Spec{Distribution: dist.Exponential{Rate: 1.0 / 300}}},
	}
}

// writeLog writes a visit CSV in whole seconds, with agent ids and a customer id for every three visits.
func writeLog(path string, t trial) error {
	each, days := t.visits/t.queues, 3
	if t.queues == 1 {
		days = t.visits / 100_000
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		fmt.Fprintln(w, "arrival,wait,service,outcome,queue,server,customer")
		for queue := range t.queues {
			log, err := sim.Log(centre(each, days), sim.LogOptions{Seed: uint64(queue), Visits: each, Resolution: 1})
			if err != nil {
				return err
			}
			writeRows(w, log, "q"+strconv.Itoa(queue), uint64(t.visits/3))
		}
		return nil
	})
}

func writeRows(w io.Writer, log *trace.Trace, queue string, customers uint64) {
	for i, at := range log.Arrival {
		service, server := "", ""
		if log.Outcome[i] == trace.Served {
			service, server = strconv.Itoa(int(log.Service[i])), queue+log.Server.Name(i)
		}
		customer := rand.NewPCG(uint64(log.Customer.IDs[i]), 1).Uint64() % customers
		fmt.Fprintf(w, "%s,%.0f,%s,%s,%s,%s,c%d\n", log.Time(at).Format("2006-01-02T15:04:05"), log.Wait[i], service, log.Outcome[i], queue, server, customer)
	}
}
