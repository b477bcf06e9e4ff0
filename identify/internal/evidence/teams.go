package evidence

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// team is a group while it is being formed.
type team struct {
	*record
	has     classSet
	members []uint32
}

func (t *team) admit(id uint32, r *record) {
	t.members = append(t.members, id)
	t.add(r)
}

func (t *team) strays() (strays int) {
	for q, taken := range t.taken {
		if !t.has.has(uint8(q)) {
			strays += int(taken)
		}
	}
	return strays
}

// teamsBySkills has a team for each set of skills among the servers with a record
// long enough: fewestToKnow visits, or in a short log a third of the longest record.
func teamsBySkills(records []*record) []*team {
	longest := 0.0
	for _, r := range records {
		if r != nil {
			longest = max(longest, r.visits())
		}
	}
	var teams []*team
	for id, r := range records {
		if r == nil || r.visits() < max(fewestToKnow/3, min(fewestToKnow, longest/3)) {
			continue
		}
		skills := r.skills()
		at := slices.IndexFunc(teams, func(t *team) bool { return t.has == skills })
		if at < 0 {
			at = len(teams)
			teams = append(teams, &team{record: newRecord(len(r.taken)), has: skills})
		}
		teams[at].admit(uint32(id), r)
	}
	return teams
}

// mergeChanceGaps joins a team to one with more skills, if chance explains that
// its members took so little of those: a rare queue misses some who could serve it.
func mergeChanceGaps(teams []*team, records []*record) []*team {
	slices.SortStableFunc(teams, func(a, b *team) int {
		bySkills := cmp.Compare(bits.OnesCount(uint(b.has)), bits.OnesCount(uint(a.has)))
		return cmp.Or(bySkills, cmp.Compare(b.visits(), a.visits()))
	})
	var kept []*team
	for _, t := range teams {
		at := slices.IndexFunc(kept, func(wider *team) bool { return t.couldBe(wider, records) })
		if at < 0 {
			kept = append(kept, t)
			continue
		}
		for _, id := range t.members {
			kept[at].admit(id, records[id])
		}
	}
	return kept
}

// couldBe tests, for each queue that t lacks and wider has, whether the members of
// both took it at one rate. The test is on the Poisson deviance of the counts of all those members.
func (t *team) couldBe(wider *team, records []*record) bool {
	if t.has&^wider.has != 0 {
		return false
	}
	members := slices.Concat(t.members, wider.members)
	for q := range t.taken {
		if t.has.has(uint8(q)) || !wider.has.has(uint8(q)) {
			continue
		}
		rate := (t.taken[q] + wider.taken[q]) / (t.offered[q] + wider.offered[q])
		deviance := 0.0
		for _, id := range members {
			deviance += poissonDeviance(records[id].taken[q], rate*records[id].offered[q])
		}
		freedom := float64(len(members) - 1)
		if deviance > freedom+Significant*math.Sqrt(2*freedom)+Significant {
			return false
		}
	}
	return true
}

func poissonDeviance(seen, expected float64) float64 {
	if seen == 0 {
		return 2 * expected
	}
	return 2 * (seen*math.Log(seen/expected) - seen + expected)
}

// withoutSmallTeams drops the smallest teams, whose members then join the nearest.
func withoutSmallTeams(teams []*team) []*team {
	slices.SortStableFunc(teams, func(a, b *team) int { return cmp.Compare(b.visits(), a.visits()) })
	total := 0.0
	for _, t := range teams {
		total += t.visits()
	}
	var (
		kept    []*team
		covered classSet
	)
	for _, t := range teams {
		large := t.visits() >= leastGroupShare*total && len(kept) < mostGroups
		if large || t.has&^covered != 0 {
			kept = append(kept, t)
			covered |= t.has
		}
	}
	return kept
}

// assignTheRest puts each server without a team into the one in which its visits are likeliest.
func assignTheRest(teams []*team, records []*record) {
	placed := make([]bool, len(records))
	for _, t := range teams {
		for _, id := range t.members {
			placed[id] = true
		}
	}
	joining := make([][]uint32, len(teams))
	scores := make([]float64, len(teams))
	for id, r := range records {
		if r == nil || placed[id] {
			continue
		}
		for i, t := range teams {
			scores[i] = t.logLikelihood(r)
		}
		best := floats.MaxIdx(scores)
		joining[best] = append(joining[best], uint32(id))
	}
	for i, ids := range joining {
		for _, id := range ids {
			teams[i].admit(id, records[id])
		}
	}
}

// logLikelihood is multinomial, with the team's size as the prior and half a visit added to each queue.
func (t *team) logLikelihood(r *record) float64 {
	sum := math.Log(float64(len(t.members)))
	all := t.visits() + 0.5*float64(len(t.taken))
	for q, taken := range r.taken {
		sum += taken * math.Log((t.taken[q]+0.5)/all)
	}
	return sum
}

// coverAllQueues gives a queue that is nobody's skill to every team that took any of
// it, or to all if the log names no server for it.
func coverAllQueues(teams []*team) {
	for q := range teams[0].taken {
		skilled := func(t *team) bool { return t.has.has(uint8(q)) }
		if slices.ContainsFunc(teams, skilled) {
			continue
		}
		named := slices.ContainsFunc(teams, func(t *team) bool { return t.taken[q] > 0 })
		for _, t := range teams {
			if t.taken[q] > 0 || !named {
				t.has |= 1 << q
			}
		}
	}
}
