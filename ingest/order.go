package ingest

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/internal/units"
)

// inOrder lists the records by time. Ties keep the order in which they happened,
// as far as the files show it: a file that runs newest first is turned round.
func (l *log) inOrder() []uint32 {
	rows := make([]uint32, 0, l.count)
	parts := slices.DeleteFunc(slices.Clone(l.parts), func(p *part) bool { return p.start == p.end })
	earliest := map[*part]int64{}
	for _, p := range parts {
		earliest[p], p.newestFirst = l.at.At(p.start), l.runsBackwards(p)
		if p.newestFirst {
			earliest[p] = l.at.At(p.end - 1)
			slices.Reverse(p.repeated)
		}
		l.settleRepeatedHours(p)
	}
	slices.SortStableFunc(parts, func(a, b *part) int { return cmp.Compare(earliest[a], earliest[b]) })
	for _, p := range parts {
		first := len(rows)
		for row := p.start; row < p.end; row++ {
			rows = append(rows, row)
		}
		if p.newestFirst {
			slices.Reverse(rows[first:])
		}
		if l.clocks.forms[cell.Clock] {
			l.passMidnights(rows[first:])
		}
	}
	sortRows(rows, l.at.At)
	return rows
}

// sortRows is a stable merge sort that does little work on runs already in order,
// as those of a log nearly are.
func sortRows(rows []uint32, at func(row uint32) int64) {
	var spare []uint32
	var sortPart func(rows []uint32)
	sortPart = func(rows []uint32) {
		if len(rows) < 2 {
			return
		}
		middle := len(rows) / 2
		sortPart(rows[:middle])
		sortPart(rows[middle:])
		right := at(rows[middle])
		if at(rows[middle-1]) <= right {
			return
		}
		out := sort.Search(middle, func(i int) bool { return at(rows[i]) > right })
		spare = append(spare[:0], rows[out:middle]...)
		for _, row := range spare {
			for left := at(row); middle < len(rows) && right < left; out++ {
				rows[out], middle = rows[middle], middle+1
				if middle < len(rows) {
					right = at(rows[middle])
				}
			}
			rows[out], out = row, out+1
		}
	}
	sortPart(rows)
}

// runsBackwards compares records some way apart, since neighbours may be in order of completion.
func (l *log) runsBackwards(p *part) bool {
	step, balance := max(1, (p.end-p.start)/1000), 0
	if l.clocks.forms[cell.Clock] {
		step = 1
	}
	for row := p.start; row+step < p.end; row += step {
		balance += cmp.Compare(l.at.At(row+step), l.at.At(row))
	}
	return balance < 0
}

// settleRepeatedHours moves to the second pass of a repeated hour the records that follow the clock's jump back.
func (l *log) settleRepeatedHours(p *part) {
	latest, second, jumps := int64(math.MinInt64), false, 0
	for _, r := range p.repeated {
		at := l.at.At(r.row)
		if at > latest+cell.Day {
			latest, second = at, false // another year's
		}
		if !second && at < latest-r.repeat/4 {
			second = true
			jumps++
		}
		latest = max(latest, at)
		if second {
			l.at.Set(r.row, at+r.repeat)
		}
	}
	if len(p.repeated) > 0 && jumps == 0 {
		l.warn("%s: %s stamps are in the hour that the end of daylight saving repeats, and their order does not show which pass; the first was taken",
			shownPath(p.path), units.Count(len(p.repeated)))
	}
}

// passMidnights starts a new day wherever a time without a date steps back by hours.
func (l *log) passMidnights(rows []uint32) {
	const longestStepBack = cell.Day / 6
	var days, last int64
	for i, row := range rows {
		at := l.at.At(row) + days*cell.Day
		if i > 0 && at < last-longestStepBack {
			days, at = days+1, at+cell.Day
		} else if days > 0 && at > last+cell.Day-longestStepBack {
			at -= cell.Day // a straggler from before midnight
		}
		l.at.Set(row, at)
		last = at
	}
	if days > 0 {
		l.warn("the stamps have no date; a new day was begun each time the clock went back by hours; name a date column with --map date=NAME")
	}
}
