package identify

import (
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/identify/internal/responses"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const partErrors = "errors"

const (
	// leastErrorShare is the share below which errors change no answer.
	leastErrorShare = 0.001
	// notableErrorShare is the share of errors that earns a warning.
	notableErrorShare = 0.01
)

func errorsPart() part {
	return part{
		key:      partErrors,
		place:    125,
		optional: true,
		applies:  func(id *identifier) bool { return id.errors != nil },
		find:     (*identifier).findErrors,
		carry:    func(to *model.Model, from model.Model) { to.Errors = from.Errors },
		refit:    keptFromWholeLog,
		phrases:  named("the errors", func(m model.Model) bool { return m.Errors != nil }),
	}
}

// labelErrors tells refusals and time-outs from other errors, whatever status they were given.
func (p *preparation) labelErrors() {
	if p.log.Count(trace.Errored) == 0 || p.log.Count(trace.Served) == 0 {
		return
	}
	tr := p.log.Trace
	ordered := !p.log.Coarse(max(evidence.Mean(tr.Response), p.log.MeanService))
	p.errors = new(responses.SortErrors(tr, ordered))
	tr.Outcome = slices.Clone(tr.Outcome)
	for _, row := range p.errors.Refusals {
		tr.Outcome[row] = trace.Blocked
	}
	for _, row := range p.errors.Timeouts {
		tr.Outcome[row] = trace.Timeout
	}
	if tr.Wait == nil || tr.Service == nil {
		return
	}
	// A slow error held a server, though its time is no part of the law of service.
	tr.Service = slices.Clone(tr.Service)
	for _, row := range p.errors.Slow {
		tr.Service[row] = max(0, tr.ResponseAt(row)-tr.Wait[row])
	}
}

// erredInService reports whether a row held a server and then ended in an error.
func (p *prepared) erredInService(row int) bool {
	if p.errors == nil {
		return false
	}
	_, slow := slices.BinarySearch(p.errors.Slow, row)
	return slow
}

func (id *identifier) findErrors() {
	e, visit := id.errors, id.nouns.Visit
	count := len(e.Quick) + len(e.Slow)
	share := evidence.Share(float64(count), float64(id.log.Len()))
	var told string
	if len(e.Refusals) > 0 {
		told += fmt.Sprintf(" %s came at once when the system was full, and count as refusals.", counted(len(e.Refusals), "error"))
	}
	if len(e.Timeouts) > 0 {
		told += fmt.Sprintf(" %s came after one and the same time, and count as time-outs.", counted(len(e.Timeouts), "error"))
	}
	// Errors cannot go with the keys of agents, which matter more.
	m := id.Model
	m.Errors = &model.Errors{Shares: e.Shares, AfterService: len(e.Slow) > len(e.Quick)}
	if share.Value < leastErrorShare || id.log.Kind == trace.Calls || m.Validate() != nil {
		id.record(partErrors, Absent, fmt.Sprintf("The model leaves out %s.%s", counted(count, "plain error"), told))
		return
	}
	id.Model.Errors = m.Errors
	when, byLoad := "at once", "whatever the load"
	if id.Model.Errors.AfterService {
		when = "after taking up a " + id.nouns.Server
	}
	last := len(e.Shares) - 1
	if last > 0 {
		byLoad = fmt.Sprintf("from %s of those that find few present to %s of those that find %d or more",
			units.Percent(e.Shares[0]), units.Percent(e.Shares[last]), last)
	}
	why := fmt.Sprintf("%s of the %ss end in an error, mostly %s: %s.", units.Percent(share.Value), visit, when, byLoad)
	id.record(partErrors, Found, why+told, intervalEstimate("share that fail", unitShare, share))
	if share.Value >= notableErrorShare {
		id.warn("%s Their times are left out of the service and response times.", why)
	}
}
