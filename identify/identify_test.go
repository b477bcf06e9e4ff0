package identify

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/testenv"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/solve"
	"github.com/queuefit/queuefit/trace"
)

// callCentre is M/M/5+M with as much work as agents.
func callCentre() model.Model {
	return model.Model{Format: model.Format, Arrivals: model.Arrivals{Rate: 5.0 / 180}, Service: exponentialOf(180), Patience: exponentialOf(240), Servers: 5}
}

func logFrom(tb testing.TB, m model.Model, visits int) *trace.Trace {
	tb.Helper()
	tr, err := sim.Log(m, sim.LogOptions{Seed: 7, Visits: visits, Resolution: 1})
	if err != nil {
		tb.Fatal(err)
	}
	return tr
}

func structureOf(tr *trace.Trace, pins Pins) Structure {
	return Identify(tr, gof.Check(tr, gof.Options{}), Options{Pins: pins})
}

func onlyResponses(full *trace.Trace) *trace.Trace {
	tr := &trace.Trace{Origin: full.Origin, Resolution: full.Resolution, DurationResolution: full.DurationResolution, Arrival: full.Arrival}
	for row := range full.Len() {
		tr.Response = append(tr.Response, full.ResponseAt(row))
	}
	return tr
}

func wantWithin(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*want) {
		t.Errorf("%s is %v, want %v within %v%%", what, got, want, 100*tolerance)
	}
}

func wantWarning(t *testing.T, s Structure, part string) {
	t.Helper()
	if !slices.ContainsFunc(s.Warnings, func(w string) bool { return strings.Contains(w, part) }) {
		t.Errorf("no warning has %q: %q", part, s.Warnings)
	}
}

func TestIdentifyGivesEvidenceOnEveryPart(t *testing.T) {
	s := structureOf(logFrom(t, callCentre(), 6000), Pins{})
	for part, want := range map[string]Status{
		partArrivals: Found, partService: Found, partServers: Found, partPatience: Found,
		partStaffing: Absent, partAvailability: Absent, partHandover: Absent, partTimeout: Absent,
		partBalking: Absent, partCapacity: Absent, partRetrial: Absent, partPopulation: Absent,
	} {
		if f := s.Finding(part); Status(f.Status) != want || f.Evidence == "" {
			t.Errorf("%s is %s (%q), want %s", part, f.Status, f.Evidence, want)
		}
	}
	if got := s.Model.Kendall(); got != "M/M/5+M" {
		t.Errorf("found %s", got)
	}
	// The mean wait of those who gave up is about 60 s: censoring must be allowed for.
	wantWithin(t, "patience", s.Model.Patience.Mean(), 240, 0.1)
	if s.Service == nil || s.Gaps == nil || s.Patience == nil || len(s.PatienceSample.Censored) == 0 {
		t.Error("a ranking or its sample is missing")
	}
}

func TestFixedPoolAtLowLoad(t *testing.T) {
	m := callCentre()
	m.Arrivals.Rate, m.Servers = 1.0/180, 9
	tr := logFrom(t, m, 2000)
	named := len(tr.Server.Names) - 1
	if s := structureOf(tr, Pins{}); s.Model.Servers != float64(named) || s.Model.Staffing != nil {
		t.Errorf("with %d ids found %v servers: %s", named, s.Model.Servers, s.Finding(partServers).Evidence)
	}
	tr.Server = trace.Labels{}
	if s := structureOf(tr, Pins{}); !s.ServersAtLeast || s.Model.Servers > 9 || s.Model.Servers < 4 {
		t.Errorf("without ids found %v servers, bound %v", s.Model.Servers, s.ServersAtLeast)
	}
}

func TestRosterGivesAvailability(t *testing.T) {
	m := callCentre()
	m.Servers = 4
	tr := logFrom(t, m, 4000)
	tr.Server = trace.Labels{}
	tr.Roster = trace.Roster{{Start: tr.Origin, End: tr.Origin.AddDate(0, 1, 0), Servers: 5}}
	s := structureOf(tr, Pins{})
	wantWithin(t, "servers", s.Model.Servers, 5, 0)
	wantWithin(t, "availability", s.Model.Availability, 0.8, 0.01)

	tr.Roster = trace.Roster{{Start: tr.Origin.AddDate(1, 0, 0), End: tr.Origin.AddDate(1, 1, 0), Servers: 5}}
	s = structureOf(tr, Pins{})
	wantWithin(t, "servers without the wrong year's roster", s.Model.Servers, 4, 0)
	wantWarning(t, s, "roster")
}

