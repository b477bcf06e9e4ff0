package identify

import (
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partStaffing = "staffing"

const (
	// A profile is a pattern if its peak is leastStaffingRatio times its trough, or leastStaffingGap above it.
	leastStaffingRatio = 1.1
	leastStaffingGap   = 0.5
	// shortestForTypical is the span beyond which a profile is an average and not the log's own course.
	shortestForTypical = 1.5 * calendar.Day
)

func staffingPart() part {
	return part{
		key:      partStaffing,
		place:    40,
		optional: true,
		applies:  func(id *identifier) bool { return id.Roster != nil },
		find:     (*identifier).findStaffing,
		carry:    func(to *model.Model, from model.Model) { to.Staffing = from.Staffing },
		refit: func(r *refitting) {
			r.Model.Servers = meanOnDuty(r.log, r.log.Roster)
			r.Model.Staffing = r.log.StaffingProfile(r.folding, r.Model.Servers)
		},
	}
}

// findStaffing folds a roster that varies into a profile, in step with that of the arrivals.
func (id *identifier) findStaffing() {
	server := id.nouns.Server
	if low, high := rosterRange(id.Roster); low == high {
		if !id.ServersAtLeast {
			id.record(partStaffing, Absent, fmt.Sprintf("The number of %ss is the same whenever the system is open.", server))
		}
		return
	}
	profile := withRoster(id.log, id.Roster).StaffingProfile(id.basis.folding, id.Model.Servers)
	low, high := openRange(profile.Values)
	flat := high < leastStaffingRatio*low && high-low < leastStaffingGap
	// A log of a few sessions has closed cells that its arrivals know nothing of.
	sessions := id.Model.Arrivals.Profile == nil && slices.Contains(profile.Values, 0)
	if flat || sessions {
		id.record(partStaffing, Absent, fmt.Sprintf("The number of %ss on duty changes, but in no regular pattern.", server))
		return
	}
	over := "the log"
	if id.log.Span() > shortestForTypical {
		over = "a typical " + periodName(profile.Period())
	}
	id.Model.Staffing = profile
	why := fmt.Sprintf("Over %s the %ss on duty run from %s to %s.", over, server, units.Number(low), units.Number(high))
	id.record(partStaffing, Found, why,
		pointEstimate("fewest on duty", unitNumber, low), pointEstimate("most on duty", unitNumber, high))
}
