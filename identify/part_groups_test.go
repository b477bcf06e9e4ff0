package identify

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// centreWith has the groups, and the queues that they serve in equal shares at 80% load.
func centreWith(groups ...model.Group) model.Model {
	m := model.Model{Service: exponentialOf(180), Patience: exponentialOf(300)}
	setGroupsPin(Pins{Groups: groups}, &m)
	m = m.WithGroupTotals()
	return m.WithArrivalRate(0.8 * m.Servers / 180)
}

func serving(servers float64, queues ...string) model.Group {
	return model.Group{Name: strings.Join(queues, "+"), Servers: servers, Serves: queues}
}

// skilledLog has the model's classes as its queues.
func skilledLog(t *testing.T, m model.Model, visits int) *trace.Trace {
	t.Helper()
	tr := logFrom(t, m, visits)
	tr.Queue = tr.Class
	return tr
}

func groupsIn(tr *trace.Trace, pins Pins) *identifier {
	return examined(tr, pins, serversPart(), availabilityPart(), disciplinePart(), classesPart(), groupsPart())
}

func byName(groups []model.Group) map[string]model.Group {
	named := map[string]model.Group{}
	for _, g := range groups {
		g.Servers = math.Round(10*g.Servers) / 10
		named[g.Name] = g
	}
	return named
}

func TestGroupsAreRecovered(t *testing.T) {
	either, reserve := serving(3, "a", "b"), serving(3, "a", "b")
	either.LongestWait = true
	reserve.Backup = true
	for _, groups := range [][]model.Group{
		{serving(3, "a"), serving(3, "b", "a")},
		{serving(3, "a", "b"), serving(3, "b", "a")},
		{serving(2, "a"), serving(2, "b"), reserve},
		{serving(3, "a"), serving(2, "a", "b"), serving(4, "b", "c"), serving(3, "c")},
		{serving(2, "b"), either},
	} {
		id := groupsIn(skilledLog(t, centreWith(groups...), 8000), Pins{})
		if !reflect.DeepEqual(byName(id.Model.Groups), byName(groups)) || id.Model.Availability != 0 {
			t.Errorf("found %+v with availability %v, want %+v", id.Model.Groups, id.Model.Availability, groups)
		}
	}
}

func TestGroupsAreNotInvented(t *testing.T) {
	for _, rare := range []float64{0.5, 0.05, 0.01} {
		for _, discipline := range []model.Discipline{"", model.Priority} {
			m := centreWith(serving(20, "a", "b"))
			m.Groups, m.Discipline = nil, discipline
			m.Classes[0].Share, m.Classes[1].Share = rare, 1-rare
			if id := groupsIn(skilledLog(t, m, 5000), Pins{}); id.Status(partGroups) != Absent {
				t.Errorf("with a share of %v: %s", rare, id.Finding(partGroups).Evidence)
			}
		}
	}
}

func TestStrayCallsAreNoSkill(t *testing.T) {
	tr := skilledLog(t, centreWith(serving(3, "a"), serving(3, "b", "a")), 6000)
	b := uint32(slices.Index(tr.Queue.Names, "b"))
	for row := 0; row < tr.Len(); row += 300 {
		tr.Queue.IDs[row] = b
	}
	if got := byName(groupsIn(tr, Pins{}).Model.Groups); len(got) != 2 || got["a"].Servers != 3 {
		t.Errorf("found %+v", got)
	}
}

func TestGroupsFollowTheirShiftsAndQueuesTheirHours(t *testing.T) {
	halves := func(early, late float64) *model.Profile {
		return &model.Profile{Step: calendar.Day / 2, Values: []float64{early, late}}
	}
	m := centreWith(serving(3, "a"), serving(2, "b", "a"))
	m.Arrivals, m.Staffing = model.Arrivals{Profile: halves(2.0/180, 5.0/180)}, halves(3, 7)
	m.Groups[0].Staffing, m.Groups[1].Staffing = halves(3, 3), halves(0, 4)
	m.Classes[0].ShareByTime, m.Classes[1].ShareByTime = halves(1, 0.5), halves(0, 0.5)
	s := structureOf(skilledLog(t, m, 6000), Pins{Absent: []string{partDelays}})
	early, late := 6*calendar.Hour, 18*calendar.Hour
	for _, got := range []model.Model{s.Model, Refit(s, s.Trace.Between(0, 2*calendar.Day))} {
		both := byName(got.Groups)["b+a"].Staffing
		b := got.Classes[slices.Index(got.Queues(), "b")].ShareByTime
		if both == nil || b == nil || both.At(early) != 0 || b.At(early) != 0 {
			t.Fatalf("the late group has %+v, and its queue %+v", both, b)
		}
		wantWithin(t, "the late group", both.At(late), 4, 0.05)
		wantWithin(t, "its queue's share", b.At(late), 0.5, 0.25)
	}
	if mix := s.Mix(s.Model, early, early+calendar.Hour); slices.Min(mix.Groups) != 0 || slices.Min(mix.Classes) != 0 {
		t.Errorf("the mix of an early hour is %+v", mix)
	}
}