func TestLinesLeftOpenAreSetAside(t *testing.T) {
	tr := logFrom(t, callCentre(), 3000)
	row := slices.Index(tr.Outcome[1000:], trace.Served) + 1000
	tr.Service[row], tr.Server.IDs[row] = 200_000, 0
	s := structureOf(tr, Pins{})
	wantWithin(t, "mean service", s.Model.Service.Mean(), 180, 0.06)
	wantWarning(t, s, "left open")
	if s.SetAside["line left open"] != 1 || tr.Service[row] != 200_000 || s.Model.Servers != 5 {
		t.Errorf("set aside %v; the caller's value is now %v; %v servers", s.SetAside, tr.Service[row], s.Model.Servers)
	}
	if kept := structureOf(tr, Pins{LongestService: 1e6}); len(kept.SetAside) > 0 {
		t.Errorf("set aside %v in spite of the pin", kept.SetAside)
	}
}

func TestLogsWithoutWaits(t *testing.T) {
	m := callCentre()
	m.Servers, m.Arrivals.Rate, m.Patience = 4, 3.4/180, exponentialOf(1200)
	m.Service = dist.Spec{Distribution: dist.Lognormal{Mu: 4.95, Sigma: 0.7}}
	full := logFrom(t, m, 8000)

	s := structureOf(onlyResponses(full), Pins{})
	if s.Model.Servers != 4 || !s.WaitsInferred || len(s.DepartureRates) < 5 {
		t.Errorf("from responses: %v servers, %s", s.Model.Servers, s.Finding(partServers).Evidence)
	}
	wantWithin(t, "mean service from responses", s.Model.Service.Mean(), 180, 0.05)

	services := *full
	services.Wait, services.Server = nil, trace.Labels{}
	s = structureOf(&services, Pins{})
	wantWithin(t, "servers from services and outcomes", s.Model.Servers, 4, 0)
	wantWithin(t, "patience from services and outcomes", s.Model.Patience.Mean(), 1200, 0.15)

	m.Servers = 200
	unqueued := onlyResponses(logFrom(t, m, 4000))
	unqueued.Outcome = make([]trace.Outcome, unqueued.Len())
	for row := 0; row < unqueued.Len(); row += 50 {
		unqueued.Outcome[row] = trace.Abandoned // as nginx logs a client that left during service
	}
	s = structureOf(unqueued, Pins{})
	if !s.ServersAtLeast || s.Model.Servers < 8 || s.Model.Servers > 16 {
		t.Errorf("without queueing: %v servers, bound %v", s.Model.Servers, s.ServersAtLeast)
	}
	wantWarning(t, s, "lower bound")
}

func TestLoadTestCannotShowItsServers(t *testing.T) {
	m := model.Model{Format: model.Format, Arrivals: model.Arrivals{Rate: 5}, Service: exponentialOf(100), Servers: 4, Population: 20}
	tr := onlyResponses(logFrom(t, m, 1500))
	if s := structureOf(tr, Pins{}); s.Missing == "" && s.Model.Servers != 4 {
		t.Errorf("claimed %v servers: %s", s.Model.Servers, s.Finding(partServers).Evidence)
	}
	wantWithin(t, "service with the servers pinned", structureOf(tr, Pins{Servers: 4}).Model.Service.Mean(), 100, 0.08)
}

func TestArrivalsOnly(t *testing.T) {
	full := logFrom(t, callCentre(), 2000)
	tr := &trace.Trace{Origin: full.Origin, Resolution: 1, Arrival: full.Arrival}
	s := structureOf(tr, Pins{})
	wantWithin(t, "rate", s.Model.Arrivals.Rate, 5.0/180, 0.06)
	if !strings.Contains(s.Missing, "only arrival times") || !s.Model.Service.IsZero() || s.Model.Servers != 0 {
		t.Errorf("missing %q in %s", s.Missing, s.Model.Kendall())
	}
	s = structureOf(tr, Pins{Service: exponentialOf(100), Servers: 4})
	if s.Missing != "" || s.Model.Complete() != nil {
		t.Errorf("with pins, missing %q: %v", s.Missing, s.Model.Complete())
	}
}

