package identify

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify/internal/strata"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// A log of interval totals shows fewer parts than one of visits, and shows them only together.
// So they are not examined one by one, but fitted at once: see package strata.

// totalsIdentifier is one run of Identify on totals. Its identifier has stand-ins for the arrivals.
type totalsIdentifier struct {
	*identifier
	totalsBasis
	source *trace.Trace
	// pinned has what the pins give.
	pinned model.Model
}

// totalsBasis is what a refit needs of the fit to totals.
type totalsBasis struct {
	// totals are coarse enough to compare, and servers is the number on duty in each row.
	totals  *trace.Intervals
	servers []float64
	// measured is set when each row has its own mean service time.
	measured bool
	// rostered is set when the servers are given. Otherwise they are part of the fit.
	rostered bool
	fit      strata.Fit
}

// longestStaffed is the longest interval within which demand is steady enough to staff for.
const longestStaffed = 4 * calendar.Hour

func identifyTotals(tr *trace.Trace, assumptions gof.Assessment, o Options) Structure {
	arrivals, share := tr.SpreadArrivals(o.Seed)
	if arrivals.Len() < 2 {
		return Identify(arrivals, assumptions, o)
	}
	id := &totalsIdentifier{identifier: newIdentifier(arrivals, assumptions, o), source: tr}
	id.Warnings, id.SetAside = nil, nil
	for _, p := range allParts() {
		if p.pin.set != nil {
			p.pin.set(o.Pins, &id.pinned)
		}
	}
	id.findDemand(share)
	id.prepareTotals()
	id.Missing = id.lack()
	if id.Missing == "" {
		if err := id.findSystem(); err != nil {
			id.Missing = fmt.Sprintf("No model could be fitted to the totals (%v). Pin what you know of the system.", err)
		}
	}
	id.recordUnseen()
	sortFindings(id.Findings)
	id.Trace = new(*tr)
	id.Trace.Intervals, id.Trace.Roster = id.totals, id.Roster
	id.basis.totals = id.totalsBasis
	return id.Structure
}

// findDemand takes the arrivals as Poisson, at a rate that follows the clock if the counts do.
func (id *totalsIdentifier) findDemand(share float64) {
	id.basis.unloggedFull = 1 - share
	id.basis.folding = id.chooseFolding()
	if step := id.source.Intervals.Step(); step > longestStaffed {
		rate := id.source.Intervals.Total(trace.Offered) / (float64(id.source.Intervals.Len()) * step)
		id.Model.Arrivals.Rate = rate
		id.record(partArrivals, Found, fmt.Sprintf("%ss average %s.", capitalised(id.nouns.Visit), units.Rate(rate)))
		return
	}
	if !id.pins.Arrivals.IsZero() {
		id.Model.Arrivals = id.pins.Arrivals
		id.record(partArrivals, Pinned, givenInSettings)
		return
	}
	id.findStream(id.assumptions)
}

// lack says why the totals support no queueing model; it is empty if they do.
func (id *totalsIdentifier) lack() string {
	v := id.totals
	switch {
	case id.source.Intervals.Step() > longestStaffed:
		return fmt.Sprintf("Totals for %s at a time can be forecast, with 'fit forecast', but not staffed: waits depend on the peaks within them. "+
			"Export the same report by the hour or half hour.", units.Duration(id.source.Intervals.Step()))
	case !(id.roughService() > 0):
		return fmt.Sprintf("The totals count %ss but say nothing of how long they take, so they can only be forecast, with 'fit forecast'. "+
			"Add a column of handle time or latency, or give --service.", id.nouns.Visit)
	case v.Len() < fewestTotals:
		return fmt.Sprintf("The totals have %s that are long enough to compare; a model needs %d, and some hundreds for a close answer.",
			counted(v.Len(), "interval"), fewestTotals)
	}
	return ""
}

// fewestTotals gives two groups by load, the least that shows any effect of it.
const fewestTotals = 10

// unseen are the parts that only single visits can show.
var unseen = []string{partBalking, partRetrial, partBatches, partDiscipline, partClasses}

func (id *totalsIdentifier) recordUnseen() {
	for _, key := range unseen {
		id.record(key, Unknown, fmt.Sprintf("Totals cannot show this; a log with a row for each %s would.", id.nouns.Visit))
	}
	if id.pinned.Retrial != nil {
		id.record(partRetrial, Pinned, givenInSettings)
	}
}

// load is the work offered in each row, in servers.
func (b *totalsBasis) load(meanService float64) []float64 {
	loads := make([]float64, b.totals.Len())
	for row := range loads {
		service := b.totals.At(trace.MeanService, row)
		if !b.measured || !(service > 0) {
			service = meanService
		}
		loads[row] = b.totals.At(trace.Offered, row) * service / (b.totals.End[row] - b.totals.Start[row])
	}
	return loads
}

// replay groups the rows by how far the load is from the servers, on the scale of Halfin and Whitt.
// In a load test it is the clients that set the load.
func (b *totalsBasis) replay(meanService float64, seed uint64) *strata.Replay {
	index := b.load(meanService)
	for row, servers := range b.servers {
		index[row] = (index[row] - servers) / math.Sqrt(max(1, servers))
		if clients := b.totals.At(trace.Clients, row); clients > 0 {
			index[row] = clients
		}
	}
	return strata.New(b.totals, b.servers, index, b.measured, seed)
}

// refitTotals is the model with its fitted parameters estimated again from the earlier rows.
// The demand, which hold-outs are given, and servers that are part of the fit stay those of the whole log.
func refitTotals(s Structure, train *trace.Intervals) model.Model {
	b := s.basis.totals
	if train.Len() < fewestTotals || len(b.fit.Parameters) == 0 {
		return s.Model
	}
	b.totals, b.servers = train, b.servers[:train.Len()]
	parameters := slices.Clone(b.fit.Parameters)
	base := b.fit.Trial
	if !b.rostered {
		parameters = slices.DeleteFunc(parameters, func(p strata.Parameter) bool { return p.Name == partServers })
	}
	fit, err := b.replay(s.Model.MeanService(), s.basis.seed).Fit(base, parameters...)
	if err != nil {
		return s.Model
	}
	return b.modelOf(fit.Trial, s.Model)
}

// modelOf is a trial's queue under the demand and the roster of another model.
func (b *totalsBasis) modelOf(t strata.Trial, setting model.Model) model.Model {
	m := t.Model
	m.Servers, m.Staffing = setting.Servers, setting.Staffing
	if m.Population == 0 {
		m.Arrivals = setting.Arrivals
	}
	factor := units.Round(t.Staffing / b.fit.Trial.Staffing)
	switch {
	case b.rostered && t.Staffing != 1:
		m.Availability = units.Round(t.Staffing)
	case !b.rostered && factor != 1:
		m = m.WithStaffChange(model.StaffChange{Scale: factor})
	}
	return m
}