func TestRosterNamesTheGroups(t *testing.T) {
	tr := skilledLog(t, centreWith(serving(4, "a"), serving(3, "b", "a")), 3000)
	always := func(servers float64) trace.Roster {
		return trace.Roster{{Start: tr.Origin, End: tr.Origin.AddDate(0, 1, 0), Servers: servers}}
	}
	tr.Roster, tr.GroupRosters = always(7), map[string]trace.Roster{"juniors": always(4), "seniors": always(3)}
	if got := byName(groupsIn(tr, Pins{}).Model.Groups)["seniors"].Serves; !slices.Equal(got, []string{"b", "a"}) {
		t.Errorf("the seniors serve %v", got)
	}
	tr.GroupRosters = map[string]trace.Roster{"x": always(3.5), "y": always(3.5)}
	if id := groupsIn(tr, Pins{}); !warns(id.Warnings, "could not be paired") || byName(id.Model.Groups)["a"].Servers != 4 {
		t.Errorf("rosters that are alike give %+v and %q", id.Model.Groups, id.Warnings)
	}
}

func TestPinnedGroupsNeedNoIDs(t *testing.T) {
	pins := Pins{Groups: []model.Group{serving(3, "a"), serving(2, "b", "a")}}
	tr := skilledLog(t, centreWith(pins.Groups...), 2000)
	tr.Server, tr.Class = trace.Labels{}, trace.Labels{}
	pools := pins.Pools(tr)
	if err := pins.Validate(); err != nil || len(pools) != 1 {
		t.Fatalf("%v, in pools %v", err, poolNames(pools))
	}
	id := groupsIn(pools[0].Trace, pins)
	if !reflect.DeepEqual(id.Model.Groups, pins.Groups) || id.Model.Servers != 5 || id.Model.Availability != 0 {
		t.Errorf("%+v", id.Model)
	}
	pins.Groups[1].Serves = []string{"c"}
	if id := groupsIn(pools[0].Trace, pins); id.Model.Groups != nil || !warns(id.Warnings, "pin.groups was not used") {
		t.Errorf("groups for other queues give %+v and %q", id.Model.Groups, id.Warnings)
	}
}

func TestClassesLieWithinQueues(t *testing.T) {
	m := centreWith(serving(3, "gold", "basic"), serving(2, "b", "gold", "basic"))
	for i, class := range m.Classes {
		if class.Name != "b" {
			m.Classes[i].Queue = "a"
		}
		if class.Name == "gold" {
			m.Classes[i].HeadStart = 60
		}
	}
	tr := logFrom(t, m, 10_000)
	tr.Queue = trace.Labels{Names: []string{"", "a", "b"}, IDs: slices.Repeat([]uint32{1}, tr.Len())}
	for row := range tr.Len() {
		if tr.Class.Name(row) == "b" {
			tr.Queue.IDs[row] = 2
		}
	}
	got := groupsIn(tr, Pins{}).Model
	if got.Classes[0].Name != "gold" || got.Classes[0].Queue != "a" || !slices.Equal(byName(got.Groups)["b+a"].Serves, m.Groups[1].Serves) {
		t.Fatalf("%+v served by %+v", got.Classes, got.Groups)
	}
	wantWithin(t, "the head start", got.Classes[0].HeadStart, 60, 0.1)
}

func TestOverflowNearItsThreshold(t *testing.T) {
	for overflowed, want := range map[int]int{29: 2, 30: 1} {
		tr := queuesLog(3000, 60, func(row int) (string, string) {
			switch {
			case row%3 > 0:
				return "main", "m"
			case row/3 < overflowed:
				return "tech", "m"
			}
			return "tech", "t"
		})
		if got := Pools(tr); len(got) != want {
			t.Errorf("%d of 1,000 give the pools %v", overflowed, poolNames(got))
		}
	}
}

func TestChannelsAreSystemsOfTheirOwn(t *testing.T) {
	tr := queuesLog(900, 60, func(row int) (string, string) { return []string{"sales", "sales", "help"}[row%3], "x" })
	tr.Channel.Names = []string{"", "voice", "chat", "fax"}
	for row := range tr.Len() {
		tr.Channel.IDs = append(tr.Channel.IDs, []uint32{1, 2, 1}[row%3])
	}
	tr.Channel.IDs[0], tr.Channel.IDs[3] = 0, 3 // these stay with their queue's commonest
	pools := Pools(tr)
	if got := fmt.Sprint(poolNames(pools)); got != "[help+sales (voice) sales (chat)]" || !warns(pools[1].Notes, "another channel") {
		t.Errorf("pools %s, with %q", got, pools[1].Notes)
	}
	tr.Queue = trace.Labels{}
	if pools := Pools(tr); fmt.Sprint(poolNames(pools)) != "[voice chat]" || pools[0].Trace.Len() != 600 {
		t.Errorf("without queues: %v", poolNames(pools))
	}
}
