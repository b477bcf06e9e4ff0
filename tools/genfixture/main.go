// Command genfixture writes fixtures/call-centre.csv.gz, four weeks of an
// invented call centre, with its roster and its half-hour report. Run it from the root of the repository:
//
//	go run ./tools/genfixture
package main

import (
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/atomicfile"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

const (
	seed, runSeed = 2026, 0xc56a7a4ed29f5ee1
	days          = 28
	meanService   = 200
	agents        = 16
	// One call in five is from a regular, and one in ten hides its number.
	regulars, strangers       = 300, 60_000
	regularShare, hiddenShare = 0.2, 0.1
)

var firstDay = time.Date(2026, time.January, 5, 0, 0, 0, 0, time.UTC)

// weekdays run from Monday: the opening hours, and the volume beside the usual.
var weekdays = [7]struct{ opens, closes, volume float64 }{
	{8, 20, 1.2}, {8, 20, 1.05}, {8, 20, 1}, {8, 20, 0.95}, {8, 18, 0.9}, {9, 14, 0.5}, {},
}

func centre() model.Model {
	const sigma = 0.8
	return model.Model{
		Arrivals: model.Arrivals{Rate: 1}, Servers: 1, // the schedule gives both
		Service:  dist.Spec{Distribution: dist.Lognormal{Mu: math.Log(meanService) - sigma*sigma/2, Sigma: sigma}},
		Patience: dist.Spec{Distribution: dist.Hyperexponential{Probabilities: []float64{0.12, 0.88}, Rates: []float64{1.0 / 20, 1.0 / 400}}},
		Retrial:  &model.Retrial{Probability: 0.4, Delay: dist.Spec{Distribution: dist.Exponential{Rate: 1.0 / 300}}},
	}
}

// callsPerHour has a peak in the morning and a lower one in the afternoon.
func callsPerHour(hour float64) float64 {
	peak := func(at, width float64) float64 { return math.Exp(-(hour - at) * (hour - at) / (2 * width * width)) }
	return 24 + 90*peak(10.5, 1.4) + 68*peak(15, 1.9)
}

// schedule staffs each hour for the usual volume, and has one away now and then.
func schedule(r *rand.Rand) (intervals []sim.Interval) {
	for day := range days {
		usual, today := weekdays[day%7], 1+0.06*r.NormFloat64()
		for hour := usual.opens; hour < usual.closes; hour++ {
			load := usual.volume * callsPerHour(hour+0.5) * meanService / 3600
			servers := math.Round(load + 0.6*math.Sqrt(load) + 0.3)
			if servers > 3 && r.Float64() < 0.2 {
				servers--
			}
			for at := hour; at < hour+1; at += 0.25 {
				start := (float64(day)*24 + at) * 3600
				rate := today * usual.volume * callsPerHour(at+0.125) / 3600
				intervals = append(intervals, sim.Interval{Start: start, End: start + 900, Rate: rate, Servers: servers})
			}
		}
	}
	return intervals
}

func clock(seconds float64) string {
	return firstDay.Add(time.Duration(seconds) * time.Second).Format(time.DateTime)
}

func caller(r *rand.Rand) string {
	switch u := r.Float64(); {
	case u < hiddenShare:
		return ""
	case u < hiddenShare+regularShare:
		return fmt.Sprintf("C%05d", r.IntN(regulars))
	}
	return fmt.Sprintf("C%05d", regulars+r.IntN(strangers))
}

// generate gives the text of the log, the roster and the report.
func generate() (calls, roster, report []byte, err error) {
	r := rand.New(rand.NewPCG(seed, 0))
	intervals := schedule(r)
	s, err := sim.New(centre())
	if err != nil {
		return nil, nil, nil, err
	}
	var visits []sim.Visit
	if err := s.Run(sim.Run{Seed: runSeed, Schedule: intervals}, func(v *sim.Visit) { visits = append(visits, *v) }); err != nil {
		return nil, nil, nil, err
	}
	slices.SortFunc(visits, func(a, b sim.Visit) int { return cmp.Compare(a.Arrival, b.Arrival) })

	calls = []byte("arrival,wait,service,outcome,server,customer\n")
	callers := map[int]string{}
	for _, v := range visits {
		if v.Attempt == 1 {
			callers[v.Customer] = caller(r)
		}
		// The switch reads a clock of whole seconds at each step of a call.
		came, began, left := int(v.Arrival), int(v.Arrival+v.Wait), int(v.Arrival+v.Wait+v.Service)
		service, agent := "", ""
		if v.Outcome == trace.Served {
			service, agent = fmt.Sprint(left-began), fmt.Sprintf("A%02d", 1+(v.Server+3*(came/86400))%agents)
		}
		calls = fmt.Appendf(calls, "%s,%d,%s,%s,%s,%s\n", clock(v.Arrival), began-came, service, v.Outcome, agent, callers[v.Customer])
	}

	roster = []byte("start,end,servers\n")
	for hour := range slices.Chunk(intervals, 4) {
		roster = fmt.Appendf(roster, "%s,%s,%g\n", clock(hour[0].Start), clock(hour[3].End), hour[0].Servers)
	}
	return calls, roster, halfHourReport(visits, intervals), nil
}

func write() error {
	calls, roster, report, err := generate()
	if err != nil {
		return err
	}
	files := atomicfile.Set{Overwrite: true}
	defer files.Discard()
	err = files.Add("fixtures/call-centre.csv.gz", func(w io.Writer) error {
		zipped := gzip.NewWriter(w)
		if _, err := zipped.Write(calls); err != nil {
			return err
		}
		return zipped.Close()
	})
	if err != nil {
		return err
	}
	for path, text := range map[string][]byte{"fixtures/call-centre-roster.csv": roster, "fixtures/intervals/half-hours.csv": report} {
		err = files.Add(path, func(w io.Writer) error {
			_, err := w.Write(text)
			return err
		})
		if err != nil {
			return err
		}
	}
	return files.Commit()
}

func main() {
	if err := write(); err != nil {
		log.Fatal(err)
	}
}