func TestProfiles(t *testing.T) {
	weekly := &model.Profile{Step: 3600, Values: make([]float64, 168)}
	for hour := range weekly.Values {
		if hour < 5*24 && hour%24 >= 9 && hour%24 < 17 {
			weekly.Values[hour] = 3.0 / 180
			if hour < 24 {
				weekly.Values[hour] = 5.0 / 180
			}
		}
	}
	m := callCentre()
	m.Arrivals = model.Arrivals{Profile: weekly}
	found := structureOf(logFrom(t, m, 9000), Pins{}).Model.Arrivals.Profile
	if found == nil || found.Period() != calendar.Week {
		t.Fatalf("found %v, want a weekly profile", found)
	}
	for at := 900.0; at < calendar.Week; at += 1800 {
		wantWithin(t, "rate at "+time.Duration(at*1e9).String(), found.At(at), weekly.At(at), 0.2)
	}

	// Fifty minutes of rising load, from 14:20.
	m.Arrivals.Profile = &model.Profile{Step: 600, Values: []float64{9, 9, 1, 2, 3, 4, 5}}
	m.Arrivals.Profile.Values = slices.Concat(make([]float64, 84), m.Arrivals.Profile.Values, make([]float64, 53))
	m.Service = exponentialOf(0.5)
	start := time.Date(2026, 3, 4, 14, 20, 0, 0, time.UTC)
	tr, err := sim.Log(m, sim.LogOptions{Start: start, Duration: 3000, Resolution: 0.001})
	if err != nil {
		t.Fatal(err)
	}
	s := structureOf(tr, Pins{})
	if s.Model.Arrivals.Profile == nil {
		t.Fatalf("no profile for a drifting log: %s", s.Finding(partArrivals).Evidence)
	}
	for k := range 5 {
		wantWithin(t, "drifting rate", s.Model.Arrivals.Profile.At(trace.WeekSeconds(start)+600*float64(k)+300), float64(k+1), 0.2)
	}
	wantWarning(t, s, "too short")
}

func TestSeparateSessionsAreNotOpeningHours(t *testing.T) {
	tr := logFrom(t, callCentre(), 400)
	for row := range tr.Arrival {
		tr.Arrival[row] += []float64{0, 43, 44.4, 52}[row/100] * calendar.Day
	}
	tr.Roster = trace.Roster{{Start: tr.Origin, End: tr.Time(40 * calendar.Day), Servers: 6}, {Start: tr.Time(40 * calendar.Day), End: tr.Time(60 * calendar.Day), Servers: 5}}
	found := structureOf(tr, Pins{}).Model
	wantWithin(t, "rate", found.Arrivals.MeanRate(), 5.0/180, 0.15)
	if found.Staffing != nil {
		t.Error("four sessions gave a weekly pattern of staffing")
	}
}

func TestWaitsThatServersDoNotCause(t *testing.T) {
	m := callCentre()
	m.Arrivals.Rate = 0.2 / 180
	tr := logFrom(t, m, 500)
	for row := range tr.Wait {
		tr.Wait[row] += float64(20 + row%40)
	}
	found := structureOf(tr, Pins{}).Model
	floor := cmp.Or(found.PickUp, found.Greeting)
	if floor.IsZero() {
		t.Fatal("neither a pick-up nor a greeting was found")
	}
	wantWithin(t, "floor", floor.Mean(), 39.5, 0.1)
	wantWarning(t, structureOf(tr, Pins{Absent: []string{partDelays}}), "still had to wait")
}

