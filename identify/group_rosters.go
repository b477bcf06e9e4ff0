package identify

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/internal/nouns"
)

const (
	// mostRosterGap is the mean gap between a named roster and a group's own, as a
	// share of their sum, up to which they can be the same people.
	mostRosterGap = 0.25
	// namesHint is taken off that gap for a name that suits the group, to settle ties.
	namesHint = 0.05
	// clearlyNearer is the margin by which a match must beat the next best.
	clearlyNearer = 0.01
)

// useNamedRosters gives the groups that were found the names and numbers of the
// user's roster by group, if each of its groups clearly is one of them.
func (id *identifier) useNamedRosters() {
	given := id.log.GroupRosters
	if len(given) == 0 {
		return
	}
	names := slices.Sorted(maps.Keys(given))
	var matched []int
	if len(names) == len(id.Model.Groups) {
		matched = clearMatches(id.rosterGaps(names))
	}
	if matched == nil {
		var found []string
		for _, g := range id.Model.Groups {
			found = append(found, g.Name)
		}
		id.warn("The roster's groups (%s) could not be paired with those that the log shows (%s), so only its total is used. Rename them to those, or say what each serves in pin.groups.",
			nouns.Listed(names), nouns.Listed(found))
		return
	}
	for g, k := range matched {
		id.Model.Groups[g].Name, id.basis.groupRosters[g] = names[k], given[names[k]]
	}
}

// rosterGaps is, for each group and name, how unlike their rosters are.
func (id *identifier) rosterGaps(names []string) [][]float64 {
	grid := id.log.RosterGrid()
	gaps := make([][]float64, len(names))
	for g, own := range id.basis.groupRosters {
		for _, name := range names {
			apart, sum := 0.0, 0.0
			for slot := range grid.Slots {
				from, to := id.log.Time(grid.At(slot)), id.log.Time(grid.At(slot+1))
				a, b := own.Mean(from, to), id.log.GroupRosters[name].Mean(from, to)
				apart += math.Abs(a - b)
				sum += a + b
			}
			gap := apart / max(sum, 1e-9)
			switch {
			case strings.EqualFold(name, id.Model.Groups[g].Name):
				gap = -1
			case id.inMembersNames(name, g):
				gap -= namesHint
			}
			gaps[g] = append(gaps[g], gap)
		}
	}
	return gaps
}

// inMembersNames reports whether most of a group's server ids contain a name, as "sellers-3" does.
func (id *identifier) inMembersNames(name string, group int) bool {
	members, having := id.skills.Groups[group].Servers, 0
	for _, server := range members {
		if strings.Contains(strings.ToLower(id.log.Server.Names[server]), strings.ToLower(name)) {
			having++
		}
	}
	return 2*having > len(members)
}

// clearMatches pairs rows with columns, taking at each turn a pair that is clearly
// the nearest for both. It is nil if that leaves any over.
func clearMatches(gaps [][]float64) []int {
	matched := slices.Repeat([]int{-1}, len(gaps))
	isClear := func(row, column int) bool {
		limit := gaps[row][column] + clearlyNearer
		for other := range gaps {
			rivalRow := other != row && matched[other] < 0 && gaps[other][column] < limit
			rivalColumn := other != column && !slices.Contains(matched, other) && gaps[row][other] < limit
			if rivalRow || rivalColumn {
				return false
			}
		}
		return gaps[row][column] <= mostRosterGap
	}
	for range gaps {
		for row := range gaps {
			for column := range gaps {
				if matched[row] < 0 && !slices.Contains(matched, column) && isClear(row, column) {
					matched[row] = column
				}
			}
		}
	}
	if slices.Contains(matched, -1) {
		return nil
	}
	return matched
}