func TestHAProxy(t *testing.T) {
	tr, _, err := ingest.Read(t.Context(), []string{testenv.Data(t, "haproxy/maxconn4.log.gz")}, ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	wantWithin(t, "servers from responses", structureOf(onlyResponses(tr), Pins{}).Model.Servers, 4, 0)
	m := structureOf(tr, Pins{}).Model
	wantWithin(t, "servers", m.Servers, 4, 0)

	// What HAProxy gave with a fifth slot and more load, in maxconn5.log.gz.
	m = m.WithServers(5).WithArrivalRate(62.58)
	m.Timeout = 0.6
	got, err := solve.Solve(m, solve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	wantWithin(t, "mean wait", got.KPIs.MeanWait, 0.0994, 0.25)
	wantWithin(t, "abandonment", got.KPIs.PAbandon, 0.0406, 0.25)
}

func TestBankPools(t *testing.T) {
	tr, _, err := ingest.Read(t.Context(), []string{testenv.Data(t, "bank/1999-01.txt.gz")}, ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	pools := Pools(tr)
	if names := poolNames(pools); !slices.Equal(names, []string{"all"}) {
		t.Fatalf("pools %v", names)
	}
	m := structureOf(pools[0].Trace, Pins{}).Model
	if len(m.Groups) != 2 || slices.Contains(m.Groups[0].Serves, "IN") || !slices.Contains(m.Groups[1].Serves, "IN") {
		t.Errorf("only some agents take IN calls, but the groups are %+v", m.Groups)
	}
	wantWithin(t, "hand-over", m.Handover, 5, 0.2)
	if m.Retrial == nil || m.Patience.IsZero() || m.Availability == 0 || m.Arrivals.Profile.At(3*calendar.Hour) != 0 {
		t.Errorf("found %s with availability %v", m.Kendall(), m.Availability)
	}
}

func TestPinsOverrideTheLog(t *testing.T) {
	m := callCentre()
	m.Retrial = &model.Retrial{Probability: 0.6, Delay: exponentialOf(100)}
	tr := logFrom(t, m, 4000)
	pins := Pins{Servers: 7, Availability: 0.7, Handover: 3, Capacity: 40, Balking: 0.1, Timeout: 900, Pauses: 20,
		ServiceFamily: "weibull", Retrial: &model.Retrial{Probability: 0.3}, Absent: []string{partPatience}}
	if err := pins.Validate(); err != nil {
		t.Fatal(err)
	}
	s := structureOf(tr, pins)
	for _, got := range []model.Model{s.Model, Refit(s, s.Trace.Between(0, 50_000))} {
		if got.Servers != 7 || got.Availability != 0.7 || got.Handover != 3 || got.Capacity != 40 || got.Balking != 0.1 || got.Timeout != 900 ||
			got.Pauses.Mean() != 20 || got.Service.Family() != "weibull" || got.Retrial.Probability != 0.3 || !got.Patience.IsZero() {
			t.Errorf("pins were not kept: %+v", got)
		}
	}
	wantWithin(t, "the delay left to the log", s.Model.Retrial.Delay.Mean(), 100, 0.2)
	if status := s.Finding(partPatience).Status; status != string(Pinned) {
		t.Errorf("patience is %s", status)
	}
}

func TestBadPins(t *testing.T) {
	for want, pins := range map[string]Pins{
		"not an optional part": {Absent: []string{"service"}},
		"both given":           {Timeout: 5, Absent: []string{partTimeout}},
		"balking":              {Balking: 1.5},
		"servers":              {Servers: -1},
		"lognormal":            {ServiceFamily: "lognorml"},
		"arrival_kind":         {ArrivalKind: "steady"},
		"negative":             {Pauses: -1},
	} {
		if err := pins.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: error %v, want one with %q", pins, err, want)
		}
	}
}

func TestRefitSeesOnlyThePrefix(t *testing.T) {
	tr := logFrom(t, callCentre(), 6000)
	later := callCentre()
	later.Service, later.Patience, later.Arrivals.Rate = exponentialOf(220), exponentialOf(400), 4.0/180
	second, split := logFrom(t, later, 6000), tr.Arrival[tr.Len()-1]+1
	for row, at := range second.Arrival {
		tr.Arrival, tr.Wait = append(tr.Arrival, split+at), append(tr.Wait, second.Wait[row])
		tr.Service, tr.Outcome = append(tr.Service, second.Service[row]), append(tr.Outcome, second.Outcome[row])
	}
	tr.Server, tr.Customer = trace.Labels{}, trace.Labels{}
	s := structureOf(tr, Pins{ArrivalKind: "poisson"})
	train, test := s.Trace.Between(0, split), s.Trace.Between(split, math.Inf(1))
	early := Refit(s, train)
	wantWithin(t, "service", early.Service.Mean(), 180, 0.04)
	wantWithin(t, "giving up within a minute", early.Patience.CDF(60), 1-math.Exp(-0.25), 0.1)
	wantWithin(t, "rate", early.Arrivals.MeanRate(), 5.0/180, 0.04)

	right, wrong := LogLikelihood(later, test), LogLikelihood(early, test)
	if !(right > wrong+50) {
		t.Errorf("the true model scores %v and the stale one %v", right, wrong)
	}
	later.Patience = dist.Spec{}
	if got := LogLikelihood(later, test); !math.IsInf(got, -1) {
		t.Errorf("a model without patience scores %v on a log with abandonment", got)
	}
}

func BenchmarkIdentify(b *testing.B) {
	for name, visits := range map[string]int{"100": 100, "35k": 35_000, "3M": 3_000_000} {
		b.Run(name, func(b *testing.B) {
			m := callCentre()
			m.Retrial = &model.Retrial{Probability: 0.4, Delay: exponentialOf(300)}
			if visits > 100_000 {
				m.Servers, m.Arrivals.Rate = 200, 200.0/180
			}
			tr := logFrom(b, m, visits)
			assumptions := gof.Check(tr, gof.Options{})
			b.ReportAllocs()
			for b.Loop() {
				Identify(tr, assumptions, Options{})
			}
		})
	}
}

func BenchmarkRefit(b *testing.B) {
	m := callCentre()
	m.Retrial = &model.Retrial{Probability: 0.4, Delay: exponentialOf(300)}
	s := structureOf(logFrom(b, m, 35_000), Pins{})
	for b.Loop() {
		Refit(s, s.Trace)
	}
}

func loggedFor(t *testing.T, m model.Model, visits int) *trace.Trace {
	t.Helper()
	log, err := sim.Log(m, sim.LogOptions{Seed: 5, Visits: visits, Resolution: 1})
	if err != nil {
		t.Fatal(err)
	}
	log.Kind = trace.Calls
	return log
}

func impatientCentre() model.Model {
	return model.Model{Arrivals: model.Arrivals{Rate: 0.025}, Service: exponentialOf(180), Patience: exponentialOf(300), Servers: 5}
}
